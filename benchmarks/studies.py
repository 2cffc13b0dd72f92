"""Run solvers on problems and score them by hypervolume share. Each study gives one table of benchmarks/."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pymoo.algorithms.moo.nsga2 import NSGA2

import paretolib as pl
from paretolib._checks import Array
from paretolib.adaptive.archive import thin
from paretolib.indicators import front_rows

from .peers import OURS, SOLVERS, own, pymoo
from .problems import DESIGN, HELD_OUT, RESULTS, STANDARD, closed_form, network, problem, reference
from .samplers import SAMPLERS
from .sqp import SETTINGS
from .variants import ABLATIONS, UNITS

TARGET = 0.99
BUDGET = 10_000
RACE = "paper 32"
LEAST_RACED = 20_000  # a run in a race goes on at least this long, and then until it reaches TARGET
CHECKPOINTS = [int(step * power) for power in (100, 1000, 10_000) for step in (1, 1.5, 2, 3, 4, 5, 7)]
NETWORKS = {
    **{f"paper {users}{layout}": 5000 for users in (4, 8, 16, 32, 48) for layout in ("", " layout 1", " layout 2")},
    **{"crowded 32": 30_000, "crowded 48": 30_000, "paper 480": 50_000},
}
ABLATED = {"paper 32": 1500, "crowded 32": 5000, "ball": 3000}
ABLATED |= dict.fromkeys(("zdt4", "osy", "wfg1", "curve", "rings"), BUDGET)


def trace(name: str, solver: str, seed: int, budget: int, stop_after: float = np.inf) -> pd.DataFrame:
    """The share and the solver's CPU time after each generation; scoring is off the clock.

    A run that has reached TARGET ends once it has spent `stop_after` evaluations.
    """
    task, front, solve = problem(name), reference(name), (SOLVERS | SAMPLERS | SETTINGS | ABLATIONS | UNITS)[solver]
    rows, started = [(0, 0.0, 0.0)], time.thread_time()

    def watch(evaluations: int, objectives: Array) -> bool:
        nonlocal started
        now = time.thread_time()
        share = pl.hypervolume_share(objectives, front, maximize=task.maximize)
        if evaluations <= budget:
            rows.append((evaluations, share, now - started))
        started += time.thread_time() - now
        return bool(share >= TARGET and evaluations >= stop_after)

    solve(task, front, seed, budget, watch)
    return pd.DataFrame(rows, columns=["evaluations", "share", "seconds"])


def _scored(name: str, solver: str, seed: int, budget: int) -> dict[str, object]:
    path = trace(name, solver, seed, budget)
    reached = path.evaluations[path.share >= TARGET].min()
    run = {"problem": name, "solver": solver, "seed": seed, "budget": budget}
    return run | {"share": path.share.iloc[-1], "to_target": np.nan_to_num(reached, nan=np.inf)}


def compare(budgets: Mapping[str, int], solvers: Sequence[str], seeds: Iterable[int], jobs: int = 1) -> pd.DataFrame:
    """A row for each run: its final share, and the evaluations that it took to reach TARGET (inf if it never did)."""
    runs = [(name, solver, seed, budget) for seed in seeds for name, budget in budgets.items() for solver in solvers]
    return pd.DataFrame(Parallel(jobs)(delayed(_scored)(*run) for run in runs))


def _raced(solver: str, seed: int, budget: int) -> pd.DataFrame:
    trace(RACE, solver, seed, 300)  # so that no import is on the clock
    path = trace(RACE, solver, seed, budget, stop_after=LEAST_RACED)
    marks = [mark for mark in CHECKPOINTS if mark <= budget]
    rows = path.iloc[path.evaluations.searchsorted(marks, side="right") - 1].assign(evaluations=marks)
    first = path[path.share >= TARGET].head(1)
    to_target, seconds = (first.evaluations.item(), first.seconds.item()) if len(first) else (np.inf, np.inf)
    rows = rows.assign(solver=solver, seed=seed, to_target=float(to_target), seconds_to_target=seconds)
    return rows[["solver", "seed", "evaluations", "share", "seconds", "to_target", "seconds_to_target"]]


def race(solvers: Sequence[str], seeds: Iterable[int], budget: int, jobs: int = 1) -> pd.DataFrame:
    """Each run on RACE at each checkpoint. The solvers take turns, so a busy machine slows them alike."""
    runs = Parallel(jobs)(delayed(_raced)(solver, seed, budget) for seed in seeds for solver in solvers)
    return pd.concat(runs, ignore_index=True)


def best_known(name: str) -> Array:
    """The best 300 points from three runs of ours and three of NSGA-II, each of 50,000 evaluations."""
    ends: dict[tuple[int, int], Array] = {}
    for i, solve in enumerate([partial(own, partial(pl.adaptive_emrp, max_points=300)), partial(pymoo, NSGA2)]):
        for seed in (101, 102, 103):
            solve(problem(name), np.empty(0), seed, 50_000, partial(_keep, ends, (i, seed)))
    f = -np.vstack(list(ends.values()))
    # A point that wins by a rounding error in one objective and loses much in the other would stretch the scale.
    scaled = f / np.ptp(f[front_rows(f)], axis=0)
    f = f[front_rows(scaled + 1e-5 * scaled[:, ::-1])]
    return -f[thin(f, 300)]


def _keep(ends: dict[tuple[int, int], Array], key: tuple[int, int], _: int, objectives: Array) -> bool:
    ends[key] = objectives
    return False


def fronts() -> pd.DataFrame:
    """The fronts that have no formula and take too long to find at every run."""
    tables = []
    for name in ("crowded 32", "crowded 48", "paper 480", *STANDARD, *DESIGN, *HELD_OUT):
        if built := network(name):
            found = pl.ocdma.reference_front(built)
            tables.append(pd.DataFrame(found.objectives).assign(problem=name, kind=found.method))
        elif closed_form(name) is None:
            tables.append(pd.DataFrame(best_known(name)).assign(problem=name, kind="best known"))
    return pd.concat(tables).rename(columns={0: "f1", 1: "f2"})[["problem", "kind", "f1", "f2"]]


def _networks(seeds: range) -> pd.DataFrame:
    shared = {name: NETWORKS[name] for name in ("paper 4", "paper 48", "crowded 32", "crowded 48")}
    return pd.concat([compare(NETWORKS, [OURS], seeds), compare(shared, ["NSGA-II", "MOEA/D"], seeds)])


def _held_out(seeds: range) -> pd.DataFrame:
    """COMO-CMA-ES is slow and is not made for constraints, so it runs where there are none."""
    budgets = dict.fromkeys(HELD_OUT, BUDGET)
    free = {name: BUDGET for name in HELD_OUT if not name.startswith(("ctp", "mw"))}
    return pd.concat([compare(budgets, [OURS, "NSGA-II", "MOEA/D"], seeds), compare(free, ["COMO-CMA-ES"], seeds)])


STUDIES: dict[str, Callable[[range], pd.DataFrame]] = {
    "race": lambda seeds: race(list(SOLVERS), seeds, 50_000),
    "networks": _networks,
    "standard": partial(compare, dict.fromkeys(STANDARD + DESIGN, BUDGET), [OURS, "NSGA-II", "MOEA/D"]),
    "held_out": _held_out,
    "ablation": partial(compare, ABLATED, [OURS, *ABLATIONS]),
    "units": partial(compare, dict.fromkeys(("crowded 32", "osy", "welded_beam"), BUDGET), [OURS, *UNITS]),
}


def committed(study: str) -> pd.DataFrame:
    """The results of the full run."""
    return pd.read_csv(RESULTS / f"{study}.csv")
