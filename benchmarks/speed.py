"""`./run_all.sh speed`: the figures in docs/performance.md. Peak memory needs Linux."""

import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

import paretolib as pl
from companion import playground
from companion.measures import METHODS
from companion.output import Output

SEEDS = range(1, 6)
STATUS = Path("/proc/self/status")


def timed(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def nsga2_seconds(problem: pl.Problem, seed: int, evaluations: int = 20_000) -> float:
    """For each evaluation, with a population of 100 that is evaluated in one batch."""

    class Batched(PymooProblem):
        def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
            f, out["G"] = problem.evaluate(x)
            out["F"] = -f

    n = len(problem.lower)
    batched = Batched(n_var=n, n_obj=2, n_ieq_constr=2 * n, xl=problem.lower, xu=problem.upper)
    return timed(lambda: minimize(batched, NSGA2(100), ("n_eval", evaluations), seed=seed)) / evaluations


def per_evaluation() -> None:
    problem = pl.ocdma.paper_network(32).problem()
    for name, solver in METHODS.items():
        pairs = [(nsga2_seconds(problem, s), (r := solver(problem, seed=s)).seconds / r.evaluations) for s in SEEDS]
        peer, own = np.array(pairs).T * 1e6
        print(
            f"{name} at K = 32: {np.median(own):.2f} µs an evaluation, {np.median(peer / own):.0f} times below", end=""
        )
        print(f" NSGA-II's {np.median(peer):.0f} µs")


def table_one() -> None:
    problems = [pl.ocdma.paper_network(users).problem() for users in (4, 8, 16, 32, 48)]
    totals = [sum(solver(p, seed=s).seconds for p in problems for solver in METHODS.values()) for s in SEEDS]
    print(f"the 20 runs of Table I: {np.median(totals):.1f} s")
    front = partial(pl.ocdma.reference_front, pl.ocdma.paper_network(48))
    print(f"reference_front at K = 48: {np.median([timed(front) for _ in SEEDS]):.2f} s")


def peak_megabytes(name: str, budget: int) -> int:
    METHODS[name](pl.ocdma.paper_network(480).problem(), seed=1, max_evaluations=budget)
    return int(re.findall(r"VmHWM:\s*(\d+)", STATUS.read_text())[0]) // 1024


def memory() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name in METHODS:
            short, long = pool.map(peak_megabytes, [name] * 2, [1_000_000, 3_000_000])
            print(f"{name} at K = 480: peak {short} MB after a million evaluations, {long} MB after three million")


def panels() -> None:
    """From a control's new value to the new picture's bytes, for values that no cache holds."""
    Output(None)
    moves: list[tuple[playground.Panel, str, list[float]]] = [
        (playground.walk(1), "iteration", [1, 2, 3, 4, 5]),
        (playground.walk(1), "seed", [2, 3, 4, 5, 6]),
        (playground.weighted_sum(), "weight", [0.1, 0.2, 0.3, 0.5, 0.6]),
        (playground.hypervolume(), "reference_f", [0.1, 0.2, 0.3, 0.5, 0.6]),
        (playground.network(), "leak_db", [-40, -35, -30, -25, -20]),
    ]
    for panel, name, values in moves:
        times = [timed(partial(setattr, panel.controls[name], "value", value)) for value in values]
        print(f"panel {panel.scene.__name__}, control {name}: {np.median(times) * 1e3:.0f} ms")


if __name__ == "__main__":
    per_evaluation()
    table_one()
    panels()
    if STATUS.exists():
        memory()
