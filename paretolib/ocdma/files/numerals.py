"""From cells to numbers, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Mapping

from .tables import Cell, FileError, Table

Place = tuple[int, object]  # a row and a column

# For each decimal mark, a number whose digits may be grouped in threes by the other mark, a space or an apostrophe.
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other}'\u2019\s]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
TO_PYTHON = {mark: str.maketrans(mark, ".", f"{other}'\u2019") for mark, other in (".,", ",.")}
# Typeset minus signs, and the full-width forms of East Asian keyboards.
TO_ASCII = {0x2212: "-", 0x2013: "-"} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
# What a file that settles nothing is taken to use. Semicolons are the delimiter where the comma is the decimal mark.
USUAL_MARK = {";": ","}


def is_number(cell: Cell) -> bool:
    return any(_value(cell, mark) is not None for mark in ".,")


def numbers(table: Table, cells: Mapping[Place, Cell], decimal: str | None) -> dict[Place, float]:
    """The value of each cell. One decimal mark holds for all: `decimal`, or else the one that the cells show."""
    mark = decimal or _decimal_mark(table, cells)
    values = {}
    for place, cell in cells.items():
        value = _value(cell, mark)
        if value is None:
            raise FileError.at(table.source, _why_not(str(cell), mark), *place)
        values[place] = value
    return values


def _value(cell: Cell, mark: str) -> float | None:
    if not isinstance(cell, str):
        return cell
    text = (cell if cell.isascii() else cell.translate(TO_ASCII)).lower()
    if text == "-inf":  # no coupling at all, in dB
        return -math.inf
    if not NUMBER[mark].fullmatch(text):
        return None
    return float("".join(text.split()).translate(TO_PYTHON[mark]))


def _decimal_mark(table: Table, cells: Mapping[Place, Cell]) -> str:
    usual, doubtful = USUAL_MARK.get(table.delimiter or "", "."), None
    for place, cell in cells.items():
        point, comma = _value(cell, "."), _value(cell, ",")
        if (point is None) != (comma is None):
            return "." if comma is None else ","
        if point != comma and usual not in str(cell):
            doubtful = doubtful or (place, f"{cell!r} may be {point:g} or {comma:g}")
    if doubtful:
        raise FileError.at(table.source, f"{doubtful[1]}; pass decimal='.' or decimal=','", *doubtful[0])
    return usual


def _why_not(text: str, mark: str) -> str:
    if not text:
        return "the cell is empty"
    if is_number(text):
        return f"{text!r} does not fit the decimal mark {mark!r} of this table; use one mark throughout"
    if text.startswith("="):
        return f"the formula {text!r:.40} has no saved value; open the file in a spreadsheet and save it"
    return f"{text!r:.40} is not a number"
