"""The runs behind the ledger, each reduced to one row of numbers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import paretolib as pl
from paretolib.indicators import distinct_points, igd_plus

from .. import Array
from ..measures import METHODS, plateau

RADIUS = 0.016  # the solvers' default, times the square root of the number of variables
KEY = ["arm", "method", "users", "seed"]
EQUAL_BUDGET = 2000  # evaluations for each user: about what the cheapest method needs, so all four can use it up
LADDER = (100, 300, 1000, 3000, 10_000)  # likewise, for the curve of share against evaluations
VARIANTS = ("half radius", "double radius", "random layouts", "crowded")
STORED = Path("../figures/data")  # as seen from a notebook


@dataclass(frozen=True)
class Plan:
    """`seeds` runs at every size for the ledger; `side_seeds` runs at two sizes for its variants."""

    users: list[int]
    size: int
    first_seed: int
    seeds: int
    side_seeds: int

    @property
    def focus(self) -> int:
        return min(self.users, key=lambda users: abs(users - self.size))

    @property
    def side_users(self) -> list[int]:
        return sorted({sorted(self.users)[:2][-1], self.focus})

    def arms(self) -> Iterator[tuple[str, dict[str, Any], list[int], range]]:
        """Each experiment's name, methods, sizes and seeds."""
        many = range(self.first_seed, self.first_seed + self.seeds)
        few = many[: self.side_seeds]
        yield "default", METHODS | {"EORP, k_max = 25": partial(pl.eorp, k_max=25)}, self.users, many
        yield "default", {"EORP, distant start": _from_afar}, self.users, few
        yield "equal budget", _each(_on_budget, EQUAL_BUDGET), self.users, many
        for budget in LADDER:
            yield f"budget {budget}", _each(_on_budget, budget), [self.focus], few[:5]
        for name, factor in zip(VARIANTS, (0.5, 2.0), strict=False):
            yield name, {m: f for m, f in _each(_with_radius, factor).items() if m != "WS-PSO"}, self.side_users, few
        for name in VARIANTS[2:]:
            yield name, METHODS, self.side_users, few


def _each(wrapper: Callable[..., pl.Result], setting: float) -> dict[str, Any]:
    return {name: partial(wrapper, solver, setting) for name, solver in METHODS.items()}


def _on_budget(solver: Any, per_user: int, problem: pl.Problem, seed: int) -> pl.Result:
    return solver(problem, seed=seed, max_evaluations=per_user * len(problem.lower))


def _with_radius(solver: Any, factor: float, problem: pl.Problem, seed: int) -> pl.Result:
    return solver(problem, seed=seed, radius=factor * RADIUS * len(problem.lower) ** 0.5)


def _from_afar(problem: pl.Problem, seed: int) -> pl.Result:
    """From a tenth of full power for everyone; a random start averages a half."""
    return pl.eorp(problem, seed=seed, start=problem.upper / 10)


@cache
def case(crowded: bool, users: int, layout: int | None = None) -> tuple[pl.Problem, pl.Result]:
    """A stand-in's problem and its reference front."""
    network = (pl.ocdma.crowded_network if crowded else pl.ocdma.paper_network)(users, seed=layout)
    return network.problem(), pl.ocdma.reference_front(network)


