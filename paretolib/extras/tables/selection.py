"""The front of points that already have their values: a table's rows, or several results pooled."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import number, senses, signs
from ..._labels import keys_of
from ..._text import counted
from ...indicators import front_rows
from ...result import Result
from .table import TableReader

if TYPE_CHECKING:
    from pandas import DataFrame

METHOD = "Pareto front"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TableFront(Result):
    """A table's front, which keeps its `rows` whole. It has no variables, and counts each row as an evaluation."""

    rows: "DataFrame"

    def __repr__(self) -> str:
        return f"{self.method} of {counted(self.evaluations, 'row')}: {self._found()}"

    def to_frame(self) -> "DataFrame":
        """The table's own rows, with their index and all their columns."""
        return self.rows.copy()


def pareto_front(
    points: "DataFrame | Iterable[Result]", *, maximize: Mapping[str, bool] | None = None, tolerance: float = 1e-6
) -> Result:
    """The feasible rows of a table that no other row dominates, or the pooled front of several results.

    points: a pandas DataFrame with a row for each point, or Results of one problem, such as a study's column `result`.
    maximize: for a table, the columns that are objectives, each with True to maximise it or False to minimise it.
    tolerance: a row is feasible if its columns "equality 1", "equality 2", ... are within this of 0, its columns
        "constraint 1", "constraint 2", ... are at most 0, and its column "failure" is empty. All these are optional.

    >>> import pandas as pd
    >>> cars = pd.DataFrame({"price": [20, 25, 60], "range": [300, 280, 500]})
    >>> pl.pareto_front(cars, maximize={"price": False, "range": True})
    Pareto front of 3 rows: 2 points, price 20 to 60, range 300 to 500
    """
    if hasattr(points, "columns"):
        return _of_table(points, maximize, number("tolerance", tolerance))
    results: list[Any] = list(points) if np.iterable(points) and not isinstance(points, str) else [points]
    finished = [result for result in results if result is not None]  # a study has None for a run that failed
    if points is None or not results or not all(isinstance(result, Result) for result in finished):
        raise ValueError(f"pareto_front takes a pandas DataFrame or a list of Results, and got {points!r:.80}")
    if maximize is not None:
        raise ValueError("maximize is for a table; Results know their own directions")
    if not finished:
        raise ValueError("pareto_front has no Result to pool, as every run failed; see the study's column 'error'")
    if failed := len(results) - len(finished):
        message = f"pareto_front left out {counted(failed, 'run')} that failed, and pooled the other {len(finished)}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return _pooled(finished)


def _of_table(table: Any, maximize: Any, tolerance: float) -> TableFront:
    names = keys_of(maximize) or ()
    if len(names) < 2 or not hasattr(maximize, "keys"):
        example = "{'price': False, 'range': True}"
        raise ValueError(f"maximize must name two columns or more, as in {example}, got {maximize!r}")
    maximize, names = senses([maximize[name] for name in names], len(names)), tuple(map(str, names))
    cells = TableReader("the table", table, names)
    f, complete = cells.answer.objectives, cells.answer.usable
    if missing := int((~complete & (cells.reasons == "")).sum()):
        message = f"pareto_front left out {counted(missing, 'row')} with a missing or infinite value"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    violation = np.maximum(cells.answer.inequalities(tolerance), 0.0).sum(axis=1)
    feasible = np.flatnonzero(complete & (violation == 0))
    rows = feasible[front_rows(f[feasible], signs(maximize, len(names)))]
    return TableFront(
        method=METHOD,
        x=np.empty((len(rows), 0)),
        objectives=f[rows],
        maximize=maximize,
        names=names,
        variable_names=(),
        status="converged" if len(rows) else "infeasible",
        evaluations=len(table),
        iterations=0,
        seconds=0.0,
        seed=None,
        least_violation=float(violation[complete].min(initial=np.inf)),
        rows=table.iloc[rows].copy(),
    )


def _pooled(results: list[Result]) -> Result:
    first = results[0]
    for result in results:
        for field in ("names", "maximize", "variable_names"):
            if (ours := tuple(getattr(first, field))) != (theirs := tuple(getattr(result, field))):
                raise ValueError(f"these Results are not of one problem: one has {field}={ours}, another {theirs}")
        if isinstance(result, TableFront):
            raise ValueError("to pool the fronts of tables, join the tables with pd.concat")
    x, f = np.vstack([result.x for result in results]), np.vstack([result.objectives for result in results])
    rows = front_rows(f, signs(first.maximize, len(first.names)))
    statuses = [result.status for result in results if len(result.x)] or [first.status]
    return replace(
        first,
        method=METHOD,
        x=x[rows],
        objectives=f[rows],
        status=next((status for status in statuses if status != "converged"), "converged"),
        evaluations=sum(result.evaluations for result in results),
        iterations=sum(result.iterations for result in results),
        seconds=sum(result.seconds for result in results),
        seed=None,
        least_violation=min(result.least_violation for result in results),
        history=(),
        sweep=None,
    )
