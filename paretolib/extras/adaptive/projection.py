"""Newton's method on the constraints: it brings a point that has left a curved boundary back to it."""

import numpy as np

from ..._checks import Array
from ...solvers.points import Points
from .archive import Archive
from .differences import Model, central
from .quadratic import nearest

CORRECTIONS = 8  # at most: enough to meet an equality to many digits
MARGIN = 0.1  # a correction aims inside the boundary, by this part of its own length
AT_BOUND = 0.03  # how readily a variable leaves its bound, against one that is free: the objectives put it there
MISSES = 0.3  # if more than this part of a batch is infeasible, the front probably lies on a curved boundary
SHARING = 8  # the points that are then projected with one set of slopes
WIDTH = 1e-4  # of the probes for those slopes


def project(archive: Archive, point: Points, model: Model) -> Points:
    """Correct an infeasible point for as long as its violation falls. Broyden's update keeps the slopes current."""
    variables, slope = model.variables, model.slope[:, point.f.shape[1] :]
    for _ in range(CORRECTIONS):
        step = correction(point.u[0, variables], point.c[0], slope, archive.run.levels[variables] == 0)
        if step is None:
            break
        target = point.u.copy()
        target[0, variables] += step
        if not archive.violation(new := archive.evaluate(target)) < archive.violation(point):
            break
        error = point.c[0] - new.c[0] - step @ slope
        point, slope = new, slope + np.outer(step / (step @ step), error)
    return point


def project_some(archive: Archive, batch: Points) -> None:
    """If many points of `batch` miss a constraint, project one of them and those that lie nearest to it."""
    misses = batch[(batch.violation > 0) & (batch.violation < np.inf)]
    if len(misses) > MISSES * len(batch):
        chosen = misses[archive.rng.integers(len(misses))]
        model = central(archive, chosen, WIDTH)
        for row in np.linalg.norm(misses.u - chosen.u, axis=1).argsort()[:SHARING]:
            project(archive, misses[row], model)


def correction(u: Array, c: Array, slope: Array, movable: Array) -> Array | None:
    """The shortest step after which the linearised constraints hold, if one is needed and there is one."""
    ease = np.where(np.minimum(u, 1 - u) < 1e-9, AT_BOUND, 1.0) * movable
    rows = slope.T * ease
    norms = np.linalg.norm(rows, axis=1)
    if not 0 < (distance := (c / norms)[c > 0].max(initial=0.0)) < np.inf:
        return None
    distance = max(distance, 1e-14)  # a shorter step would be lost in rounding
    rows = np.concatenate([rows, np.diag(ease), -np.diag(ease)])
    for margin in (MARGIN, 0.0):  # the two sides of an equality leave no room for one
        limits = np.concatenate([c + margin * distance * norms, -u, u - 1])
        if (found := nearest(rows, limits / distance)) is not None:
            return np.asarray(found[0] * ease * distance)
    return None
