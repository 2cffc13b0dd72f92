"""A gain matrix typed or saved as a table, with or without a title, labels and a footer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..._checks import Array
from ..._labels import plain
from ..._spreadsheet import Cell, is_number
from ...ocdma.gain_labels import Labels, matrix_order
from .numerals import Place, numbers
from .table_file import REMARKS, CellsByRow, FileError, Table, as_name, cell_at, is_count, read_tables, split

COMMENT = re.compile(r"[#%]+(\s|$)")  # as `numpy.savetxt` begins each line of a header or footer


@dataclass(frozen=True)
class Users:
    """Who the rows and columns of a gain matrix may stand for."""

    count: int
    names: Labels  # empty if they have none
    aliases: Sequence[Labels]  # other ways to call them

    @cached_property
    def plain_names(self) -> list[set[str]]:
        return [set(map(plain, names)) for names in (self.names, *self.aliases)]


def table_matrix(
    path: Path, users: Users, sheet: str | None, encoding: str | None, decimal: str | None
) -> tuple[Array, list[int], list[int]]:
    """The matrix in the order of `users`, and the numbers that its rows and columns have in the file."""
    table, count = _gain_table(path, read_tables(path, encoding, _delimiter), sheet), users.count
    margins, body = _margins_and_body(table, users)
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
    remarks = {i for cells in margins for i, cell in enumerate(cells, 1) if plain(as_name(cell)).startswith(REMARKS)}
    beside = {i: [as_name(cell_at(cells, i)) for cells in body.values()] for i in filled if i not in columns}
    row_labels = [line for i, line in beside.items() if i not in remarks or _named(line, users) == count]
    column_labels = [_labels(cells, columns, users, table.delimiter) for cells in margins]
    down, across = matrix_order(table.source, row_labels, list(filter(None, column_labels)), users.names, users.aliases)
    rows = [list(body)[i] for i in down or range(count)]
    columns = [columns[i] for i in across or range(count)]
    cells_at: dict[Place, Cell] = {(row, column): cell_at(body[row], column) for row in rows for column in columns}
    return np.reshape(list(numbers(table, cells_at, decimal).values()), (count, count)), rows, columns


def _delimiter(lines: list[str]) -> str:
    """Judged on the last lines of numbers. A comma may be a decimal mark, so the others go first."""
    lines = [line for line in lines if not COMMENT.match(line) and re.search(r"\d[^\d]+\d", line)] or lines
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


def _margins_and_body(table: Table, users: Users) -> tuple[list[list[Cell]], CellsByRow]:
    """The rows of text above and below the numbers, and the rows of numbers."""
    margins, body = [], dict(table.rows)
    for above in (True, False):
        for row in sorted(body, reverse=not above):
            filled, spare = [cell for cell in body[row] if cell != ""], len(body) > users.count
            text = 2 * sum(map(is_number, filled)) < len(filled)
            comment = COMMENT.match(as_name(filled[0]))
            labels = above and _are_labels(filled[-users.count :], users)
            if not ((text and above) or (spare and (text or comment or labels))):
                break
            margins.append(body.pop(row))
    if not body:
        last = max(table.rows)
        raise FileError.at(
            table.source, f"found no rows of numbers; this one ends in {table.rows[last][-1]!r:.40}", last
        )
    return margins, body


def _are_labels(cells: list[Cell], users: Users) -> bool:
    """Numbers are labels if they count from 0 or 1, or are the users' names."""
    names = set(map(as_name, cells))
    named = any(names == set(naming) for naming in (users.names, *users.aliases))
    return len(cells) == users.count > 1 and (is_count(cells) or named)


def _labels(cells: list[Cell], columns: list[int], users: Users, delimiter: str | None) -> Labels:
    """What a row of text says of each of the `columns`; nothing if it is only a title or a remark."""
    words = [as_name(cell) for cell in cells]
    comment = COMMENT.match(words[0])
    words = words[1:] if comment and delimiter == " " else words
    # R leaves out the corner, so that the labels do not stand above their columns.
    above = words if len(words) == len(columns) else [words[i - 1] if i <= len(words) else "" for i in columns]
    if (named := _named(words, users)) > 1:
        return above if _named(above, users) == named else [word for word in words if _named([word], users)]
    prose = delimiter == " " and (comment or len(words) not in (len(columns), columns[-1]))
    return above if all(above) and not prose else []


def _named(words: Labels, users: Users) -> int:
    """How many of the users the words name."""
    found = set(map(plain, words)) - {""}
    return max(len(found & naming) for naming in users.plain_names)
