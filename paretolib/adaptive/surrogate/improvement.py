"""The hypervolume that a point would add to a front of two objectives, both maximised."""

import numpy as np

from ..._checks import Array


class Staircase:
    """The edge of the area that `front` (by rising first objective) dominates above the point `reference`."""

    def __init__(self, front: Array, reference: Array) -> None:
        self.reference = reference
        self.edges = np.append(0.0, front[:, 0] - reference[0])  # step i runs from edge i to edge i + 1
        self.heights = np.append(front[:, 1] - reference[1], 0.0)
        self.areas = np.append(0.0, np.cumsum(np.diff(self.edges) * self.heights[:-1]))  # to the left of each edge

    def gain(self, first: Array, second: Array) -> Array:
        """The area that each point would add alone. The two objectives may have any one shape."""
        x, y = np.maximum(first - self.reference[0], 0.0), np.maximum(second - self.reference[1], 0.0)
        step = np.searchsorted(-self.heights, -y)  # the first that is no higher than the point
        width, covered = x - self.edges[step], np.interp(x, self.edges, self.areas) - self.areas[step]
        return np.where(width > 0, np.maximum(width * y - covered, 0.0), 0.0)


def normal_pairs() -> Array:
    """(2, 21): a Fibonacci lattice, through the normal quantiles. A mean over it stands for an expectation."""
    from scipy.special import ndtri

    count, stride = 21, 13
    return ndtri((np.outer([1, stride], np.arange(count)) + [[0], [count // 2]]) % count / count + 0.5 / count)
