"""Values of which only the side is known: a 0 of an output reported as max(0, y), or whether a point has failed.

Expectation propagation (Rasmussen and Williams, chapter 3) puts a noisy value in the place of each of them.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx

from ...._checks import Array
from .gaussian_process import NUGGET, Process, covariance, prior, whiten
from .warp import Warp

SWEEPS = 6


def is_censored(y: Array) -> bool:
    return bool(y.min() == 0 < y.max() and (y == 0).sum() > 1)


def classifier(u: Array, failed: NDArray[np.bool_]) -> Process:
    """A process that is above 0 where points fail, and below 0 where they work."""
    blank = Process(u[:0], prior(u.shape[1]), Warp(0.0, 1.0, 0.0), 0.0, 1.0, np.empty((0, 0)), np.empty(0))
    return with_sides(blank, u, np.zeros(len(u)), np.where(failed, 1.0, -1.0))


def with_sides(process: Process, u: Array, z: Array, sides: Array, *, refit_variance: bool = False) -> Process:
    """`process` given, at each row of `u`, its value `z` (side 0), or that it is above (1) or below (-1) its level.

    With `refit_variance`, its variance grows as far as the sides contradict the values to which it was fitted.
    """
    hidden, nugget = sides != 0, np.exp(process.hyperparameters[NUGGET])
    matrix = covariance(u, u, process.hyperparameters) + nugget * np.eye(len(u))
    z, noise, sides = z.copy(), 1.0 * hidden, sides[hidden]
    spread = process.variance
    for _ in range(SWEEPS):
        whitener = whiten(matrix, noise)
        if refit_variance:
            spread = max(process.variance, np.square(whitener @ z).sum() / (~hidden).sum())
        precision = np.square(whitener).sum(axis=0)
        mean = (z - whitener @ z @ whitener / precision)[hidden]  # what all the other points predict for each
        variance = np.maximum(1 / precision - noise, nugget)[hidden]
        deviation = np.sqrt(spread * variance)
        room = (sides * mean / deviation).clip(-100, 3)  # on its side, in deviations; beyond 3 the side tells nothing
        shift = np.sqrt(2 / np.pi) / erfcx(-room / np.sqrt(2))  # of the prediction's mean, when it is cut off
        new_z = sides * deviation * (room + 1 / (shift + room))
        new_noise = variance * (1 / (shift * (shift + room)) - 1)
        step = noise[hidden] / (noise[hidden] + new_noise)  # halfway, by precision: a whole step would overshoot
        z[hidden] += step * (new_z - z[hidden])
        noise[hidden] = 2 * step * new_noise
    whitener = whiten(matrix, noise)
    return replace(process, u=u, variance=spread, whitener=whitener, weights=whitener @ z @ whitener)
