"""Recombination of the front's points, as in differential evolution."""

from collections.abc import Iterator

import numpy as np

from .archive import BATCH, Archive

WEIGHTS = (0.1, 1.0)  # the range of the factor on a difference (differential evolution's F)
# Each child draws its crossover rate from 0 to one of these. A copy of a whole parent would be no new point, but a
# difference should often move every variable, to follow a valley that lies askew.
COPY_RATE, DIFFERENCE_RATE = 0.8, 1.5


def crossover(archive: Archive) -> Iterator[None]:
    """A move: points of the front take some variables from another, or move by the difference between two others."""
    rng = archive.rng
    while True:
        own, b, c = archive.parents(3 * BATCH).u.reshape(3, BATCH, -1)
        if len(archive.front) < 2:
            b, c = rng.random((2, *own.shape))
        copies = rng.random((BATCH, 1)) < 0.5
        donors = np.where(copies, b, own + rng.uniform(*WEIGHTS, (BATCH, 1)) * (b - c))
        draws, rates = rng.random(own.shape), rng.random((BATCH, 1)) * np.where(copies, COPY_RATE, DIFFERENCE_RATE)
        taken = draws <= np.maximum(rates, draws.min(axis=1, keepdims=True))  # one variable at least
        archive.evaluate(np.where(taken, donors, own))
        yield
