"""CPU time to the target share on a cheap function, where the solver's own work is most of the bill.

An untimed run finds how many evaluations a solver needs. The timed run is one call that ends there, with no scoring.
The solvers take turns, so that a busy machine slows them alike.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import paretolib as pl

from .peers import OURS, POPULATION, Scaled, evolve, first_population
from .problems import problem, reference
from .runs import TARGET, read, trace
from .sqp import BEST_OF, SETTINGS

TIMED = "fitted 32"
REPEATS = 5  # the fastest counts
LIMIT = 50_000

Timed = tuple[float, Callable[[], object]]  # the evaluations to the target, and a call that spends just those


def _reached(objectives: np.ndarray) -> bool:
    return pl.hypervolume_share(objectives, reference(TIMED)) >= TARGET


def _ours(seed: int) -> Timed:
    """Ours is given no budget."""
    solve = partial(pl.adaptive_emrp, problem(TIMED), seed=seed)
    found = solve(callback=lambda now: _reached(now.objectives))
    needed = found.evaluations if found.status == "stopped" else np.inf
    return needed, partial(solve, callback=lambda now: now.evaluations >= needed)


def _moead(seed: int) -> Timed:
    """One unbroken call of the batched MOEA/D, with the fewest generations that bisection finds enough."""
    scaled = Scaled(problem(TIMED), reference(TIMED))

    def solve(generations: int) -> np.ndarray:
        return scaled.objectives(evolve(first_population(scaled, seed), True, generations, seed).get_f())

    few, enough = 0, LIMIT // POPULATION
    while enough - few > 1:
        middle = (few + enough) // 2
        few, enough = (few, middle) if _reached(solve(middle)) else (middle, enough)
    return (enough + 1) * POPULATION if _reached(solve(enough)) else np.inf, partial(solve, enough)


def _slsqp(seed: int) -> Timed:
    needed, setting = min(
        (read(trace(TIMED, name, seed, LIMIT), [LIMIT]).to_target.item(), name) for name in BEST_OF["SLSQP"]
    )
    budget = int(min(needed, LIMIT))
    return needed, partial(SETTINGS[setting], problem(TIMED), reference(TIMED), seed, budget, lambda *_: False)


def timed(seed: int) -> pd.DataFrame:
    calls = {OURS: _ours(seed), "MOEA/D": _moead(seed), "SLSQP": _slsqp(seed)}
    seconds = dict.fromkeys(calls, np.inf)
    for _ in range(REPEATS):
        for solver, (needed, call) in calls.items():
            if needed < np.inf:
                started = time.thread_time()
                call()
                seconds[solver] = min(seconds[solver], time.thread_time() - started)
    rows = [(TIMED, solver, seed, float(calls[solver][0]), seconds[solver]) for solver in calls]
    return pd.DataFrame(rows, columns=["problem", "solver", "seed", "to_target", "seconds"])
