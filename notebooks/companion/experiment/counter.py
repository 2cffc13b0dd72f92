"""A problem that counts what a method asks of it, and can stop the method at a budget."""

import mmap
import os
import threading
from collections.abc import Iterable
from dataclasses import replace
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

import paretolib as pl
from paretolib.indicators import front_rows

from .. import Array
from .stopping import Stopper

OBJECTIVES, CONSTRAINTS = 0, 1
ONE_PROCESS = "evaluations in another process cannot be counted; run the method in this one"


class Counter:
    """Its `problem` is a copy of a network's `original`, and adds one to `evaluations` for each point evaluated.

    With a `budget`, its `stopper` ends the run at the first point too many, and it keeps the `fronts` of those before.

    >>> counter = Counter(pl.ocdma.paper_network(4).problem())
    >>> objectives, constraints = counter.problem.evaluate(np.full((7, 4), 0.005))
    >>> counter.evaluations
    7
    """

    def __init__(self, original: pl.Problem, budget: int | None = None) -> None:
        self.original, self.budget, self.evaluations, self.stopper = original, budget, 0, Stopper()
        self.problem = replace(original, objectives=self._objectives, constraints=self._constraints)
        self._found = [np.empty((0, len(original.names)))]  # on a budget: each point's objectives, NaN if infeasible
        self._seen = [np.empty(0, np.uint64)]  # without one: each point's fingerprint
        self._lock, self._latest = threading.Lock(), threading.local()
        self._process, self._forked = os.getpid(), mmap.mmap(-1, 1)  # one byte, which a forked process shares with us

    @property
    def forked(self) -> bool:
        """Whether a forked process has evaluated a point, which it could count only in its own copy of the counter."""
        return bool(self._forked[0])

    def has_seen(self, x: Array) -> NDArray[np.bool_]:
        """Which rows of `x` have been evaluated. Only a run without a budget knows."""
        seen, wanted = np.concatenate(self._seen), _fingerprints(x)
        return np.isin(
            wanted, seen[np.isin(seen.astype(np.uint16), wanted.astype(np.uint16))]
        )  # sifted first, for speed

    def fronts(self, stages: Iterable[int]) -> dict[int, Array]:
        """For each of the rising `stages`, the objectives of the front of so many evaluations. It needs a budget."""
        found, fronts, front, done = np.vstack(self._found), {}, self._found[0], 0
        for stage in stages:
            new = found[done:stage]
            front = np.vstack([front, new[~np.isnan(new[:, 0])]])
            front = front[front_rows(front, signs(self.original))]
            fronts[stage], done = front, stage
        return fronts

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
        if os.getpid() != self._process:
            self._forked[0] = 1  # an error here could leave the method waiting for its worker for ever
            return objectives, constraints
        with self._lock:
            allowed = len(rows) if self.budget is None else min(len(rows), self.budget - self.evaluations)
            self.evaluations += allowed
            if self.budget is None:
                self._seen.append(_fingerprints(rows))
            elif allowed:
                usable = feasible(self.original, rows, objectives, constraints)
                self._found.append(np.where(usable[:, None], objectives, np.nan)[:allowed])
        if allowed < len(rows):
            self.stopper.stop()
        return objectives, constraints

    def __deepcopy__(self, memo: object) -> "Counter":
        return self  # a method may copy its problem, and the copy must count here too

    def __reduce__(self) -> NoReturn:
        raise TypeError(ONE_PROCESS)


def feasible(problem: pl.Problem, x: Array, objectives: Array, constraints: Array) -> NDArray[np.bool_]:
    """Which rows of `x` lie within the bounds of `problem`, have `objectives`, and meet all their `constraints`."""
    inside = ((problem.lower <= x) & (x <= problem.upper)).all(axis=1)
    return np.asarray(inside & (constraints <= 0).all(axis=1) & np.isfinite(objectives).all(axis=1))


def signs(problem: pl.Problem | pl.Result) -> Array:
    """The factors that turn each objective into one to be maximised."""
    return np.where(problem.maximize, 1.0, -1.0)


def _fingerprints(x: Array) -> NDArray[np.uint64]:
    """A number for each row, so that millions can be remembered. It sees about 7 digits, and so forgives rounding."""
    return np.asarray(np.einsum("ij->i", x.view(np.uint64) >> np.uint64(29)))
