"""A Gaussian process: a model of one output that predicts a value, and how sure it is, anywhere in the unit box.

The covariance is a Matérn 5/2 kernel with a length scale for each variable, plus a quadratic trend, plus the same
kernel with much shorter scales for ripples. Unlike noise, ripples leave a value certain where it has been seen.
The process sees the output through a `Warp`. Rasmussen and Williams, Gaussian Processes for Machine Learning, give
the prediction in chapter 2 and the likelihood's gradient in chapter 5.
"""

from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from .warp import Warp

# The hyperparameters are logarithms: n length scales, then those of this table. Each has a normal prior, and bounds.
PRIORS = np.array(
    [  # mean, standard deviation, lowest, highest
        [-1.0, 3.0, -10.0, 9.0],  # variance of the linear trend, over the kernel's
        [-1.0, 3.0, -10.0, 9.0],  # the same for the squares of the variables
        [-10.0, 4.0, -16.0, 1.0],  # the same for the ripples, which also stand for steps and kinks
        [1.0, 2.0, -5.0, 6.0],  # the warp's scale, over the typical size of the values
    ]
)
LENGTH = 0.5  # the prior's median length scale, as a part of the box's diagonal
LENGTH_DEVIATION = 1.0  # of a length scale's logarithm about the mean of them all
MEAN_LENGTH_DEVIATION = 1.0  # of that mean about the prior's median
LENGTH_BOUNDS = (-4.0, 4.0)  # of the logarithm: from 2 % of a side to 55 sides, where a variable has no effect
LEVEL_VARIANCE = 1.0  # of the unknown constant level, over the kernel's
FINER = 30.0  # the ripples' length scales are so many times shorter
JITTERS = (1e-7, 1e-5, 1e-3, 0.1, 10.0)  # added to the covariance's diagonal in turn, until rounding does no harm
LEAST_VARIANCE = 1e-28  # of a prediction, so that one can divide by its deviation
TUNING_STEPS = 15  # of L-BFGS; each tuning goes on from the last, so none has to converge
TUNING_TOLERANCE = 1e-4  # a step that removes less than this part of the surprise is the last


