"""Two more scores of a front, beside the library's hypervolume."""

import numpy as np
from numpy.typing import ArrayLike

from paretolib.indicators import front_rows, scaled_to_front


def igd_plus(points: ArrayLike, front: ArrayLike, *, maximize: bool = True) -> float:
    """How far `points` fall short of the average point of `front`, with `front` scaled to span [0, 1]."""
    f, best = scaled_to_front(points, front, maximize)
    best, nearest = np.ascontiguousarray(best.T), np.full(len(best), np.inf)
    for point in f[front_rows(f)]:
        shortfall = np.maximum(best - point[:, None], 0.0)
        nearest = np.minimum(nearest, np.square(shortfall).sum(axis=0))
    return float(np.sqrt(nearest).mean())


def distinct_points(points: ArrayLike, front: ArrayLike, *, tolerance: float = 1e-3, maximize: bool = True) -> int:
    """The paper's SPF: non-dominated points, merging those within `tolerance` of `front`'s span in every objective."""
    f, _ = scaled_to_front(points, front, maximize)
    left, count = f[front_rows(f)], 0
    while len(left):
        distance = np.abs(left[1:] - left[0]).max(axis=1)
        left, count = left[1:][distance > tolerance], count + 1
    return count
