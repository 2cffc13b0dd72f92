"""The hypervolume that a point is expected to add to a front, for any number of objectives, all maximised.

The region that the front does not dominate is cut into boxes. A point adds the part of each box that lies below it.
If its objectives are independent, that part's expected volume is the product of its sides' expected lengths.
"""

import numpy as np
from numpy.typing import NDArray

from ...._checks import Array

MOST_BOXES = 600  # enough for a few objectives; with more of them, a weighted sample of the boxes stands for all
FARTHEST = 1e6  # where the boxes that are open above end, in spans of the front


class Undominated:
    """The region above the point `reference` that `front` does not dominate, with each objective in its `unit`."""

    def __init__(self, front: Array, reference: Array, unit: Array, rng: np.random.Generator) -> None:
        self.reference, self.unit = reference[:, None, None], unit[:, None, None]
        front = (front - reference) / unit
        front = front[np.argsort(-front[:, 0], kind="stable")]
        lower, upper, self.weights = staircase(front) if len(unit) == 2 else boxes(front, rng)
        # Many boxes share an edge. For each objective: the distinct edges, and which two of them bound each box.
        self.sides = [np.unique(ends, return_inverse=True) for ends in np.vstack([lower, upper]).T]

    def expected_gain(self, outcomes: Array) -> Array:
        """For each of m points, given (objectives, m, draws) equally likely values of each objective."""
        volumes, scaled = np.ones((len(self.weights), outcomes.shape[1])), (outcomes - self.reference) / self.unit
        for values, (edges, ends) in zip(scaled.clip(0.0, FARTHEST), self.sides, strict=True):
            reach, (low, high) = capped_means(values, edges), ends.reshape(2, -1)
            volumes *= reach[high] - reach[low]
        return np.maximum(self.weights @ volumes, 0.0)


def staircase(front: Array) -> tuple[Array, Array, Array]:
    """What `boxes` gives for two objectives, many times faster: one box stands on each step of the front."""
    first, second = front.clip(0.0, FARTHEST).T
    lower = np.column_stack([np.append(first, 0.0), np.append(0.0, second)])
    upper = np.column_stack([np.append(FARTHEST, first), np.full(len(lower), FARTHEST)])
    return lower, upper, np.ones(len(lower))


def boxes(front: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """The boxes' lower and upper corners, and their weights, for a front that is sorted by falling first objective."""
    lower, upper, weights = np.zeros_like(front[:1]), np.full_like(front[:1], FARTHEST), np.ones(1)
    for point in front:
        lower, upper, parents = cut(lower, upper, point)
        weights = weights[parents]
        if len(lower) > 1.5 * MOST_BOXES:  # keep each by a chance that grows with its volume near the front
            volumes = weights * (np.minimum(upper, 1.1 * front.max(axis=0)) - lower).prod(axis=1)
            chances = np.minimum(MOST_BOXES * volumes / volumes.sum(), 1.0)
            kept = rng.random(len(lower)) < chances
            lower, upper, weights = lower[kept], upper[kept], weights[kept] / chances[kept]
    return lower, upper, weights


def cut(lower: Array, upper: Array, point: Array) -> tuple[Array, Array, NDArray[np.intp]]:
    """The corners of the boxes that are left without what `point` dominates, and the row that each box came from."""
    overlaps = np.all(lower < point, axis=1)
    # Piece j of a box lies above the point in objective j, and below it in all earlier objectives.
    rows, j = np.nonzero(overlaps[:, None] & (point < upper))
    objective, uncut = np.arange(len(point)), np.flatnonzero(~overlaps)
    pieces_lower = np.where(objective == j[:, None], point, lower[rows])
    pieces_upper = np.where(objective < j[:, None], np.minimum(upper[rows], point), upper[rows])
    return np.vstack([lower[uncut], pieces_lower]), np.vstack([upper[uncut], pieces_upper]), np.append(uncut, rows)


def capped_means(values: Array, caps: Array) -> Array:
    """(caps, m): the mean of min(value, cap) over each of the m rows of `values`. The caps are sorted."""
    m, draws = values.shape
    cells = (np.searchsorted(caps, values) * m + np.arange(m)[:, None]).ravel()  # of a histogram for each row
    count_below = np.bincount(cells, None, (len(caps) + 1) * m).reshape(-1, m).cumsum(axis=0)[:-1]
    sum_below = np.bincount(cells, values.ravel(), (len(caps) + 1) * m).reshape(-1, m).cumsum(axis=0)[:-1]
    return (sum_below + (draws - count_below) * caps[:, None]) / draws
