"""Which points are dominated, and how much they dominate. Every objective is to be maximised.

Each job is done by moocore where it is installed, and by NumPy where it is not, as in a browser.
"""

from functools import cache
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from .._checks import Array

MOOCORE_OBJECTIVES = 31  # the most that it takes


@cache
def load_moocore() -> ModuleType | None:
    try:
        import moocore
    except ImportError:
        return None
    return moocore


def nondominated(f: Array) -> NDArray[np.intp]:
    """The rows that no other dominates, in rising order. Of equal rows, the first stands for all."""
    if len(f) < 2:
        return np.arange(len(f))
    if (moocore := load_moocore()) and f.shape[1] <= MOOCORE_OBJECTIVES:
        return np.flatnonzero(moocore.is_nondominated(-f))
    rows = np.lexsort(-f.T[::-1])  # best first, so that only an earlier row can dominate a later one
    if f.shape[1] == 2:
        record = np.maximum.accumulate(f[rows, 1])
        return np.sort(rows[np.r_[True, record[1:] > record[:-1]]])
    kept = []
    while len(rows):
        kept.append(rows[0])
        rows = rows[(f[rows] > f[rows[0]]).any(axis=1)]
    return np.sort(kept)


def front_rows(f: Array, factors: Array | None = None) -> NDArray[np.intp]:
    """The rows that no other dominates, without repeats, by rising first objective. `f * factors` is maximised."""
    rows = nondominated(f if factors is None else f * factors)
    return rows[np.argsort(f[rows, 0], kind="stable")]


def volume(f: Array) -> float:
    """The volume of the union of the boxes that reach from the origin to each row."""
    f = f[(f > 0).all(axis=1)]
    if not len(f):
        return 0.0
    if (moocore := load_moocore()) and f.shape[1] <= MOOCORE_OBJECTIVES:
        return float(moocore.hypervolume(-f, ref=np.zeros(f.shape[1])))
    f = f[nondominated(f)]
    f = f[np.argsort(-f[:, -1])]
    bases, heights = f[:, :-1], f[:, -1]
    # Tallest first, each box adds its height times the part of its base that no taller box has covered.
    if f.shape[1] == 2:
        return float(heights @ np.diff(bases[:, 0], prepend=0.0))
    return float(heights @ [base.prod() - volume(np.minimum(bases[:i], base)) for i, base in enumerate(bases)])
