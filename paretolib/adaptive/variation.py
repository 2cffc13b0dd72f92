"""Crossover and mutation of the front's points, as in differential evolution."""

from collections.abc import Iterator

import numpy as np

from .archive import BATCH, Archive

WEIGHTS = (0.1, 1.0)  # the range of the factor on a difference (differential evolution's F)
RANDOM_VALUES = (-0.5, 1.5)  # a mutation reaches beyond the box and is clipped, since good designs often lie on bounds
# A child changes each variable with a chance drawn from 0 to its kind's rate. A copy of a whole parent would be no new
# point, but a difference should often move every variable, to follow a valley that lies askew.
RATES = np.array([0.8, 1.5, 0.0])  # for a copy, a difference and a mutation
KINDS = (0.35, 0.4, 0.25)  # how often a child is of each kind


def vary(archive: Archive) -> Iterator[None]:
    """A move: points of the front copy variables from another, add the difference of two others, or mutate."""
    rng = archive.rng
    while True:
        own, b, c = archive.parents(3 * BATCH).u.reshape(3, BATCH, -1)
        if len(archive.front) < 2:
            b, c = rng.random((2, *own.shape))
        kinds, draws = rng.choice(len(KINDS), (BATCH, 1), p=KINDS), rng.random(own.shape)
        shifted = own + rng.uniform(*WEIGHTS, (BATCH, 1)) * (b - c)
        donors = np.choose(kinds, [b, shifted, rng.uniform(*RANDOM_VALUES, own.shape)])
        chances = np.maximum(rng.random((BATCH, 1)) * RATES[kinds], draws.min(axis=1, keepdims=True))  # one at least
        archive.evaluate(np.where(draws <= chances, donors, own))
        yield
