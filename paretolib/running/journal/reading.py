"""From a journal's cells to a problem's points and values. What does not fit the problem is refused."""

import csv
import math
import re
import unicodedata
from array import array
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from ..._checks import Array
from ...problem import Problem
from ...problem.answers import Widths
from ...problem.simulation import PARTS
from .layout import FORMAT, LAST_COLUMNS, Dialect, header
from .table import Table


@dataclass(frozen=True)
class Rows:
    """A row for each evaluation. A failed one has NaN for its values, and its reason in `failures`."""

    x: Array
    objectives: Array
    constraints: Array
    equalities: Array
    failures: dict[int, str] = field(default_factory=dict)
    seeds: list[int | None] = field(default_factory=list)  # of the run that wrote each row


@dataclass(frozen=True)
class Contents:
    rows: Rows
    widths: Widths | None  # None until a row has values
    dialect: Dialect
    length: int  # in bytes, up to the last line end; 0 if there is no header yet


def read(data: bytes, problem: Problem) -> Contents:
    n, k = len(problem.lower), len(problem.names)
    if _is_a_torn_header(data, problem):
        x, f, g, h = (np.empty((0, width)) for width in (n, k, 1, 0))
        return Contents(Rows(x, f, g, h), None, Dialect(), 0)
    table = Table(data)
    names, numbers = table.names, _Numbers()
    widths = _check_header(names, problem, table.dialect.encoding)
    # A column under a function's own name is empty.
    valued = [i for i, name in enumerate(header(problem, widths)[:-3]) if i < n + k or name not in PARTS]
    cells, failures, seeds = array("d"), {}, list[int | None]()
    try:
        for row in table.rows():
            if len(row) < len(names) or row[-1] != str(FORMAT):
                _check_format(row, len(names))
            if failure := row[-3].strip():
                failures[len(seeds)] = failure
            cells.extend(numbers.read([row[i] for i in (valued[:n] if failure else valued)], names))
            cells.extend([np.nan] * (len(valued) - n) * bool(failure))
            seeds.append(_seed(row[-2]))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"line {table.line}: {error}") from None
    x, f, g, h = np.split(np.array(cells).reshape(-1, len(valued)), np.cumsum([n, k, widths[0]]), axis=1)
    known = any(widths) or len(failures) < len(x)
    if not known and (problem.constraints is not None or problem.equalities is not None):
        g = np.full((len(x), 1), np.nan)
    dialect = replace(table.dialect, decimal=numbers.decimal or ".")
    return Contents(Rows(x, f, g, h, failures, seeds), widths if known else None, dialect, table.length)


class _Numbers:
    """Reads numbers with a decimal point or a decimal comma; but with both in one file, 1,234 could be either."""

    def __init__(self) -> None:
        self.decimal = ""

    def read(self, cells: list[str], names: list[str]) -> list[float]:
        joined = "".join(cells)
        for mark in ".,":
            if mark in joined and mark != self.decimal:
                if self.decimal:
                    cell = next(cell for cell in cells if mark in cell)
                    raise ValueError(f"{cell!r} has {mark!r} where others have {self.decimal!r}; save plain numbers")
                self.decimal = mark
        try:
            values = list(map(float, [cell.replace(",", ".") for cell in cells] if self.decimal == "," else cells))
            if math.isfinite(sum(values)):
                return values
        except ValueError:
            pass
        return [_number(cell, name) for cell, name in zip(cells, names, strict=False)]


def _number(cell: str, name: str) -> float:
    try:
        if math.isfinite(value := float(cell.replace(",", ".").replace("−", "-"))):
            return value
    except ValueError:
        pass
    raise ValueError(f"expected a finite number under {name!r}, found {cell!r}")


@lru_cache(maxsize=1)
def _seed(cell: str) -> int | None:
    """None if it has lost digits, as in 1.23E+11."""
    match = re.fullmatch(r"'?(\d+)([.,]0*)?", cell.strip())
    return int(match[1]) if match else None


def _is_a_torn_header(data: bytes, problem: Problem) -> bool:
    """Whether the file is empty, or was cut off while its header was being written."""
    if not data.strip():
        return True
    names = Dialect().encode([header(problem, None)[: len(problem.lower) + len(problem.names)]])[:-1] + b","
    rest = rb"(constraints?( \d*)?,|equalit(y \d*|ies),)*(failure,(run seed,)?)?[a-z \d]*"
    return names.startswith(data) or (data.startswith(names) and bool(re.fullmatch(rest, data[len(names) :])))


def _check_header(names: list[str], problem: Problem, encoding: str) -> Widths:
    rest = [_tidy(name).casefold() for name in names[len(problem.lower) + len(problem.names) :]]
    constraints, equalities = (sum(name.startswith(kind) for name in rest) for kind in ("constraint ", "equality "))
    expected = header(problem, (constraints, equalities))
    # Case counts only where it tells two columns apart, as with diameters d and D.
    fold = str.casefold if len(set(map(str.casefold, expected))) == len(set(expected)) else str
    for column, (found, wanted) in enumerate(zip_longest(names, expected, fillvalue=""), start=1):
        if fold(_tidy(found)) not in map(fold, _spellings(wanted, encoding)):
            raise ValueError(
                f"its columns do not fit this problem: column {column} is {found!r}, where {wanted!r} belongs"
            )
    return constraints, equalities


def _spellings(name: str, encoding: str) -> set[str]:
    """`name`, and what Windows programs make of it: saved in a code page, or UTF-8 mistaken for one."""
    garbled = [name.encode("utf-8").decode("cp1252", errors="replace")]
    pages = ("cp1252", "cp1250", "cp1251", "cp1253", "mac_roman", "cp850")
    garbled += [name.encode(page, errors="replace").decode(encoding, errors="replace") for page in pages]
    return {_tidy(spelling) for spelling in (name, *garbled)}


def _check_format(row: list[str], columns: int) -> None:
    if len(row) < columns:
        raise ValueError(f"expected {columns} cells, found {len(row)}")
    version = _number(row[columns - 1], LAST_COLUMNS[-1])
    if version != FORMAT:
        raise ValueError(f"the row is in journal format {version:g}, and this paretolib reads format {FORMAT} only")


def _tidy(name: str) -> str:
    """A spreadsheet may drop the apostrophe that marks a name as text."""
    return unicodedata.normalize("NFC", " ".join(name.split())).removeprefix("'")
