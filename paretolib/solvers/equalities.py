"""Bring points onto the surface where the equalities hold, which a random point would never hit."""

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .points import Points, join
from .run import Run

PROBE = 1e-6  # the step of a finite difference, in the unit box
MOST_STEPS = 12  # Broyden's method gains digits faster and faster; a point that needs more is lost anyway


def onto_equalities(run: Run, points: Points, near: Points | None = None) -> Points:
    """Move each point by Broyden's method until its equalities hold. Without equalities, nothing happens.

    The first slopes are measured at each point, or once at `near` if all the points lie close to it.
    """
    if not run.equalities or run.levels.all():
        return points
    rows = np.flatnonzero(_is_off(run, points))
    if not len(rows):
        return points
    moving = points[rows]
    groups, count = [points], len(points)  # all that has been evaluated, and how many points that is
    latest = np.arange(len(points))  # where each point's last usable position stands among those
    slopes = _slopes(run, moving) if near is None else _slopes(run, near).repeat(len(rows), axis=0)
    for _ in range(MOST_STEPS):
        moved = run.evaluate(moving.u + _newton_step(moving.u, _residuals(run, moving), slopes))
        step, usable = moved.u - moving.u, moved.violation < np.inf
        latest[rows[usable]] = count + np.flatnonzero(usable)
        groups.append(moved)
        count += len(moved)
        length = np.einsum("ij,ij->i", step, step)
        predicted = np.einsum("ihj,ij->ih", slopes, step)
        error = _residuals(run, moved) - _residuals(run, moving) - predicted
        going = _is_off(run, moved) & (length > 0)
        if not going.any():
            break
        direction = step[going] / length[going, None]
        slopes = slopes[going] + error[going, :, None] * direction[:, None, :]  # Broyden's update
        rows, moving = rows[going], moved[going]
    return join(groups)[latest]


def _is_off(run: Run, points: Points) -> NDArray[np.bool_]:
    return (points.violation < np.inf) & (points.c[:, -2 * run.equalities :] > 0).any(axis=1)


def _residuals(run: Run, points: Points) -> Array:
    """The equalities' own values, h, from the columns h - tolerance."""
    return points.c[:, -2 * run.equalities : -run.equalities] + run.problem.tolerance


def _slopes(run: Run, points: Points) -> Array:
    """For each point, the slope of each equality along each variable; 0 for an integer, or where a probe fails."""
    slopes = np.zeros((len(points), run.equalities, run.n))
    for variable in np.flatnonzero(run.levels == 0):
        step = np.where(points.u[:, variable] < 0.5, PROBE, -PROBE)
        probes = points.u.copy()
        probes[:, variable] += step
        slopes[:, :, variable] = (_residuals(run, run.evaluate(probes)) - _residuals(run, points)) / step[:, None]
    return np.where(np.isfinite(slopes), slopes, 0.0)


def _newton_step(u: Array, residuals: Array, slopes: Array) -> Array:
    """The shortest step that the slopes say will do, without the variables that it would push through a bound."""

    def shortest(slopes: Array) -> Array:
        size = np.abs(slopes).max(axis=2).clip(min=1e-300)  # so that no equality's unit matters
        return -np.einsum("ijh,ih->ij", np.linalg.pinv(slopes / size[:, :, None], rcond=1e-6), residuals / size)

    step = shortest(slopes)
    blocked = ((u == 0) & (step < 0)) | ((u == 1) & (step > 0))
    return np.nan_to_num(shortest(slopes * ~blocked[:, None, :]) if blocked.any() else step)
