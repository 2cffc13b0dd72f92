"""The best of everything that a run has evaluated, for when the run does not reach its end.

With a cheap vectorised function, sifting would be a tenth of the run. So a `forgetful` front keeps only the latest
points, and relies on the solver for the best of the earlier ones.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..front.dominance import front_rows
from .points import Points, evenly

MOST_POINTS = 2000  # a longer front is thinned
WAITING_VALUES = 2**18  # points wait until they hold this many coordinates, as sifting each small batch would be slow


class FrontSoFar:
    """The front of the points that are added. They wait, and are sifted many at a time."""

    def __init__(self, variables: int, objectives: int, forgetful: bool) -> None:
        self.forgetful = forgetful
        self._u, self._f = np.empty((0, variables)), np.empty((0, objectives))  # the front, by rising first objective
        self._waiting: deque[tuple[Array, Array, Array]] = deque()
        self._waiting_values = 0

    def add(self, points: Points) -> None:
        self._waiting.append((points.u, points.f, points.violation))
        self._waiting_values += points.u.size
        if self.forgetful:
            while self._waiting_values > WAITING_VALUES and len(self._waiting) > 1:
                self._waiting_values -= self._waiting.popleft()[0].size
        elif self._waiting_values > WAITING_VALUES:
            self.sift()

    def points(self) -> Points:
        self.sift()
        return Points(self._u, self._f, np.zeros((len(self._f), 1)), np.zeros(len(self._f)))

    def sift(self) -> None:
        if not self._waiting:
            return
        u, f, violation = zip(*self._waiting, strict=True)
        new = np.concatenate(f)
        hopeful = np.flatnonzero((np.concatenate(violation) == 0) & self._may_improve(new))
        if len(hopeful):
            old = len(self._f)
            both = np.concatenate([self._f, new])
            rows = np.concatenate([np.arange(old), old + hopeful])
            rows = rows[front_rows(both.take(rows, axis=0))]  # `take` is several times faster than indexing
            rows = rows[evenly(both.take(rows, axis=0), MOST_POINTS)]
            self._u, self._f = np.concatenate([self._u, *u]).take(rows, axis=0), both.take(rows, axis=0)
        self._waiting, self._waiting_values = deque(), 0

    def _may_improve(self, f: Array) -> NDArray[np.bool_] | bool:
        """A quick test for two objectives: a point must beat the next one along the front in the second."""
        if f.shape[1] > 2:
            return True
        next_along = self._f[:, 0].searchsorted(f[:, 0])
        second_values = np.append(self._f[:, 1], -np.inf)  # past the front's end, any value will do
        return f[:, 1] > second_values[next_along]
