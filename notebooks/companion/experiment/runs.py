"""Running a method without taking it at its word: we count, we time, and we evaluate what it returns."""

import inspect
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import paretolib as pl
from paretolib.indicators import front_rows

from .. import Array
from ..methods import Method
from .counter import BudgetSpent, Counter, feasible


class MethodError(Exception):
    """A method failed. The message names it, the network's size and the seed."""


class LimitedRun(NamedTuple):
    """What a method found on a budget: the objectives of the non-dominated points, and the evaluations spent."""

    method: str
    objectives: Array
    evaluations: int


def measured(name: str, method: Method, problem: pl.Problem, seed: int) -> pl.Result:
    """Run `method` on a network's `problem` with `seed`: its feasible non-dominated points, as a Result called `name`.

    Each different point that it returns costs at least one evaluation, or we would do its search for free.
    We cannot count its iterations, so they are 0.

    >>> def equal_powers(problem, seed):
    ...     return np.linspace(0.5, 1, 6)[:, None] * problem.upper
    >>> measured("equal powers", equal_powers, pl.ocdma.paper_network(4).problem(), seed=1).evaluations
    6
    """
    counter, started = Counter(problem), time.perf_counter()
    x = _points(name, method, counter.problem, seed)
    seconds = time.perf_counter() - started
    x = np.unique(x, axis=0)
    with np.errstate(all="ignore"):  # a point outside the bounds may have no value
        objectives, constraints = problem.evaluate(x)
    usable = feasible(problem, x, objectives, constraints)
    if not usable.any():
        warnings.warn(f"{name!r} with {x.shape[1]} users returned no feasible point, and scores 0", stacklevel=2)
    elif not usable.all():
        warnings.warn(f"{name!r} with {x.shape[1]} users returned infeasible points, which are left out", stacklevel=2)
    rows = np.flatnonzero(usable)[front_rows(objectives[usable])]
    return pl.Result(
        method=name,
        x=x[rows],
        objectives=objectives[rows],
        maximize=problem.maximize,
        names=problem.names,
        variable_names=problem.variable_names,
        status="converged" if len(rows) else "infeasible",
        evaluations=max(counter.evaluations, len(x)),
        iterations=0,
        seconds=seconds,
        seed=seed,
    )


def on_a_budget(name: str, method: Method, problem: pl.Problem, seed: int, budget: int) -> LimitedRun:
    """The front of all the points that `method` evaluates within `budget`, and how many evaluations it spent.

    A method that has a parameter `max_evaluations` is told the budget. Told or not, it is stopped there. If it ends
    sooner, the points that it returns are evaluated too, while the budget lasts. The rest is as for `measured`.

    >>> on_a_budget("EORP", pl.eorp, pl.ocdma.paper_network(4).problem(), seed=1, budget=500).evaluations
    500
    """
    counter = Counter(problem, budget)
    told = {"max_evaluations": budget} if "max_evaluations" in inspect.signature(method).parameters else {}
    with suppress(BudgetSpent):
        x = _points(name, method, counter.problem, seed, **told)
        with np.errstate(all="ignore"):
            counter.problem.evaluate(x)
    return LimitedRun(name, counter.front(), counter.evaluations)


def _points(name: str, method: Method, problem: pl.Problem, seed: int, **options: int) -> Array:
    """What `method` returns, as an array with a row for each point."""
    users = len(problem.lower)
    run = f"{name!r} with {users} users and seed {seed}" + "".join(f", given {k}={v}," for k, v in options.items())
    try:
        returned = method(problem, seed=seed, **options)
    except (Exception, SystemExit) as error:
        raise MethodError(f"{run} raised {type(error).__name__}{_place(error)}: {error}") from error
    x = _as_array(returned.x if isinstance(returned, pl.Result) else returned)
    if x is not None and x.shape == (0,):
        return np.empty((0, users))
    if x is None or x.ndim != 2 or x.shape[1] != users:
        got = f"{returned!r:.60}" if x is None or not x.ndim else f"an array of shape {x.shape}"
        wanted = f"a Result, or an array of shape (m, {users}) with the powers of each point in a row"
        raise MethodError(f"{run} returned {got}; it must return {wanted}")
    return x


def _as_array(value: Any) -> Array | None:
    try:
        return None if np.iscomplexobj(value) else np.array(value, dtype=float)
    except (TypeError, ValueError):
        return None


def _place(error: BaseException) -> str:
    """The last line that ran in the method's own file."""
    _, *frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    return f" at line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
