"""Evaluated points, as the solvers see them: in the unit box, with every objective to be maximised."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..front.dominance import front_rows


@dataclass(eq=False, slots=True)  # not frozen, which would make each one four times slower to build
class Points:
    """Evaluated points, a row each. The run keeps these arrays too, so never write into them.

    A failed point has f = -inf and violation = inf. Its c is inf too, except for the constraint values that the user's
    functions gave all the same. Until some point has had a value, c may have the wrong number of columns.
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
        usable = [part for part, violations in zip(c, violation, strict=True) if (violations < np.inf).any()]
        width = usable[0].shape[1] if usable else max(part.shape[1] for part in c)
        constraints = np.concatenate([fitted(part, width) for part in c])
    return Points(np.concatenate(u), np.concatenate(f), constraints, np.concatenate(violation))


def fitted(c: Array, width: int) -> Array:
    """`c` with `width` columns. If it has another number, each point's worst constraint stands in for all of them."""
    if c.shape[1] == width:
        return c
    return c.max(axis=1, keepdims=True, initial=-np.inf).repeat(width, axis=1)


def spread(values: Array) -> Array:
    """The range of each column, or 1 for a constant one: something to divide by."""
    columns = values.T.copy()  # NumPy is many times slower down the columns of a narrow array
    span = columns.max(axis=1) - columns.min(axis=1)
    return np.where(span > 0, span, 1.0)


def evenly(f: Array, count: int) -> NDArray[np.intp]:
    """About `count` rows of a sorted front: evenly many apart, and with the best in each objective."""
    if len(f) <= count:
        return np.arange(len(f))
    kept = np.zeros(len(f), dtype=bool)
    kept[np.linspace(0, len(f) - 1, count).astype(np.intp)] = kept[f.argmax(axis=0)] = True
    return np.flatnonzero(kept)
