"""The front of points that already have their values: a table's rows, or several results pooled."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import number, senses, signs
from ..._labels import keys_of
from ..._text import counted
from ...indicators import front_rows
from ...result import Result
from .table import Cells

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

    maximize: for a table, the columns that are objectives, as in {"price": False, "range": True}.
    tolerance: how far from 0 a table's columns "equality 1", "equality 2", ... may be in a feasible row.
    """
    if hasattr(points, "columns"):
        return _of_table(points, maximize, number("tolerance", tolerance))
    results: list[Any] = list(points) if np.iterable(points) and not isinstance(points, str) else [points]
    for result in results or [points]:
        if not isinstance(result, Result):
            raise ValueError(f"pareto_front takes a pandas DataFrame or a list of Results, and got {result!r:.80}")
    if maximize is not None:
        raise ValueError("maximize is for a table; Results know their own directions")
    return _pooled(results)


def _of_table(table: Any, maximize: Any, tolerance: float) -> TableFront:
    names = keys_of(maximize) or ()
    if len(names) < 2 or not hasattr(maximize, "keys"):
        example = "{'price': False, 'range': True}"
        raise ValueError(f"maximize must name two columns or more, as in {example}, got {maximize!r}")
    maximize, names = senses([maximize[name] for name in names], len(names)), tuple(map(str, names))
    cells = Cells("the table", table, names)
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
    return Result(
        method=METHOD,
        x=x[rows],
        objectives=f[rows],
        maximize=first.maximize,
        names=first.names,
        variable_names=first.variable_names,
        status=next((status for status in statuses if status != "converged"), "converged"),
        evaluations=sum(result.evaluations for result in results),
        iterations=sum(result.iterations for result in results),
        seconds=sum(result.seconds for result in results),
        seed=None,
        least_violation=min(result.least_violation for result in results),
    )
