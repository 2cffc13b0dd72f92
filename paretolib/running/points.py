"""Evaluated points, as the solvers see them: in the unit box, with every objective to be maximised."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..indicators import front_rows


@dataclass(eq=False, slots=True)  # not frozen, which would make each one four times slower to build
class Points:
    """Evaluated points, a row each. The run keeps these arrays too, so never write into them.

    A point with no usable value has f = -inf and c = violation = inf. Until some point has had a value, the number of
    constraints is unknown, and c has one column.
    """

    u: Array  # (m, n), in the unit box
    f: Array  # (m, objectives), all to be maximised
    c: Array  # (m, constraints), at most 0 where feasible
    violation: Array  # (m,), the sum of the positive constraint values

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, rows: Any) -> "Points":
        if isinstance(rows, int | np.integer):  # copied, so that one point does not keep a whole batch in memory
            row = (rows, None)
            return Points(self.u[row].copy(), self.f[row].copy(), self.c[row].copy(), self.violation[row].copy())
        return Points(self.u[rows], self.f[rows], self.c[rows], self.violation[rows])

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return self.violation == 0

    def front(self) -> "Points":
        """The feasible points that no other feasible point dominates, by rising first objective."""
        return self[self.front_rows()]

    def front_rows(self) -> NDArray[np.intp]:
        rows = np.flatnonzero(self.feasible)
        return rows[front_rows(self.f[rows])]


def join(groups: Iterable[Points]) -> Points:
    u, f, c, violation = zip(*[(group.u, group.f, group.c, group.violation) for group in groups], strict=True)
    try:
        constraints = np.concatenate(c)
    except ValueError:  # some failed before the number of constraints was known
        width = next((part.shape[1] for part in c if part.shape[1] != 1), 1)
        constraints = np.concatenate([np.broadcast_to(part, (len(part), width)) for part in c])
    return Points(np.concatenate(u), np.concatenate(f), constraints, np.concatenate(violation))


def evenly(f: Array, count: int) -> NDArray[np.intp]:
    """About `count` rows of a sorted front: evenly many apart, and with the best in each objective."""
    if len(f) <= count:
        return np.arange(len(f))
    kept = np.zeros(len(f), dtype=bool)
    kept[np.linspace(0, len(f) - 1, count).astype(np.intp)] = kept[f.argmax(axis=0)] = True
    return np.flatnonzero(kept)
