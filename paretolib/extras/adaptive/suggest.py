"""The next experiments, for a problem that is run by hand: one step of the surrogate, with a table as its state."""

import warnings
from collections.abc import Callable
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ..._checks import Array, whole_number
from ..._text import counted
from ...problem import Problem
from ...solvers.door import new_run
from ..tables.table import read_table
from .surrogate.loop import MOST_VARIABLES

if TYPE_CHECKING:
    from pandas import DataFrame

COARSEST = 0.1  # the furthest that rounding is taken to move a variable, as a part of its range,
EACH_REPEAT = 0.02  # and so much further around a point for each time that the table repeats it


def suggest(problem: Problem, table: "DataFrame", *, count: int = 1, seed: int | None = None) -> "DataFrame":
    """The `count` points that are most worth evaluating next, given those in `table`. No function is called.

    table: a row for each experiment so far, with the variables and objectives under their names, and perhaps the
        columns `constraint 1`, `equality 1` and `failure`. A row with no objectives is still being run. It may be
        empty, and its points need not be those that were suggested: round them as you must.

    Limits: the models learn from the 200 rows nearest to the front, learn little with more than 30 variables, and take
    every value for exact. With noise the front holds lucky values, so measure the designs that you choose again.
    """
    import pandas as pd

    from .surrogate.proposal import Forecast, differs, proposals  # which needs SciPy

    count, run = whole_number("count", count), new_run("suggest", problem, {"seed": seed})
    rows, box = read_table("table", table, problem), run.box
    if outside := run.learn(rows.x, rows.answer, rows.failures):
        _warn(f"it left out {counted(outside, 'row')}, outside the bounds or not whole where a variable must be")
    if run.n > MOST_VARIABLES:
        _warn(f"its models learn little with more than {MOST_VARIABLES} variables, and this problem has {run.n}")
    listed = run.snap(box.to_u(np.vstack([rows.x, rows.pending]).clip(box.lower, box.upper)))
    run.rng = np.random.default_rng([run.seed, len(listed)])  # one seed must not draw the same points in every round

    seen, pending, forecast = run.unseen(), listed[len(rows.x) :], Forecast()
    u = listed[:0]
    with np.errstate(all="ignore"):
        for is_new in (new_when_rounded(listed, len(seen) + len(pending)), differs):  # the second, if the grid is full
            more = islice(proposals(run, forecast, seen, np.vstack([pending, u]), is_new), count - len(u))
            u = np.vstack([u, *more])
    if len(u) < count:
        _warn(f"it found only {counted(len(u), 'point')} that the table does not hold")
    points = pd.DataFrame(run.to_x(u), columns=list(problem.variable_names))
    return points.astype({problem.variable_names[i]: int for i in problem.integer})


def new_when_rounded(listed: Array, earlier: int) -> Callable[[Array, Array], bool]:
    """A test of whether a point, once the user has rounded it, is still none of the `listed` ones.

    The smallest gap between a variable's values is at least its step of rounding, so half of that gap is far enough.
    After the first `earlier` points come those suggested just now. They will be rounded too, and need the whole gap.
    """
    gaps = [np.diff(np.unique(values)) for values in listed.T]
    reach = np.array([min(each.min() / 2, COARSEST) if len(each) else 0.0 for each in gaps])
    distinct, copies = np.unique(listed, axis=0, return_counts=True)
    reaches = reach + EACH_REPEAT * (copies[:, None] - 1)

    def is_new(point: Array, taken: Array) -> bool:
        clear_of_table = (np.abs(point - distinct) > reaches).any(axis=1).all()
        return bool(clear_of_table and (np.abs(point - taken[earlier:]) > 2 * reach).any(axis=1).all())

    return is_new


def _warn(message: str) -> None:
    warnings.warn(f"suggest: {message}", RuntimeWarning, stacklevel=3)
