"""What has been evaluated in this run, so that no point is evaluated twice."""

from bisect import bisect_right
from collections.abc import Callable
from hashlib import sha1

import numpy as np

from .._checks import Array
from .points import Points

CONSTRAINT_VALUES = 2**21  # 16 MB; older points keep only their worst constraint, which stands in for all of them


def keys(x: Array) -> list[bytes]:
    """Equal for equal points, and short however many variables there are."""
    x = np.add(x, 0.0, order="C")  # which turns -0.0 into 0.0
    rows: list[bytes] = x.view(f"V{8 * x.shape[1]}").ravel().tolist()
    return rows if x.shape[1] <= 8 else [sha1(row, usedforsecurity=False).digest() for row in rows]


class Memory:
    """Points are numbered as they first come, and their values are kept in the batches in which they came."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}
        self._firsts: list[int] = []  # the number of each batch's first point
        self._batches: list[tuple[Array, Array, Array]] = []
        self._shortened = self._constraint_values = 0

    def __len__(self) -> int:
        return len(self._numbers)

    def recall(self, u: Array, x: Array, evaluate: Callable[[Array, Array], Points]) -> Points:
        """The values at these points, of which only the new ones go to `evaluate`."""
        known, first = self._numbers, len(self._numbers)
        numbers = [known.setdefault(key, len(known)) for key in keys(x)]
        if len(known) - first == len(x):
            return self._keep(first, evaluate(u, x))
        distinct, rows, inverse = np.unique(numbers, return_index=True, return_inverse=True)
        old = distinct[distinct < first].tolist()
        new = self._keep(first, evaluate(u[rows[len(old) :]], x[rows[len(old) :]]))
        f, c, violation = (np.empty((len(distinct), *part.shape[1:])) for part in (new.f, new.c, new.violation))
        f[len(old) :], c[len(old) :], violation[len(old) :] = new.f, new.c, new.violation
        for row, number in enumerate(old):
            batch = bisect_right(self._firsts, number) - 1
            f[row], c[row], violation[row] = (part[number - self._firsts[batch]] for part in self._batches[batch])
        return Points(u, f[inverse], c[inverse], violation[inverse])

    def _keep(self, first: int, points: Points) -> Points:
        if len(points):
            self._firsts.append(first)
            self._batches.append((points.f, points.c, points.violation))
            self._constraint_values += points.c.size
        while self._constraint_values > CONSTRAINT_VALUES:
            f, c, violation = self._batches[self._shortened]
            self._batches[self._shortened] = f, c.max(axis=1, keepdims=True, initial=-np.inf), violation
            self._shortened, self._constraint_values = self._shortened + 1, self._constraint_values - c.size
        return points
