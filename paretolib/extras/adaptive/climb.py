"""A climb: sequential quadratic programming (SQP) from one point, on finite differences.

The probes start as wide as the caller says and narrow with the steps, as in Kelley's implicit filtering: wide probes
see across ripples, steps and noise.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._checks import Array
from ...solvers.points import Points
from .archive import Archive
from .clipped import unclipped_step
from .differences import WIDE, Model, central, forward
from .goal import Goal
from .line_search import line_search
from .quadratic import Secant, best_step, metric

STEPS = 30  # at most, so that one slow climb cannot take the whole budget
FAILURES = 2  # the steps without a gain that end a climb
RETREAT = 0.1  # after such a step, the probes and the trust region shrink to this part
CENTRAL_WIDTH = 0.25  # the width that central differences could afford, as a part of the last step
FORWARD_WIDTH = 0.1  # as a part of that width, since the error of a forward difference falls more slowly
NARROWEST = 1e-7  # below this, a difference is mostly rounding error
GROWTH = 3.0  # the trust region's radius, as a multiple of the last step


def climb(
    archive: Archive, point: Points, goal: Goal, width: float, model: Model | None = None, follow: bool = False
) -> Iterator[Points]:
    """Yield the point after each step, starting on `model` if there is one.

    With `follow`, the climb goes on from the front's highest point, even if another move has found that.
    """
    weights = goal.first_weights(goal.values(point)[0])
    model = model or central(archive, point, width)
    variables, slope, radius, failures = model.variables, goal.convert(model.slope), 1.0, 0
    secants: list[Secant] = []
    for _ in range(STEPS):
        start, u = point, point.u[0, variables]
        room = np.array([np.maximum(-u, -radius), np.minimum(1 - u, radius)]) * ~model.blocked
        axes = metric(slope, goal.convert(model.curvature), weights, secants, radius, noisy=archive.narrowest > 0)
        step, weights, planned_on = unclipped_step(archive, point, model, partial(plan, goal, axes, room, weights))
        if np.abs(step).max() > NARROWEST / 100:
            point = line_search(archive, point, goal, planned_on, step)
        elif secants or width < WIDE:  # the top, by slopes that can be believed
            return
        yield point
        if follow:
            archive.update()
            if (heights := goal.height(archive.front)).max() > goal.height(point)[0]:
                point = archive.front[heights.argmax()]
        failures += point is start
        if failures == FAILURES or goal.reached(point) or not archive.run.remaining:
            return
        step = point.u[0, variables] - u
        if moved := np.abs(step).max():
            width, radius = min(width, CENTRAL_WIDTH * moved), min(max(radius / 2, GROWTH * moved), 1.0)
        else:
            width, radius = RETREAT * width, RETREAT * radius
        model = forward(archive, point, model, max(FORWARD_WIDTH * width, NARROWEST))
        before, slope = slope, goal.convert(model.slope)
        secants = [*secants, (step, (before - slope) @ weights)] if moved else []


def plan(goal: Goal, axes: Array, room: Array, weights: Array, point: Points, model: Model) -> tuple[Array, Array]:
    """The best step and the new multipliers; or no step and the old `weights`, if the model allows none."""
    return best_step(goal.values(point)[0], goal.convert(model.slope), goal.count, axes, room) or (0 * room[0], weights)
