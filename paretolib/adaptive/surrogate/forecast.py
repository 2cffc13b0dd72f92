"""What the evaluations so far say about points not yet tried: their objectives, and their chance to be feasible."""

from collections.abc import Hashable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ...running.run import Points
from . import gaussian_process as gp
from .warp import Warp, for_constraint, for_equality, for_objective, typical

RETUNE = 1.25  # hyperparameters are tuned again when the evaluations have grown by this factor
MOST_POINTS = 200  # in one process, whose cost grows with the cube of their number
MOST_CONSTRAINTS = 8  # processes for inequalities; further ones share one more
HUGE = 1e100  # values are clipped to this size, so that their squares do not overflow
PENALTY_GAP = 1e5  # a value this many times further from the best than all better ones is a penalty,
FEWEST_ORDINARY = 3  # if there are at least so many better ones
CAUTION = 3.0  # the chance to work counts so many times, since a failure teaches the other processes nothing
DRAWS = 21  # outcomes for each candidate, on a lattice
STRIDE = 13  # of that lattice; with consecutive Fibonacci numbers it covers a square most evenly


class Forecast:
    """A process for each objective, each equality, each inequality that has been broken, and one for failure."""

    def __init__(self) -> None:
        # For each output: its hyperparameters, and how many evaluations there were when they were tuned.
        self._tuned: dict[Hashable, tuple[Array, int]] = {}

    def learn(self, seen: Points, equality_count: int) -> None:
        """Condition the processes on `seen`, of which at least one point must have values."""
        self._count = len(seen)
        seen = Points(seen.u, seen.f.clip(-HUGE, HUGE), seen.c.clip(-HUGE, HUGE), seen.violation)
        works = usable(seen)
        self.best = best_points(seen[works])
        rows = nearest_rows(seen.u, self.best.u)
        good = seen[rows[works[rows]]]

        self.objectives = [self._fit(("f", i), good.u, f, for_objective(f)) for i, f in enumerate(good.f.T)]
        self.spread = np.array([typical(f - f.max()) for f in good.f.T])  # how far values lag behind the best

        inequalities, equalities = split(good.c, equality_count)
        self.equalities = [self._fit(("h", i), good.u, h, for_equality(h)) for i, h in enumerate(equalities.T)]
        self.limits = [self._fit(("g", i), good.u, g, for_constraint(g)) for i, g in broken(inequalities).items()]
        failed = np.where(works[rows], -1.0, 1.0)
        self.failure = self._fit("failure", seen.u[rows], failed, for_constraint(failed)) if failed.max() > 0 else None

    def outcomes(self, u: Array) -> Array:
        """(2, m, draws): equally likely values of the two objectives at each row of `u`."""
        outcomes = []
        for process, draws in zip(self.objectives, normal_pairs(), strict=True):
            mean, deviation = process.predict(u)
            outcomes.append(process.warp.undo(mean[:, None] + deviation[:, None] * draws))
        return np.array(outcomes)

    def log_chance(self, u: Array) -> Array:
        """The logarithm of the probability that each row works, keeps the inequalities and is near the equalities."""
        from scipy.special import log_ndtr

        total = np.zeros(len(u))
        for mean, deviation in (process.predict(u) for process in self.limits):
            total += log_ndtr(-mean / deviation)
        for mean, deviation in (process.predict(u) for process in self.equalities):
            total += log_ndtr(-np.abs(mean) / deviation)
        if self.failure:
            mean, deviation = self.failure.predict(u)
            total += CAUTION * log_ndtr(-mean / deviation)
        return total

    def _fit(self, output: Hashable, u: Array, y: Array, warp: Warp) -> gp.Process:
        hyperparameters, count = self._tuned.get(output, (gp.prior(u.shape[1]), 0))
        if self._count >= RETUNE * count and np.ptp(y):
            hyperparameters = gp.tune(u, y, hyperparameters, warp)
            self._tuned[output] = hyperparameters, self._count
        return gp.condition(u, y, hyperparameters, warp)


def usable(seen: Points) -> NDArray[np.bool_]:
    """Which points have values, none of them a penalty such as 1e12 that stands for a failure."""
    works = seen.violation < np.inf
    for cost in -seen.f.T:
        values = np.unique(cost[works])
        behind = values[FEWEST_ORDINARY - 1 :] - values[0]
        gaps = np.flatnonzero(behind[1:] > PENALTY_GAP * np.maximum(behind[:-1], abs(values[0])))
        if len(gaps):
            works &= cost < values[FEWEST_ORDINARY + gaps[-1]]
    return works


def best_points(points: Points) -> Points:
    """The front, or the least infeasible point while there is none."""
    return points.front() if points.feasible.any() else points[int(points.violation.argmin())]


def nearest_rows(u: Array, best: Array) -> NDArray[np.intp]:
    """The rows of `u` to learn from: all, or the `MOST_POINTS` nearest to `best`."""
    from scipy.spatial import KDTree

    if len(u) <= MOST_POINTS:
        return np.arange(len(u))
    return np.argsort(KDTree(best).query(u)[0], kind="stable")[:MOST_POINTS]


def split(c: Array, equality_count: int) -> tuple[Array, Array]:
    """The inequalities, and each equality h from its two columns h - tolerance and -h - tolerance."""
    first = c.shape[1] - 2 * equality_count
    above, below = np.hsplit(c[:, first:], 2)
    return c[:, :first], (above - below) / 2


def broken(inequalities: Array) -> dict[int, Array]:
    """The columns that some point breaks, by index. Those least often broken merge into their maximum, under -1."""
    counts = (inequalities > 0).sum(axis=0)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    columns = {int(i): inequalities[:, i] for i in order[:MOST_CONSTRAINTS]}
    if len(order) > MOST_CONSTRAINTS:
        columns[-1] = np.max([g / typical(g) for g in inequalities.T[order[MOST_CONSTRAINTS:]]], axis=0)
    return columns


@cache
def normal_pairs() -> Array:
    """(2, draws): a lattice in the unit square, through the normal quantiles. Its mean stands for an expectation."""
    from scipy.special import ndtri

    first = np.arange(DRAWS)
    second = (STRIDE * first + DRAWS // 2) % DRAWS  # shifted, so that no pair is extreme in both
    return ndtri((np.array([first, second]) + 0.5) / DRAWS)
