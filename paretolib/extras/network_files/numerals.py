"""From a table's cells to numbers, with errors that name the cell."""

from collections.abc import Mapping

from ..._spreadsheet import Cell, decimal_mark, is_number, number_in
from .table_file import FileError, Table

Place = tuple[int, object]  # a row and a column


def numbers(table: Table, cells: Mapping[Place, Cell], decimal: str | None) -> dict[Place, float]:
    """The value of each cell. One decimal mark holds for all: `decimal`, or else the one that the cells show."""
    if decimal is None:  # semicolons are the delimiter where the comma is the decimal mark
        decimal, ambiguity = decimal_mark(cells.items(), usual="," if table.delimiter == ";" else ".")
        if ambiguity:
            raise FileError.at(table.source, f"{ambiguity[1]}; pass decimal='.' or decimal=','", *ambiguity[0])
    values = {}
    for place, cell in cells.items():
        value = number_in(cell, decimal)
        if value is None:
            raise FileError.at(table.source, _why_not(str(cell), decimal), *place)
        values[place] = value
    return values


def _why_not(text: str, mark: str) -> str:
    if not text:
        return "the cell is empty"
    if is_number(text):
        return f"{text!r} does not fit the decimal mark {mark!r} of this table; use one mark throughout"
    if text.startswith("="):
        return f"the formula {text!r:.40} has no saved value; open the file in a spreadsheet and save it"
    return f"{text!r:.40} is not a number"
