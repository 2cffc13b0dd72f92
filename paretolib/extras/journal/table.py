"""A journal as a pandas table."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from ..._labels import numbered
from ...problem import Problem
from ...solvers.box import Box
from .reading import read
from .rounding import in_box


def read_journal(path: str | os.PathLike[str], problem: Problem) -> pd.DataFrame:
    """The rows of the journal at `path`, as a solver of `problem` reads them, however a spreadsheet has saved the file.

    A last column, "feasible", marks the rows that have values, meet the constraints and fit today's variables.

    >>> problem = pl.Problem(lambda x: (x[0], -x[0]), 0, 9, maximize=True, constraints=lambda x: x[0] - 5)
    >>> _ = pl.emrp(problem, start=[[2], [7]], max_evaluations=2, journal="run.csv")
    >>> pl.read_journal("run.csv", problem)["feasible"].tolist()
    [True, False]
    """
    found = read(Path(path).expanduser().read_bytes(), problem)
    answer, (*_, fits) = found.answer, in_box(found.x, Box(problem))
    limits = numbered("constraint ", answer.widths[0]) + numbered("equality ", answer.widths[1])
    table = pd.DataFrame(np.hstack([found.x, answer.values]), columns=problem.variable_names + problem.names + limits)
    feasible = fits & answer.usable & (answer.inequalities(problem.tolerance) <= 0).all(axis=1)
    return table.assign(failure=pd.Series(found.failures, dtype=object), feasible=feasible)
