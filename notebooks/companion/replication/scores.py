"""A run, reduced to a row of numbers. Lengths are in units of the reference front's span."""

import numpy as np
from scipy.optimize import minimize

import paretolib as pl

from .. import Array
from ..measures import plateau
from ..scores import best_points, distinct_points
from .cases import Case
from .protocol import WALKS

NOTHING_FOUND = {
    "share": 0,
    "share_of_ten": 0,
    "hypervolume": 0,
    "points": 0,
    "largest_gap": 2**0.5,
    "distance": 1,
    "repeats": 0,
    "trend": 0,
}
COLUMNS = ["evaluations", "iterations", *NOTHING_FOUND]


def score(result: pl.Result, case: Case) -> dict[str, float]:
    front = case.front
    row = {"evaluations": result.evaluations, "iterations": result.iterations}
    if not len(result.x):
        return {**row, **NOTHING_FOUND}
    low, span = front.min(axis=0), np.ptp(front, axis=0)
    points, true = (result.objectives - low) / span, (front - low) / span
    scores = {**row, "share": pl.hypervolume_share(points, true), "points": len(points)}
    if front.shape[1] == 2:
        # The paper's own measure: in the objectives' units, from the least SE and the least EE.
        scores["hypervolume"] = pl.hypervolume(result.objectives, low) if (points > 0).all(axis=1).any() else 0
        scores["share_of_ten"] = pl.hypervolume_share(best_points(points, true), true)
        scores["points"] = distinct_points(points, true)
        scores["largest_gap"] = np.linalg.norm(np.diff([true[0], *points, true[-1]], axis=0), axis=1).max()
        scores["distance"] = np.median(distances(points, true))
    elif result.method in WALKS:  # no claim needs it of random search, which keeps thousands of points
        scores["distance"] = np.median([distance_by_search(case.problem, x, span) for x in result.x])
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


def distance_by_search(problem: pl.Problem, x: Array, span: Array) -> float:
    """The same for one point with any number of objectives, where a reference front would be too coarse to tell.

    SLSQP looks for the feasible point whose least gain over `x` is largest. Its variables are that point, in the unit
    box, and that gain.
    """
    n, width = len(x), problem.upper - problem.lower
    here, _ = problem.evaluate(x[None])

    def gains_and_margins(u: Array) -> Array:
        objectives, constraints = problem.evaluate(problem.lower + u.clip(0, 1) * width)
        return np.hstack([(objectives - here) / span, -constraints])

    def slopes(u: Array) -> Array:
        steps = np.where(u < 0.5, 1e-7, -1e-7)
        values = gains_and_margins(np.vstack([u, u + np.diag(steps)]))
        return (values[1:] - values[0]).T / steps

    start = (x - problem.lower) / width
    steepness = np.linalg.norm(slopes(start), axis=1)
    is_gain = np.arange(len(steepness)) < len(span)
    unit = np.where(is_gain, 1, steepness)  # so that no constraint's unit matters
    all_gain_enough = {
        "type": "ineq",
        "fun": lambda v: gains_and_margins(v[None, :n])[0] / unit - is_gain * v[n],
        "jac": lambda v: np.column_stack([slopes(v[:n]) / unit[:, None], -1.0 * is_gain]),
    }
    found = minimize(
        lambda v: -v[n],
        np.append(start, 0),
        jac=lambda _: np.append(np.zeros(n), -1),
        bounds=[(0, 1)] * n + [(0, None)],
        constraints=all_gain_enough,
        method="SLSQP",
    )
    return float(found.x[n])
