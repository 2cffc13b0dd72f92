"""What a climb raises: one objective, the lesser gain in both, or the least slack of the constraints."""

from dataclasses import dataclass

import numpy as np

from .._checks import Array
from ..solvers.run import Points
from .archive import AUGMENTED, Archive
from .differences import columns


@dataclass(frozen=True)
class Goal:
    """Raise the least of the first `count` values, while the other values stay at or above 0."""

    origin: Array  # (k,): what is subtracted from the `columns`
    mixture: Array  # (2, 0 to 2): the first values, in terms of the objectives
    scale: Array  # each constraint's unit; empty if the climb ignores them
    count: int

    @property
    def keeps_feasible(self) -> bool:
        return bool(self.mixture.size and self.scale.size)

    def convert(self, rows: Array) -> Array:
        """From differences in the `columns`, or their derivatives, to those in the values."""
        return np.concatenate([rows[:, :2] @ self.mixture, rows[:, 2 : 2 + len(self.scale)] / self.scale], axis=1)

    def values(self, points: Points) -> Array:
        return self.convert(columns(points) - self.origin)

    def height(self, points: Points) -> Array:
        allowed = points.feasible if self.keeps_feasible else points.violation < np.inf
        return np.where(allowed, self.values(points)[:, : self.count].min(axis=1), -np.inf)

    def first_weights(self, point: Points) -> Array:
        """A guess at the Lagrange multipliers: equal for the objectives, or for the constraints that `point` misses."""
        values = self.values(point)[0]
        pulling = np.arange(len(values)) < self.count if self.mixture.size else values < 0
        return np.asarray(pulling / max(pulling.sum(), 1))

    def reached(self, point: Points) -> bool:
        """Only feasibility can be reached; an objective can always be better."""
        return not self.mixture.size and bool(point.feasible[0])


def beat(archive: Archive, reference: Array, mixture: Array = AUGMENTED, constrained: bool = True) -> Goal:
    """To beat `reference` in each column of `mixture`, with the objectives measured in spans of the front."""
    origin = np.concatenate([reference, np.zeros(len(archive.scale))])
    return Goal(origin, mixture / archive.span[:, None], archive.scale if constrained else np.empty(0), len(mixture.T))


def become_feasible(archive: Archive) -> Goal:
    return Goal(np.zeros(2 + len(archive.scale)), np.empty((2, 0)), archive.scale, len(archive.scale))
