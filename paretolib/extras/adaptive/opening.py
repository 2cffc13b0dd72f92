"""The opening of a run: the shortest way to a smooth problem's front.

As in EMRP, a seeker climbs each objective and a walker climbs them all. The seekers start from one point and share its
slopes, and chords join what they find. Whichever of these tasks promises most for each evaluation goes next.
"""

from collections.abc import Iterator

import numpy as np

from ...solvers.points import Points
from .archive import BATCH, Archive
from .chords import extrapolate, subdivide
from .climb import climb
from .differences import Model, central
from .geometry import gain, gaps
from .goal import beat, become_feasible
from .multistart import summit

Task = Iterator[float]  # each step yields the hypervolume that the next one promises for each evaluation

WIDTH = 0.2  # of the first probes: they see the trend of the box, not its ripples
ENOUGH = 1e-4  # the opening ends when no task promises this much hypervolume for the price of a climb's step,
ENOUGH_OF_MANY = 1e-2  # or this much with more than two objectives, where a few summits tell less of the front
SLOW = 0.1  # a seeker that gains less than this many spans may be in a narrow valley, which a chord follows better
CHORD_GROWTH = 0.35  # new points on chords, for each point of the front or each variable, whichever are more
FEWEST_CHORD_POINTS = 3

# The promises are rough, and only their order matters.
NEXT_STEP = 0.3  # a climb's next step adds this much hypervolume for each span that its last gained in an objective
AFTER_FAILURE = 0.1  # a step that gains nothing counts as this part of the one before
IN_A_CORNER = 0.003  # a seeker's promise shrinks with the part of its variables that are off their bounds, down to this
FIRST_WALK = 5e-5  # the walker's first step promises this much
# What a point adds to a front of m points falls as 1 / m^2, so each new point adds this part of what the last ones did.
NEXT_CHORDS = (1 + CHORD_GROWTH) ** -2
NEW_GAP = 0.02  # after a climb's step, a point on a chord promises at least this part of the largest gap


def opening(archive: Archive) -> Iterator[None]:
    """Yield after each step."""
    start = knee(archive)
    model = central(archive, start, WIDTH)
    archive.calibrate()
    yield
    if len(archive.penalised):  # the probes have shown that some of these values are penalties
        start = knee(archive)
        model = central(archive, start, WIDTH)
    if not start.feasible[0]:
        start = summit(archive, start, become_feasible(archive), WIDTH, model)
        yield
        if not start.feasible[0]:
            return
        model = central(archive, start, WIDTH)
    seekers = [seeker(archive, start, model, objective) for objective in range(len(archive.span))]
    filler, enough = chords(archive), ENOUGH if len(seekers) == 2 else ENOUGH_OF_MANY
    promises = dict.fromkeys([*seekers, filler], np.inf) | {walker(archive): FIRST_WALK}
    while promises[task := max(promises, key=promises.__getitem__)] > enough / step_price(archive):
        promises[task] = next(task, 0.0)
        archive.update()
        if task is not filler:
            _, areas = gaps(archive.front.f / archive.span)
            promises[filler] = max(promises[filler], NEW_GAP * areas.max(initial=0.0))
        yield


def step_price(archive: Archive) -> int:
    """The evaluations in a step of a climb: a probe for each variable, and about two along the line."""
    return archive.run.n + 2


def knee(archive: Archive) -> Points:
    """The point of the front that alone has the most hypervolume, or the least infeasible one."""
    archive.update()
    f = archive.front.f / archive.span
    return archive.front[(f - f.min(axis=0)).prod(axis=1).argmax()] if len(f) else archive.closest


def seeker(archive: Archive, point: Points, model: Model, objective: int) -> Task:
    """Climb one objective, with no trace of the others: until the ends are found, nothing says how they compare."""
    goal, rise = beat(archive, point.f[0], np.eye(len(archive.span))[:, [objective]]), 0.0
    for new in climb(archive, point, goal, WIDTH, model, follow=True):
        archive.update()
        if (new.f - point.f)[0, objective] < SLOW * archive.span[objective]:
            extrapolate(archive, objective)
            new = archive.end(objective)
        point, rise = new, max((new.f - point.f)[0, objective] / archive.span[objective], AFTER_FAILURE * rise)
        free = max(((point.u > 0) & (point.u < 1)).mean(), IN_A_CORNER)
        yield NEXT_STEP * free * (rise or AFTER_FAILURE) / step_price(archive)


def walker(archive: Archive) -> Task:
    """Climb all the objectives from the knee."""
    point, rise = knee(archive), 0.0
    for new in climb(archive, point, beat(archive, point.f[0], archive.augmented), WIDTH, follow=True):
        point, rise = new, max(((new.f - point.f) / archive.span).min(), AFTER_FAILURE * rise)
        yield 2 * NEXT_STEP * (rise or AFTER_FAILURE) / step_price(archive)


def chords(archive: Archive) -> Task:
    """Fill the front in, a few more points each time."""
    while True:
        before = archive.front.f
        count = int(np.clip(CHORD_GROWTH * max(len(before), archive.run.n), FEWEST_CHORD_POINTS, BATCH))
        count += -count % archive.run.workers  # no worker is left idle
        subdivide(archive, count)
        archive.update()
        yield NEXT_CHORDS * gain(before, archive.front.f) / count
