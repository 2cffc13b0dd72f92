"""The table with a row for each user. docs/networks.md gives the format."""

import difflib
import math
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..._labels import plain
from ..._spreadsheet import Cell, is_number
from ...ocdma.network import MAX_USERS, PER_USER, range_problem
from .numerals import numbers
from .table_file import REMARKS, CellsByRow, FileError, Table, as_name, cell_at, is_count, read_tables, split

REQUIRED = ("tx_km", "rx_km", "class")
COLUMNS = {name.replace("_", ""): name for name in (*REQUIRED, "user", *PER_USER)}
NAME_HEADINGS = ("name", "names", "username", "label")  # any may stand in for "user"
NO_HEADING = ("", "unnamed0")  # the second is how pandas saves the first

# A value above 0 and outside these ranges was typed in another unit.
PLAUSIBLE = {
    "tx_km": (0, 300, "km, not metres"),
    "rx_km": (0, 300, "km, not metres"),
    "p_max_w": (0, 5, "watts, not mW or dBm"),
    "p_min_w": (0, 5, "watts, not mW or dBm"),
    "min_rate_bps": (1000, math.inf, "bit/s, not Gb/s"),
    "bandwidth_hz": (1000, math.inf, "Hz, not GHz"),
}

Column = dict[int, Cell]  # by row


def read_users(
    path: Path, sheet: str | None, encoding: str | None, decimal: str | None
) -> tuple[dict[str, Any], list[list[str]]]:
    """The file's columns as the arguments of `star_network`, and its other columns, which may also name the users."""
    table = _users_table(path, read_tables(path, encoding, _delimiter), sheet)
    top = _header_row(table)
    rows = {row: cells for row, cells in table.rows.items() if row > top}
    if len(rows) > MAX_USERS:
        raise FileError.at(table.source, f"{len(rows):,} rows are more than the limit of {MAX_USERS:,} users")
    columns, others = _columns(table, top, rows)
    if not rows:
        raise FileError.at(table.source, "there is no user below the header", top)
    names = columns.pop("user", None)
    values = numbers(table, {(row, name): cells[row] for row in rows for name, cells in columns.items()}, decimal)
    for (row, name), value in values.items():
        if problem := _value_problem(str(name), value):
            raise FileError.at(table.source, problem, row, name)
    found: dict[str, Any] = {name: [values[row, name] for row in rows] for name in columns}
    found["classes"] = found.pop("class")
    if names is not None:
        found["user_names"] = _names(table, names)
    for i, cells in others.items():
        key = _key(table.rows[top][i - 1])
        if "user_names" not in found and (key in NAME_HEADINGS or (key in NO_HEADING and i == 1)):
            with suppress(FileError):  # with gaps or repeats, they are only remarks
                found["user_names"] = _names(table, cells)
    return found, [[as_name(cell) for cell in cells.values()] for cells in others.values()]


def _key(heading: Cell) -> str:
    """A heading without case, spaces or punctuation: "TX (km)" is tx_km."""
    key = plain(as_name(heading))
    return key if key.isalnum() else ""  # a bare sign, such as #, is no heading


def _headings(cells: list[Any]) -> int:
    """How many of the columns a row names."""
    return len({_key(cell) for cell in cells} & COLUMNS.keys())


def _most_headings(table: Table) -> int:
    return max(map(_headings, table.rows.values()), default=0)


def _delimiter(lines: list[str]) -> str:
    return max(",;\t|", key=lambda mark: max((_headings(split(line, mark)) for line in lines), default=0))


def _users_table(path: Path, tables: dict[str, Table], sheet: str | None) -> Table:
    if sheet is not None:
        if sheet not in tables:
            sheets = "it is a text file" if "" in tables else f"the sheets are {list(tables)}"
            raise FileError.at(path, f"there is no sheet {sheet!r}; {sheets}")
        return tables[sheet]
    found = [name for name, table in tables.items() if _most_headings(table) > 1]
    if len(found) > 1:
        raise FileError.at(path, f"the sheets {found} each hold users; choose one, as in sheet={found[0]!r}")
    return tables[found[0]] if found else next(iter(tables.values()), Table(str(path), {}))


def _header_row(table: Table) -> int:
    if not _most_headings(table):
        wanted = "tx_km, rx_km and class, parted by commas, semicolons or tabs"
        raise FileError.at(table.source, f"found no header row that names the columns {wanted}")
    top = max(table.rows, key=lambda row: _headings(table.rows[row]))
    for row, cells in table.rows.items():
        if row < top and sum(map(is_number, cells)) >= len(REQUIRED):
            raise FileError.at(table.source, f"this looks like a user, but stands above the header in row {top}", row)
    return top


