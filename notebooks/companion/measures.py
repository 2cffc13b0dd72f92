"""What lessons 04 and 05 measure: a sweep's best answers and its plateau, a front's holes, and the points' paths.

The names from `experiment` and `methods` are here because released notebooks import them from here. pandas and SciPy
are imported where they are used, so that a lesson does not wait for them in a browser before it must.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import paretolib as pl

from . import Array
from .experiment.table import beside_published, published_table, side_by_side, table_one
from .methods import METHODS

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = [
    "METHODS",
    "Columns",
    "beside_published",
    "best_answers",
    "front_columns",
    "holes",
    "moves",
    "paths",
    "plateau",
    "published_table",
    "side_by_side",
    "sweep_table",
    "table_one",
]

Columns = dict[str, NDArray[Any]]


def best_answers(problem: pl.Problem, front: pl.Result, weights: ArrayLike) -> tuple[Array, bool]:
    """The objectives of the best point for each weight on a network, and whether these answers are exact.

    Each weight's best point lies on the true front, but mostly between two of the points that `front` lists. So a
    local search sets out from the best of those. Its answer is exact if the front is proved, and if the score has only
    one peak along it. Otherwise it is only the best known.
    """
    assert problem.scales is not None
    answers, exact = [], front.method == "true front (proved)"
    for weight in np.asarray(weights):
        worth = np.array([weight, 1 - weight]) / problem.scales  # what one unit of each objective adds to the score
        scores = front.objectives @ worth
        peak = scores.argmax()
        exact &= bool((np.diff(scores[: peak + 1]) >= 0).all() and (np.diff(scores[peak:]) <= 0).all())
        answers.append(_climb(problem, worth / np.ptp(scores), front.x[peak]))
    return np.array(answers), exact


def _climb(problem: pl.Problem, worth: Array, start: Array) -> Array:
    """The objectives of the feasible point with the highest `objectives @ worth` that SLSQP meets from `start`."""
    from scipy.optimize import minimize

    unit = np.maximum(start, 1e-3 * start.max())  # the powers differ widely, so each is measured by its own size
    bounds = np.column_stack([problem.lower, problem.upper]) / unit[:, None]
    feasible = [problem.evaluate(start[None])[0][0]]

    @lru_cache(maxsize=1)
    def at(*v: float) -> tuple[Array, Array]:
        """The loss and then the constraints, and their slopes by finite differences."""
        steps = np.where(v > bounds.mean(axis=1), -1e-7, 1e-7)  # away from the nearer bound
        points = (v + np.vstack([np.zeros(len(v)), np.diag(steps)])) * unit
        objectives, constraints = problem.evaluate(points.clip(problem.lower, problem.upper))
        if (constraints[0] <= 0).all():
            feasible.append(objectives[0])
        values = np.column_stack([(feasible[0] - objectives) @ worth, constraints])
        slopes = (values[1:] - values[0]).T / steps
        return values[0], slopes.copy(order="C")  # SLSQP misreads a gradient whose numbers are not adjacent in memory

    # The constraints have different units, so each is divided by its slope. A small margin keeps the search inside.
    sizes = np.linalg.norm(at(*start / unit)[1][1:], axis=1).clip(1e-300)
    inside = {
        "type": "ineq",
        "fun": lambda v: -at(*v)[0][1:] / sizes - 1e-8,
        "jac": lambda v: -at(*v)[1][1:] / sizes[:, None],
    }
    options = {"bounds": bounds, "constraints": inside, "options": {"ftol": 1e-11, "maxiter": 200}}
    minimize(lambda v: (at(*v)[0][0], at(*v)[1][0]), start / unit, jac=True, method="SLSQP", **options)
    return max(feasible, key=lambda objectives: objectives @ worth)


def plateau(answers: ArrayLike, tolerance: float = 0.02) -> int:
    """The first row from which every objective stays at its last value, to within `tolerance` of its range.

    `answers` has a row for each weight and a column for each objective, or is a single objective's values. A weight
    without an answer has NaN, and belongs to no plateau.
    """
    values = np.asarray(answers, dtype=float)
    values = values.reshape(len(values), -1)
    ranges = np.fmax.reduce(values) - np.fmin.reduce(values)  # these two pass over NaN
    settled = (np.abs(values - values[-1]) <= tolerance * ranges).all(axis=1)
    return int(np.flatnonzero(~settled).max(initial=-1)) + 1


def holes(points: Array, front: Array) -> tuple[Array, Array]:
    """The stretches of `front` between one of `points` and the next: their edges, and their widths, widest first.

    `edges[i]` has a row for each of a hole's two edges. The front's ends count as edges too. Each objective is measured
    in its range on `front`, so both count alike, and a width is a fraction of the straight distance between those ends.
    None of `points` may dominate another.
    """
    low, high = front.min(axis=0), front.max(axis=0)
    in_order = points[points[:, 0].argsort()].clip(low, high)
    chain = np.vstack([(low[0], high[1]), in_order, (high[0], low[1])])
    edges = np.stack([chain[:-1], chain[1:]], axis=1)
    widths = np.linalg.norm(np.diff(chain, axis=0) / (high - low), axis=1) / np.sqrt(2)
    widest_first = np.argsort(-widths)
    return edges[widest_first], widths[widest_first]


def front_columns(results: Sequence[pl.Result]) -> Columns:
    """The fronts of one problem under each other: the two objectives and the method."""
    objectives = np.vstack([result.objectives for result in results])
    methods = np.repeat([result.method for result in results], [len(result.x) for result in results])
    return dict(zip(results[0].names, objectives.T, strict=True)) | {"method": methods}


def moves(result: pl.Result) -> Columns:
    """Where each point of an EORP or EMRP run was born and each place it moved to; with x if it has two variables."""
    steps = result.history
    point = np.concatenate([np.arange(len(step.x)) for step in steps])
    objectives, x = np.vstack([step.objectives for step in steps]), np.vstack([step.x for step in steps])
    columns = {
        "point": point,
        "iteration": np.repeat([step.iterations for step in steps], [len(step.x) for step in steps]),
        "role": np.where(point < 2, "seeker", "walker"),
        **dict(zip(result.names, objectives.T, strict=True)),
        **(dict(zip(result.variable_names, x.T, strict=True)) if x.shape[1] == 2 else {}),
    }
    arrivals = np.sort(np.unique(np.column_stack([point, objectives]), axis=0, return_index=True)[1])
    return {name: column[arrivals] for name, column in columns.items()}


# Only the notebooks of commit e5c75b6 call the two below. Teachers keep edited copies, which must go on running.


def sweep_table(result: pl.Result, problem: pl.Problem, front: pl.Result) -> "DataFrame":
    """SE and EE for each lambda, beside those of the point of `front` that maximises the same sum."""
    import pandas as pd

    assert result.sweep is not None
    assert problem.scales is not None
    weights = result.sweep.weights
    sums = (front.objectives / problem.scales) @ np.array([weights, 1 - weights])
    values = np.column_stack([weights, result.sweep.objectives, front.objectives[sums.argmax(axis=0)]])
    return pd.DataFrame(values, columns=["lambda", "SE", "EE", "exact SE", "exact EE"])


def paths(result: pl.Result) -> "DataFrame":
    """`moves` as a data frame."""
    import pandas as pd

    return pd.DataFrame(moves(result))
