"""What the evaluations so far say about points not yet tried: their objectives, and their chance to be feasible."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.special import log_ndtr, ndtri

from ...._checks import Array
from ....front.dominance import nondominated
from ....front.penalties import penalties
from ....solvers.points import Points, evenly
from . import gaussian_process as gp
from .censoring import classifier, is_censored, with_sides
from .warp import Warp, for_constraint, for_cost, typical

RETUNE = 1.25  # hyperparameters are tuned again when the values have grown by this factor
MOST_POINTS = 200  # in one process, whose cost grows with the cube of their number
MOST_CONSTRAINTS = 8  # processes for inequalities; further ones share one more
HUGE = 1e100  # values are clipped to this size, so that their squares do not overflow
CENSORED_LEEWAY = 1.0  # standard deviations for a censored constraint, since only breaking it shows where it lies
FAILURE_WEIGHT = 3.0  # the power of the chance to work, since a failure teaches the other processes nothing
QUANTILES = ndtri((np.arange(21) + 0.5) / 21)  # equally likely values, which stand for a normal distribution


class Forecast:
    """The processes: `costs` (the objectives, negated), `limits` (the broken inequalities), `equalities`, `failure`."""

    def __init__(self) -> None:
        self._tuned: dict[tuple[str, int], tuple[Array, int]] = {}  # an output's hyperparameters, from how many points

    def learn(self, seen: Points, equality_count: int) -> bool:
        """Condition the processes on `seen`. False if no point has a value to learn from."""
        works = (seen.violation < np.inf) & ~penalties(seen.f).any(axis=1)
        # A failure is put down to a constraint, if the point came back with values for them and breaks one.
        skipped = (seen.violation == np.inf) & np.isfinite(seen.c).all(axis=1) & (seen.c > 0).any(axis=1)
        if not (works | skipped).any():
            return False
        self.best = best_points(seen[works | skipped])
        self.front = self.best.f[self.best.feasible].clip(-HUGE, HUGE)
        near = nearest(seen.u, self.best.u)

        u, costs = seen.u[near & works], -seen.f[near & works].clip(-HUGE, HUGE).T
        # A constraint's zeros hide a whole region. An objective's often lie on a bound, where exploring wastes points.
        self.costs = [self._fit(("f", i), u, y, for_cost(y), is_cost=True) for i, y in enumerate(costs) if len(u)]
        self.lags = np.array([typical(cost - cost.min()) for cost in costs if len(u)])  # how far behind the best
        self._floors = [0.0 if is_censored(cost) else -np.inf for cost in costs if len(u)]

        u, c = seen.u[near & (works | skipped)], seen.c[near & (works | skipped)].clip(-HUGE, HUGE)
        inequalities, equalities = split(c, equality_count)
        limits = broken(inequalities)
        self.limits = [self._fit(("g", i), u, g, for_constraint(g, is_censored(g))) for i, g in limits.items()]
        self._leeways = [CENSORED_LEEWAY * is_censored(g) for g in limits.values()]
        self.equalities = [self._fit(("h", i), u, h, for_constraint(h, True)) for i, h in enumerate(equalities.T)]

        failed = ~works[near & ~skipped]
        self.failure = classifier(seen.u[near & ~skipped], failed) if failed.any() else None
        return True

    def assume(self, u: Array) -> None:
        """Take it that the points `u`, which have no values yet, will turn out as predicted."""
        if self.costs:
            holds = np.ones(len(u), dtype=bool)
            for process in self.limits:
                holds &= process.excess(u) <= 0
            medians = np.median(self.outcomes(u[holds]), axis=2).T
            front = np.vstack([self.front, medians])
            self.front = front[nondominated(front)]
        self.costs = [process.assuming(u) for process in self.costs]
        self.limits = [process.assuming(u) for process in self.limits]

    def outcomes(self, u: Array) -> Array:
        """(objectives, m, draws): equally likely values of each objective at each row of `u`."""
        costs = []
        for process, floor in zip(self.costs, self._floors, strict=True):
            mean, deviation = process.predict(u)
            costs.append(np.maximum(process.warp.undo(mean[:, None] + deviation[:, None] * QUANTILES), floor))
        return -np.array(costs)

    def log_chance(self, u: Array) -> Array:
        """The logarithm of the probability that each row works, keeps the inequalities and is near the equalities."""
        total = np.zeros(len(u))
        for process, leeway in zip(self.limits, self._leeways, strict=True):
            total += log_ndtr(leeway - process.excess(u))
        for process in self.equalities:
            total += log_ndtr(-np.abs(process.excess(u)))
        if self.failure:
            total += FAILURE_WEIGHT * log_ndtr(-self.failure.excess(u))
        return total

    def _fit(self, output: tuple[str, int], u: Array, y: Array, warp: Warp, *, is_cost: bool = False) -> gp.Process:
        hyperparameters, count = self._tuned.get(output, (gp.prior(u.shape[1]), 0))
        exact = (y > 0) | (not is_censored(y))
        if exact.sum() >= RETUNE * count and np.ptp(y[exact]):
            start = hyperparameters if exact.all() else gp.prior(u.shape[1])  # a fit to a few values is a poor start
            hyperparameters = gp.tune(u[exact], y[exact], start, warp)
            self._tuned[output] = hyperparameters, exact.sum()
        if exact.all():
            return gp.condition(u, y, hyperparameters, warp)
        process = gp.condition(u[exact], y[exact], hyperparameters, warp, level=warp(y).min())
        sides = np.where(exact, 0.0, -1.0)
        return with_sides(process, u, process.warp(y) - process.level, sides, refit_variance=not is_cost)


def best_points(points: Points) -> Points:
    """The front, thinned if it is very dense; or the least infeasible point while there is none."""
    if not points.feasible.any():
        return points[int(np.maximum(points.c, 0).sum(axis=1).argmin())]
    front = points.front()
    return front[evenly(front.f, MOST_POINTS)]


def nearest(u: Array, best: Array) -> NDArray[np.bool_]:
    """Which rows of `u` to learn from: the `MOST_POINTS` nearest to `best`."""
    order = np.argsort(KDTree(best).query(u)[0], kind="stable")
    return np.isin(np.arange(len(u)), order[:MOST_POINTS])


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
