"""Every score of a front that the library lacks, and the cutting of a front to its ten best points.

Each function measures `points` against a reference `front`, and lengths are in units of that front's span.
"""

import numpy as np
from numpy.typing import ArrayLike

from paretolib.indicators import front_rows, scaled_to_front

from . import Array

POINTS = 10  # the fewest that any method has in the paper's Table I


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


def best_points(points: ArrayLike, front: ArrayLike, count: int = POINTS) -> Array:
    """The `count` of `points` that together have the largest hypervolume share of `front`; all, if there are no more.

    Both objectives are maximised. Points that add no area are left out. The choice is exact, by dynamic programming.

    >>> best_points([[0, 1], [0.7, 0.7], [0.71, 0.6], [1, 0]], front=[[0, 1], [1, 0]], count=3).tolist()
    [[0.0, 1.0], [0.7, 0.7], [1.0, 0.0]]
    """
    corners = scaled_to_front(points, front, True)[0] + 0.1  # as seen from the share's reference point
    rows = front_rows(corners)
    rows = rows[(corners[rows] > 0).all(axis=1)]
    if len(rows) > count:
        x, y = corners[rows].T
        areas, links = x * y, []  # for each point, the largest area of a choice whose rightmost point it is
        for _ in range(count - 1):
            left = _best_left_neighbours(x.tolist(), y.tolist(), areas.tolist())
            areas = areas[left] + (x - x[left]) * y
            links.append(left)
        chosen = [int(areas.argmax())]
        for left in reversed(links):
            chosen.append(left[chosen[-1]])
        rows = rows[np.unique(chosen)]
    return np.asarray(points, dtype=float).reshape(-1, 2)[rows]


def _best_left_neighbours(x: list[float], y: list[float], areas: list[float]) -> list[int]:
    """For each point i, the j <= i with the largest areas[j] + (x[i] - x[j]) y[i]: its area, and the strip that i adds.

    That j never falls as i rises. So the answer for the middle point halves the search for those on either side.
    """
    best = [0] * len(x)

    def solve(first: int, last: int, least: int, most: int) -> None:
        if first <= last:
            i = (first + last) // 2
            best[i] = max(range(least, min(most, i) + 1), key=lambda j: areas[j] - x[j] * y[i])
            solve(first, i - 1, least, best[i])
            solve(i + 1, last, best[i], most)

    solve(0, len(x) - 1, 0, len(x) - 1)
    return best
