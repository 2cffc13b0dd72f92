"""Constraints given as max(0, g), as many simulators report them. They show a slope only where they are broken."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...solvers.points import Points
from .archive import Archive
from .differences import Model, forward

ROUNDS = 3  # at most, for one step; each costs a set of probes
WIDTH = 1e-5  # of those probes, which must stay where the constraint is broken


def unclipped_step(
    archive: Archive, point: Points, model: Model, plan: Callable[[Points, Model], tuple[Array, Array]]
) -> tuple[Array, Array, Model]:
    """What `plan` returns, a step and its multipliers, and the model that it was planned on.

    A constraint that is exactly 0 at a feasible point is left out at first. If the step breaks it, its tangent plane
    at the step's end takes its place, and the step is planned again (a cutting plane).
    """
    objectives = point.f.shape[1]
    hidden = np.append(np.zeros(objectives, dtype=bool), point.feasible & (point.c[0] == 0))
    model = replace(model, slope=np.where(hidden, 0.0, model.slope))
    step, weights = plan(point, model)
    for _ in range(ROUNDS if hidden.any() else 0):
        u = point.u.copy()
        u[0, model.variables] += step
        trial = archive.evaluate(u)
        broken = hidden & np.append(np.zeros(objectives, dtype=bool), trial.c[0] > 0)
        if trial.violation[0] == np.inf or not broken.any():
            break
        tangent = forward(archive, trial, replace(model, curvature=0 * model.curvature), WIDTH).slope
        unclipped = np.minimum(trial.c + step @ tangent[:, objectives:], 0.0)
        point = replace(point, c=np.where(broken[objectives:], unclipped, point.c))
        model, hidden = replace(model, slope=np.where(broken, tangent, model.slope)), hidden & ~broken
        step, weights = plan(point, model)
    return step, weights, model
