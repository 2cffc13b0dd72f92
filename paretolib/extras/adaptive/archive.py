"""What a run remembers: the front so far, and the units that it sets for objectives and constraints."""

import numpy as np

from ..._checks import Array
from ...front.penalties import penalty_floors
from ...solvers.points import Points, join, spread
from ...solvers.run import Run
from . import geometry

BATCH = 40  # the points that a move tries at once: enough to share among workers and to hide NumPy's overhead
FEWEST_POINTS = 100  # the archive has room for so many, even if the user wants fewer back
END_PARENTS = 0.2  # how often a parent is an end of the front, since the ends can widen it most
TRACE = 1e-3  # of the other objectives in each (Steuer and Choo's augmentation), so that no gain in any is ignored


class Archive:
    """The front that the search works from. Moves evaluate through it, and `update` takes in what they found."""

    def __init__(self, run: Run, size: int, first: Points) -> None:
        """`first` has at least one point with a value."""
        self.run, self.rng, self.size = run, run.rng, max(size, FEWEST_POINTS)
        self.front = self.penalised = self._sample = first[:0]
        self.closest = first[0]  # the least infeasible point, which stands in while there is no front
        self.proposals = 0  # unlike `run.evaluations`, this counts repeats, so it grows even when no design is left
        self.narrowest = 0.0  # the least width of a probe; it grows if the objectives turn out to be rounded
        self.augmented = TRACE + (1 - TRACE) * np.eye(first.f.shape[1])
        self.new = [first]
        self.calibrate()

    def calibrate(self) -> None:
        """Add the new points to the sample of the box that sets the units, and tells penalties from values."""
        self._sample = join([self._sample, *self.new])
        self.floor = penalty_floors(self._sample.f)
        sample = self.screen(self._sample)
        usable = sample[sample.violation < np.inf]
        self.span, self.scale = (spread(v) if len(v) else np.ones(v.shape[1]) for v in (usable.f, usable.c))
        self.new = [self.screen(self.front), sample]
        self.front, self.closest = self.front[:0], self.screen(self.closest)
        self.update()

    def screen(self, points: Points) -> Points:
        """Set aside the points with a penalty: they would flatten the rest of the front. They count as failed."""
        bad = np.asarray((points.f < self.floor).any(axis=1))
        if not bad.any():
            return points
        self.penalised = thinned(join([self.penalised, points[bad]]).front(), self.size)
        f, violation = np.where(bad[:, None], -np.inf, points.f), np.where(bad, np.inf, points.violation)
        return Points(points.u, f, points.c, violation)

    def evaluate(self, u: Array, keep: bool = True) -> Points:
        self.proposals += len(u)
        points = self.screen(self.run.evaluate(u))
        if keep:
            self.new.append(points)
        return points

    def update(self) -> None:
        if not any(map(len, self.new)):
            return
        points, self.new = join([self.front, *self.new]), []
        if not len(rows := points.front_rows()):
            points = join([points, self.closest])
            self.closest = points[self.violation(points).argmin()]
        elif rows.max() >= len(self.front):  # else no new point has joined it
            self.front = thinned(points[rows], self.size)
            span = np.ptp(self.front.f, axis=0)
            self.span = np.where(span > 0, span, self.span)

    def best(self) -> Points:
        """The front, with the penalised points that belong on it."""
        self.update()
        return join([self.front, self.penalised]).front() if len(self.penalised) else self.front

    def violation(self, points: Points) -> Array:
        """The sum of the violations, with each constraint on its own scale; infinity for a point that failed."""
        return np.where(points.violation < np.inf, np.maximum(points.c, 0.0) @ (1 / self.scale), np.inf)

    def end(self, objective: int) -> Points:
        """The point of the front that is best in `objective`."""
        return self.front[self.front.f[:, objective].argmax()]

    def parents(self, count: int) -> Points:
        """Random points of the front, its ends most often."""
        if not len(self.front):
            return self.closest[np.zeros(count, dtype=int)]
        rows, ends = self.rng.integers(len(self.front), size=count), self.rng.choice(self.front.f.argmax(axis=0), count)
        return self.front[np.where(self.rng.random(count) < END_PARENTS, ends, rows)]

    def some_gaps(self, count: int) -> geometry.Indices:
        """`count` pairs of neighbours, each about as often as the area between them says (systematic sampling)."""
        pairs, areas = geometry.gaps(self.front.f / self.span)
        total, places = np.cumsum(areas), (np.arange(count) + self.rng.random()) / count
        return self.rng.permuted(pairs[np.searchsorted(total[:-1], places * total[-1])], axis=1)


def thinned(front: Points, size: int) -> Points:
    return front[geometry.thin(front.f, size)] if len(front) > size else front
