"""Run a solver on a problem, and score it by hypervolume share."""

import time
from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

import paretolib as pl
from paretolib._checks import Array
from paretolib.problem import from_joint

from . import variants
from .peers import OURS, OURS_RANDOM, SOLVERS, plans
from .problems import problem, reference, share
from .samplers import SAMPLERS
from .sqp import BEST_OF, SETTINGS
from .surrogate_variants import SMALL_ABLATIONS

TARGET = 0.99
WARM_UP = 15  # evaluations; enough for a surrogate to be fitted
VARIANTS = variants.ABLATIONS | SMALL_ABLATIONS
EVERY = SOLVERS | SAMPLERS | SETTINGS | VARIANTS
OWN = {OURS, OURS_RANDOM, *VARIANTS}
# These plan by their budget, so each budget gets a run of its own. Of the other peers, one run is read at every budget.
PLANNERS = {"EMRP", "Latin hypercube", "equal powers"}


@cache
def warm_up(solver: str) -> None:
    """A short run, so that no import is on the clock."""
    EVERY[solver](problem("bnh"), reference("bnh"), 0, WARM_UP, lambda *_: False)


def trace(name: str, solver: str, seed: int, budget: int, enough: float = np.inf) -> pd.DataFrame:
    """The share and the solver's CPU time after each generation, until the share is `enough`."""
    warm_up(OURS if solver in OWN else solver)
    task, front = problem(name), reference(name)
    rows, started = [(0, 0.0, 0.0)], time.thread_time()

    def watch(evaluations: int, objectives: Array) -> bool:
        nonlocal started
        now = time.thread_time()
        if evaluations <= budget:
            rows.append((evaluations, share(name, objectives), now - started))
        started += time.thread_time() - now  # scoring is off the clock
        return rows[-1][1] >= enough

    EVERY[solver](task, front, seed, budget, watch)
    return pd.DataFrame(rows, columns=["evaluations", "share", "seconds"])


def read(path: pd.DataFrame, budgets: Sequence[int]) -> pd.DataFrame:
    """A `trace` at each budget, with the evaluations that it took to reach TARGET (inf if it had not by then)."""
    rows = path.iloc[path.evaluations.searchsorted(budgets, side="right") - 1]
    reached = path.evaluations[path.share >= TARGET].min()
    to_target = [float(reached) if reached <= budget else np.inf for budget in budgets]
    return rows.assign(budget=budgets, to_target=to_target)[["budget", "share", "to_target", "seconds"]]


def scored(name: str, solver: str, seed: int, budgets: Sequence[int]) -> pd.DataFrame:
    """A row for each budget. SLSQP gets the best figure of all its settings, and pays for that one run alone."""
    if solver in BEST_OF:
        tried = pd.concat(read(trace(name, setting, seed, max(budgets)), budgets) for setting in BEST_OF[solver])
        rows = tried.groupby("budget", as_index=False).agg({"share": "max", "to_target": "min", "seconds": "min"})
    else:
        groups = plans(budgets) if solver in OWN else [[each] for each in budgets] if solver in PLANNERS else [budgets]
        rows = pd.concat(read(trace(name, solver, seed, max(group)), group) for group in groups)
    return rows.assign(problem=name, solver=solver, seed=seed)[["problem", "solver", "seed", *rows.columns]]


def raced(name: str, solver: str, seed: int, budgets: Sequence[int]) -> pd.DataFrame:
    """One row: the evaluations that it takes to reach TARGET, at the solver's best setting."""
    paths = (trace(name, setting, seed, max(budgets), TARGET) for setting in BEST_OF.get(solver, [solver]))
    needed = min(read(path, budgets).to_target.min() for path in paths)
    return pd.DataFrame([{"problem": name, "solver": solver, "seed": seed, "to_target": needed}])


def recorded(task: pl.Problem, log: list[Array]) -> pl.Problem:
    """`task`, which now adds the objectives of each batch to `log`, with NaN for a point that is not feasible."""

    def values(x: Array) -> tuple[Array, Array]:
        f, c = task.evaluate(x)
        log.append(np.where((c <= 0).all(axis=1, keepdims=True), f, np.nan))
        return f, c

    return from_joint(values, task.lower, task.upper, maximize=task.maximize, integer=task.integer)


def scored_whole(name: str, solver: str, seed: int, budgets: Sequence[int]) -> pd.DataFrame:
    """A row for each budget: the share of every point evaluated, and that of the points which the solver returns."""
    warm_up(OURS if solver in OWN else solver)
    rows = []
    for group in [[each] for each in budgets] if solver in OWN | PLANNERS else [budgets]:
        log, reports = _logged_run(name, solver, seed, max(group))
        for budget in group:
            seconds, returned = [report[1:] for report in reports if report[0] <= budget][-1]
            rows.append((name, solver, seed, budget, share(name, log[:budget]), share(name, returned), seconds))
    return pd.DataFrame(rows, columns=["problem", "solver", "seed", "budget", "share", "returned", "seconds"])


def _logged_run(name: str, solver: str, seed: int, budget: int) -> tuple[Array, list[tuple[int, float, Array]]]:
    """The objectives of every point, and the evaluations, CPU time and front after each generation."""
    log: list[Array] = []
    reports, started = [(0, 0.0, reference(name)[:0])], time.thread_time()

    def watch(evaluations: int, objectives: Array) -> bool:
        reports.append((evaluations, time.thread_time() - started, objectives))
        return False

    EVERY[solver](recorded(problem(name), log), reference(name), seed, budget, watch)
    return np.vstack(log)[-reports[-1][0] :], reports  # a peer's first call only counts the constraints
