"""An output that is reported as max(0, y) is censored: each 0 says only that the true value is at most 0.

Expectation propagation (Rasmussen and Williams, chapter 3) puts a noisy value in the place of each such 0.
"""

from dataclasses import replace

import numpy as np
from scipy.special import erfcx

from ..._checks import Array
from .gaussian_process import NUGGET, Process, covariance, whiten

SWEEPS = 6


def is_censored(y: Array) -> bool:
    return bool(y.min() == 0 < y.max() and (y == 0).sum() > 1)


def with_zeros(process: Process, u: Array, y: Array) -> Process:
    """`process`, which has seen the positive values of `y` and has the warped 0 as its level, given the zeros too."""
    zero, nugget = y == 0, np.exp(process.hyperparameters[NUGGET])
    matrix = covariance(u, u, process.hyperparameters) + nugget * np.eye(len(u))
    z, noise = process.warp(y) - process.level, 1.0 * zero
    for _ in range(SWEEPS):
        whitener = whiten(matrix, noise)
        precision = np.square(whitener).sum(axis=0)
        mean = (z - whitener @ z @ whitener / precision)[zero]  # what all the other points predict for each zero
        variance = np.maximum(1 / precision - noise, nugget)[zero]
        deviation = np.sqrt(process.variance * variance)
        room = (-mean / deviation).clip(-100, 3)  # below 0, in deviations; beyond 3 the bound tells next to nothing
        shift = np.sqrt(2 / np.pi) / erfcx(-room / np.sqrt(2))  # of that prediction's mean, when it is cut off at 0
        new_z = -deviation * (room + 1 / (shift + room))
        new_noise = variance * (1 / (shift * (shift + room)) - 1)
        step = noise[zero] / (noise[zero] + new_noise)  # halfway, by precision: a whole step would overshoot
        z[zero] += step * (new_z - z[zero])
        noise[zero] = 2 * step * new_noise
    whitener = whiten(matrix, noise)
    return replace(process, u=u, whitener=whitener, weights=whitener @ z @ whitener)