def _columns(table: Table, top: int, rows: CellsByRow) -> tuple[dict[str, Column], dict[int, Column]]:
    """The known columns by name, and the other columns of text by number."""
    header, columns, others = table.rows[top], {}, {}
    _check_widths(table, header, rows)
    for i, heading in enumerate(header, start=1):
        column = {row: cell_at(cells, i) for row, cells in rows.items()}
        name = COLUMNS.get(_key(heading))
        if name in columns:
            raise FileError.at(table.source, "two columns have this heading", top, name)
        if name:
            columns[name] = column
        elif problem := _unknown_problem(heading, list(column.values())):
            raise FileError.at(table.source, problem, top, repr(heading) if heading else i)
        elif not is_count(list(column.values())):
            others[i] = column
    for name in REQUIRED:
        if name not in columns:
            raise FileError.at(table.source, "the header lacks this column", top, name)
    return columns, others


def _check_widths(table: Table, header: list[Cell], rows: CellsByRow) -> None:
    """A stray delimiter pushes a row's last number past the header, or into a last column of remarks."""
    hint = "; if a decimal comma split a number, part the cells by semicolons" * (table.delimiter == ",")
    remarks = hint and _key(header[-1]) not in COLUMNS
    numbers_last = [row for row, cells in rows.items() if is_number(cell_at(cells, len(header)))]
    for row, cells in rows.items():
        if len(cells) > len(header):
            raise FileError.at(table.source, f"{cells[-1]!r:.40} has no heading{hint}", row, len(cells))
    if remarks and 0 < len(numbers_last) < len(rows):
        raise FileError.at(table.source, f"a bare number among the remarks{hint}", numbers_last[0], header[-1])


def _unknown_problem(heading: Cell, cells: list[Cell]) -> str | None:
    """Remarks and row numbers are passed over; a column that may have been meant to count is not."""
    key = _key(heading)
    if key.startswith(REMARKS) or key in NAME_HEADINGS:
        return None
    if close := difflib.get_close_matches(key, COLUMNS, n=1, cutoff=0.7):
        return f"unknown column; did you mean {COLUMNS[close[0]]}, in that unit?"
    if is_count(cells) and key in (*NO_HEADING, "index", "id", "no", "row"):
        return None
    if any(re.match(r"\W*\d", as_name(cell)) for cell in cells):
        return f"unknown column; head it 'notes' to have it ignored. The columns are {', '.join(COLUMNS.values())}"
    return None


def _value_problem(name: str, value: float) -> str | None:
    if not math.isfinite(value):
        return f"{value} is not a finite number"
    if name == "class" and value not in (1, 2, 3):
        return f"unknown class {value:g}; the classes are 1, 2 and 3"
    if name.endswith("_km") and value < 0:
        return f"a length cannot be negative, got {value:g}"
    if name == "code_length" and value % 1:
        return f"a code length is a whole number, got {value:g}"
    low, high, unit = PLAUSIBLE.get(name, (0, math.inf, ""))
    if value > 0 and not low <= value <= high:
        limit = f"above {high:g}" if value > high else f"below {low:g}"
        return f"{value:g} is {limit}; check the units: this column is in {unit}"
    return range_problem(name, value) if name in PER_USER else None


def _names(table: Table, cells: Column) -> list[str]:
    rows: dict[str, int] = {}
    for row, cell in cells.items():
        name = unicodedata.normalize("NFC", " ".join(as_name(cell).split()))
        if not name:
            raise FileError.at(table.source, "the cell is empty", row, "user")
        if name in rows:
            raise FileError.at(table.source, f"{name!r} is also the name in row {rows[name]}", row, "user")
        if table.guessed_encoding and not _western(name):
            fix = "save the file as UTF-8, or pass its code page, as in encoding='cp1250'"
            raise FileError.at(table.source, f"read as Windows-1252, this name is {name!r}; {fix}", row, "user")
        rows[name] = row
    return list(rows)


def _western(name: str) -> bool:
    """Other code pages, read as Windows-1252, give runs of accents, or symbols and capitals inside words."""
    run, capital = r"[^\x00-\x7f]{3}|\b[À-ÿ]{2}\b", r"[a-z][À-Þ]"
    symbol = r"[¡-©«-¹»-¿×÷ƒ†‡ˆ‰‹›˜‚„Ÿ]"  # noqa: RUF001
    return not re.search(rf"{run}|{capital}|[a-zA-Z]{symbol}+[a-zA-Z]|[£¥¯¼¾¹³Ÿ]", name)