@dataclass(frozen=True, eq=False)
class Process:
    """A process conditioned on the warped values at the points `u`."""

    u: Array
    hyperparameters: Array
    warp: Warp
    level: float  # the mean of the warped values
    variance: float  # the kernel's
    whitener: Array  # the inverse of the covariance's Cholesky factor
    weights: Array  # the inverse covariance times the warped values, less their level

    def predict(self, u: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation of the warped output at each row of `u`."""
        between = covariance(u, self.u, self.hyperparameters)
        explained = between @ self.whitener.T
        terms = trend_terms(u, self.hyperparameters)
        before = 1 + ripple_variance(self.hyperparameters) + np.einsum("ij,ij->i", terms, terms)
        after = before - np.einsum("ij,ij->i", explained, explained)
        return self.level + between @ self.weights, np.sqrt(np.maximum(self.variance * after, LEAST_VARIANCE))

    def slope(self, u: Array) -> Array:
        """The gradient of the mean at each row of `u`."""
        n = u.shape[1]
        lengths = np.exp(self.hyperparameters[:n])
        pull = decay(scaled_distances(u, self.u, lengths), self.hyperparameters) * self.weights
        kernel = (pull @ self.u - pull.sum(axis=1, keepdims=True) * u) / lengths**2
        coefficients = self.weights @ trend_terms(self.u, self.hyperparameters)
        linear, square = trend_sizes(self.hyperparameters)
        return kernel + 2 * linear * coefficients[:n] + 4 * square * coefficients[n:-1] * (2 * u - 1)


def condition(u: Array, y: Array, hyperparameters: Array, warp: Warp) -> Process:
    """The process that has seen the values `y` at the points `u`."""
    warp = warp.scaled(hyperparameters[-1])
    z = warp(y)
    level = z.mean()
    whitener = whiten(covariance(u, u, hyperparameters))
    white = whitener @ (z - level)
    return Process(u, hyperparameters, warp, level, white @ white / len(u), whitener, white @ whitener)


def prior(n: int) -> Array:
    """The most probable hyperparameters before any value is seen."""
    return np.concatenate([np.full(n, np.log(LENGTH * np.sqrt(n))), PRIORS[:, 0]])


def tune(u: Array, y: Array, hyperparameters: Array, warp: Warp) -> Array:
    """More probable hyperparameters, given the values `y` at `u`."""
    from scipy.optimize import minimize

    bounds = [LENGTH_BOUNDS] * u.shape[1] + [tuple(row) for row in PRIORS[:, 2:]]
    options = {"maxiter": TUNING_STEPS, "maxfun": 2 * TUNING_STEPS, "ftol": TUNING_TOLERANCE}
    return minimize(surprise, hyperparameters, (u, y, warp), "L-BFGS-B", jac=True, bounds=bounds, options=options).x


def surprise(hyperparameters: Array, u: Array, y: Array, warp: Warp) -> tuple[float, Array]:
    """Minus the logarithm of the hyperparameters' posterior density, and its gradient.

    The kernel's variance is at its most likely value. The warp's slope enters because the density is that of `y`.
    """
    count, n = u.shape
    lengths = np.exp(hyperparameters[:n])
    warp = warp.scaled(hyperparameters[-1])
    z, distances, terms = warp(y), scaled_distances(u, u, lengths), trend_terms(u, hyperparameters)
    z -= z.mean()
    ripples = ripple_variance(hyperparameters) * matern(FINER * distances)
    whitener = whiten(matern(distances) + ripples + terms @ terms.T)
    inverse = whitener.T @ whitener
    weights = inverse @ z
    variance = max(np.square(whitener @ z).mean(), LEAST_VARIANCE)
    value = count / 2 * np.log(variance) - np.log(whitener.diagonal()).sum() - warp.log_slope(y)

    by_covariance = (inverse - np.outer(weights, weights / variance)) / 2
    pull = by_covariance * decay(distances, hyperparameters)
    by_length = 2 * (pull.sum(axis=1) @ u**2 - np.einsum("ij,ij->j", u, pull @ u)) / lengths**2
    by_term = np.einsum("ij,ij->j", terms, by_covariance @ terms)
    z_by_scale, slope_by_scale = warp.by_log_scale(y)
    by_scale = weights @ (z_by_scale - z_by_scale.mean()) / variance - slope_by_scale
    by_ripples = np.vdot(by_covariance, ripples)
    gradient = np.array([*by_length, by_term[:n].sum(), by_term[n:-1].sum(), by_ripples, by_scale])

    prior_value, prior_gradient = prior_surprise(hyperparameters, n)
    return value + prior_value, gradient + prior_gradient


def prior_surprise(hyperparameters: Array, n: int) -> tuple[float, Array]:
    """Minus the logarithm of the hyperparameters' prior density, and its gradient."""
    offset = hyperparameters - prior(n)
    shared = offset[:n].mean()
    by_length = (offset[:n] - shared) / LENGTH_DEVIATION**2 + shared / MEAN_LENGTH_DEVIATION**2 / n
    gradient = np.concatenate([by_length, offset[n:] / PRIORS[:, 1] ** 2])
    return offset @ gradient / 2, gradient


def covariance(a: Array, b: Array, hyperparameters: Array) -> Array:
    """Between each row of `a` and each row of `b`, over the kernel's variance."""
    r = scaled_distances(a, b, np.exp(hyperparameters[: a.shape[1]]))
    kernel = matern(r) + ripple_variance(hyperparameters) * matern(FINER * r)
    kernel += trend_terms(a, hyperparameters) @ trend_terms(b, hyperparameters).T
    return kernel


def scaled_distances(a: Array, b: Array, lengths: Array) -> Array:
    """The distances in length scales, times the root of 5 that the Matérn 5/2 kernel has."""
    from scipy.spatial.distance import cdist

    return cdist(a * (np.sqrt(5) / lengths), b * (np.sqrt(5) / lengths))


def matern(r: Array) -> Array:
    return (1 + r * (1 + r / 3)) * np.exp(-r)


def decay(r: Array, hyperparameters: Array) -> Array:
    """Minus the derivative of the kernel and its ripples by half the squared distance in length scales."""
    ripples = ripple_variance(hyperparameters) * FINER**2 * (1 + FINER * r) * np.exp(-FINER * r)
    return 5 / 3 * ((1 + r) * np.exp(-r) + ripples)


def ripple_variance(hyperparameters: Array) -> float:
    return np.exp(hyperparameters[-2])


def trend_sizes(hyperparameters: Array) -> Array:
    """The standard deviations of a linear and of a square term's coefficient."""
    return np.sqrt(np.exp(hyperparameters[-4:-2]) / (len(hyperparameters) - len(PRIORS)))


def trend_terms(u: Array, hyperparameters: Array) -> Array:
    """Each variable, its square and a constant, scaled so that the trend's coefficients have variance 1."""
    centred, (linear, square) = 2 * u - 1, trend_sizes(hyperparameters)
    return np.hstack([linear * centred, square * centred**2, np.full((len(u), 1), np.sqrt(LEVEL_VARIANCE))])


def whiten(matrix: Array) -> Array:
    """The inverse of the Cholesky factor of `matrix`, with as little jitter as rounding allows."""
    from scipy.linalg.lapack import dpotrf, dtrtri

    for jitter in JITTERS:
        factor, failed = dpotrf(matrix + jitter * np.eye(len(matrix)), lower=True)
        if not failed:
            return dtrtri(factor, lower=True)[0]
    raise np.linalg.LinAlgError("the surrogate's covariance is not positive definite")
