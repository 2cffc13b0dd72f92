"""The hypervolume that a point would add to a front of two objectives, both maximised."""

import numpy as np

from ..._checks import Array


class Staircase:
    """The edge of the area that `front` (by rising first objective) dominates above the point `reference`.

    Each objective is measured in its own `unit`.
    """

    def __init__(self, front: Array, reference: Array, unit: Array) -> None:
        self.reference, self.unit = reference, unit
        x, y = ((front - reference) / unit).T
        self.edges = np.append(0.0, x)  # step i runs from edge i to edge i + 1
        self.heights = np.append(y, 0.0)
        self.areas = np.append(0.0, np.cumsum(np.diff(self.edges) * y))  # to the left of each edge

    def gain(self, first: Array, second: Array) -> Array:
        """The area that each point would add alone. The two objectives may have any one shape."""
        x = np.maximum(first - self.reference[0], 0.0) / self.unit[0]
        y = np.maximum(second - self.reference[1], 0.0) / self.unit[1]
        step = np.searchsorted(-self.heights, -y)  # the first that is no higher than the point
        width, covered = x - self.edges[step], np.interp(x, self.edges, self.areas) - self.areas[step]
        return np.where(width > 0, np.maximum(width * y - covered, 0.0), 0.0)
