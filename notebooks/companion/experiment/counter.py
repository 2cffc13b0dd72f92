"""A problem that counts what a method asks of it, and can stop the method at a budget."""

import threading
from dataclasses import replace
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

import paretolib as pl
from paretolib.indicators import front_rows

from .. import Array

OBJECTIVES, CONSTRAINTS = 0, 1


class BudgetSpent(BaseException):
    """Ends a method's run. Like Ctrl-C, it passes through any `except Exception` in the method."""


class Counter:
    """Its `problem` is a copy of a network's `original`, and adds one to `evaluations` for each point evaluated.

    With a `budget`, it raises BudgetSpent for the first point too many, and keeps the `front` of those before it.

    >>> counter = Counter(pl.ocdma.paper_network(4).problem())
    >>> objectives, constraints = counter.problem.evaluate(np.full((7, 4), 0.005))
    >>> counter.evaluations
    7
    """

    def __init__(self, original: pl.Problem, budget: int | None = None) -> None:
        self.original, self.budget, self.evaluations = original, budget, 0
        self.problem = replace(original, objectives=self._objectives, constraints=self._constraints)
        self._found = [np.empty((0, 2))]
        self._lock, self._latest = threading.Lock(), threading.local()

    def front(self) -> Array:
        """The objectives of the non-dominated among the feasible points evaluated. Only a run on a budget has them."""
        found = np.vstack(self._found)
        return found[front_rows(found)]

    def _objectives(self, x: ArrayLike) -> Array:
        return self._answer(OBJECTIVES, x)

    def _constraints(self, x: ArrayLike) -> Array:
        return self._answer(CONSTRAINTS, x)

    def _answer(self, part: int, x: ArrayLike) -> Array:
        """The objectives and then the constraints of the same points, or the other way round, are one evaluation."""
        rows = np.array(x, dtype=float, ndmin=2)
        spare = getattr(self._latest, "spare", None)  # the part of the last evaluation that was not asked for
        if spare and spare[0] == part and np.array_equal(spare[1], rows):
            values, self._latest.spare = spare[2], None
        else:
            both = self._evaluate(rows)
            values, self._latest.spare = both[part], (1 - part, rows, both[1 - part])
        return values[0] if np.ndim(x) == 1 else values

    def _evaluate(self, rows: Array) -> tuple[Array, Array]:
        objectives, constraints = self.original.evaluate(rows)
        with self._lock:
            allowed = len(rows) if self.budget is None else min(len(rows), self.budget - self.evaluations)
            self.evaluations += allowed
            if self.budget is not None:
                usable = feasible(self.original, rows, objectives, constraints)
                self._found.append(objectives[:allowed][usable[:allowed]])
        if allowed < len(rows):
            raise BudgetSpent
        return objectives, constraints

    def __deepcopy__(self, memo: object) -> "Counter":
        return self  # a method may copy its problem, and the copy must count here too

    def __reduce__(self) -> NoReturn:
        raise TypeError("evaluations in another process cannot be counted; run the method in this one")


def feasible(problem: pl.Problem, x: Array, objectives: Array, constraints: Array) -> NDArray[np.bool_]:
    """Which rows of `x` lie within the bounds of `problem`, have `objectives`, and meet all their `constraints`."""
    inside = ((problem.lower <= x) & (x <= problem.upper)).all(axis=1)
    return np.asarray(inside & (constraints <= 0).all(axis=1) & np.isfinite(objectives).all(axis=1))
