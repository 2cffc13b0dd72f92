"""How good a front is."""

import warnings

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import Array, Sense, finite, signs


def hypervolume(points: ArrayLike, reference: ArrayLike, *, maximize: Sense = True) -> float:
    """The area that `points` (m, 2) dominate and that dominates `reference`. Repeats count once."""
    f = _maximised("points", points, maximize)
    reference = finite("reference", reference)
    if reference.shape != (2,):
        raise ValueError(f"reference: expected shape (2,), received shape {reference.shape}")
    area = _area(f - reference * signs(maximize))
    if area == 0:
        cause = f"is maximize={maximize} right, and is the reference worse than the points in both objectives?"
        cause = cause if len(f) else "there are no points"
        warnings.warn(f"the hypervolume is 0, as no point beats the reference: {cause}", RuntimeWarning, stacklevel=2)
    return area


def hypervolume_share(points: ArrayLike, front: ArrayLike, *, maximize: Sense = True) -> float:
    """The hypervolume of `points` over that of `front`, with `front` scaled to span [0, 1] and R at (-0.1, -0.1)."""
    f, best = _scaled(points, front, maximize)
    return _area(f + 0.1) / _area(best + 0.1)


def igd_plus(points: ArrayLike, front: ArrayLike, *, maximize: Sense = True) -> float:
    """How far `points` fall short of the average point of `front`, with `front` scaled to span [0, 1]."""
    f, best = _scaled(points, front, maximize)
    return float(moocore.igd_plus(-f, ref=-best)) if len(f) else np.inf


def distinct_points(points: ArrayLike, front: ArrayLike, *, tolerance: float = 1e-3, maximize: Sense = True) -> int:
    """The paper's SPF: non-dominated points, merging those within `tolerance` of `front`'s span in both objectives."""
    f, _ = _scaled(points, front, maximize)
    kept: list[Array] = []
    for point in f[front_rows(f)]:
        if not kept or np.abs(point - kept[-1]).max() > tolerance:
            kept.append(point)
    return len(kept)


def front_rows(f: Array) -> NDArray[np.intp]:
    """The rows of `f` (to maximise) that no other dominates, without repeats, by rising first objective."""
    rows = np.flatnonzero(moocore.is_nondominated(-f)) if len(f) > 1 else np.arange(len(f))
    return rows[np.argsort(f[rows, 0])]


def _area(f: Array) -> float:
    f = f[(f > 0).all(axis=1)]
    return float(moocore.hypervolume(-f, ref=[0.0, 0.0])) if len(f) else 0.0


def _maximised(name: str, points: ArrayLike, maximize: Sense) -> Array:
    f = finite(name, points)
    if f.shape not in ((0,), (2,)) and (f.ndim != 2 or f.shape[1] != 2):
        raise ValueError(f"{name}: expected shape (m, 2), received shape {f.shape}")
    return f.reshape(-1, 2) * signs(maximize)


def _scaled(points: ArrayLike, front: ArrayLike, maximize: Sense) -> tuple[Array, Array]:
    f, best = _maximised("points", points, maximize), _maximised("front", front, maximize)
    if not len(best) or not (span := np.ptp(best, axis=0)).all():
        raise ValueError("front must span a range in both objectives, to set their scales")
    return (f - best.min(axis=0)) / span, (best - best.min(axis=0)) / span
