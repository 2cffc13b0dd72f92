"""Newton's method on the constraints: it brings a point that has left a curved boundary back to it."""

import numpy as np

from .._checks import Array
from ..running.run import Points, join
from .archive import Archive
from .differences import Model
from .quadratic import nearest

CORRECTIONS = 8  # at most, for one point: enough to meet an equality to many digits
MARGIN = 0.1  # a correction aims inside the boundary, by this part of its own length
AT_BOUND = 0.03  # how readily a variable leaves its bound, against one that is free: the objectives put it there


def project(archive: Archive, points: Points, model: Model) -> Points:
    """Correct each infeasible point for as long as its violation falls. Broyden's update keeps its slopes current."""
    found = [points[row] for row in range(len(points))]
    slopes = dict.fromkeys(
        np.flatnonzero((points.violation > 0) & (points.violation < np.inf)), model.slope[:, points.f.shape[1] :]
    )
    for _ in range(CORRECTIONS):
        targets = {row: corrected(archive, found[row], model, slope) for row, slope in slopes.items()}
        if not (rows := [row for row, u in targets.items() if u is not None]):
            break
        new, earlier, slopes = archive.evaluate(np.array([targets[row] for row in rows])), slopes, {}
        for i, row in enumerate(rows):
            old = found[row]
            if archive.violation(new[i]) < archive.violation(old):
                found[row], step = new[i], (new.u[i] - old.u[0])[model.variables]
                if not new.feasible[i]:
                    error = old.c[0] - new.c[i] - step @ earlier[row]
                    slopes[row] = earlier[row] + np.outer(step / (step @ step), error)
    return join(found)


def corrected(archive: Archive, point: Points, model: Model, slope: Array) -> Array | None:
    """The nearest point at which the linearised constraints hold, if there is one. Whole numbers stay as they are."""
    u = point.u[0, model.variables]
    ease = np.where(np.minimum(u, 1 - u) < 1e-9, AT_BOUND, 1.0) * (archive.run.levels[model.variables] == 0)
    rows = slope.T * ease
    norms = np.linalg.norm(rows, axis=1)
    if not 0 < (distance := (point.c[0] / norms)[point.c[0] > 0].max()) < np.inf:
        return None
    distance = max(distance, 1e-14)  # a shorter step would be lost in rounding
    rows = np.concatenate([rows, np.diag(ease), -np.diag(ease)])
    for margin in (MARGIN, 0.0):  # the two sides of an equality leave no room for one
        limits = np.concatenate([point.c[0] + margin * distance * norms, -u, u - 1])
        if (found := nearest(rows, limits / distance)) is not None:
            target = point.u[0].copy()
            target[model.variables] += found[0] * ease * distance
            return target
    return None
