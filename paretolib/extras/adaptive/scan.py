"""A global line search along one variable, which crosses the local fronts of a separable problem."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from ..._checks import Array
from ...solvers.points import Points, join
from .archive import BATCH, Archive
from .goal import beat

PEAKS = (12, 8, 4, 2)  # the peaks refined in each round: a coarse grid ranks them poorly, so many get a first look
OFFERS = 8  # the points of the front that try the best value found


def scan(archive: Archive) -> Iterator[None]:
    """A move: scan each variable in turn."""
    for variable in cycle(range(archive.run.n)):
        scan_variable(archive, archive.parents(1), variable)
        yield


def scan_variable(archive: Archive, start: Points, variable: int) -> None:
    """Search one variable's whole range for the best of its peaks, and offer that value to the rest of the front."""
    goal = beat(archive, start.f[0], archive.augmented)

    def height(points: Points) -> Array:
        return goal.height(points) if start.feasible[0] else -archive.violation(points)

    def changed(u: Array, values: Array) -> Points:
        return archive.evaluate(np.where(np.arange(archive.run.n) == variable, values[:, None], u))

    line = join([start, changed(start.u, (np.arange(-1, BATCH + 1) + archive.rng.random()) / BATCH)])
    for count in PEAKS:
        x, rows = np.unique(line.u[:, variable], return_index=True)
        if not len(tops := summits(x, height(line)[rows], count)):
            break
        line = join([line, changed(start.u, tops)])
    if (best := height(line).argmax()) and len(archive.front) > 1:
        others = np.unique(np.linspace(0, len(archive.front) - 1, OFFERS).astype(int))
        changed(archive.front.u[others], line.u[best, [variable]])


def summits(x: Array, y: Array, count: int) -> Array:
    """Where a parabola puts the top of each of the `count` highest peaks of y(x); at a cliff, halfway to it."""
    peaks = 1 + np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]))
    i = peaks[np.argsort(-y[peaks], kind="stable")[:count]]
    left, right, rise, fall = x[i - 1] - x[i], x[i + 1] - x[i], y[i] - y[i - 1], y[i] - y[i + 1]
    shift = (rise * right**2 - fall * left**2) / (2 * (rise * right - fall * left))
    return x[i] + np.where(np.isfinite(shift), shift, np.where(right > -left, right, left) / 2)