def compute(plan: Plan, *, first_only: bool = False, **options: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each run, and the points of the default runs at the focus size. `options` go to `pl.study`."""
    rows, fronts = [], []
    for arm, methods, sizes, seeds in plan.arms():
        seeds = seeds[:1] if first_only else seeds
        varied = arm == "random layouts"  # there the seed draws the layout, and the solvers keep the first one
        layouts: list[int | None] = list(seeds) if varied else [None]
        cases = {(k, layout): case(arm == "crowded", k, layout) for k in sorted(sizes)[::-1] for layout in layouts}
        problems = {label: problem for label, (problem, _) in cases.items()}
        for run in pl.study(methods, problems, seeds[:1] if varied else seeds, **options).itertuples():
            if run.error:
                raise RuntimeError(f"{run.method} failed in the {arm} arm: {run.error}")
            users, layout = run.problem
            key = dict(zip(KEY, (arm, run.method, users, layout if varied else run.seed), strict=True))
            rows.append(key | measure(run.result, cases[run.problem][1].objectives))
            if arm == "default" and users == plan.focus and run.method in METHODS:
                fronts.append(pd.DataFrame(key | dict(zip(("SE", "EE"), run.result.objectives.T, strict=True))))
    # Rounded, so that ranks do not hang on last digits and a table read back from CSV gives the same ledger.
    return pd.DataFrame(rows).round(6).sort_values(KEY, ignore_index=True), pd.concat(fronts, ignore_index=True)


def gather(plan: Plan, *, recompute: bool, **options: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `compute`. Unless `recompute`, if figures/data/ has this plan's runs, repeat the first seed and keep those."""
    files = [STORED / "replication_runs.csv", STORED / "replication_fronts.csv"]
    if not recompute and all(file.exists() for file in files):
        runs, fronts = map(pd.read_csv, files)
        wanted = {(arm, m, k, s) for arm, ms, sizes, seeds in plan.arms() for m in ms for k in sizes for s in seeds}
        if wanted == set(runs[KEY].itertuples(index=False, name=None)):
            verify(compute(plan, first_only=True, **options)[0], runs)
            return runs, fronts
    return compute(plan, **options)


def verify(fresh: pd.DataFrame, stored: pd.DataFrame) -> None:
    """The tolerances leave room for another processor's rounding, which moves the iteration where a swarm collapses."""
    stored = fresh[KEY].merge(stored, on=KEY)
    for column, relative, absolute in (("best_se", 1e-4, 0), ("share", 0, 2e-3), ("evaluations", 0.1, 0)):
        differs = ~np.isclose(fresh[column], stored[column], rtol=relative, atol=absolute, equal_nan=True)
        if differs.any():
            row = differs.argmax()
            raise AssertionError(
                f"the stored runs are out of date: {column} of {fresh[KEY].iloc[row].tolist()} is now "
                f"{fresh[column][row]}, not {stored[column][row]}. ./run_all.sh computes them again"
            )


def measure(result: pl.Result, front: Array) -> dict[str, float]:
    """Lengths are in units of the true front's span."""
    low, span = front.min(axis=0), np.ptp(front, axis=0)
    points, true = (result.objectives - low) / span, (front - low) / span
    row = {
        "evaluations": result.evaluations,
        "best_se": result.objectives[:, 0].max(),
        "points": distinct_points(points, true),
        "share": pl.hypervolume_share(points, true),
        "igd_plus": igd_plus(points, true),
        "largest_gap": np.linalg.norm(np.diff([true[0], *points, true[-1]], axis=0), axis=1).max(),
        "distance": np.median(distances(points, true)),
    }
    if result.sweep is not None:
        moves = np.diff(pd.DataFrame(result.sweep.objectives).dropna(), axis=0) * [1, -1]
        row["plateau"] = plateau(result.sweep.objectives[:, 0])
        row["trend"] = (moves.sum(axis=0) / np.maximum(np.abs(moves).sum(axis=0), 1e-300)).min()
    return row


def distances(points: Array, front: Array) -> Array:
    """How much each point could still gain in both objectives at once, going up the diagonal to the sorted `front`."""
    along = front[:, 0] - front[:, 1]
    met = np.column_stack([np.interp(points[:, 0] - points[:, 1], along, column) for column in front.T])
    return np.maximum((met - points).min(axis=1), 0.0)


def variant(runs: pd.DataFrame, plan: Plan, arm: str) -> pd.DataFrame:
    """One variant's runs under the name of the default arm. The swarm has no radius, so those arms borrow its runs."""
    side = runs[runs.users.isin(plan.side_users) & (runs.seed < plan.first_seed + plan.side_seeds)]
    own = side[(side.arm == arm) & side.method.isin(METHODS)]
    borrowed = side[(side.arm == "default") & side.method.isin(set(METHODS) - set(own.method))]
    return pd.concat([own, borrowed]).assign(arm="default")


def ladder(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on each budget of the ladder, and with no budget, at the same size and seeds."""
    rungs = runs[runs.arm.str.startswith("budget")]
    free = runs[runs.arm == "default"].merge(rungs[KEY[1:]].drop_duplicates())
    return pd.concat([rungs, free], ignore_index=True)[[*KEY, "evaluations", "share"]]
