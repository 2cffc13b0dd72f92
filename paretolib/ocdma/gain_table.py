"""A gain matrix typed or saved as a table, with or without a title and labels."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._checks import Array
from .numerals import Place, is_number, numbers
from .tables import Cell, FileError, Table, as_name, read_tables, split


def table_matrix(
    path: Path, users: Sequence[str], sheet: str | None, encoding: str | None, decimal: str | None
) -> tuple[Array, list[int], list[int]]:
    """The matrix in the order of `users`, and the numbers that its rows and columns have in the file."""
    tables = {name: table for name, table in read_tables(path, encoding, _delimiter).items() if table.rows}
    if not tables:
        raise FileError.at(path, "the file is empty")
    if sheet not in tables and (sheet is not None or len(tables) > 1):
        raise FileError.at(path, f"gain_name must be one of the sheets {[name for name in tables if name]}")
    table, count = tables[sheet or next(iter(tables))], len(users)
    header, body = _header_and_body(table, users)
    margin = min(next(i for i, cell in enumerate(cells) if cell != "") for cells in body.values())
    firsts = [cells[margin] for cells in body.values()]
    labelled = _are_labels(firsts, users) and max(map(len, body.values())) > margin + 1
    columns = list(range(margin + labelled + 1, margin + labelled + 1 + count))
    size = f"{count} users need {count} rows and {count} columns"
    for row, cells in body.items():
        if len(cells) != columns[-1]:
            found = len(cells) - margin - labelled
            raise FileError.at(table.source, f"{size}, but this row has {found}", row, min(len(cells), columns[-1]) + 1)
    if len(body) != count:
        raise FileError.at(table.source, f"{size}, but the last of {len(body)} rows is here", max(body))
    across = _order(table, header[-count:], users)
    down = _order(table, firsts if labelled else [], users)
    rows = [list(body)[i] for i in down or across or range(count)]  # names on one side order both
    columns = [columns[i] for i in across or down or range(count)]
    cells_at: dict[Place, Cell] = {(row, column): body[row][column - 1] for row in rows for column in columns}
    return np.reshape(list(numbers(table, cells_at, decimal).values()), (count, count)), rows, columns


def _delimiter(lines: list[str]) -> str:
    """Judged on the last lines, below any title. A comma may be a decimal mark, so the others go first."""
    lines = [line.strip() for line in lines[-2:]]
    for mark in "\t;| ":
        if any(len(cells := split(line, mark)) > 1 and all(map(is_number, cells[1:-1] or cells[1:])) for line in lines):
            if mark != " " or all(is_number(cell) for cell in split(lines[-1], mark)[:-1]):
                return mark
    return next((mark for mark in "\t;" if any(mark in line for line in lines)), ",")


def _header_and_body(table: Table, users: Sequence[str]) -> tuple[list[Cell], dict[int, list[Cell]]]:
    """The last row of labels, and the rows of numbers below it."""
    header: list[Cell] = []
    body = dict(table.rows)
    for row, cells in table.rows.items():
        filled = [cell for cell in cells if cell != ""]
        title = 2 * sum(map(is_number, filled)) < len(filled)
        if not title and not (len(body) > len(users) and _are_labels(filled[-len(users) :], users)):
            return header, body
        header = filled if len(filled) >= len(users) else header
        del body[row]
    raise FileError.at(table.source, "found no rows of numbers")


def _are_labels(cells: list[Cell], users: Sequence[str]) -> bool:
    """Text, the users' names, or a count from 0 or 1."""
    names = [as_name(cell) for cell in cells]
    counting = any(names == [str(first + i) for i in range(len(names))] for first in (0, 1))
    return counting or set(names) == set(users) or not any(map(is_number, cells))


def _order(table: Table, labels: list[Cell], users: Sequence[str]) -> list[int]:
    """Where each user stands among `labels`; empty if they are not the users' names."""
    names = [_plain(as_name(label)) for label in labels]
    wanted = [_plain(user) for user in users]
    position = {name: i for i, name in enumerate(names)}
    if names == wanted or position.keys() == set(wanted) and len(position) == len(users):
        return list(range(len(users))) if names == wanted else [position[name] for name in wanted]
    if position.keys() & set(wanted) and names != [str(i) for i in range(len(users))]:
        missing = next((user for user, name in zip(users, wanted, strict=True) if name not in position), users[0])
        raise FileError.at(table.source, f"the labels name some of the users, but none is just {missing!r}")
    return []


def _plain(name: str) -> str:
    return "".join(unicodedata.normalize("NFC", name).casefold().split())
