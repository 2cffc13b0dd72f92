"""Squashing an output that spans decades, so that a Gaussian process can model it."""

from dataclasses import dataclass, replace

import numpy as np

from ...._checks import Array

STRAIGHT = 150.0  # a warp whose scale is so many times the largest value bends nothing
FARTHEST = 100.0  # a warped value is clipped to this size before it is undone, so that nothing overflows


@dataclass(frozen=True)
class Warp:
    """z = asinh((y - origin) / scale + offset): straight within about `scale` of `origin`, a logarithm beyond."""

    origin: float
    scale: float
    offset: float

    def __call__(self, y: Array) -> Array:
        return np.arcsinh(self._argument(y))

    def undo(self, z: Array) -> Array:
        return self.origin + self.scale * (np.sinh(z.clip(-FARTHEST, FARTHEST)) - self.offset)

    def scaled(self, log_factor: float) -> "Warp":
        return replace(self, scale=self.scale * np.exp(log_factor))

    def derivatives(self, y: Array) -> tuple[float, Array, Array]:
        """The sum of log(dz/dy) over `y`; then its derivative, and that of z, by the logarithm of the scale."""
        argument = self._argument(y)
        root = np.hypot(1, argument)
        z_by_scale = (self.offset - argument) / root
        return -np.log(root * self.scale).sum(), -(argument / root) @ z_by_scale - len(y), z_by_scale

    def _argument(self, y: Array) -> Array:
        return (y - self.origin) / self.scale + self.offset


def for_cost(cost: Array) -> Warp:
    """Squashes the poor values of an objective that is minimised, and keeps the best ones apart."""
    return Warp(cost.min(), typical(cost - cost.min()), 1.0)


def for_constraint(c: Array, straight: bool = False) -> Warp:
    """Squashes values far from 0, and keeps their sign. It should be `straight` if most values will lie next to 0."""
    return Warp(0.0, STRAIGHT * (np.abs(c).max() or 1.0) if straight else typical(c), 0.0)


def typical(values: Array) -> float:
    """The median size of those that are not 0."""
    sizes = np.abs(values[values != 0])
    return float(np.median(sizes)) if len(sizes) else 1.0
