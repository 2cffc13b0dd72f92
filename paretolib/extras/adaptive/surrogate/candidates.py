"""Candidates: points for the models to judge. They cost no evaluation, so there are hundreds for each one."""

import numpy as np

from ...._checks import Array
from .forecast import Forecast

EACH_KIND = 50  # candidates of one kind in one round; mutations, the most useful kind, get twice as many
LEADERS = 4  # the candidates that a later round refines
LONG_STEPS = (0.01, 0.5)  # the range of a step's size in each variable, in sides of the box,
SHORT_STEPS = (0.003, 0.2)  # and the same when candidates are refined
OVERSHOOT = 0.2  # draws reach so far beyond their range and are clipped, since the best designs often lie on bounds


def first_round(rng: np.random.Generator, forecast: Forecast) -> Array:
    """Points anywhere in the box, and points near the best so far, above all near the front's ends."""
    parents, ends = forecast.best.u, forecast.best.f.argmax(axis=0)
    anywhere = rng.uniform(-OVERSHOOT, 1 + OVERSHOOT, (EACH_KIND, parents.shape[1]))
    nearby = [mutate(rng, parents, 2 * EACH_KIND, LONG_STEPS), mutate(rng, parents[ends], EACH_KIND, LONG_STEPS)]
    return np.vstack([anywhere, *nearby, uphill(rng, forecast, parents, EACH_KIND)])


def next_round(rng: np.random.Generator, ranked: Array) -> Array:
    """Points near the leading candidates."""
    return mutate(rng, ranked[:LEADERS], 2 * EACH_KIND, SHORT_STEPS)


def mutate(rng: np.random.Generator, parents: Array, count: int, steps: tuple[float, float]) -> Array:
    """Normal steps from random parents, each in a random subset of the variables that is never empty."""
    shape = count, parents.shape[1]
    lots = rng.random(shape)
    moved = lots <= np.maximum(rng.random((count, 1)), lots.min(axis=1, keepdims=True))
    return rng.choice(parents, count) + moved * step_sizes(rng, count, steps) * rng.normal(size=shape)


def uphill(rng: np.random.Generator, forecast: Forecast, parents: Array, count: int) -> Array:
    """Steps from random parents up a random mix of the objectives' predicted gradients."""
    if not forecast.costs:
        return parents[:0]
    u = rng.choice(parents, count)
    gradients = np.array([-directions(process.slope(u)) for process in forecast.costs])
    weights = rng.dirichlet(np.full(len(gradients), 0.5), count)
    return u + step_sizes(rng, count, LONG_STEPS) * directions(np.einsum("mk,kmn->mn", weights, gradients))


def directions(vectors: Array) -> Array:
    """Each row over its root mean square, so that a step moves each variable about as far however many there are."""
    sizes = np.sqrt(np.square(vectors).mean(axis=1, keepdims=True))
    return vectors / np.where(sizes > 0, sizes, 1.0)


def step_sizes(rng: np.random.Generator, count: int, steps: tuple[float, float]) -> Array:
    """A column of sizes, spread evenly in the logarithm."""
    least, most = np.log(steps)
    return np.exp(rng.uniform(least, most, (count, 1)))
