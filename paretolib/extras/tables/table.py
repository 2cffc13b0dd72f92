"""Read a user's table: a pandas DataFrame with a row for each point, whose columns are found by name."""

import re
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ..._labels import Names, listed, numbered, places_of, plain, tidy
from ..._text import counted
from ...problem import Problem
from ...problem.answers import NOT_FINITE, Answer
from ...problem.simulation import Part
from ...solvers.points import Points
from ...solvers.run import Run

if TYPE_CHECKING:
    from pandas import DataFrame, Series

LIKE_A_CONSTRAINT = re.compile(r"(?i:cons?traint|(?<![a-z])((in)?equalit|constr(ains?)?(?![a-z])))|Equalit|Inequalit")
# Headings that can hardly mean anything else: "Constraints", "constraint A", "constraint 1: temp", "inequality 1".
MISSPELT = re.compile(r"(cons?traints?|constr(ains?)?|(in)?equalit(ies|y(?=\d)))([a-z]?|\d\d?(\D.*)?)")
NUMBER = r"[-+−]?[.,]?\d[-+.,\deE %]*"
NO_FAILURE = r"(false|no|0([.,]0*)?)?"  # as text, which is how these come back from a file that also holds reasons


@dataclass(frozen=True, eq=False)
class Evaluations:
    """What a table knows of a problem: the points `x` that have been run, their `answer`, and those still `pending`.

    A failed point has NaN objectives, and keeps its constraint values. `failures` maps its row of `x` to the reason.
    """

    x: Array
    answer: Answer
    failures: dict[int, str]
    pending: Array


def learn_from(name: str, table: "DataFrame", run: Run) -> tuple[Evaluations, Points]:
    """Read `table`, and give its rows to `run` as earlier evaluations. They come back as read, and as points."""
    rows = read_table(name, table, run.problem)
    inside = run.box.holds(rows.x)
    points = run.learn(rows.x, rows.answer, rows.failures, inside) if inside.any() else run.record.no_points()
    if outside := len(rows.x) - len(points):
        message = f"{name}: left out {counted(outside, 'row')}, outside the bounds or not whole where they must be"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return rows, points


def read_table(name: str, table: "DataFrame", problem: Problem) -> Evaluations:
    """The rows of `table`, which is the argument `name` of the user's call."""
    if not hasattr(table, "columns") or not hasattr(table, "iloc"):
        raise ValueError(f"{name} must be a pandas DataFrame, such as pd.read_csv gives, got {table!r:.80}")
    if not len(table.columns):
        table = table.reindex(columns=problem.variable_names)
    if None not in places_of(tuple(table.columns), problem.variable_names) and len(table.columns) == len(problem.lower):
        table = table.reindex(columns=[*table.columns, *problem.names])  # nothing has been measured yet
    cells = TableReader(name, table, problem.names, problem.variable_names)
    x, answer, reasons = cells.numbers(cells.variables), cells.answer, cells.reasons
    failed = reasons != ""
    run = failed | ~np.isnan(answer.objectives).all(axis=1)
    pending = ~run & ~np.isnan(x).all(axis=1)  # the other rows are blank
    cells.refuse(cells.variables, ~np.isfinite(x) & (run | pending)[:, None], "each variable needs a finite number")
    remedy = "fill in the whole row, or say in a column 'failure' why the point failed"
    cells.refuse(cells.measured, np.isnan(answer.values) & (run & ~failed)[:, None], remedy)
    reasons[run & ~failed & ~answer.usable] = NOT_FINITE
    answer.objectives[~answer.usable] = np.nan
    if problem.objectives is not None and answer.usable.any():
        _check_columns(name, "constraint", problem.constraints, answer.widths[0])
        _check_columns(name, "equality", problem.equalities, answer.widths[1])
    answer = Answer(answer.objectives[run], answer.constraints[run], answer.equalities[run])
    return Evaluations(x[run], answer, {row: reason for row, reason in enumerate(reasons[run]) if reason}, x[pending])


def _check_columns(name: str, kind: str, function: Any, width: int) -> None:
    if width and function is None:
        raise ValueError(f"{name} has a column '{kind} 1', but the problem has no {kind}")
    if not width and function is not None and not isinstance(function, Part):  # a simulation may well have none
        raise ValueError(f"{name} needs the problem's {kind} values, in columns '{kind} 1', '{kind} 2' and so on")


