"""Climbs from the front and from random points, which polish the pieces of the front and find new ones."""

from collections.abc import Iterator

import numpy as np

from ..running.run import Points
from .archive import Archive
from .climb import climb
from .differences import Model
from .goal import Goal, beat, become_feasible

SEEKERS = 0.4  # the part of the climbs that raise one objective; the others, walkers, raise both
RESTARTS = {"seeker": 0.6, "walker": 0.15, "infeasible": 0.5}  # how often each starts from a random point
# How often a climb first ignores the constraints, to cross an infeasible band ("push and pull").
PUSHES = {"seeker": 0.2, "walker": 0.2, "infeasible": 0.5}
# How often a walker's gap is chosen by its length. Its area tells where polishing pays, but where one piece of the
# front ends, a jump in one objective alone has no area.
BY_LENGTH = 0.33
WIDTHS = (3e-4, 0.2)  # the first probes lie between these, evenly in the logarithm: no one width suits all roughness
STALL = 0.01  # a step has stalled if it gains less than this part of what its climb has gained,
NEGLIGIBLE = 1e-4  # or less than this part of the front's span
STALLS = 2  # so many end a climb


def multistart(archive: Archive) -> Iterator[None]:
    """A move: one climb, a seeker's from an end of the front or a walker's from a gap."""
    rng = archive.rng
    while True:
        front, end = archive.front, int(rng.integers(len(archive.span)))
        if not len(front):
            kind, start, mixture = "infeasible", archive.closest, archive.augmented[:, [end]]
            reference = start.f[0]
        elif len(front) == 1 or rng.random() < SEEKERS:
            kind, start, mixture = "seeker", archive.end(end), archive.augmented[:, [end]]
            reference = start.f[0]
        else:
            sides = some_gap(archive)
            middle = archive.evaluate(sides.u.mean(axis=0)[None])
            # If the middle is not in the gap, the sides may be on separate pieces of the front, and either may go on.
            in_gap = middle.feasible[0] and (middle.f > sides.f.min(axis=0)).sum() >= max(2, len(archive.span) - 1)
            kind, start, mixture = "walker", middle if in_gap else sides[end % 2], archive.augmented
            reference = sides.f.mean(axis=0)
        if rng.random() < RESTARTS[kind]:
            start = archive.draw(1)
        if start.violation[0] < np.inf and np.isfinite(reference).all():
            if len(archive.scale) and rng.random() < PUSHES[kind]:
                start = summit(archive, start, beat(archive, reference, mixture, constrained=False))
            if (start := restore(archive, start)).feasible[0]:
                summit(archive, start, beat(archive, reference, mixture))
        yield


def some_gap(archive: Archive) -> Points:
    """Two neighbours on the front, most likely those with much between them."""
    pairs, weights = archive.gaps()
    if archive.rng.random() < BY_LENGTH:
        weights = (np.diff(archive.front.f[pairs] / archive.span, axis=1) ** 2).sum(axis=(1, 2))
    return archive.front[pairs[archive.choose(weights, 1)[0]]]


def restore(archive: Archive, point: Points, width: float | None = None, model: Model | None = None) -> Points:
    """Climb from an infeasible point up whichever constraint it misses most, until all are met or it is stuck."""
    return point if point.feasible[0] else summit(archive, point, become_feasible(archive), width, model)


def summit(
    archive: Archive, start: Points, goal: Goal, width: float | None = None, model: Model | None = None
) -> Points:
    """Where a climb stalls."""
    width = width or float(np.exp(archive.rng.uniform(*np.log(WIDTHS))))
    point, heights, stalls = start, [goal.height(start)[0]], 0
    for point in climb(archive, start, goal, width, model):
        heights.append(goal.height(point)[0])
        least = max(STALL * (heights[-1] - heights[0]), NEGLIGIBLE if goal.mixture.size else 0.0)
        if (stalls := stalls + (heights[-1] - heights[-2] <= least)) == STALLS:
            break
    return point
