"""The bbob-biobj suite of COCO, scored as COCO does, beside the virtual best of its 2016 workshop.

A target is a distance from the best known hypervolume. Its expected running time is the evaluations of all instances,
each until it hit the target or ended, over the number that hit it. The score at a budget is the part of all pairs of
function and target whose expected running time fits that budget.
"""

import tarfile
import tempfile
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import paretolib as pl
from paretolib._checks import Array

from .peers import OURS, SOLVERS, Solver, plans

FUNCTIONS = range(1, 56)
TOLD_FUNCTIONS = FUNCTIONS[::6]  # fewer, since the surrogate makes a run slow
INSTANCES = range(1, 6)
DIMENSIONS = (5, 20)
BUDGETS = (10, 30, 100, 300, 1000)  # evaluations for each variable
TARGETS = np.logspace(0, -5, 26)
VIRTUAL_BEST = "2016 virtual best"


def _first_hits(lines: Iterable[str]) -> Array:
    """From one of COCO's logs, the evaluations after which each target was first met; inf if it never was."""
    rows = np.array([line.split()[:2] for line in lines if line.strip() and line[0] != "%"], dtype=float).reshape(-1, 2)
    met = rows[:, 1, None] <= TARGETS * (1 + 1e-9)
    return np.where(met, rows[:, :1], np.inf).min(axis=0, initial=np.inf)


def hits(solve: Solver, function: int, n: int, instance: int, budget: int) -> Array:
    """One run in the box [-5, 5]^n, with the instance as its seed. COCO's own observer does the measuring."""
    import cocoex

    cocoex.log_level("error")
    suite = cocoex.Suite("bbob-biobj", f"instances: {instance}", f"dimensions: {n} function_indices: {function}")
    with tempfile.TemporaryDirectory() as folder:
        options = f'outer_folder: "{folder}" result_folder: run log_nondominated: none'
        observed = suite.get_problem(0, cocoex.Observer("bbob-biobj", options))
        try:
            task = pl.Problem(
                lambda x: np.array([observed(row) for row in x]), [-5] * n, [5] * n, maximize=False, vectorized=True
            )
            solve(task, np.empty(0), instance, budget, lambda *_: False)
        finally:
            observed.free()
        return _first_hits(next(Path(folder).rglob("*_hyp.dat")).read_text().splitlines())


def expected_running_times(first_hits: Array, budget: int) -> Array:
    """For each target, from a row of `hits` for each instance. A miss is charged the whole budget."""
    with np.errstate(divide="ignore"):
        return np.minimum(first_hits, budget).sum(axis=0) / (first_hits <= budget).sum(axis=0)


def fitting(first_hits: Array, budget: int, ended: int) -> int:
    """How many targets have an expected running time within `budget`, if the runs are ended after `ended`."""
    return int((expected_running_times(first_hits, ended) <= budget).sum())


def solved(solve: Solver, function: int, n: int, budget: int, instances: Iterable[int] = INSTANCES) -> int:
    """How many targets fit `budget`, when the solver is told that budget."""
    return fitting(np.array([hits(solve, function, n, instance, budget) for instance in instances]), budget, budget)


def _rows(solver: str, function: int, n: int, counts: list[int]) -> pd.DataFrame:
    budgets = BUDGETS[: len(counts)]
    return pd.DataFrame({"solver": solver, "n": n, "function": function, "budget": budgets, "solved": counts})


def _runs(function: int, n: int, budget: int) -> Array:
    return np.array([hits(SOLVERS[OURS], function, n, instance, budget) for instance in INSTANCES])


def in_one_run(function: int, n: int) -> pd.DataFrame:
    """A row for each budget, when ours is told only the largest, as the entrants were."""
    first_hits = _runs(function, n, BUDGETS[-1] * n)
    return _rows(OURS, function, n, [fitting(first_hits, each * n, BUDGETS[-1] * n) for each in BUDGETS])


def told(function: int, n: int) -> pd.DataFrame:
    """A row for each budget that turns the surrogate on, when ours is told that budget."""
    budgets = plans([each * n for each in BUDGETS])[0]
    first_hits = _runs(function, n, budgets[-1])
    return _rows(OURS, function, n, [fitting(first_hits, budget, budget) for budget in budgets])


@cache
def _record() -> dict[str, list[str]]:
    """The logs that cocopp ships. They are read from its file, since importing cocopp goes to the internet."""
    spec = find_spec("cocopp")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("cocopp holds the 2016 record; install the peers extra")
    with tarfile.open(Path(spec.origin).parent / "refalgs" / "best2016-bbob-biobj.tar.gz") as record:
        logs = ((Path(member.name).name, record.extractfile(member)) for member in record)
        return {name: log.read().decode().splitlines() for name, log in logs if log and name.endswith(".dat")}


def virtual_best(function: int, n: int) -> pd.DataFrame:
    times = _first_hits(_record()[f"bbob-bestalg_f{function:02}_d{n:02}.dat"])
    counts = [int((times <= each * n).sum()) for each in BUDGETS]
    return _rows(VIRTUAL_BEST, function, n, counts)


def scores(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each number of variables and solver, and a column for each budget."""
    return runs.pivot_table("solved", ["n", "solver"], "budget", "mean") / len(TARGETS)
