"""`adaptive_emrp` with one part left out, and with the problem in other units. Users get neither as an option."""

from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import paretolib as pl
from paretolib._checks import Array
from paretolib.adaptive import chords, portfolio, solver
from paretolib.problem import from_joint

from .peers import OURS, SOLVERS, Solver, Watch


def patched(module: Any, name: str, value: Any, *arguments: Any) -> None:
    with mock.patch.object(module, name, value):
        SOLVERS[OURS](*arguments)


def converted(
    factor: Any, shift: Any, constraints: Callable[[Array], Array],
    problem: pl.Problem, front: Array, seed: int, budget: int, watch: Watch,
) -> None:  # fmt: skip
    """The solver sees (objectives + `shift` spans of the front) * `factor`, and the score sees the objectives."""
    shift = shift * np.ptp(front, axis=0)

    def values(x: Array) -> tuple[Array, Array]:
        f, c = problem.evaluate(x)
        return (f + shift) * factor, constraints(c)

    seen = from_joint(values, problem.lower, problem.upper, maximize=problem.maximize)
    SOLVERS[OURS](seen, front, seed, budget, lambda spent, f: watch(spent, f / factor - shift))


def _without(move: str) -> Solver:
    return partial(patched, portfolio, "MOVES", [kept for kept in portfolio.MOVES if kept.__name__ != move])


ABLATIONS: dict[str, Solver] = {
    "no opening": partial(patched, solver, "opening", lambda _: ()),
    "no projection of chords": partial(patched, chords, "project_some", lambda *_: None),
    **{f"no {move.__name__}": _without(move.__name__) for move in portfolio.MOVES},
    "equal shares": partial(patched, portfolio, "FLOOR", 1e9),
}
UNITS: dict[str, Solver] = {
    "f1 × 10¹²": partial(converted, np.array([1e12, 1.0]), 0.0, lambda c: c),
    "f2 + 10⁶ spans": partial(converted, 1.0, np.array([0.0, 1e6]), lambda c: c),
    "every other constraint × 10¹²": partial(converted, 1.0, 0.0, lambda c: c * 1e12 ** (np.arange(len(c.T)) % 2)),
}
