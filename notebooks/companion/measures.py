"""The numbers read off results: the lambda sweep and the paths, and from `experiment` Table I.

pandas is imported where it is used, so that a lesson without a table does not wait for it in a browser.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import paretolib as pl

from .experiment.table import beside_published, published_table, side_by_side, table_one
from .methods import METHODS

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = [
    "METHODS",
    "Columns",
    "beside_published",
    "front_columns",
    "moves",
    "paths",
    "plateau",
    "published_table",
    "side_by_side",
    "sweep_table",
    "table_one",
]

Columns = dict[str, NDArray[Any]]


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
