"""How good a front is, for two objectives or more."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import Array, Sense, finite, signs
from ._labels import by_name, keys_of
from .front.dominance import nondominated, volume


def hypervolume(points: ArrayLike, reference: ArrayLike, *, maximize: Sense = True) -> float:
    """The area, or volume, that `points` (a row each) dominate and that dominates `reference`. Repeats count once."""
    reference, maximize = _ordered_as(points, reference=reference, maximize=maximize)
    reference = finite("reference", reference)
    if reference.ndim != 1 or len(reference) < 2:
        raise ValueError(f"reference: expected one value for each objective, received shape {reference.shape}")
    factors = signs(maximize, len(reference))
    f = _rows("points", points, len(reference), "reference")
    size = volume((f - reference) * factors)
    if size == 0:
        cause = f"is maximize={maximize} right, and is the reference worse than the points in every objective?"
        cause = cause if len(f) else "there are no points"
        warnings.warn(f"the hypervolume is 0, as no point beats the reference: {cause}", RuntimeWarning, stacklevel=2)
    return size


def hypervolume_share(points: ArrayLike, front: ArrayLike, *, maximize: Sense = True) -> float:
    """The hypervolume of `points` over that of `front`, with `front` scaled to span [0, 1] and R at -0.1."""
    f, best = _scaled(points, front, maximize)
    return volume(f + 0.1) / volume(best + 0.1)


def igd_plus(points: ArrayLike, front: ArrayLike, *, maximize: Sense = True) -> float:
    """How far `points` fall short of the average point of `front`, with `front` scaled to span [0, 1]."""
    f, best = _scaled(points, front, maximize)
    best, nearest = np.ascontiguousarray(best.T), np.full(len(best), np.inf)
    for point in f[nondominated(f)]:
        nearest = np.minimum(nearest, np.square(np.maximum(best - point[:, None], 0.0)).sum(axis=0))
    return float(np.sqrt(nearest).mean())


def distinct_points(points: ArrayLike, front: ArrayLike, *, tolerance: float = 1e-3, maximize: Sense = True) -> int:
    """The paper's SPF: non-dominated points, merging those within `tolerance` of `front`'s span in every objective."""
    f, _ = _scaled(points, front, maximize)
    left, count = f[front_rows(f)], 0
    while len(left):
        left, count = left[1:][np.abs(left[1:] - left[0]).max(axis=1) > tolerance], count + 1
    return count


def front_rows(f: Array, factors: Array | None = None) -> NDArray[np.intp]:
    """The rows that no other dominates, without repeats, by rising first objective. `f * factors` is maximised."""
    rows = nondominated(f if factors is None else f * factors)
    return rows[np.argsort(f[rows, 0], kind="stable")]


def _ordered_as(points: ArrayLike, **others: Any) -> list[Any]:
    """If the columns of `points` have names, whatever else has labels is put in their order."""
    names = keys_of(points)
    if names and all(isinstance(name, str) for name in names):
        return [by_name(name, value, names) for name, value in others.items()]
    return list(others.values())


def _rows(name: str, points: ArrayLike, count: int, source: str) -> Array:
    f = finite(name, points)
    if f.shape not in ((0,), (count,)) and (f.ndim != 2 or f.shape[1] != count):
        raise ValueError(
            f"{name}: expected shape (m, {count}), received shape {f.shape}; {source} has {count} objectives"
        )
    return f.reshape(-1, count)


def _scaled(points: ArrayLike, front: ArrayLike, maximize: Sense) -> tuple[Array, Array]:
    """Both sets, to be maximised, in the units in which `front` spans [0, 1]."""
    front, maximize = _ordered_as(points, front=front, maximize=maximize)
    best = np.atleast_2d(finite("front", front))
    if len(best) < 2 or not np.ptp(best, axis=0).all():
        raise ValueError("front must span a range in every objective, to set their scales")
    count = best.shape[1]
    transposed = count > len(best) and np.ndim(maximize) == 0
    if best.ndim != 2 or count < 2 or transposed:
        raise ValueError(
            f"front: expected a row for each point and a column for each objective, got shape {best.shape}"
        )
    factors = signs(maximize, count)
    f, best = _rows("points", points, count, "front") * factors, best * factors
    worst, span = best.min(axis=0), np.ptp(best, axis=0)
    return (f - worst) / span, (best - worst) / span
