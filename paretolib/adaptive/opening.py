"""The opening of a run: the shortest way to a smooth problem's front.

As in EMRP, two seekers climb one objective each and a walker climbs both. The seekers start from one point and share
its Jacobian, and chords join what they find. Whichever of the four promises most for each evaluation goes next.
"""

from collections.abc import Iterator

import numpy as np

from ..running.run import Points
from .archive import BATCH, Archive
from .chords import extrapolate, subdivide
from .climb import climb
from .differences import Model, central, some_variables
from .goal import beat
from .multistart import restore
from .progress import Checkpoint

Task = Iterator[float]  # each step yields the hypervolume that the next one promises for each evaluation

WIDTH = 0.2  # of the first probes: they see the trend of the box, not its ripples
ENOUGH = 1e-4  # the opening ends when no task promises this much hypervolume for the price of a climb's step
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
    model = central(archive, start, some_variables(archive), WIDTH)
    archive.calibrate()
    yield
    if len(archive.penalised):  # the probes have shown that some of these values are penalties
        start = knee(archive)
        model = central(archive, start, some_variables(archive), WIDTH)
    if not start.feasible[0]:
        start = restore(archive, start, WIDTH, model)
        yield
        if not start.feasible[0]:
            return
        model = central(archive, start, some_variables(archive), WIDTH)
    seekers = [seeker(archive, start, model, objective) for objective in range(len(archive.span))]
    filler = chords(archive)
    promises = dict.fromkeys([*seekers, filler], np.inf) | {walker(archive): FIRST_WALK}
    while promises[task := max(promises, key=promises.__getitem__)] > ENOUGH / step_price(archive):
        promises[task] = next(task, 0.0)
        archive.update()
        if task is not filler:
            promises[filler] = max(promises[filler], NEW_GAP * archive.gaps()[1].max(initial=0.0))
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
    """Climb one objective, with no trace of the other: until the ends are found, nothing says how the two compare."""
    goal, gain = beat(archive, point.f[0], np.eye(len(archive.span))[:, [objective]]), 0.0
    for new in climb(archive, point, goal, WIDTH, model, follow=True):
        archive.update()
        if new.f[0, objective] - point.f[0, objective] < SLOW * archive.span[objective]:
            extrapolate(archive, objective)
            archive.update()
            new = archive.end(objective)
        point, gain = new, max((new.f - point.f)[0, objective] / archive.span[objective], AFTER_FAILURE * gain)
        free = max(((point.u > 0) & (point.u < 1)).mean(), IN_A_CORNER)
        yield NEXT_STEP * free * (gain or AFTER_FAILURE) / step_price(archive)


def walker(archive: Archive) -> Task:
    """Climb both objectives from the knee."""
    point, gain = knee(archive), 0.0
    for new in climb(archive, point, beat(archive, point.f[0], archive.augmented), WIDTH, follow=True):
        point, gain = new, max(((new.f - point.f) / archive.span).min(), AFTER_FAILURE * gain)
        yield 2 * NEXT_STEP * (gain or AFTER_FAILURE) / step_price(archive)


def chords(archive: Archive) -> Task:
    """Fill the front in, a few more points each time."""
    while True:
        before = Checkpoint(archive)
        wanted = int(CHORD_GROWTH * max(len(before.f), archive.run.n))
        count = archive.whole_rounds(min(max(wanted, FEWEST_CHORD_POINTS), BATCH))
        if len(before.f) > 1:
            subdivide(archive, count)
        yield NEXT_CHORDS * before.gain() / count
