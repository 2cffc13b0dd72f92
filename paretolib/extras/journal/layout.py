"""A journal's columns, and how its text is spelled."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass

from ..._text import as_text
from ...problem import Problem
from ...problem.answers import Widths

FORMAT = 1
LAST_COLUMNS = ("failure", "run seed", "journal format")
LONGEST_MESSAGE = 1000  # characters


@dataclass(frozen=True)
class Dialect:
    """Ours by default. A spreadsheet may have saved the file in another, which the new rows then follow."""

    encoding: str = "utf-8"
    delimiter: str = ","
    decimal: str = "."
    line_end: str = "\n"
    margin: int = 0  # columns without a heading, before ours

    def encode(self, rows: Sequence[Sequence[str]]) -> bytes:
        text = io.StringIO()
        rows = [[*[""] * self.margin, *row] for row in rows] if self.margin else rows
        csv.writer(text, delimiter=self.delimiter, lineterminator=self.line_end).writerows(rows)
        return text.getvalue().encode(self.encoding, errors="backslashreplace")


def header(problem: Problem, widths: Widths | None) -> list[str]:
    """A function whose number of values is 0, or not yet known, has one empty column under its own name."""
    names = [one_line(name) for name in (*problem.variable_names, *problem.names)]
    kinds = ((problem.constraints, "constraint", "constraints"), (problem.equalities, "equality", "equalities"))
    for (function, singular, plural), width in zip(kinds, widths or (0, 0), strict=True):
        if function is not None:
            names += [f"{singular} {i + 1}" for i in range(width)] or [plural]
    return [*names, *LAST_COLUMNS]


def one_line(text: str) -> str:
    """Printable, without line ends, and never a formula."""
    return as_text(" ".join("".join(char if char.isprintable() else " " for char in text).split()))
