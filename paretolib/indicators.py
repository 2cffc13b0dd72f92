"""How good a front is, for two objectives or more."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Array, Sense, finite, signs
from ._labels import by_name, text_keys
from .front.dominance import front_rows as front_rows  # released programs import it from here
from .front.dominance import nondominated, volume

LARGEST_SHARE = 1.05  # points may beat a front by a little, by filling the gaps between its own


def hypervolume(points: ArrayLike, reference: ArrayLike, *, maximize: Sense = True) -> float:
    """The area, or volume, that `points` (a row each) dominate and that dominates `reference`. Repeats count once.

    maximize: True, False, or one of them for each objective.

    >>> pl.hypervolume([[1, 3], [2, 1]], reference=(0, 0))
    4.0
    """
    points, reference, maximize = _in_one_order(points=points, reference=reference, maximize=maximize)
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
    """The hypervolume of `points` over that of `front`, from -0.1 in units in which `front` spans [0, 1].

    maximize: True, False, or one of them for each objective.

    >>> round(pl.hypervolume_share([[1, 5]], front=[[0, 10], [1, 5], [2, 0]]), 2)
    0.78
    """
    f, best = scaled_to_front(points, front, maximize)
    share = volume(f + 0.1) / volume(best + 0.1)
    if share > LARGEST_SHARE:
        cause = f"is maximize={maximize} right, and is the front the best that is known?"
        warnings.warn(f"the points beat the front, with a share of {share:.3g}: {cause}", RuntimeWarning, stacklevel=2)
    return share


def _in_one_order(**values: Any) -> list[Any]:
    """The first of `values` that has labels sets the order of the objectives in the others."""
    first_rows = [value[0] if isinstance(value, list) and value else value for value in values.values()]
    names = text_keys(*first_rows)
    return [by_name(name, value, names) if names else value for name, value in values.items()]


def _rows(name: str, points: ArrayLike, count: int, source: str) -> Array:
    f = finite(name, points)
    if f.shape not in ((0,), (count,)) and (f.ndim != 2 or f.shape[1] != count):
        raise ValueError(
            f"{name}: expected shape (m, {count}), received shape {f.shape}; {source} has {count} objectives"
        )
    return f.reshape(-1, count)


def scaled_to_front(points: ArrayLike, front: ArrayLike, maximize: Sense) -> tuple[Array, Array]:
    """Both sets, to be maximised, in the units in which the non-dominated rows of `front` span [0, 1]."""
    points, front, maximize = _in_one_order(points=points, front=front, maximize=maximize)
    best = np.atleast_2d(finite("front", front))
    if len(best) < 2 or not np.ptp(best, axis=0).all():
        raise ValueError("front must span a range in every objective, to set their scales")
    count = best.shape[1]
    transposed = count > len(best) and np.ndim(maximize) == 0
    if best.ndim != 2 or count < 2 or transposed:
        raise ValueError(f"front: expected a row for each point and a column for each objective, got {best.shape}")
    factors = signs(maximize, count)
    f, best = _rows("points", points, count, "front") * factors, best * factors
    undominated = best[nondominated(best)]
    if np.ptp(undominated, axis=0).all():
        best = undominated
    else:
        message = f"the front spans a range only with its dominated rows: is maximize={maximize} right?"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    worst, span = best.min(axis=0), np.ptp(best, axis=0)
    return (f - worst) / span, (best - worst) / span
