"""An open journal: locked, read once, and then added to as each evaluation ends."""

import math
import os
import sys
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Self

from ..._checks import Array
from ...problem import Problem
from ...problem.answers import NOT_FINITE, Answer, Widths
from .layout import FORMAT, LONGEST_MESSAGE, Dialect, header, one_line
from .lock import lock, release
from .notes import Notes
from .reading import Contents, read

# A row survives a killed process as soon as it is written. To survive a power cut it needs a sync, which is slow.
SECONDS_BETWEEN_SYNCS = 1.0


class Journal:
    """Nothing in the file changes before the first new row is ready, so a journal that is refused stays as it was."""

    def __init__(self, path: str | os.PathLike[str], problem: Problem) -> None:
        self.path, self.problem = Path(path).expanduser().absolute(), problem  # a simulator may change folder
        self._columns: Widths = (0, 0)  # how many the header has for constraints and for equalities
        self._dialect, self._length = Dialect(), 0
        self._torn = False  # whether part of a row may follow the last line end
        self._synced = -math.inf
        self._count = 0  # of rows
        self._failed: list[list[float]] = []  # the points of the failed rows
        self._left_as: tuple[int, int] | None = None

    def __enter__(self) -> Self:
        self._open()
        try:
            self.at_start = self._read()
            self.notes = Notes(self.path, self.problem, has_rows=bool(self.at_start.seeds))
        except BaseException:
            release(self._file)
            raise
        self._failed = self.at_start.x[list(self.at_start.failures)].tolist()
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._sync()
            if self.notes.writes:
                self.notes.save(self._failed)
        finally:
            release(self._file)

    def _open(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        flags = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0)
        self._file = open(self.path, "r+b", buffering=0, opener=lambda path, _: os.open(path, flags, 0o666))  # noqa: SIM115
        if not lock(self._file):
            release(self._file)
            raise ValueError(f"journal {self.path} is being written by another run; wait for it, or name another file")

    def _reopen(self) -> None:
        release(self._file)
        self._open()

    def _read(self) -> Contents:
        self._file.seek(0)
        try:
            contents = read(self._file.readall(), self.problem)
        except ValueError as error:
            raise ValueError(f"journal {self.path} was left as it is, because {error}") from None
        self._columns, self._dialect, self._length = contents.answer.widths, contents.dialect, contents.length
        self._count, self._torn, self._left_as = len(contents.seeds), True, self._state()
        return contents

    def write(self, x: Array, answer: Answer, widths: Widths | None, seed: int) -> None:
        """Add `answer`, which is for the first rows of `x`. `widths` are None while no point has told them."""
        if self._state() != self._left_as:
            self._follow_a_change()
        earlier = []
        if not self._length or widths not in (None, self._columns):
            earlier = self._begin_anew(widths or self._columns)
        self.notes.before_row(self._failed)
        self._put(self._dialect.encode(earlier + self._cells(x, answer, seed)))
        self._count, self._left_as = self._count + answer.count, self._state()

    def _state(self) -> tuple[int, int] | None:
        """Which file the path leads to, and its size."""
        if sys.platform != "emscripten":  # where asking takes milliseconds
            with suppress(OSError):
                status = os.stat(self.path)
                return status.st_ino, status.st_size
        return None

    def _follow_a_change(self) -> None:
        """Another program has saved over the file or removed it. Go on in what is there now."""
        count = self._count
        self._reopen()
        self._read()
        if self._count < count:
            lost = f"{count - self._count:,} of its {count:,} rows are gone from it, though this run still has them"
            warnings.warn(f"journal {self.path} was changed by another program: {lost}", RuntimeWarning, stacklevel=1)

    def _begin_anew(self, columns: Widths) -> list[list[str]]:
        """The header, and again the rows so far. These have all failed, before it was known what columns they need."""
        old = self._read()
        x, answer, failures = old.x, old.answer, old.failures
        if len(failures) < len(x):
            raise ValueError(f"journal {self.path} has columns that do not fit the new values")
        self._columns, self._dialect, self._length = columns, Dialect(), 0
        rows = [header(self.problem, columns)]
        for row, reason in failures.items():
            failed = Answer(answer.objectives[row], answer.constraints[row], answer.equalities[row], reason)
            rows += self._cells(x[row:], failed, old.seeds[row])
        return rows

    def _cells(self, x: Array, answer: Answer, seed: int | None) -> list[list[str]]:
        parts = [answer.objectives.tolist(), answer.constraints.tolist(), answer.equalities.tolist()]
        f, g, h = parts if answer.objectives.ndim > 1 else ([part] for part in parts)
        g_columns = 0 if self.problem.constraints is None else max(self._columns[0], 1)
        h_columns = 0 if self.problem.equalities is None else max(self._columns[1], 1)
        rows = []
        for point, objectives, constraints, equalities in zip(x[: len(f)].tolist(), f, g, h, strict=True):
            usable = all(map(math.isfinite, objectives + constraints + equalities))
            failure = "" if usable else one_line(answer.failure[:LONGEST_MESSAGE]) or NOT_FINITE
            if failure:
                self._failed.append(point)
            values = point + objectives + _fitted(constraints, g_columns) + _fitted(equalities, h_columns)
            cells = [repr(value).removesuffix(".0") if math.isfinite(value) else "" for value in values]
            if self._dialect.decimal != ".":
                cells = [cell.replace(".", self._dialect.decimal) for cell in cells]
            rows.append([*cells, failure, "" if seed is None else str(seed), str(FORMAT)])
        return rows

    def _put(self, data: bytes) -> None:
        torn, self._torn = self._torn, True
        if torn:
            self._file.seek(self._length)
        written = 0
        while written < len(data):
            written += self._file.write(data[written:])
        if torn:
            self._file.truncate()
        self._length, self._torn = self._length + written, False
        if time.monotonic() - self._synced > SECONDS_BETWEEN_SYNCS:
            self._sync()
            if sys.platform == "emscripten":  # JupyterLite stores a file only when it is closed
                self._reopen()
                self._file.seek(self._length)

    def _sync(self) -> None:
        with suppress(OSError, ValueError):  # not every file system can, and the file may have failed to reopen
            os.fsync(self._file.fileno())
        self._synced = time.monotonic()


def _fitted(values: list[float], columns: int) -> list[float]:
    return values if len(values) == columns else [math.nan] * columns
