"""The library's one rule for a penalty: a value such as 1e12 that a function returns to say "this point failed"."""

import numpy as np
from numpy.typing import NDArray

from .._checks import Array

SPANS = 1000  # a penalty lies this many times further from the better values than those do from one another
SAME = 1e-9  # values that agree to nine digits count as one


def penalties(f: Array) -> NDArray[np.bool_]:
    """Which entries of `f` (a row for each point, to be maximised) are penalties. Some row is always free of them."""
    found = np.isfinite(f) & (f < penalty_floors(f))
    return found & ~found.any(axis=1).all()


def penalty_floors(f: Array) -> Array:
    """For each objective, the value below which a point has a penalty, judged from the finite rows of `f`."""
    f = f[np.isfinite(f).all(axis=1)]
    with np.errstate(over="ignore"):  # a penalty may be the largest float
        return np.array([_floor(f, column) for column in range(f.shape[1])])


def _floor(f: Array, column: int) -> float:
    """Set the worst value aside if it is a penalty, and then judge the next worst."""
    values = f[:, column]
    if len(np.unique(values)) < 3:  # too few to tell what is ordinary
        return -np.inf
    worst = values.min()
    better = f[values > worst + SAME * abs(worst)]
    ordinary = np.unique(better[:, column])
    if len(ordinary) >= 3 and worst < ordinary[0] - SPANS * np.ptp(ordinary) and not _is_clustered(better, f, column):
        return _floor(better, column)
    return worst - SPANS * np.ptp(values)


def _is_clustered(some: Array, f: Array, column: int) -> bool:
    """Whether `some` rows only crowd at one end of a front, in which case they span little of every objective.

    On a smooth front their share of one objective's span is at least the square of their share of another's.
    """
    if (f.min(axis=0) < some.min(axis=0)).all() and (f.max(axis=0) == some.max(axis=0)).all():
        return False  # the other rows lose in every objective, so they are no part of a front
    spans = np.ptp(f, axis=0)
    shares = np.ptp(some, axis=0) / np.where(spans > 0, spans, 1.0)
    return bool(shares.max() ** 3 <= shares[column])
