"""Find the reference fronts that benchmarks/fronts.csv stores."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

import paretolib as pl
from paretolib._checks import Array, signs
from paretolib.indicators import front_rows
from paretolib.problem import from_joint

from .designs import DESIGNS
from .many import MANY
from .peers import SOLVERS, Solver, own
from .problems import TESTS, closed_form, network, problem
from .runs import recorded

MANY_POINTS = 500


def best_known(name: str) -> Array:
    """The best 300 points from three runs of ours and three of NSGA-II, each of 50,000 evaluations."""
    ends: dict[tuple[int, int], Array] = {}
    solvers: list[Solver] = [partial(own, partial(pl.adaptive_emrp, max_points=300)), SOLVERS["NSGA-II"]]
    for i, solve in enumerate(solvers):
        for seed in (101, 102, 103):
            solve(problem(name), np.empty(0), seed, 50_000, partial(_keep, ends, (i, seed)))
    f = -np.vstack(list(ends.values()))
    # A point that wins by a rounding error in one objective and loses much in the other would stretch the scale.
    scaled = f / np.ptp(f[front_rows(f)], axis=0)
    f = f[front_rows(scaled + 1e-5 * scaled[:, ::-1])]
    return -_thinned(f, 300)


def _thinned(f: Array, count: int) -> Array:
    """A sorted front, less the inner points that add the least hypervolume."""
    while len(f) > count:
        added = (f[1:-1, 0] - f[:-2, 0]) * (f[1:-1, 1] - f[2:, 1])
        f = np.delete(f, added.argmin() + 1, axis=0)
    return f


def _keep(ends: dict[tuple[int, int], Array], key: tuple[int, int], _: int, objectives: Array) -> bool:
    ends[key] = objectives
    return False


def fronts() -> pd.DataFrame:
    """The fronts that have no formula and take too long to find at every run."""
    tables = []
    for name in ("crowded 32", "crowded 48", *TESTS, *DESIGNS):
        print(f"fronts: {name}", flush=True)
        if built := network(name):
            found = pl.ocdma.reference_front(built)
            tables.append(pd.DataFrame(found.objectives).assign(problem=name, kind=found.method))
        elif closed_form(name) is None:
            tables.append(pd.DataFrame(best_known(name)).assign(problem=name, kind="best known"))
    return pd.concat(tables).rename(columns={0: "f1", 1: "f2"})[["problem", "kind", "f1", "f2"]]


def best_known_of_many(name: str) -> Array:
    """Points spread over the best of all that NSGA-II and NSGA-III evaluate, and ours on each pair of objectives."""
    log: list[Array] = []
    task, flip = recorded(problem(name), log), signs(problem(name).maximize, len(problem(name).names))
    for peer in ("NSGA-II", "NSGA-III"):
        SOLVERS[peer](task, np.empty(0), 101, 15_000, lambda *_: False)
    for pair in combinations(range(len(flip)), 2):
        values = partial(_of_pair, task, list(pair))
        two = from_joint(values, task.lower, task.upper, maximize=list(flip[list(pair)] > 0), integer=task.integer)
        pl.adaptive_emrp(two, seed=101, max_evaluations=3000)
    f = np.vstack(log) * flip
    f = f[np.isfinite(f).all(axis=1)]
    for _ in range(3):  # as in `best_known`; each round corrects the scale of the next
        f = f[front_rows(f)]
        scaled = f / np.ptp(f, axis=0)
        f = f[front_rows(scaled + 1e-5 * scaled.sum(axis=1, keepdims=True))]
    return f[_covering(f / np.ptp(f, axis=0), MANY_POINTS)] * flip


def _of_pair(task: pl.Problem, pair: list[int], x: Array) -> tuple[Array, Array]:
    f, c = task.evaluate(x)
    return f[:, pair], c


def _covering(f: Array, count: int) -> list[int]:
    """The best and the worst row in each objective, and then again and again the row that leads those chosen most."""
    rows = sorted({*f.argmax(axis=0), *f.argmin(axis=0)})
    leads = (f[:, None] - f[rows]).max(axis=2).min(axis=1)
    while len(rows) < count and leads.max() > 0:
        rows.append(leads.argmax())
        leads = np.minimum(leads, (f - f[rows[-1]]).max(axis=1))
    return rows


def many_fronts() -> pd.DataFrame:
    """The same for the problems with three objectives or more."""
    found = {name: pd.DataFrame(best_known_of_many(name)) for name in MANY if closed_form(name) is None}
    table = pd.concat(found, names=["problem"]).rename(columns=lambda column: f"f{column + 1}")
    return table.reset_index("problem")
