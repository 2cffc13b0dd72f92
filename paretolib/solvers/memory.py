"""The values of the points that a run knows, so that it evaluates none of them twice."""

from bisect import bisect_right
from hashlib import sha1

import numpy as np

from .._checks import Array
from .points import Points, fitted

CONSTRAINT_VALUES = 2**21  # 16 MB; older points keep only their worst constraint, which stands in for all of them


def keys(x: Array) -> list[bytes]:
    """A key for each point: equal for equal points, and short however many variables there are."""
    x = np.add(x, 0.0, order="C")  # which turns -0.0 into 0.0
    rows: list[bytes] = x.view(f"V{8 * x.shape[1]}").ravel().tolist()
    return rows if x.shape[1] <= 8 else [sha1(row, usedforsecurity=False).digest() for row in rows]


class Memory:
    """Points are numbered as they come, and their values are kept in the batches in which they came."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}  # by a point's key
        self._firsts = [0]  # the number of each batch's first point, and of the next one's
        self._batches: list[tuple[Array, Array, Array]] = []  # f, c and the violation
        self._shortened = 0  # the batch that is the next to lose its constraints
        self._constraint_values = 0

    def __len__(self) -> int:
        return len(self._numbers)

    def new_rows(self, names: list[bytes]) -> list[int]:
        """Where each key that is not yet known first stands among `names`."""
        rows: dict[bytes, int] = {}
        for row, key in enumerate(names):
            if key not in self._numbers:
                rows.setdefault(key, row)
        return list(rows.values())

    def keep(self, names: list[bytes], points: Points, every_constraint: bool = False) -> None:
        """Remember `points` under the keys `names`; of repeats, the first. `every_constraint` is kept for good."""
        if not len(points):
            return
        while self._constraint_values > CONSTRAINT_VALUES:
            f, c, violation = self._batches[self._shortened]
            self._batches[self._shortened] = f, fitted(c, 1), violation
            self._shortened += 1
            self._constraint_values -= c.size
        for number, key in enumerate(names, start=self._firsts[-1]):
            self._numbers.setdefault(key, number)
        self._firsts.append(self._firsts[-1] + len(points))
        self._batches.append((points.f, points.c, points.violation))
        if every_constraint:  # these come before any others
            self._shortened += 1
        else:
            self._constraint_values += points.c.size

    def recall(self, u: Array, names: list[bytes], like: Points) -> Points:
        """The points `u`, whose keys are `names`, with as many objectives and constraints as `like` has."""
        numbers = np.array([self._numbers[key] for key in names])
        batches = np.array([bisect_right(self._firsts, number) - 1 for number in numbers.tolist()])
        f, c, violation = (np.empty((len(u), *part.shape[1:])) for part in (like.f, like.c, like.violation))
        for batch in set(batches.tolist()):
            rows = batches == batch
            places = numbers[rows] - self._firsts[batch]
            its_f, its_c, its_violation = (part[places] for part in self._batches[batch])
            f[rows], c[rows], violation[rows] = its_f, fitted(its_c, c.shape[1]), its_violation
        return Points(u, f, c, violation)
