"""How a spreadsheet may have spelled a text file: its encoding, and its numbers. Every file reader shares it."""

import codecs
import math
import re
from collections.abc import Iterable
from typing import Any

Cell = str | float  # a workbook knows which cells are numbers; in a text file all are text

# UTF-32 comes first, as one of its marks begins with one of UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
GUESSED_ENCODING = "cp1252"  # for what is not Unicode

OTHER_MARK = {".": ",", ",": "."}
# For each decimal mark, a number whose digits may be grouped in threes by the other mark, a space or an apostrophe.
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other}'\u2019\s]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    )
    for mark, other in OTHER_MARK.items()
}
TO_PYTHON = {mark: str.maketrans(mark, ".", f"{other}'\u2019") for mark, other in OTHER_MARK.items()}
# Typeset minus signs, and the full-width forms of East Asian keyboards.
TO_ASCII = {0x2212: "-", 0x2013: "-"} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}


def encoding_of(data: bytes, named: str | None = None) -> str:
    """What a byte order mark says; failing that, the encoding `named`, or else the one that the bytes look like."""
    if known := next((name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark)), named):
        return known
    if data[:200].count(0) > len(data[:200]) / 5:  # UTF-16 has a zero beside each ASCII character
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return GUESSED_ENCODING
    return "utf-8"


def number_in(cell: Cell, mark: str) -> float | None:
    """The cell's value with this decimal mark; None if it then is no number."""
    if not isinstance(cell, str):
        return cell
    text = (cell if cell.isascii() else cell.translate(TO_ASCII)).strip().lower()
    if text == "-inf":  # no coupling at all, in dB
        return -math.inf
    if not NUMBER[mark].fullmatch(text):
        return None
    return float("".join(text.split()).translate(TO_PYTHON[mark]))


def is_number(cell: Cell) -> bool:
    return any(number_in(cell, mark) is not None for mark in ".,")


def decimal_mark(cells: Iterable[tuple[Any, Cell]], usual: str | None) -> tuple[str, tuple[Any, str] | None]:
    """A file's one decimal mark, from its cells and their places: that of the first cell that can have only one.

    If no cell settles it, the `usual` mark is taken. A cell such as 1,200 that lacks that mark is then ambiguous, and
    its place and two readings come back too.
    """
    ambiguous = None
    for place, cell in cells:
        if not isinstance(cell, str) or cell.isdigit():
            continue
        point, comma = number_in(cell, "."), number_in(cell, ",")
        if (point is None) != (comma is None):
            return ("." if comma is None else ","), None
        if point != comma and (usual is None or usual not in cell):
            ambiguous = ambiguous or (place, f"{cell!r} may be {point:g} or {comma:g}")
    return usual or ".", ambiguous
