"""From a journal's bytes to its cells, in whichever dialect of CSV it was last saved."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import islice

from .layout import LAST_COLUMNS, Dialect

BYTE_ORDER_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
LINES_ABOVE_HEADER = 10  # at most, such as a title
NO_HEADING = re.compile(r"\s*|Unnamed: [\d.]+")  # as over the row numbers that pandas adds


class Table:
    """`names` are the journal's own columns; those after them are the user's. `length` is up to the last line end."""

    def __init__(self, data: bytes) -> None:
        text, encoding, self.length = _complete_lines(data)
        lines = _lines(text)
        delimiter, line, names, self._skipped = _find_header(lines)
        margin = next(i for i, name in enumerate(names) if not NO_HEADING.fullmatch(name))
        self.names = names[margin:]
        self.dialect = Dialect(encoding, delimiter, line_end=line[len(line.rstrip("\r\n")) :], margin=margin)
        self._reader = csv.reader(lines, delimiter=delimiter)

    @property
    def line(self) -> int:
        """The number of the line that was read last."""
        return self._skipped + self._reader.line_num

    def rows(self) -> Iterator[list[str]]:
        """Those that are not empty."""
        own = slice(self.dialect.margin, self.dialect.margin + len(self.names))
        return (cells for row in self._reader if "".join(cells := row[own]).strip())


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


def _find_header(lines: Iterator[str]) -> tuple[str, str, list[str], int]:
    """The delimiter, the header's line, its names up to the last of ours, and the line's number."""
    for number, line in enumerate(islice(lines, LINES_ABOVE_HEADER + 1), start=1):
        for delimiter in ",;\t|" if LAST_COLUMNS[-1] in " ".join(line.split()).casefold() else "":
            names = next(csv.reader([line], delimiter=delimiter))
            ours = [i for i, name in enumerate(names) if " ".join(name.split()).casefold() in LAST_COLUMNS]
            if len(ours) > 1:
                return delimiter, line, names[: ours[-1] + 1], number
    raise ValueError(f"it is no journal: a journal is a CSV file whose header ends in {', '.join(LAST_COLUMNS)}")
