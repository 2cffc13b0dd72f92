"""The best of everything that a run has evaluated, for when the run does not reach its end."""

import numpy as np

from ..indicators import front_rows
from .points import Points, evenly

MOST_POINTS = 2000  # a longer front is thinned
WAITING_VALUES = 2**16  # points wait until they hold this many coordinates, as sifting each small batch would be slow


class Archive:
    def __init__(self, variables: int, objectives: int) -> None:
        self._f = np.empty((0, objectives))  # the front, by rising first objective
        self._waiting = [(np.empty((0, variables)), self._f, np.empty(0))]
        self._waiting_values = 0

    def add(self, points: Points) -> None:
        self._waiting.append((points.u, points.f, points.violation))
        self._waiting_values += points.u.size
        if self._waiting_values > WAITING_VALUES:
            self.front()

    def front(self) -> Points:
        u, f, violation = (np.concatenate(column) for column in zip(*self._waiting, strict=True))
        rows = np.flatnonzero(violation == 0)
        rows = rows[front_rows(f[rows])]
        rows = rows[evenly(f[rows], MOST_POINTS)]
        self._waiting, self._waiting_values = [(u[rows], f[rows], violation[rows])], 0
        return Points(u[rows], f[rows], np.zeros((len(rows), 1)), violation[rows])
