"""The knee of a front, and the penalty values that would hide it. Every objective is to be maximised."""

import numpy as np
from numpy.typing import NDArray

from .._checks import Array

# A value is a penalty if the gap between it and all better values is this many times their span, and this many times
# their mean spacing. The second test asks for more where the points are few.
PENALTY_SPANS, PENALTY_SPACINGS = 100, 1000
LEAST_PENALTY = 999  # in size: 1 among values near 1e-17 is a value, and those are rounding errors

# Bulges, on a front scaled to span [0, 1]: a quarter circle has 0.41, and a right angle has 1.
NOISE_BULGE = 0.03  # what a solver's scatter gives a straight front
LAGGING_END_BULGE = 0.25  # what one end gives it, by stopping short of the true front
ENOUGH_POINTS = 8  # to judge a front's shape without its ends


def knee_row(f: Array) -> int:
    """The row that bulges furthest beyond the front's ends; on a straight or hollow front, the most balanced."""
    rows = np.flatnonzero(~penalties(f).any(axis=1))
    scaled = _scaled(f[rows])
    if not scaled.size:  # there is one point
        return int(rows[0])
    return int(rows[np.argmax(scaled.sum(axis=1) if _bulges(scaled) else scaled.min(axis=1))])


def penalties(f: Array) -> NDArray[np.bool_]:
    """Which entries look like a stand-in for "failed", such as 1e12. Some row is always free of them."""
    found = np.zeros(f.shape, dtype=bool)
    for column in range(f.shape[1] if len(f) > 3 else 0):
        ranked = f[np.argsort(-f[:, column])] / 2  # halved, so that no difference overflows
        values = ranked[:, column]
        # Entry i of each array below is about a cut after the best i + 1 points.
        better = np.arange(1, len(f))
        spans = np.maximum.accumulate(ranked) - np.minimum.accumulate(ranked)
        span, gap = spans[:-1, column], -np.diff(values)
        far = (gap / PENALTY_SPANS > span) & (gap / PENALTY_SPACINGS > span / np.maximum(better - 1, 1))
        large = np.abs(values[1:]) >= LEAST_PENALTY / 2
        # A huddle of points at one end of a front is far from the rest too, but it is small in every objective: where
        # the front is smooth, its share of one objective's span is no less than the square of its share of another's.
        shares = spans[:-1] / np.where(spans[-1] > 0, spans[-1], 1.0)
        huddle = shares.max(axis=1) ** 3 <= shares[:, column]
        # So is an edge of a front, along which one objective is almost 0. Most points then lie spread out beyond it.
        edge = (2 * better < len(f)) & (values[1:] - values[-1] > gap)
        if len(cuts := np.flatnonzero(far & large & ~huddle & ~edge & (span > 0) & (better > 2))):
            found[:, column] = f[:, column] / 2 < values[cuts[0]]
    return found & ~found.any(axis=1).all()


def _bulges(scaled: Array) -> bool:
    bulge = _bulge(scaled)
    inner = np.delete(scaled, _ends(scaled), axis=0)
    if bulge < LAGGING_END_BULGE and len(scaled) >= ENOUGH_POINTS and len(inner) > 2:
        bulge = min(bulge, _bulge(_scaled(inner)))
    return bulge > NOISE_BULGE


def _bulge(scaled: Array) -> float:
    """With two objectives, how far the front rises above the line between its ends."""
    sums = scaled.sum(axis=1)
    return float(sums.max() - sums[_ends(scaled)].max(initial=0.0))


def _ends(f: Array) -> NDArray[np.intp]:
    """The best and the worst row in each objective."""
    return np.r_[f.argmax(axis=0), f.argmin(axis=0)]


def _scaled(f: Array) -> Array:
    """From 0 for the worst value to 1 for the best, without the objectives in which all points are equal."""
    f = f[:, np.ptp(f, axis=0) > 0]
    return (f - f.min(axis=0)) / np.ptp(f, axis=0)
