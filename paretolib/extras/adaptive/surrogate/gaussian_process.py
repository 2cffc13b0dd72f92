"""A Gaussian process: a model of one output that predicts a value, and how sure it is, anywhere in the unit box.

The covariance is a Matérn 5/2 kernel with a length scale for each variable, plus a quadratic trend. A nugget on its
diagonal takes up what is too rough to model. The process sees the output through a `Warp`. Rasmussen and Williams,
Gaussian Processes for Machine Learning, give the prediction in chapter 2 and the likelihood's gradient in chapter 5.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from ...._checks import Array
from .warp import Warp

# The hyperparameters are logarithms: n length scales, then those of this table. Each has a normal prior, and bounds.
PRIORS = np.array(
    [  # mean, standard deviation, lowest, highest
        [-1.0, 3.0, -10.0, 9.0],  # variance of the linear trend, over the kernel's
        [-1.0, 3.0, -10.0, 9.0],  # the same for the squares of the variables
        [-10.0, 4.0, -16.0, 1.0],  # the same for the nugget
        [1.0, 2.0, -5.0, 6.0],  # the warp's scale, over the typical size of the values
    ]
)
TREND, NUGGET, WARP = slice(-4, -2), -2, -1  # their places
LENGTH = 0.5  # the prior's median length scale, as a part of the box's diagonal
LENGTH_BOUNDS = (-4.0, 4.0)  # of the logarithm: from 2 % of a side to 55 sides, where a variable has no effect
JITTERS = (1e-7, 1e-5, 1e-3, 0.1, 10.0)  # added to the covariance's diagonal in turn, until rounding does no harm
LEAST_VARIANCE = 1e-28  # of a prediction, so that one can divide by its deviation
TUNING = {"maxiter": 15, "maxfun": 30, "ftol": 1e-4}  # each tuning goes on from the last, so none has to converge


@dataclass(frozen=True, eq=False)
class Process:
    """A process conditioned on the warped values at the points `u`."""

    u: Array
    hyperparameters: Array
    warp: Warp
    level: float  # what it predicts far from every point, apart from the trend
    variance: float  # the kernel's
    whitener: Array  # the inverse of the covariance's Cholesky factor
    weights: Array  # the inverse covariance times the warped values, less their level

    def predict(self, u: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation of the warped output at each row of `u`."""
        between = covariance(u, self.u, self.hyperparameters)
        before = 1 + np.square(trend_terms(u, self.hyperparameters)).sum(axis=1)
        after = before - np.square(between @ self.whitener.T).sum(axis=1)
        return self.level + between @ self.weights, np.sqrt(np.maximum(self.variance * after, LEAST_VARIANCE))

    def excess(self, u: Array) -> Array:
        """By how many standard deviations the warped output is predicted to exceed 0."""
        mean, deviation = self.predict(u)
        return mean / deviation

    def assuming(self, u: Array) -> "Process":
        """This process if the values at `u` came out as predicted: it has the same mean, and is surer near them."""
        explained = covariance(u, self.u, self.hyperparameters) @ self.whitener.T
        corner = whiten(covariance(u, u, self.hyperparameters) - explained @ explained.T)
        whitener = np.block([[self.whitener, 0 * explained.T], [-corner @ explained @ self.whitener, corner]])
        return replace(self, u=np.vstack([self.u, u]), whitener=whitener, weights=np.pad(self.weights, (0, len(u))))

    def slope(self, u: Array) -> Array:
        """The gradient of the mean at each row of `u`."""
        n = u.shape[1]
        pull = matern_decay(scaled_distances(u, self.u, self.hyperparameters)) * self.weights
        kernel = (pull @ self.u - pull.sum(axis=1, keepdims=True) * u) / np.exp(2 * self.hyperparameters[:n])
        coefficients = self.weights @ trend_terms(self.u, self.hyperparameters)
        linear, square = np.sqrt(np.exp(self.hyperparameters[TREND]) / n)
        return kernel + 2 * linear * coefficients[:n] + 4 * square * coefficients[n:-1] * (2 * u - 1)


def condition(u: Array, y: Array, hyperparameters: Array, warp: Warp, level: float | None = None) -> Process:
    """The process that has seen the values `y` at the points `u`. Its `level` is by default their warped mean."""
    warp = warp.scaled(hyperparameters[WARP])
    z = warp(y)
    level = z.mean() if level is None else level
    whitener = whiten(covariance(u, u, hyperparameters), np.exp(hyperparameters[NUGGET]))
    white = whitener @ (z - level)
    return Process(u, hyperparameters, warp, level, np.square(white).mean(), whitener, white @ whitener)


