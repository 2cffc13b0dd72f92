"""Every score of a front that the library lacks, and the cutting of a front to its ten best points.

Most measure `points` against a reference `front`, and lengths are in units of that front's span.
"""

import numpy as np
from numpy.typing import ArrayLike

import paretolib as pl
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


def area(points: ArrayLike, reference: ArrayLike) -> float:
    """The hypervolume of `points` from `reference`. It is 0, with no warning, if none lies beyond that point."""
    return pl.hypervolume(points, reference) if np.greater(points, reference).all(axis=1).any() else 0.0


def largest_gap(points: ArrayLike, front: ArrayLike) -> float:
    """The longest step from one of the sorted `points` to the next, the ends of the sorted `front` included."""
    f, best = scaled_to_front(points, front, True)
    return float(np.linalg.norm(np.diff([best[0], *f, best[-1]], axis=0), axis=1).max())


def distances(points: ArrayLike, front: ArrayLike) -> Array:
    """How much each point could still gain in both objectives at once, going up the diagonal to the sorted `front`."""
    f, best = scaled_to_front(points, front, True)
    along = best[:, 0] - best[:, 1]
    met = np.column_stack([np.interp(f[:, 0] - f[:, 1], along, column) for column in best.T])
    return np.maximum((met - f).min(axis=1), 0.0)


def distance_by_search(problem: pl.Problem, x: Array, span: Array) -> float:
    """The same for one point with any number of objectives, where a reference front would be too coarse to tell.

    SLSQP looks for the feasible point whose least gain over `x` is largest. Its variables are that point, in the unit
    box, and that gain.
    """
    from scipy.optimize import minimize  # here, so that a lesson in a browser does not wait for it

    n, width = len(x), problem.upper - problem.lower
    here, _ = problem.evaluate(x[None])

    def gains_and_margins(u: Array) -> Array:
        objectives, constraints = problem.evaluate(problem.lower + u.clip(0, 1) * width)
        return np.hstack([(objectives - here) / span, -constraints])

    def slopes(u: Array) -> Array:
        steps = np.where(u < 0.5, 1e-7, -1e-7)
        values = gains_and_margins(np.vstack([u, u + np.diag(steps)]))
        return (values[1:] - values[0]).T / steps

    start = (x - problem.lower) / width
    steepness = np.linalg.norm(slopes(start), axis=1)
    is_gain = np.arange(len(steepness)) < len(span)
    unit = np.where(is_gain, 1, steepness)  # so that no constraint's unit matters
    all_gain_enough = {
        "type": "ineq",
        "fun": lambda v: gains_and_margins(v[None, :n])[0] / unit - is_gain * v[n],
        "jac": lambda v: np.column_stack([slopes(v[:n]) / unit[:, None], -1.0 * is_gain]),
    }
    found = minimize(
        lambda v: -v[n],
        np.append(start, 0),
        jac=lambda _: np.append(np.zeros(n), -1),
        bounds=[(0, 1)] * n + [(0, None)],
        constraints=all_gain_enough,
        method="SLSQP",
    )
    return float(found.x[n])


def best_points(points: ArrayLike, front: ArrayLike, count: int = POINTS, *, margin: float = 0.1) -> Array:
    """The `count` of `points` that together have the largest hypervolume; all, if there are no more.

    The reference point lies `margin` below the least values of `front`; the default is that of the share.
    Both objectives are maximised. Points that add no area are left out. The choice is exact, by dynamic programming.

    >>> best_points([[0, 1], [0.7, 0.7], [0.71, 0.6], [1, 0]], front=[[0, 1], [1, 0]], count=3).tolist()
    [[0.0, 1.0], [0.7, 0.7], [1.0, 0.0]]
    """
    corners = scaled_to_front(points, front, True)[0] + margin  # as seen from the reference point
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
