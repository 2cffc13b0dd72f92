"""A run, reduced to a row of numbers. Lengths are in units of the reference front's span."""

import numpy as np

import paretolib as pl

from .. import Array
from ..indicators import distinct_points
from ..measures import plateau

COLUMNS = ["evaluations", "iterations", "share", "hypervolume", "points", "largest_gap", "distance", "repeats", "trend"]
NOTHING_FOUND = {
    "share": 0,
    "hypervolume": 0,
    "points": 0,
    "largest_gap": 2**0.5,
    "distance": 1,
    "repeats": 0,
    "trend": 0,
}


def score(result: pl.Result, front: Array) -> dict[str, float]:
    row = {"evaluations": result.evaluations, "iterations": result.iterations}
    if not len(result.x):
        return {**row, **NOTHING_FOUND}
    low, span = front.min(axis=0), np.ptp(front, axis=0)
    points, true = (result.objectives - low) / span, (front - low) / span
    scores = {**row, "share": pl.hypervolume_share(points, true), "points": len(points)}
    if front.shape[1] == 2:
        # The paper's own measure: in the objectives' units, from the least SE and the least EE.
        scores["hypervolume"] = pl.hypervolume(result.objectives, low) if (points > 0).all(axis=1).any() else 0
        scores["points"] = distinct_points(points, true)
        scores["largest_gap"] = np.linalg.norm(np.diff([true[0], *points, true[-1]], axis=0), axis=1).max()
        scores["distance"] = np.median(distances(points, true))
    if result.sweep is not None:
        answers = result.sweep.objectives
        moves = np.diff(answers[~np.isnan(answers[:, 0])], axis=0) * [1, -1]  # SE should rise and EE fall
        scores["repeats"] = len(answers) - plateau(answers[:, 0])
        scores["trend"] = (moves.sum(axis=0) / np.maximum(np.abs(moves).sum(axis=0), 1e-300)).min()
    return scores


def distances(points: Array, front: Array) -> Array:
    """How much each point could still gain in both objectives at once, going up the diagonal to the sorted `front`."""
    along = front[:, 0] - front[:, 1]
    met = np.column_stack([np.interp(points[:, 0] - points[:, 1], along, column) for column in front.T])
    return np.maximum((met - points).min(axis=1), 0.0)