class TableReader:
    """A table's cells as numbers, with errors that name a cell's column and row. Columns are held by position.

    `answer` has the `measured` columns, with NaN for an empty cell. `reasons` is "" for each row that has not failed.
    """

    def __init__(self, name: str, table: "DataFrame", objectives: Names, variables: Names = ()) -> None:
        self.name, self.table = name, table
        own = self._find((*variables, *objectives))
        self.variables, goals = own[: len(variables)], own[len(variables) :]
        others = {column: tidy(str(key)) for column, key in enumerate(table.columns) if column not in own}
        self.reasons = self._reasons(others, goals)
        constraints, equalities = self._numbered("constraint", others), self._numbered("equality", others)
        self.measured = goals + constraints + equalities
        for column, heading in others.items():
            if column not in self.measured and LIKE_A_CONSTRAINT.search(heading) and (self._text(column) != "").any():
                message = (
                    f"{name}: column {heading!r} looks like a constraint or an equality, but is not read as one. Those "
                    "hold numbers, under 'constraint 1', 'constraint 2', 'equality 1' and so on"
                )
                signs = (MISSPELT.fullmatch(_word(heading)), self._has_numbers(column))
                if all(signs):
                    raise ValueError(f"{message}; rename it or drop it")
                if any(signs):
                    warnings.warn(f"{message}; if it is neither, all is well", RuntimeWarning, stacklevel=1)
        for column in constraints + equalities:
            cells = table.iloc[:, column]
            if cells.dtype.kind not in "fiu" and any(isinstance(cell, bool | np.bool_) for cell in cells):
                raise ValueError(f"{name}: {table.columns[column]!r} holds True or False, where a number belongs")
        self.answer = Answer(self.numbers(goals), self.numbers(constraints), self.numbers(equalities))
        self.answer.objectives[self.reasons != ""] = np.nan

    def numbers(self, columns: list[int]) -> Array:
        """The cells of `columns`, with NaN for the empty ones. Text is refused, except in a row that has failed."""
        values = np.empty((len(self.table), len(columns)))
        for i, column in enumerate(columns):
            cells = self.table.iloc[:, column]
            if cells.dtype.kind in "fiub":
                values[:, i] = cells.to_numpy(dtype=float, na_value=np.nan)
                continue
            numbers = [_number(cell) for cell in cells.astype(object).where(cells.notna(), np.nan)]
            is_text = np.array([number is None for number in numbers], dtype=bool) & (self.reasons == "")
            remedy = "only a number will do (for numbers with commas, pd.read_csv has decimal= and thousands=)"
            self.refuse([column], is_text[:, None], remedy)
            values[:, i] = np.array(numbers, dtype=float)
        return values

    def refuse(self, columns: list[int], wrong: NDArray[np.bool_], remedy: str) -> None:
        """Raise an error about the first cell of `columns` that is `wrong`, if there is one."""
        for row, i in np.argwhere(wrong)[:1]:
            cell = self.table.iloc[[row], columns[i]]
            found = "is empty" if cell.isna().all() else f"holds {cell.tolist()[0]!r}"
            raise ValueError(f"{self.name}: column {cell.name!r}, row {cell.index.tolist()[0]!r} {found}; {remedy}")

    def _text(self, column: int) -> "Series":
        return self.table.iloc[:, column].astype("string").fillna("").str.strip()

    def _has_numbers(self, column: int) -> bool:
        return bool(self._text(column).str.fullmatch(f"{NUMBER}|true|false", case=False).any())

    def _reasons(self, headings: dict[int, str], objectives: list[int]) -> NDArray[np.object_]:
        """Why each row failed. Beside a row's objectives a whole number is a code, and any other is a measurement."""
        reasons = np.full(len(self.table), "", dtype=object)
        for column, heading in headings.items():
            if _word(heading) != "failure" or "%" in heading:  # a rate of failure is carried along
                continue
            notes, has_values = self._text(column), self.table.iloc[:, objectives].notna().all(axis=1).to_numpy()
            failed = ~notes.str.fullmatch(NO_FAILURE, case=False).to_numpy(dtype=bool)
            is_number = failed & has_values & notes.str.fullmatch(NUMBER).to_numpy(dtype=bool)
            is_whole = notes.str.fullmatch(r"[-+−]?\d+([.,]0*)?").to_numpy(dtype=bool)
            remedy = "leave it empty or 0 where a point worked, and rename the column if it holds measurements"
            self.refuse([column], (is_number & ~is_whole)[:, None], remedy)
            has_unit = plain(heading) != "failure"  # as the hours until a failure have
            if (has_values.any() and failed[has_values].all()) or (has_unit and is_number.any()):
                marked = f"{failed[has_values].sum():,} of the {counted(has_values.sum(), 'row')} with values"
                message = f"{self.name}: column {heading!r} marks {marked} as failed; {remedy}"
                warnings.warn(message, RuntimeWarning, stacklevel=1)
            reasons[failed] = notes[failed]
        return reasons

    def _numbered(self, kind: str, headings: dict[int, str]) -> list[int]:
        """The columns "constraint 1", "constraint 2" and so on; failing those, each "constraint" that has numbers."""
        words = {column: _word(heading) for column, heading in headings.items()}
        count = sum(bool(re.fullmatch(rf"{kind}\d+", word)) for word in words.values())
        bare = [column for column, word in words.items() if word == kind and self._has_numbers(column)]
        return self._find(numbered(f"{kind} ", count)) or bare

    def _find(self, names: Names) -> list[int]:
        headings = tuple(tidy(str(key)) for key in self.table.columns)
        places = places_of(headings, names)
        for name, place in zip(names, places, strict=True):
            if place is None:
                separators = [mark for mark in ";\t|," if len(headings) == 1 and mark in str(self.table.columns[0])]
                hint = f"; read the file with sep={separators[0]!r}" if separators else ""
                raise ValueError(f"{self.name} needs one column {name!r}, but has {listed(self.table.columns)}{hint}")
            twin = f"{headings[place]}.1"  # what pandas calls the second of two columns with one heading
            if twin in headings and twin not in names:
                raise ValueError(f"{self.name} has two columns {name!r}; rename or drop one of them")
        return list(places)


def _word(heading: str) -> str:
    """Its letters and digits, without a unit, and without the ".1" that pandas adds to a repeated heading."""
    return plain(re.sub(r"[(\[].*|\.\d+$", "", heading))


def _number(cell: Any) -> float | None:
    """NaN for a cell that holds only spaces, and None for one that holds no number."""
    try:
        return float(cell.replace("−", "-").strip() or "nan") if isinstance(cell, str) else float(cell)
    except (TypeError, ValueError):
        return None
