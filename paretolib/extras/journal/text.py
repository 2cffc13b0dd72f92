"""From a journal's bytes to its cells, in whichever dialect of CSV it was last saved."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from ..._labels import tidy
from ..._spreadsheet import GUESSED_ENCODING, encoding_of
from .layout import LAST_COLUMNS, Dialect

LINES_ABOVE_HEADER = 10  # at most, such as a title
NO_HEADING = re.compile(r"\s*|Unnamed: [\d.]+")  # as over the row numbers that pandas adds


class JournalText:
    """A journal's text, cut into cells.

    `names` are the journal's own columns; those after them are the user's. `length` is in bytes, to the last line end.
    """

    def __init__(self, data: bytes) -> None:
        self._text, encoding, self.length = _complete_lines(data)
        delimiter, line, names, self._header_line = _find_header(self._lines())
        margin = next(i for i, name in enumerate(names) if not NO_HEADING.fullmatch(name))
        line_end = line[len(line.rstrip("\r\n")) :]
        self.names, self.dialect = names[margin:], Dialect(encoding, delimiter, line_end=line_end, margin=margin)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Those that are not empty, each with the number of its line."""
        own = slice(self.dialect.margin, self.dialect.margin + len(self.names))
        reader = csv.reader(islice(self._lines(), self._header_line, None), delimiter=self.dialect.delimiter)
        try:
            for row in reader:
                text = "".join(row[own]).strip()
                if "\n" in text or "\r" in text:  # we write no line end within a cell
                    raise csv.Error("a quotation mark further up takes in the rows down to this one; remove it")
                if text:
                    yield self._header_line + reader.line_num, row[own]
        except csv.Error as error:
            raise ValueError(f"line {self._header_line + reader.line_num}: {error}") from None

    def _lines(self) -> Iterator[str]:
        return (match.group() for match in re.finditer(r"[^\r\n]*(?:\r\n|\r|\n)", self._text))


def _complete_lines(data: bytes) -> tuple[str, str, int]:
    """The text up to the last line end, its encoding, and its length in bytes."""
    length = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
    encoding = encoding_of(data[:length])
    if encoding in ("utf-8", GUESSED_ENCODING):
        text = data[:length].decode(encoding, errors="replace")
    else:  # a line end takes several bytes
        text = data.decode(encoding, errors="replace")
        text = text[: max(text.rfind("\n"), text.rfind("\r")) + 1]
        length = len(text.encode(encoding))
    return text.removeprefix("\ufeff"), encoding, length


def _find_header(lines: Iterator[str]) -> tuple[str, str, list[str], int]:
    """The delimiter, the header's line, its names up to the last of ours, and the line's number."""
    for number, line in enumerate(islice(lines, LINES_ABOVE_HEADER + 1), start=1):
        if LAST_COLUMNS[-1] not in tidy(line).casefold():
            continue
        for delimiter in ",;\t|":
            names = next(csv.reader([line], delimiter=delimiter))
            ours = [i for i, name in enumerate(names) if tidy(name).casefold() in LAST_COLUMNS]
            if len(ours) > 1:
                return delimiter, line, names[: ours[-1] + 1], number
    raise ValueError(f"it is no journal: a journal is a CSV file whose header ends in {', '.join(LAST_COLUMNS)}")
