"""A gain matrix typed or saved as a table, with or without a title and labels."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..._checks import Array
from .numerals import Place, is_number, numbers
from .tables import Cell, FileError, Rows, Table, as_name, cell_at, is_count, read_tables, split


def table_matrix(
    path: Path, users: Sequence[str], sheet: str | None, encoding: str | None, decimal: str | None
) -> tuple[Array, list[int], list[int]]:
    """The matrix in the order of `users`, and the numbers that its rows and columns have in the file."""
    table, count = _gain_table(path, read_tables(path, encoding, _delimiter), sheet), len(users)
    header, body = _header_and_body(table, users)
    size = f"{count} users need {count} rows and {count} columns of numbers"
    if len(body) != count:
        raise FileError.at(table.source, f"{size}, but there are {len(body)} rows", max(body))
    filled = sorted({i for cells in body.values() for i, cell in enumerate(cells, start=1) if cell != ""})
    columns = [i for i in filled if any(is_number(cell_at(cells, i)) for cells in body.values())]
    left = [cell_at(cells, columns[0]) for cells in body.values()]
    if len(columns) == count + 1 and _are_labels(left, users):
        del columns[0]
    if len(columns) != count:
        row = max(body, key=lambda row: len(body[row]))
        raise FileError.at(table.source, f"{size}, but there are {len(columns)} columns", row, columns[-1])
    others = sorted(set(filled) - set(columns))
    orders = (user_order(table.source, [cell_at(cells, i) for cells in body.values()], users) for i in others)
    down = next(filter(None, orders), [])
    # R leaves out the corner, so that the labels do not stand above their columns.
    labels = header if len(header) == count else [cell_at(header, i) for i in columns]
    across = user_order(table.source, labels, users)
    rows = [list(body)[i] for i in down or across or range(count)]  # names on one side order both
    columns = [columns[i] for i in across or down or range(count)]
    cells_at: dict[Place, Cell] = {(row, column): cell_at(body[row], column) for row in rows for column in columns}
    return np.reshape(list(numbers(table, cells_at, decimal).values()), (count, count)), rows, columns


def _delimiter(lines: list[str]) -> str:
    """Judged on the last lines, below any title. A comma may be a decimal mark, so the others go first."""
    lines = [re.sub(r"\s*([,;|])\s*", r"\1", line.strip()) for line in lines[-2:]]
    for mark in "\t;|":
        if all(mark in line for line in lines):
            return mark
    spaced = all(len(cells := split(line, " ")) > 1 and is_number(cells[len(cells) // 2]) for line in lines)
    return " " if spaced else ","


def _gain_table(path: Path, tables: dict[str, Table], sheet: str | None) -> Table:
    filled = [name for name, table in tables.items() if table.rows]
    if not filled:
        raise FileError.at(path, "the file is empty")
    if sheet is None and len(filled) == 1:
        return tables[filled[0]]
    if sheet is None or sheet not in filled:
        raise FileError.at(path, f"gain_name must be one of the sheets {[name for name in filled if name]}")
    return tables[sheet]


def _header_and_body(table: Table, users: Sequence[str]) -> tuple[list[Cell], Rows]:
    """The last row of labels, and the rows of numbers below it."""
    header: list[Cell] = []
    body = dict(table.rows)
    for row, cells in table.rows.items():
        filled = [cell for cell in cells if cell != ""]
        text = 2 * sum(map(is_number, filled)) < len(filled)
        if not text and not (len(body) > len(users) and _are_labels(filled[-len(users) :], users)):
            return header, body
        header = cells if len(filled) >= len(users) else header
        del body[row]
    raise FileError.at(table.source, "found no rows of numbers")


def _are_labels(cells: list[Cell], users: Sequence[str]) -> bool:
    """Numbers are labels if they count from 0 or 1, or are the users' names."""
    return len(cells) == len(users) > 1 and (is_count(cells) or set(map(as_name, cells)) == set(users))


def user_order(source: str, labels: list[Cell], users: Sequence[str]) -> list[int]:
    """Where each user stands among `labels`; empty if they are not the users' names."""
    names, wanted = [_plain(as_name(label)) for label in labels], [_plain(user) for user in users]
    if len(set(wanted)) < len(users):  # some names differ only in what `_plain` drops
        names, wanted = [as_name(label) for label in labels], list(users)
    if set(names) == set(wanted):
        return [names.index(name) for name in wanted]
    if set(names) & set(wanted) and not is_count(labels):
        missing = next(user for user, name in zip(users, wanted, strict=True) if name not in names)
        raise FileError.at(source, f"the labels name some of the users, but not {missing!r}")
    return []


def _plain(name: str) -> str:
    """Without case, spaces or punctuation, which MATLAB drops from a table's labels."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", name).casefold()) or name
