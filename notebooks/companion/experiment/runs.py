"""Running a method without taking it at its word: we count, we time, and we evaluate what it returns."""

import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import paretolib as pl
from paretolib.indicators import front_rows

from .. import Array
from ..methods import METHODS, Method, wants_settings
from ..readings import Options
from .calling import Call
from .calling import MethodError as MethodError
from .counter import Counter, feasible, signs

Say = Callable[[str], None]
STAGES = np.logspace(-3, 0, 31)  # the fractions of its budget at which a run's front is kept


class LimitedRun(NamedTuple):
    """What a method found on a budget: the objectives of the non-dominated points, and the evaluations spent.

    `progress` has those objectives as they stood after smaller numbers of evaluations too.
    """

    method: str
    objectives: Array
    evaluations: int
    progress: Mapping[int, Array] = {}


class Remarks(list[str]):
    """What is to be said of the methods. Given as `say`, its `add` shows each remark once, however often it comes."""

    def add(self, remark: str) -> None:
        if remark not in self:
            self.append(remark)
            print(remark, file=sys.stderr)


def _warn(remark: str) -> None:
    warnings.warn(remark, stacklevel=3)


def measured(
    name: str, method: Method, problem: pl.Problem, seed: int, *, settings: Options | None = None, say: Say = _warn
) -> pl.Result:
    """Run `method` on a network's `problem` with `seed`: its feasible non-dominated points, as a Result called `name`.

    Each different point that it returns costs at least one evaluation, or we would do its search for free. If it
    yields its points, or returns a history, the Result has that history and its iterations. Otherwise they are 0.

    settings: the options of the paper's four methods, for a method that has a parameter of this name.
    say: is given a sentence on anything doubtful; by default it makes a warning of it.

    >>> def equal_powers(problem, seed):
    ...     x = np.linspace(0.5, 1, 6)[:, None] * problem.upper
    ...     return x[(problem.evaluate(x)[1] <= 0).all(axis=1)]
    >>> measured("equal powers", equal_powers, pl.ocdma.paper_network(4).problem(), seed=1).evaluations
    6
    """
    call = Call(name, method, counter := Counter(problem), seed, settings)
    x = np.unique(call.points(), axis=0)
    users = x.shape[1]
    usable, objectives = _judged(problem, x)
    if not usable.any():
        say(f"{name!r} with {users} users returned no feasible point. Such a run counts as the worst in every column.")
    elif not usable.all():
        say(f"{name!r} with {users} users returned infeasible points, which are left out.")
    if 2 * counter.has_seen(x[usable]).sum() < usable.sum():
        say(
            f"Most of the points that {name!r} returned never went through `problem`. "
            "If it evaluates points in another way, its evaluations are undercounted, and no budget holds it."
        )
    solver = call.result.method if call.result else None
    if solver in METHODS and name not in METHODS and not wants_settings(method):
        say(
            f"{name!r} returns a Result of {solver}, but ran with other settings than the table's {solver} was given, "
            f'so a difference may be due to them. Give it a parameter `settings`, and pass on **settings["{solver}"].'
        )
    history = []
    for step in call.steps:
        kept, values = _judged(problem, step.x)
        history.append(replace(step, x=step.x[kept], objectives=values[kept]))
    iterations = history[-1].iterations if history else 0
    rows = np.flatnonzero(usable)[front_rows(objectives[usable], signs(problem))]
    return pl.Result(
        method=name,
        x=x[rows],
        objectives=objectives[rows],
        maximize=problem.maximize,
        names=problem.names,
        variable_names=problem.variable_names,
        status="converged" if len(rows) else "infeasible",
        evaluations=max(counter.evaluations, len(x)),
        iterations=call.result.iterations if call.result and name in METHODS else iterations,
        seconds=call.seconds,
        seed=seed,
        history=tuple(history),
    )


def on_a_budget(
    name: str,
    method: Method,
    problem: pl.Problem,
    seed: int,
    budget: int,
    *,
    settings: Options | None = None,
    say: Say = _warn,
) -> LimitedRun:
    """The front of all the points that `method` evaluates within `budget`, and how many evaluations it spent.

    A method that has a parameter `max_evaluations` is told the budget. Told or not, it is stopped there. If it ends
    sooner, the points that it returns are evaluated too, while the budget lasts. The rest is as for `measured`.

    >>> on_a_budget("EORP", pl.eorp, pl.ocdma.paper_network(4).problem(), seed=1, budget=500).evaluations
    500
    """
    call = Call(name, method, counter := Counter(problem, budget), seed, settings)
    with counter.stopper:
        x = call.points()
        with np.errstate(all="ignore"):
            counter.problem.evaluate(x)
    call.refuse_a_fork()
    if counter.stopper.forced:
        say(
            f"{name!r} went on past its budget, and had to be stopped by force. "
            "It catches every exception: write `except Exception:` in place of a bare `except:`."
        )
    progress = counter.fronts(np.unique(np.ceil(budget * STAGES)).astype(int).tolist())
    return LimitedRun(name, progress[max(progress)], counter.evaluations, progress)


def _judged(problem: pl.Problem, x: Array) -> tuple[Any, Array]:
    """Which rows of `x` are feasible, and the objectives of all."""
    if not len(x):
        return np.empty(0, bool), np.empty((0, len(problem.names)))
    with np.errstate(all="ignore"):  # a point outside the bounds may have no value
        objectives, constraints = problem.evaluate(x)
    return feasible(problem, x, objectives, constraints), objectives
