"""Between the user's variables x and the unit box [0, 1]^n of the free ones, in which the solvers work.

A log variable is spread evenly in its logarithm. Each value of an integer variable gets the stretch that rounds to it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..problem import Problem


class Box:
    """A problem's bounds and kinds of variable, and the map to the unit box and back."""

    def __init__(self, problem: Problem) -> None:
        index = np.arange(len(problem.lower))
        self.integer = np.isin(index, problem.integer)
        self.lower = np.where(self.integer, np.ceil(problem.lower) + 0.0, problem.lower)  # + 0.0 turns -0.0 into 0.0
        self.upper = np.where(self.integer, np.floor(problem.upper), problem.upper)
        self.free = self.lower < self.upper
        self.n = int(self.free.sum())
        self._log, self._rounded = np.isin(index, problem.log) & self.free, self.integer & self.free
        counts = np.where(self.integer, self.upper - self.lower + 1, 0)
        self.levels = counts[self.free].clip(max=2**62).astype(np.int64)  # whole values of each; 0 for a real variable
        self.designs = math.prod(self.levels.tolist())  # how many points there are; 0 if a variable is real
        self.has_log, self.has_integers = bool(self._log.any()), bool(self._rounded.any())
        self._origin = self._stretched(self.lower - 0.5 * self._rounded)
        self._width = self._stretched(self.upper + 0.5 * self._rounded) - self._origin
        self._overshoots = (self._origin + self._width > self.upper).any()  # by rounding
        self._pinned: dict[bytes, Array] = {}
        self._pinned_firsts: set[float] = set()

    def to_x(self, u: Array) -> Array:
        full = u
        if self.n < len(self.free):
            full = np.zeros((len(u), len(self.free)))
            full[:, self.free] = u
        x = full * self._width
        x += self._origin
        if self.has_log or self.has_integers:
            x[:, self._log] = np.exp(x[:, self._log])
            x[:, self._rounded] = np.rint(x[:, self._rounded]) + 0.0
            x = x.clip(self.lower, self.upper)
            x = np.where(full == 0, self.lower, x)  # exp(log(bound)) may miss the bound
            x = np.where(full == 1, self.upper, x)
        elif self._overshoots:
            x = np.minimum(x, self.upper)
        if self._pinned and not self._pinned_firsts.isdisjoint(u[:, 0].tolist()):
            for row, point in enumerate(u):
                x[row] = self._pinned.get(point.tobytes(), x[row])
        return x

    def to_u(self, x: Array) -> Array:
        return ((self._stretched(x) - self._origin)[:, self.free] / self._width[self.free]).clip(0.0, 1.0)

    def pin(self, x: Array) -> Array:
        """`to_u(x)`, from which `to_x` will give back these very points; rounding would move their last digit."""
        u = self.to_u(x)
        for row in np.flatnonzero((self.to_x(u) != x).any(axis=1)):
            self._pinned[u[row].tobytes()] = x[row]
            self._pinned_firsts.add(u[row, 0])
        return u

    def snap(self, u: Array) -> Array:
        """A copy of `u` (m, n) within the box, with each integer variable at its value's own place."""
        u = u.clip(0.0, 1.0)
        return np.where(self.levels > 0, self.to_u(self.to_x(u)), u) if self.has_integers else u

    def next_to(self, u: Array, direction: Array) -> Array:
        """Where each integer variable of `u` is one higher (direction 1) or one lower (-1), within its bounds."""
        x = self.to_x(u) + np.zeros((len(direction), 1))
        x[:, self._rounded] += direction[:, self.levels > 0]
        return np.where(self.levels > 0, self.to_u(x.clip(self.lower, self.upper)), u)

    def holds(self, x: Array) -> NDArray[np.bool_]:
        """For each point, whether it is within the bounds, and whole where it must be."""
        return ((self.lower <= x) & (x <= self.upper) & (~self.integer | (x == np.rint(x)))).all(axis=1)

    def _stretched(self, x: Array) -> Array:
        return np.log(x, out=x.copy(), where=self._log) if self.has_log else x
