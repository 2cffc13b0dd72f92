"""What a climb raises: one objective, the least gain in any, or the least slack of the constraints."""

from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ...solvers.points import Points
from .archive import Archive


@dataclass(frozen=True)
class Goal:
    """Raise the least gain over `reference`, while no slack falls below 0. Without gains, raise the least slack."""

    reference: Array  # a value for each objective
    mixture: Array  # a row for each objective, and a column for each gain that is made of them
    scale: Array  # each constraint's unit; empty if the climb ignores them

    @property
    def count(self) -> int:
        """How many of the `values` are raised."""
        return self.mixture.shape[1] or len(self.scale)

    def gains(self, points: Points) -> Array:
        return (points.f - self.reference) @ self.mixture

    def slacks(self, points: Points) -> Array:
        return -points.c[:, : len(self.scale)] / self.scale

    def values(self, points: Points) -> Array:
        return np.concatenate([self.gains(points), self.slacks(points)], axis=1)

    def raised(self, points: Points) -> Array:
        return self.gains(points) if self.mixture.size else self.slacks(points)

    def height(self, points: Points) -> Array:
        """The least of the raised values; minus infinity where the climb may not go."""
        allowed = points.feasible if self.mixture.size and self.scale.size else points.violation < np.inf
        return np.where(allowed, self.raised(points).min(axis=1), -np.inf)

    def convert(self, rows: Array) -> Array:
        """From a `Model`'s derivatives to those of the `values`."""
        objectives, slacks = rows[:, : len(self.mixture)], rows[:, len(self.mixture) :]
        return np.concatenate([objectives @ self.mixture, slacks[:, : len(self.scale)] / self.scale], axis=1)

    def first_weights(self, values: Array) -> Array:
        """A guess at the Lagrange multipliers: equal for the gains, or else for the constraints that are missed."""
        pulling = np.arange(len(values)) < self.count if self.mixture.size else values < 0
        return np.asarray(pulling / max(pulling.sum(), 1))

    def reached(self, point: Points) -> bool:
        """Only feasibility can be reached; an objective can always be better."""
        return not self.mixture.size and bool(point.feasible[0])


def beat(archive: Archive, reference: Array, mixture: Array, constrained: bool = True) -> Goal:
    """To beat `reference` in each column of `mixture`, with the objectives measured in spans of the front."""
    return Goal(reference, mixture / archive.span[:, None], archive.scale if constrained else np.empty(0))


def become_feasible(archive: Archive) -> Goal:
    return Goal(0 * archive.span, archive.augmented[:, :0], archive.scale)
