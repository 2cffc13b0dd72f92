"""What a run remembers: the front so far, and the units that it sets for objectives and constraints."""

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..running.points import spread
from ..running.run import Points, Run, join
from . import geometry

BATCH = 40  # the points that a move tries at once: enough to share among workers and to hide NumPy's overhead
PENALTY = 1e6  # a value this many times larger than all better ones is a function's way to say "not here"
END_PARENTS = 0.2  # how often a parent is an end of the front, since the ends can widen it most
TRACE = 1e-3  # of the other objectives in each (Steuer and Choo's augmentation), so that no gain in any is ignored


class Archive:
    """The front, by rising first objective. Moves evaluate through it, and `update` takes in what they found."""

    def __init__(self, run: Run, size: int, first: Points) -> None:
        """`first` has at least one point with a value."""
        self.run, self.rng, self.size = run, run.rng, size
        self.front = self.penalised = self._sample = first[:0]
        self.closest = first[0]  # the least infeasible point, which stands in while there is no front
        self.proposals = 0  # unlike `run.evaluations`, this counts repeats, so it grows even when no design is left
        self.new = [first]
        self.augmented = TRACE + (1 - TRACE) * np.eye(first.f.shape[1])
        self.calibrate()

    def calibrate(self) -> None:
        """Add the new points to the sample of the box that sets the units, and tells penalties from values."""
        self._sample = join([self._sample, *self.new])
        self.floor = np.array([penalty_floor(values) for values in self._sample.f.T])
        sample = self.screen(self._sample)
        usable = sample[sample.violation < np.inf]
        self.span, self.scale = (spread(v) if len(v) else np.ones(v.shape[1]) for v in (usable.f, usable.c))
        self.front, self.closest, self.new = (
            self.front[:0],
            self.screen(self.closest),
            [self.screen(self.front), sample],
        )
        self.update()

    def screen(self, points: Points) -> Points:
        """Set aside the points with a penalty: they would flatten the rest of the front. They count as failed."""
        if not np.count_nonzero(below := points.f < self.floor):
            return points
        bad = below.any(axis=1)
        self.penalised = thinned(join([self.penalised, points[bad]]).front(), self.size)
        f, c, violation = points.f.copy(), points.c.copy(), points.violation.copy()
        f[bad], c[bad], violation[bad] = -np.inf, np.inf, np.inf
        return Points(points.u, f, c, violation)

    def evaluate(self, u: Array, keep: bool = True) -> Points:
        self.proposals += len(u)
        points = self.screen(self.run.evaluate(u))
        if keep:
            self.new.append(points)
        return points

    def take(self, points: Points) -> None:
        """Take in points that were evaluated elsewhere."""
        if len(points):
            self.new.append(self.screen(points))

    def draw(self, count: int) -> Points:
        """Evaluate `count` random points of the box."""
        return self.evaluate(self.rng.random((count, self.run.n)))

    def whole_rounds(self, count: int) -> int:
        """`count`, raised until it leaves no worker idle."""
        return count + -count % self.run.workers

    def update(self) -> None:
        if not self.new:
            return
        points, self.new = join([self.front, *self.new]), []
        if not len(rows := points.front_rows()):
            points = join([points, self.closest])
            self.closest = points[self.violation(points).argmin()]
            return
        span = np.ptp(points.f[rows], axis=0)
        self.span = np.where(span > 0, span, self.span)
        if len(rows) > self.size:
            rows = rows[geometry.thin(points.f[rows], self.size)]
        if rows.max() >= len(self.front):  # else no new point has joined it
            self.front = points[rows]

    def best(self) -> Points:
        """What the run would return now."""
        self.update()
        return thinned(join([self.front, self.penalised]).front(), self.size) if len(self.penalised) else self.front

    def violation(self, points: Points) -> Array:
        """The sum of the violations, with each constraint on its own scale."""
        return np.where(points.violation < np.inf, np.maximum(points.c, 0.0) @ (1 / self.scale), np.inf)

    def achievement(self, points: Points, reference: Array) -> Array:
        """By how many spans each point beats `reference` in every objective; minus infinity if it is infeasible."""
        return np.where(points.feasible, ((points.f - reference) / self.span @ self.augmented).min(axis=1), -np.inf)

    def parents(self, count: int) -> Points:
        """Random points of the front, its ends most often."""
        if not len(self.front):
            return self.closest[np.zeros(count, dtype=int)]
        rows, ends = self.rng.integers(len(self.front), size=count), self.rng.choice(self.front.f.argmax(axis=0), count)
        return self.front[np.where(self.rng.random(count) < END_PARENTS, ends, rows)]

    def end(self, objective: int) -> Points:
        """The point of the front that is best in `objective`."""
        return self.front[self.front.f[:, objective].argmax()]

    def gaps(self) -> tuple[geometry.Rows, Array]:
        return geometry.gaps(self.front.f / self.span)

    def choose(self, weights: Array, count: int) -> NDArray[np.intp]:
        """`count` rising indices, each as often as its weight says (systematic sampling)."""
        total = np.cumsum(weights)
        return np.searchsorted(total[:-1], (np.arange(count) + self.rng.random()) / count * total[-1])


def penalty_floor(values: Array) -> float:
    """The value (to maximise) below which an objective is a penalty, judged from a sample of its `values`."""
    falling = np.unique(values[values > -np.inf])[::-1]
    if len(falling) < 3:  # too few to tell what is ordinary
        return -np.inf
    floors = -PENALTY * np.maximum.accumulate(np.maximum(np.abs(falling), 1.0))
    jumps = np.flatnonzero(falling[2:] < floors[1:-1])
    return float(floors[1 + jumps[0] if len(jumps) else -1])


def thinned(front: Points, size: int) -> Points:
    return front[geometry.thin(front.f, size)] if len(front) > size else front
