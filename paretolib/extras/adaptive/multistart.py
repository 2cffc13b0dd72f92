"""Climbs from the front and from random points, which polish the pieces of the front and find new ones."""

from collections.abc import Iterator

import numpy as np

from ...solvers.points import Points
from .archive import Archive
from .climb import climb
from .differences import Model
from .goal import Goal, beat, become_feasible

SEEKERS = 0.4  # the part of the climbs that raise one objective; the others, walkers, raise all
RESTARTS = {"seeker": 0.6, "walker": 0.15}  # how often each starts from a random point
PUSHES = 0.3  # how often a climb first ignores the constraints, to cross an infeasible band ("push and pull")
WIDTHS = (3e-4, 0.2)  # the first probes lie between these, evenly in the logarithm: no one width suits all roughness
STALL = 0.01  # a step has stalled if it gains less than this part of what its climb has gained,
NEGLIGIBLE = 1e-4  # or less than this part of the front's span
STALLS = 2  # so many end a climb


def multistart(archive: Archive) -> Iterator[None]:
    """A move: one climb, a seeker's from an end of the front or a walker's from a gap."""
    rng = archive.rng
    while True:
        if len(archive.front) < 2 or rng.random() < SEEKERS:
            objective = int(rng.integers(len(archive.span)))
            start = archive.end(objective) if len(archive.front) else archive.closest
            kind, reference, mixture = "seeker", start.f[0], archive.augmented[:, [objective]]
        else:
            sides = archive.front[archive.some_gaps(1)[0]]
            middle = archive.evaluate(sides.u.mean(axis=0)[None])
            # If the middle is not in the gap, the sides may be on separate pieces of the front, and either may go on.
            in_gap = middle.feasible[0] and (middle.f > sides.f).any(axis=1).all()
            start = middle if in_gap else sides[0]
            kind, reference, mixture = "walker", sides.f.mean(axis=0), archive.augmented
        if rng.random() < RESTARTS[kind]:
            start = archive.evaluate(rng.random((1, archive.run.n)))
        if start.violation[0] < np.inf and np.isfinite(reference).all():
            if len(archive.scale) and rng.random() < PUSHES:
                start = summit(archive, start, beat(archive, reference, mixture, constrained=False))
            if not start.feasible[0]:
                start = summit(archive, start, become_feasible(archive))
            if start.feasible[0]:
                summit(archive, start, beat(archive, reference, mixture))
        yield


def summit(archive: Archive, start: Points, goal: Goal, width: float = 0.0, model: Model | None = None) -> Points:
    """Where a climb stalls. Unless `width` is given, that of its first probes is drawn at random."""
    width = width or float(np.exp(archive.rng.uniform(*np.log(WIDTHS))))
    point, heights, stalls = start, [goal.height(start)[0]], 0
    for point in climb(archive, start, goal, width, model):
        heights.append(goal.height(point)[0])
        least = max(STALL * (heights[-1] - heights[0]), NEGLIGIBLE if goal.mixture.size else 0.0)
        stalls += heights[-1] - heights[-2] <= least
        if stalls == STALLS:
            break
    return point
