"""The best of everything that a run has evaluated, for when the run does not reach its end.

With a cheap vectorised function, sifting would be a tenth of the run. So a `forgetful` front keeps only the latest
points, and relies on the solver for the best of the earlier ones.
"""

from collections import deque
from dataclasses import replace

import numpy as np

from .points import Points, evenly, join

MOST_POINTS = 2000  # a longer front is thinned
WAITING_VALUES = 2**18  # points wait until they hold this many coordinates, as sifting each small batch would be slow


class FrontSoFar:
    """The front of the points that are added. They wait, and are sifted many at a time."""

    def __init__(self, variables: int, objectives: int, forgetful: bool) -> None:
        self.forgetful = forgetful
        self._front = Points(np.empty((0, variables)), np.empty((0, objectives)), np.empty((0, 0)), np.empty(0))
        self._waiting: deque[Points] = deque()
        self._waiting_values = 0

    def add(self, points: Points) -> None:
        self._waiting.append(Points(points.u, points.f, np.empty((len(points), 0)), points.violation))
        self._waiting_values += points.u.size
        if self.forgetful:
            while self._waiting_values > WAITING_VALUES and len(self._waiting) > 1:
                self._waiting_values -= self._waiting.popleft().u.size
        elif self._waiting_values > WAITING_VALUES:
            self.sift()

    def points(self) -> Points:
        """By rising first objective. Their constraint values are not kept: a column of zeros stands in for them."""
        self.sift()
        return replace(self._front, c=np.zeros((len(self._front), 1)))

    def sift(self) -> None:
        front = join([self._front, *self._waiting]).front()
        self._front, self._waiting, self._waiting_values = front[evenly(front.f, MOST_POINTS)], deque(), 0
