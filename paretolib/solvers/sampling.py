"""Random points: in a trust region, and in the feasible set."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._checks import Array, positive, whole_number
from .equalities import onto_equalities
from .points import Points, join, spread
from .run import Run

RADIUS = 0.016  # by default, as a fraction of the unit box's diagonal

Score = Callable[[Points], Array]  # a number for each point; higher is better
Filter = Callable[[Points], Points]  # keeps some of the feasible points


@dataclass(frozen=True)
class TrustRegion:
    """The paper's "there is an x within epsilon", answered by `neighbours` uniform draws in a ball of `radius`."""

    run: Run
    radius: float
    neighbours: int

    def sample(self, centre: Points, count: int) -> Array:
        rng, n = self.run.rng, self.run.n
        steps = rng.standard_normal((count, n))
        lengths = self.radius * rng.random(count) ** (1 / n)
        steps *= (lengths / np.sqrt(np.einsum("ij,ij->i", steps, steps)))[:, None]
        if self.run.box.has_integers:
            return _with_integer_steps(self.run, centre, steps)
        return np.add(steps, centre.u, out=steps)

    def improve(self, centre: Points, score: Score) -> Points:
        """The neighbour with the highest score if it beats `centre`, else `centre` itself."""
        winners, hopeless = [], True
        for count in self.run.batches(self.neighbours):
            neighbours = onto_equalities(self.run, self.run.evaluate(self.sample(centre, count)), near=centre)
            scores = score(neighbours)
            row = scores.argmax()
            winners.append(neighbours[row])
            hopeless = hopeless and scores[row] == -np.inf
        if hopeless:
            return centre
        finalists = [centre, *winners]  # scored together, since a score may depend on the points' spread
        best = finalists[score(join(finalists)).argmax()]
        return centre if best is centre or (best.u == centre.u).all() else best


def _with_integer_steps(run: Run, centre: Points, steps: Array) -> Array:
    """A short step would round back to the centre, so about one integer of each neighbour goes at least one further."""
    u, integer = centre.u + steps, run.levels > 0
    next_value = run.box.next_to(centre.u, np.sign(steps))
    chosen = integer & (run.rng.random(steps.shape) < 1 / (integer.sum() + 0.5))
    return np.where(chosen & (np.abs(next_value - centre.u) > np.abs(steps)), next_value, u)


def trust_region(run: Run, radius: float | None, neighbours: int | None) -> TrustRegion:
    """Fill in the defaults, which give the cost that the paper's Table I reports."""
    return TrustRegion(
        run,
        RADIUS * run.n**0.5 if radius is None else positive("radius", radius),
        10 * run.n if neighbours is None else whole_number("neighbours", neighbours),
    )


def highest(points: Points, score: Score) -> Points:
    """The first point with the highest score."""
    return points[score(points).argmax()]


def in_one_pass(points: Points) -> Points:
    """Each feasible point that no earlier one dominates or equals. A later point never removes an earlier one."""
    kept, left = [], np.flatnonzero(points.feasible)
    while len(left):
        kept.append(left[0])
        left = left[(points.f[left] > points.f[left[0]]).any(axis=1)]
    return points[np.array(kept, dtype=np.intp)]


def among_draws(run: Run, draws: int, keep: Filter) -> Points:
    """What `keep` keeps of so many uniform draws. If none is feasible, drawing goes on until one is."""
    kept = run.record.no_points()
    for count in run.batches(draws):
        points = onto_equalities(run, run.evaluate(run.rng.random((count, run.n))))
        kept = keep(join([kept, points]))
    return kept if len(kept) else feasible_front(run, wanted=1)


def feasible_front(run: Run, wanted: int, keep: Filter = Points.front) -> Points:
    """What `keep` keeps of `wanted` feasible uniform draws; empty if nothing feasible is found.

    Draws are bounded. With too few feasible ones, those found will do; with none, descend on the violation.
    """
    limit = 10 * max(wanted, 100 * run.n, 1000)
    front = nearest = run.record.no_points()
    drawn = found = 0
    while found < wanted and drawn < limit and run.remaining and not run.exhausted:
        expected = (wanted - found) * (drawn + 1) // (found + 1)  # the draws still needed, at the rate so far
        count = next(run.batches(min(expected, limit - drawn)))
        points = onto_equalities(run, run.evaluate(run.rng.random((count, run.n))))
        feasible = points[np.flatnonzero(points.feasible)[: wanted - found]]
        drawn, found = drawn + len(points), found + len(feasible)
        front = keep(join([front, feasible]))
        if not found:
            nearest = _nearest_misses(join([nearest, points]))
    return front if found else repaired(run, nearest)


def repaired(run: Run, points: Points, keep: Filter = Points.front) -> Points:
    """What `keep` keeps of `points`. If none is feasible: the first feasible end of a descent from the nearest."""
    if not points.feasible.any():
        nearest = _nearest_misses(points)
        for row in np.flatnonzero(nearest.violation < np.inf):
            if (end := descend(run, nearest[row])).feasible[0]:
                return end
    return keep(points)


def _nearest_misses(points: Points) -> Points:
    return points[np.argsort(points.violation, kind="stable")[:5]]


def descend(run: Run, point: Points) -> Points:
    """Walk down the violation, halving the radius at each failure, until feasible or stuck."""
    region = trust_region(run, None, None)
    around = onto_equalities(run, run.evaluate(region.sample(point, next(run.batches(region.neighbours)))), near=point)
    scale = spread(join([point, around[around.violation < np.inf]]).c)  # so that no constraint's unit matters

    def score(points: Points) -> Array:
        distance = np.linalg.norm(np.maximum(points.c, 0.0) / scale, axis=1)
        return np.where(points.violation < np.inf, -distance, -np.inf)

    for _ in range(500):
        if point.feasible[0] or region.radius < 1e-12 or not run.remaining:
            break
        moved = region.improve(point, score)
        region = replace(region, radius=region.radius / 2 if moved is point else min(region.radius * 1.2, 1.0))
        point = moved
    return point
