"""A matrix adaptation evolution strategy (MA-ES, after Beyer and Sendhoff), for where slopes are no guide."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..running.run import Points
from .archive import BATCH, Archive
from .differences import some_variables

POPULATION = BATCH // 2
FIRST_SIGMA = 0.2  # wide enough to see past the local front that it starts on
SIGMAS = (1e-4, 2.0)  # outside these it has converged, or has outgrown the box


def evolve(archive: Archive) -> Iterator[None]:
    """A move: two generations of a strategy that starts from one point of the front after another."""
    while True:
        for _ in islice(generations(archive, archive.parents(1)), 0, None, BATCH // POPULATION):
            yield


def generations(archive: Archive, start: Points) -> Iterator[None]:
    """A cloud of random points that learns its own shape and size, and goes where its better half goes.

    It needs only the order of its points, so steps, kinks and roughness do not mislead it.
    """
    variables, reference = some_variables(archive), None
    weights = np.log((POPULATION + 1) / 2 / np.arange(1, POPULATION // 2 + 1))
    weights /= weights.sum()
    n, mu_eff = len(variables), 1 / (weights @ weights)
    path_rate, matrix_rate = (mu_eff + 2) / (mu_eff + n + 5), min(0.5, 2 * mu_eff / ((n + 2) ** 2 + mu_eff))
    mean, axes, path = start.u, FIRST_SIGMA * np.eye(n), np.zeros(n)
    while SIGMAS[0] < np.abs(axes).max() < SIGMAS[1]:
        z, u = archive.rng.standard_normal((POPULATION, n)), np.repeat(mean, POPULATION, axis=0)
        u[:, variables] += z @ axes
        new = archive.evaluate(u)
        yield
        if start.violation[0] < np.inf and (new.violation == np.inf).all():  # the function works in a smaller region
            axes /= 2
            continue
        if reference is None and len(archive.front):
            reference = archive.parents(1).f
        heights = np.zeros(POPULATION) if reference is None else archive.achievement(new, reference)
        order = np.lexsort([-heights, archive.violation(new)])[: len(weights)]
        if new.feasible[order[0]] and heights[order[0]] == heights[order[-1]]:  # a plateau
            return
        best, mean = z[order], weights @ new.u[order][None]
        path = (1 - path_rate) * path + np.sqrt(mu_eff * path_rate * (2 - path_rate)) * (weights @ best)
        axes += matrix_rate / 2 * ((best.T * weights) @ (best @ axes) - axes)  # stretch toward the better half
        axes *= np.exp(path_rate / 2 * (path @ path / n - 1))  # grow while the recent steps agree
