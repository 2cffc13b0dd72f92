"""What the evaluations so far say about points not yet tried: their objectives, and their chance to be feasible."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ...solvers.run import Points
from . import gaussian_process as gp
from .improvement import normal_pairs
from .warp import Warp, for_constraint, for_objective, typical

RETUNE = 1.25  # hyperparameters are tuned again when the evaluations have grown by this factor
MOST_POINTS = 200  # in one process, whose cost grows with their cube
MOST_CONSTRAINTS = 8  # processes for inequalities; further ones share the last
PENALTY_GAP = 1e5  # a value this many times further from the best than all better ones is a penalty
NEWTON_STEPS = 3  # towards the predicted equalities


class Forecast:
    """A process for each objective, each equality, each inequality that has been broken, and one for failure."""

    def __init__(self, equalities: int) -> None:
        self._equality_count = equalities
        self._tuned: dict[Hashable, tuple[Array, int]] = {}  # for each output: hyperparameters, and of which count
        self._pairs = normal_pairs()

    def learn(self, seen: Points) -> None:
        """Condition the processes on `seen`, of which at least one point must have values."""
        self._count = len(seen)
        works = usable(seen)
        self.front = seen[works].front()
        rows = nearest_rows(seen, self.front if len(self.front) else seen[int(seen.violation.argmin())], works)
        good = seen[rows[works[rows]]]
        self.spread = np.array([typical(f - f.max()) for f in good.f.T])
        self.objectives = [self._fit(("f", i), good.u, f, for_objective(f)) for i, f in enumerate(good.f.T)]
        inequalities, equalities = self.split(good.c)
        self.equalities = [self._fit(("h", i), good.u, h, for_constraint(h)) for i, h in enumerate(equalities.T)]
        self.limits = [self._fit(("g", i), good.u, g, for_constraint(g)) for i, g in broken(inequalities).items()]
        if not works[rows].all():
            failure = np.where(works[rows], -1.0, 1.0)
            self.limits.append(self._fit("failure", seen.u[rows], failure, for_constraint(failure)))

    def split(self, c: Array) -> tuple[Array, Array]:
        """The inequalities, and each equality h from its two columns h - tolerance and -h - tolerance."""
        first = c.shape[1] - 2 * self._equality_count
        above, below = np.hsplit(c[:, first:], 2)
        return c[:, :first], (above - below) / 2

    def outcomes(self, u: Array) -> Array:
        """(2, m, draws): equally likely values of the two objectives at each row of `u`."""
        predictions = [process.predict(u) for process in self.objectives]
        return np.array(
            [
                process.warp.undo(mean[:, None] + deviation[:, None] * draws)
                for process, (mean, deviation), draws in zip(self.objectives, predictions, self._pairs, strict=True)
            ]
        )

    def log_chance(self, u: Array) -> Array:
        """The logarithm of the probability that each row works, keeps the inequalities and is near the equalities."""
        from scipy.special import log_ndtr

        total = np.zeros(len(u))
        for mean, deviation in (process.predict(u) for process in self.limits):
            total += log_ndtr(-mean / deviation)
        for mean, deviation in (process.predict(u) for process in self.equalities):
            total += log_ndtr(-np.abs(mean) / deviation)
        return total

    def onto_equalities(self, u: Array, movable: NDArray[np.bool_]) -> Array:
        """Move the `movable` variables of each row to where the equalities are predicted to hold."""
        for _ in range(NEWTON_STEPS if self.equalities else 0):
            u = self.newton_step(u, np.column_stack([process.predict(u)[0] for process in self.equalities]), movable)
        return u

    def newton_step(self, u: Array, misses: Array, movable: NDArray[np.bool_]) -> Array:
        """The shortest step that cancels the warped equalities `misses`. A variable on a bound hardly moves."""
        freedom = movable * np.where((u > 0) & (u < 1), 1.0, 1e-3)
        jacobian = np.stack([process.slope(u) for process in self.equalities], axis=1) * freedom[:, None]
        return (u - freedom * (np.linalg.pinv(jacobian) @ misses[..., None])[..., 0]).clip(0.0, 1.0)

    def _fit(self, output: Hashable, u: Array, y: Array, warp: Warp) -> gp.Process:
        hyperparameters, count = self._tuned.get(output, (gp.prior(u.shape[1]), 0))
        if self._count >= RETUNE * count and np.ptp(y):
            hyperparameters = gp.tune(u, y, hyperparameters, warp)
            self._tuned[output] = hyperparameters, self._count
        return gp.condition(u, y, hyperparameters, warp)


def usable(seen: Points) -> NDArray[np.bool_]:
    """Which points have values, none of them a penalty such as 1e12 that stands for a failure."""
    works = np.isfinite(seen.violation)
    for f in seen.f.T:
        values = np.unique(-f[works])
        behind = values[2:] - values[:1]
        gaps = np.flatnonzero(behind[1:] > PENALTY_GAP * np.maximum(behind[:-1], np.abs(values[:1])))
        if len(gaps):
            works &= -f < values[3 + gaps[-1]]
    return works


def broken(inequalities: Array) -> dict[int, Array]:
    """The columns that some point breaks, by index. Those least often broken merge into their maximum, under -1."""
    counts = (inequalities > 0).sum(axis=0)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    columns = {int(i): inequalities[:, i] for i in order[:MOST_CONSTRAINTS]}
    if len(order) > MOST_CONSTRAINTS:
        columns[-1] = np.max([g / typical(g) for g in inequalities.T[order[MOST_CONSTRAINTS:]]], axis=0)
    return columns


def nearest_rows(seen: Points, best: Points, works: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The rows to learn from: all, or the `MOST_POINTS` nearest to `best`."""
    from scipy.spatial.distance import cdist

    if len(seen) <= MOST_POINTS:
        return np.arange(len(seen))
    return np.argsort(cdist(seen.u, best.u).min(axis=1), kind="stable")[:MOST_POINTS]
