"""The next experiments, for a problem that is run by hand: one step of the surrogate, with a table as its state."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from ..._checks import Array, whole_number
from ..._text import counted
from ...problem import Problem
from ...solvers.door import new_run
from ..tables.table import learn_from
from .rules import Rules
from .surrogate.loop import MOST_VARIABLES
from .surrogate.proposal import Forecast, differs, proposals

SAME = 1e-7  # points that are closer than this differ only by the errors of arithmetic
COARSEST = 0.1  # the furthest that rounding is taken to move a variable, as a part of its range,
EACH_REPEAT = 0.02  # and so much further around a point for each time that the table repeats it


def suggest(problem: Problem, table: pd.DataFrame, *, count: int = 1, seed: int | None = None) -> pd.DataFrame:
    """The points that are most worth evaluating next, as a table of the variables. No objective is called.

    problem: what to optimise. If its objectives are None, its constraints and equalities are rules that are known in
        advance: every suggestion keeps them, and the table needs no columns for them.
    table: a row for each experiment so far, with the variables and objectives under their names, and perhaps the
        measured columns `constraint 1`, `equality 1` and `failure`. A row with no objectives is still being run. It may
        be empty, and its points need not be those that were suggested: round them as you must.
    count: how many points.
    seed: the same table and seed give the same points.

    Limits: the models learn from the 200 rows nearest to the front, learn little with more than 30 variables, and take
    every value for exact. With noise the front holds lucky values, so measure the designs that you choose again.

    >>> import pandas as pd
    >>> mix = pl.Problem(None, [0] * 3, [1] * 3, maximize=True, equalities=lambda x: x.sum() - 1)
    >>> pl.suggest(mix, pd.DataFrame(), count=2, seed=1).sum(axis="columns").round(6).tolist()
    [1.0, 1.0]
    """
    count, run = whole_number("count", count), new_run("suggest", problem, {"seed": seed})
    (rows, seen), box = learn_from("table", table, run), run.box
    if run.n > MOST_VARIABLES:
        _warn(f"its models learn little with more than {MOST_VARIABLES} variables, and this problem has {run.n}")
    listed = run.snap(box.to_u(np.vstack([rows.x, rows.pending]).clip(box.lower, box.upper)))
    run.rng = np.random.default_rng([run.seed, len(listed)])  # one seed must not draw the same points in every round

    pending, forecast = listed[len(rows.x) :], Forecast()
    u, admit = listed[:0], run.snap
    with np.errstate(all="ignore"):
        if problem.objectives is None and (problem.constraints or problem.equalities):
            admit = (rules := Rules(run)).admit
            seen = replace(seen, violation=seen.violation + rules.broken(seen.u))  # they teach, but are off the front
        # The second test is for a table that fills its grid.
        for is_new in (new_when_rounded(listed, len(seen) + len(pending)), partial(differs, reach=SAME)):
            more = islice(proposals(run, forecast, seen, np.vstack([pending, u]), is_new, admit), count - len(u))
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
    reach = np.array([min(each.min() / 2, COARSEST) if len(each) else 0.0 for each in gaps]).clip(min=SAME)
    distinct, copies = np.unique(listed, axis=0, return_counts=True)
    reaches = reach + EACH_REPEAT * (copies[:, None] - 1)

    def is_new(point: Array, taken: Array) -> bool:
        return differs(point, distinct, reaches) and differs(point, taken[earlier:], 2 * reach)

    return is_new


def _warn(message: str) -> None:
    warnings.warn(f"suggest: {message}", RuntimeWarning, stacklevel=3)
