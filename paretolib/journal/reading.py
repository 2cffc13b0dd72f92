"""Read a journal, also one that a spreadsheet has saved again. What does not fit the problem is refused."""

import codecs
import csv
import math
import re
import unicodedata
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest

import numpy as np

from .._checks import Array
from ..problem import Problem
from ..problem.answers import Widths
from .layout import FORMAT, LAST_COLUMNS, Dialect, header

BYTE_ORDER_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
LINES_ABOVE_HEADER = 10  # at most, such as a title


@dataclass(frozen=True)
class Rows:
    """A row for each evaluation. A failed one has NaN for its values, and its reason in `failures`."""

    x: Array
    objectives: Array
    constraints: Array
    equalities: Array
    failures: dict[int, str] = field(default_factory=dict)
    seed: int | None = None  # of the run that wrote the last row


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
    text, encoding, length = _complete_lines(data)
    delimiter, names, skipped = _find_header(text)
    widths = _check_header(names, problem, encoding)
    lines = csv.reader(islice(_lines(text), skipped, None), delimiter=delimiter)
    # A column under a function's own name is empty.
    valued = [i for i, name in enumerate(names[:-3]) if i < n + k or _plain(name) not in ("constraints", "equalities")]
    cells, failures, seed = array("d"), {}, ""
    numbers = _Numbers()
    try:
        for row in lines:
            if not "".join(row).strip():
                continue
            if len(row) < len(names) or row[len(names) - 1] != str(FORMAT):
                _check_format(row, len(names))
            failure, seed = row[len(names) - 3].strip(), row[len(names) - 2]
            if failure:
                failures[len(cells) // len(valued)] = failure
            cells.extend(numbers.read([row[i] for i in (valued[:n] if failure else valued)], names))
            cells.extend([np.nan] * (len(valued) - n) * bool(failure))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"line {skipped + lines.line_num}: {error}") from None
    x, f, g, h = np.split(np.array(cells).reshape(-1, len(valued)), np.cumsum([n, k, widths[0]]), axis=1)
    known = any(widths) or len(failures) < len(x)
    if not known and (problem.constraints is not None or problem.equalities is not None):
        g = np.full((len(x), 1), np.nan)
    line_end = re.search(r"\r\n|\r|\n", text)
    dialect = Dialect(encoding, delimiter, numbers.decimal or ".", line_end.group() if line_end else "\n")
    rows = Rows(x, f, g, h, failures, int(seed) if seed.strip().isdecimal() else None)
    return Contents(rows, widths if known else None, dialect, length)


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


def _is_a_torn_header(data: bytes, problem: Problem) -> bool:
    """Whether the file is empty, or was cut off while its header was being written."""
    if not data.strip():
        return True
    names = Dialect().encode([header(problem, None)[: len(problem.lower) + len(problem.names)]])[:-1] + b","
    rest = rb"(constraints?( \d*)?,|equalit(y \d*|ies),)*(failure,(run seed,)?)?[a-z \d]*"
    return names.startswith(data) or (data.startswith(names) and bool(re.fullmatch(rest, data[len(names) :])))


def _complete_lines(data: bytes) -> tuple[str, str, int]:
    """The text up to the last line end, its encoding, and its length in bytes."""
    mark, encoding = next((item for item in BYTE_ORDER_MARKS.items() if data.startswith(item[0])), (b"", "utf-8"))
    if encoding != "utf-8":
        text = data[len(mark) :].decode(encoding, errors="replace")
        text = text[: max(text.rfind("\n"), text.rfind("\r")) + 1]
        return text, encoding, len(mark) + len(text.encode(encoding))
    length = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
    try:
        return data[len(mark) : length].decode(encoding), encoding, length
    except UnicodeDecodeError:  # a spreadsheet's own code page; any will do for the numbers
        return data[len(mark) : length].decode("cp1252", errors="replace"), "cp1252", length


def _lines(text: str) -> Iterator[str]:
    return (match.group() for match in re.finditer(r"[^\r\n]*(?:\r\n|\r|\n)", text))


def _find_header(text: str) -> tuple[str, list[str], int]:
    """The delimiter, the columns' names, and the number of lines up to there. Later columns are the user's own."""
    for count, line in enumerate(islice(_lines(text), LINES_ABOVE_HEADER + 1), start=1):
        for delimiter in ",;\t|" if LAST_COLUMNS[-1] in _plain(line) else "":
            names = next(csv.reader([line], delimiter=delimiter))
            plain = [_plain(name) for name in names]
            for end in range(len(names), 2, -1):
                if tuple(plain[end - 3 : end]) == LAST_COLUMNS:
                    return delimiter, names[:end], count
    raise ValueError(f"it is no journal: a journal is a CSV file whose header ends in {', '.join(LAST_COLUMNS)}")


def _check_header(names: list[str], problem: Problem, encoding: str) -> Widths:
    rest = [_plain(name) for name in names[len(problem.lower) + len(problem.names) :]]
    constraints, equalities = (sum(name.startswith(kind) for name in rest) for kind in ("constraint ", "equality "))
    expected = header(problem, (constraints, equalities))
    for column, (found, wanted) in enumerate(zip_longest(names, expected, fillvalue=""), start=1):
        if _tidy(found) not in _spellings(wanted, encoding):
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


def _plain(name: str) -> str:
    return _tidy(name).casefold()