def prior(n: int) -> Array:
    """The most probable hyperparameters before any value is seen."""
    return np.concatenate([np.full(n, np.log(LENGTH * np.sqrt(n))), PRIORS[:, 0]])


def tune(u: Array, y: Array, hyperparameters: Array, warp: Warp) -> Array:
    """More probable hyperparameters, given the values `y` at `u`."""
    bounds = [LENGTH_BOUNDS] * u.shape[1] + PRIORS[:, 2:].tolist()
    return minimize(negative_log_posterior, hyperparameters, (u, y, warp), jac=True, bounds=bounds, options=TUNING).x


def negative_log_posterior(hyperparameters: Array, u: Array, y: Array, warp: Warp) -> tuple[float, Array]:
    """Of the hyperparameters, and its gradient. The warp's slope enters because the density is that of `y`."""
    count, n = u.shape
    process = condition(u, y, hyperparameters, warp)
    variance, weights = max(process.variance, LEAST_VARIANCE), process.weights
    log_slope, log_slope_by_scale, z_by_scale = process.warp.derivatives(y)
    value = count / 2 * np.log(variance) - np.log(process.whitener.diagonal()).sum() - log_slope

    by_covariance = (process.whitener.T @ process.whitener - np.outer(weights, weights / variance)) / 2
    pull = by_covariance * matern_decay(scaled_distances(u, u, hyperparameters))
    by_length = 2 * (pull.sum(axis=1) @ u**2 - (u * (pull @ u)).sum(axis=0)) / np.exp(2 * hyperparameters[:n])
    terms = trend_terms(u, hyperparameters)
    by_term = (terms * (by_covariance @ terms)).sum(axis=0)
    by_nugget = by_covariance.trace() * np.exp(hyperparameters[NUGGET])
    by_scale = weights @ (z_by_scale - z_by_scale.mean()) / variance - log_slope_by_scale
    gradient = np.array([*by_length, by_term[:n].sum(), by_term[n:-1].sum(), by_nugget, by_scale])

    # In the prior, the length scales' logarithms deviate by 1 from their mean, and so does that from its own prior.
    offset = hyperparameters - prior(n)
    by_prior = np.append(offset[:n] - (1 - 1 / n) * offset[:n].mean(), offset[n:] / PRIORS[:, 1] ** 2)
    return value + offset @ by_prior / 2, gradient + by_prior


def covariance(a: Array, b: Array, hyperparameters: Array) -> Array:
    """Between each row of `a` and each row of `b`, over the kernel's variance."""
    r = scaled_distances(a, b, hyperparameters)
    return (1 + r * (1 + r / 3)) * np.exp(-r) + trend_terms(a, hyperparameters) @ trend_terms(b, hyperparameters).T


def scaled_distances(a: Array, b: Array, hyperparameters: Array) -> Array:
    """The distances in length scales, times the root of 5 that the Matérn 5/2 kernel has."""
    factors = np.sqrt(5) / np.exp(hyperparameters[: a.shape[1]])
    return cdist(a * factors, b * factors)


def matern_decay(r: Array) -> Array:
    """Minus the derivative of the kernel by half the squared distance in length scales."""
    return 5 / 3 * (1 + r) * np.exp(-r)


def trend_terms(u: Array, hyperparameters: Array) -> Array:
    """Each variable, its square and a constant, scaled so that the trend's coefficients have variance 1."""
    linear, square = np.sqrt(np.exp(hyperparameters[TREND]) / u.shape[1])
    return np.hstack([linear * (2 * u - 1), square * (2 * u - 1) ** 2, np.ones((len(u), 1))])


def whiten(matrix: Array, noise: Array | float = 0.0) -> Array:
    """The inverse of the Cholesky factor of `matrix`, with `noise` and the least jitter that works on its diagonal."""
    for jitter in JITTERS:
        factor, failed = dpotrf(matrix + (noise + jitter) * np.eye(len(matrix)), lower=True)
        if not failed:
            return dtrtri(factor, lower=True)[0]
    raise np.linalg.LinAlgError("the surrogate's covariance is not positive definite")
