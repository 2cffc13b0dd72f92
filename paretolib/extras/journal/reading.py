"""From a journal's cells to a problem's points and values. What does not fit the problem is refused."""

import math
import re
from array import array
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from ..._checks import Array
from ..._labels import tidy
from ..._spreadsheet import OTHER_MARK, decimal_mark, number_in
from ...problem import Problem
from ...problem.answers import Answer, Widths, failed
from ...problem.simulation import PARTS
from .layout import FORMAT, Dialect, header
from .text import JournalText


@dataclass(frozen=True)
class Contents:
    """What a journal's file holds, and how it is written."""

    x: Array
    answer: Answer
    failures: dict[int, str]  # the reason, by row
    seeds: list[int | None]  # of the run that wrote each row
    dialect: Dialect
    length: int  # in bytes, up to the last line end; 0 if there is no header yet


def read(data: bytes, problem: Problem) -> Contents:
    n, k = len(problem.lower), len(problem.names)
    if _is_a_torn_header(data, problem):
        return Contents(np.empty((0, n)), failed((0,), k, ""), {}, [], Dialect(), 0)
    text = JournalText(data)
    names = text.names
    columns = _check_header(names, problem, text.dialect.encoding)
    # A column under a function's own name is empty.
    valued = [i for i, name in enumerate(header(problem, columns)[:-3]) if i < n + k or name not in PARTS]
    mark = _decimal_mark(text, valued)
    values, failures, seeds = array("d"), {}, list[int | None]()
    for line, row in text.rows():
        try:
            if len(row) < len(names):
                raise ValueError(f"expected {len(names)} cells, found {len(row)}")
            if (it := row[-1]) != str(FORMAT) and _numbers([it.replace(",", ".")], names[-1:], ".") != [FORMAT]:
                raise ValueError(f"the row is in journal format {it}, and this paretolib reads format {FORMAT} only")
            if failure := row[-3].strip():
                failures[len(seeds)] = failure
                values.extend(_numbers(row[:n], names, mark) + [math.nan] * k)
                values.extend([_number_or_nan(row[i], mark) for i in valued[n + k :]])
            else:
                values.extend(_numbers([row[i] for i in valued], names, mark))
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
        seeds.append(_seed(row[-2]))
    x, f, g, h = np.split(np.array(values).reshape(-1, len(valued)), np.cumsum([n, k, columns[0]]), axis=1)
    return Contents(x, Answer(f, g, h), failures, seeds, replace(text.dialect, decimal=mark), text.length)


def _decimal_mark(text: JournalText, valued: list[int]) -> str:
    """We write commas between cells and points within them. In any other style, 1,200 and 1.200 are ambiguous."""
    numbers = ((line, row[i]) for line, row in text.rows() for i in valued if i < len(row))
    mark, ambiguous = decimal_mark(numbers, usual="." if text.dialect.delimiter == "," else None)
    if ambiguous:
        raise ValueError(f"line {ambiguous[0]}: {ambiguous[1]}; save plain numbers, with no mark between thousands")
    return mark


def _numbers(cells: list[str], names: list[str], mark: str) -> list[float]:
    other = OTHER_MARK[mark]
    if other in "".join(cells):
        cell = next(cell for cell in cells if other in cell)
        raise ValueError(f"{cell!r} has {other!r} where others have {mark!r}; save plain numbers")
    with suppress(ValueError):  # the quick way, for numbers as we write them
        values = list(map(float, cells))
        if math.isfinite(sum(values)):
            return values
    values = [_number_or_nan(cell, mark) for cell in cells]
    for cell, name, value in zip(cells, names, values, strict=False):
        if not math.isfinite(value):
            raise ValueError(f"expected a finite number under {name!r}, found {cell!r}")
    return values


def _number_or_nan(cell: str, mark: str) -> float:
    value = number_in(cell, mark)
    return math.nan if value is None else value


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
    rest = [tidy(name).casefold() for name in names[len(problem.lower) + len(problem.names) :]]
    constraints, equalities = (sum(name.startswith(kind) for name in rest) for kind in ("constraint ", "equality "))
    expected = header(problem, (constraints, equalities))
    # Case counts only where it tells two columns apart, as with diameters d and D.
    fold = str.casefold if len(set(map(str.casefold, expected))) == len(set(expected)) else str
    for column, (found, wanted) in enumerate(zip_longest(names, expected, fillvalue=""), start=1):
        if fold(tidy(found)) not in map(fold, _spellings(wanted, encoding)):
            raise ValueError(
                f"its columns do not fit this problem: column {column} is {found!r}, where {wanted!r} belongs"
            )
    return constraints, equalities


def _spellings(name: str, encoding: str) -> set[str]:
    """`name`, and what Windows programs make of it: saved in a code page, or UTF-8 mistaken for one."""
    garbled = [name.encode("utf-8").decode("cp1252", errors="replace")]
    pages = ("cp1252", "cp1250", "cp1251", "cp1253", "mac_roman", "cp850")
    garbled += [name.encode(page, errors="replace").decode(encoding, errors="replace") for page in pages]
    return {tidy(spelling) for spelling in (name, *garbled)}
