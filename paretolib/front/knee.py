"""The knee of a front: its point of best compromise. Every objective is to be maximised."""

import numpy as np
from numpy.typing import NDArray

from .._checks import Array

# Bulges, on a front scaled to span [0, 1]: a quarter circle has 0.41, and a right angle has 1.
NOISE_BULGE = 0.03  # what a solver's scatter gives a straight front
LAGGING_END_BULGE = 0.25  # what one end gives it, by stopping short of the true front
ENOUGH_POINTS = 8  # to judge a front's shape without its ends


def knee_row(f: Array, weights: Array) -> int:
    """The row with the largest weighted sum; on a straight or hollow front, that with the least weighted shortfall."""
    scaled, weights = _scaled(f), weights[np.ptp(f, axis=0) > 0]
    if not scaled.size:  # there is one point
        return 0
    if _bulges(scaled):
        return int((weights * scaled).sum(axis=1).argmax())
    return int((weights * (1 - scaled)).max(axis=1).argmin())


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
