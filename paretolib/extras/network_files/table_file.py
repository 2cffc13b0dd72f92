"""From a file's bytes to rows of cells, however the table was saved."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from ..._spreadsheet import GUESSED_ENCODING, Cell, encoding_of
from ...ocdma.network import MAX_USERS

MAX_TABLE_BYTES = 30_000_000  # as stored
MAX_UNPACKED_BYTES = 80_000_000  # a workbook takes up to 70 bytes for each of MAX_CELLS
MAX_CELLS = 1_100_000  # empty ones included; enough for the gain matrix of 1,000 users
MAX_ROWS = 2**20  # empty ones included, as in Excel
MAX_TITLE_ROWS = 200

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
REMARKS = ("note", "comment")  # how the heading of a column that is not read begins

CellsByRow = dict[int, list[Cell]]


class FileError(ValueError):
    """What is wrong with a file, and where."""

    @classmethod
    def at(cls, source: object, problem: str, row: int | None = None, column: object = None) -> "FileError":
        place = str(source) + f", row {row}" * (row is not None) + f", column {column}" * (column is not None)
        return cls(f"{place}: {problem}")


@dataclass(frozen=True)
class Table:
    """The cells of one text file or one sheet."""

    source: str  # the file and the sheet, for messages
    rows: CellsByRow  # by row number, from 1; no empty row, and no empty cell at a row's end
    delimiter: str | None = None
    guessed_encoding: bool = False


def read_bytes(path: Path, limit: int) -> bytes:
    if path.stat().st_size <= limit:
        with path.open("rb") as file:
            if len(data := file.read(limit + 1)) <= limit:  # a pipe has no size beforehand
                return data
    raise FileError.at(path, f"the file is larger than the limit of {limit // 10**6} MB")


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Report a damaged file in one way, whichever of its many errors another library's parser raises."""
    try:
        yield
    except (FileError, ImportError):
        raise
    except Exception as error:
        raise FileError.at(path, f"cannot be read as {kind}: {error}") from error


def read_tables(path: Path, encoding: str | None, choose_delimiter: Callable[[list[str]], str]) -> dict[str, Table]:
    """A workbook's sheets by name, or a text file's one table, whose delimiter is chosen from its first lines."""
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(OLD_OFFICE):
        raise FileError.at(path, "this is an .xls file or a workbook with a password; save it as plain .xlsx or CSV")
    if data.startswith(ZIP):
        with reading(path, "an .xlsx workbook"):
            return _sheets(path, data)
    text, guessed = _decode(path, data, encoding)
    text = re.sub("\r{1,2}\n|[\r\x85\u2028\u2029]", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    first_lines = islice(re.finditer(r"\S.*", text), MAX_TITLE_ROWS)
    delimiter = choose_delimiter([line[0][:4000] for line in first_lines])
    return {"": Table(str(path), _rows(path, _records(path, text, delimiter)), delimiter, guessed)}


def split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def as_name(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def cell_at(cells: list[Cell], column: int) -> Cell:
    """Columns are numbered from 1."""
    return cells[column - 1] if column <= len(cells) else ""


def is_count(cells: list[Cell]) -> bool:
    """Whether the cells count up from 0 or 1, as row numbers do."""
    return any(all(as_name(cell) == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def _decode(path: Path, data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    name = encoding_of(data, encoding)
    guessed = encoding is None and name == GUESSED_ENCODING
    try:
        text = data.decode(name)
    except UnicodeDecodeError:
        remedy = "save it as UTF-8, or name its code page: encoding='cp932'"
        tried = "UTF-8 or Windows-1252" if guessed else name
        raise FileError.at(path, f"not a table in {tried} text; {remedy}") from None
    except LookupError:
        raise ValueError(f"encoding must be the name of a codec, such as 'cp1250', got {name!r}") from None
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise FileError.at(path, "a NUL character: the file is damaged, or is neither text nor .xlsx", row)
    return text, guessed


def _records(path: Path, text: str, delimiter: str) -> Iterator[list[str]]:
    if text.count(delimiter) > MAX_CELLS * (4 if delimiter == " " else 1) or text.count("\n") > MAX_ROWS:
        raise _too_many_cells(path)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    two_numbers = re.compile(rf"\d *{re.escape(delimiter)} *\d")
    with reading(path, "a table"):
        line = 0
        for row, record in enumerate(reader, start=1):
            if reader.line_num > line + 1 and any("\n" in cell and two_numbers.search(cell) for cell in record):
                raise FileError.at(path, "a quotation mark opens here and takes in the rows below; remove it", row)
            line = reader.line_num
            yield record


def _sheets(path: Path, data: bytes) -> dict[str, Table]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:  # it never unpacks more than the sizes declared here
        members = archive.namelist()
        if "[Content_Types].xml" not in members:
            raise FileError.at(path, _what_else(members))
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise FileError.at(path, f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
        has_formulas = any(re.search(rb"[<:]f[\s>/]", archive.read(name)) for name in members if name.endswith(".xml"))
    tables = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
        books = [load_workbook(io.BytesIO(data), read_only=True, data_only=saved) for saved in (True, False)]
        for saved, typed in zip(books[0].worksheets, books[1].worksheets, strict=True):
            source = f"{path}, sheet {saved.title!r}"
            records = _with_formulas(saved, typed) if has_formulas else _sheet_rows(saved, values_only=True)
            tables[saved.title] = Table(source, _rows(source, (map(_cell, record) for record in records)))
    return tables


def _what_else(members: list[str]) -> str:
    if members and all(name.endswith(".npy") for name in members):
        return "this is a NumPy .npz archive, not a table; only a gain matrix can be one, under a name ending in .npz"
    if "content.xml" in members:
        return "this is an OpenDocument file; save it as .xlsx or CSV"
    return "this is a zip archive, not an .xlsx workbook; unpack it"


def _sheet_rows(sheet: Any, values_only: bool) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs declare too few rows
    return sheet.iter_rows(values_only=values_only)


def _with_formulas(saved: Any, typed: Any) -> Iterator[list[Any]]:
    """A formula with no saved value comes as its own text, so that its row cannot pass for an empty one."""
    for cells, entries in zip(_sheet_rows(saved, values_only=False), _sheet_rows(typed, values_only=True), strict=True):
        pairs = zip(cells, entries, strict=True)
        yield [entry if cell.value is None and cell.data_type == "n" else cell.value for cell, entry in pairs]


def _cell(value: Any) -> Cell:
    return float(value) if type(value) in (int, float) else "" if value is None else str(value)


def _rows(source: object, records: Iterable[Iterable[Cell]]) -> CellsByRow:
    rows, count = {}, 0
    for number, record in enumerate(records, start=1):
        cells = [cell.replace("\u200b", "").strip() if isinstance(cell, str) else cell for cell in record]
        count += len(cells)
        if count > MAX_CELLS or number > MAX_ROWS:
            raise _too_many_cells(source)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows[number] = cells
        if len(rows) > MAX_USERS + MAX_TITLE_ROWS:
            raise FileError.at(source, f"the table has more rows than the limit of {MAX_USERS:,} users", number)
    return rows


def _too_many_cells(source: object) -> FileError:
    return FileError.at(source, f"the table is past the limit of {MAX_CELLS:,} cells or {MAX_ROWS:,} rows")
