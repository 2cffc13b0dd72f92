"""Candidates: points for the models to judge. They cost no evaluation, so there are hundreds for each one."""

import numpy as np

from ..._checks import Array
from .forecast import Forecast

EACH_KIND = 50  # candidates of one kind in one round; mutations, the most useful kind, get twice as many
LONG_STEPS = (0.01, 0.5)  # the range of a step's size in each variable, in sides of the box,
SHORT_STEPS = (0.003, 0.2)  # and the same when candidates are refined
OVERSHOOT = 0.2  # draws reach so far beyond their range and are clipped, since the best designs often lie on bounds
BEYOND = 0.5  # a blend may lie behind its first point by this part of the way to its second


class Sieve:
    """Lets each point through once, and never one of `seen`."""

    def __init__(self, seen: Array) -> None:
        self._taken: set[bytes] = set()
        self(seen)

    def __call__(self, u: Array) -> Array:
        rows = []
        for i, row in enumerate(u + 0.0):  # adding 0 turns -0 into 0
            if (key := row.tobytes()) not in self._taken:
                self._taken.add(key)
                rows.append(i)
        return u[rows]


def first_round(rng: np.random.Generator, forecast: Forecast) -> Array:
    """Points anywhere in the box, and points near the best so far, above all near the front's two ends."""
    parents = forecast.best.u
    return np.vstack(
        [
            rng.uniform(-OVERSHOOT, 1 + OVERSHOOT, (EACH_KIND, parents.shape[1])),
            mutate(rng, parents, 2 * EACH_KIND, LONG_STEPS),
            mutate(rng, parents[[0, -1]], EACH_KIND, LONG_STEPS),
            blend(rng, parents, parents, EACH_KIND),
            uphill(rng, forecast, parents, EACH_KIND),
        ]
    )


def next_round(rng: np.random.Generator, leaders: Array, shortlist: Array) -> Array:
    """Points near the leading candidates, and between them and the other good ones."""
    return np.vstack([mutate(rng, leaders, 2 * EACH_KIND, SHORT_STEPS), blend(rng, leaders, shortlist, EACH_KIND)])


def mutate(rng: np.random.Generator, parents: Array, count: int, steps: tuple[float, float]) -> Array:
    """Normal steps from random parents, each in a random subset of the variables that is never empty."""
    shape = count, parents.shape[1]
    lots = rng.random(shape)
    moved = lots <= np.maximum(rng.random((count, 1)), lots.min(axis=1, keepdims=True))
    return rng.choice(parents, count) + moved * step_sizes(rng, count, steps) * rng.normal(size=shape)


def blend(rng: np.random.Generator, these: Array, those: Array, count: int) -> Array:
    """Points on the lines through one of `these` and one of `those`."""
    a, b = rng.choice(these, count), rng.choice(those, count)
    return a + rng.uniform(-BEYOND, 1.0, (count, 1)) * (b - a)


def uphill(rng: np.random.Generator, forecast: Forecast, parents: Array, count: int) -> Array:
    """Steps from random parents up a random mix of the two objectives' predicted gradients."""
    u = rng.choice(parents, count)
    first, second = (directions(process.slope(u)) for process in forecast.objectives)
    weight = rng.uniform(-OVERSHOOT, 1 + OVERSHOOT, (count, 1)).clip(0.0, 1.0)
    return u + step_sizes(rng, count, LONG_STEPS) * directions(weight * first + (1 - weight) * second)


def directions(vectors: Array) -> Array:
    """Each row over its root mean square, so that a step moves each variable about as far however many there are."""
    sizes = np.sqrt(np.square(vectors).mean(axis=1, keepdims=True))
    return vectors / np.where(sizes > 0, sizes, 1.0)


def step_sizes(rng: np.random.Generator, count: int, steps: tuple[float, float]) -> Array:
    """A column of sizes, spread evenly in the logarithm."""
    least, most = np.log(steps)
    return np.exp(rng.uniform(least, most, (count, 1)))
