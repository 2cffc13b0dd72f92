"""An open journal: locked, read once, and then added to as each evaluation ends."""

import math
import os
import sys
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np

from ..._checks import Array
from ...problem import Problem
from ...problem.answers import NOT_FINITE, Answer, Widths, agreed
from .layout import FORMAT, LONGEST_MESSAGE, Dialect, header, one_line
from .lock import lock, release
from .reading import Rows, read

# A row survives a killed process as soon as it is written. To survive a power cut it needs a sync, which is slow.
SECONDS_BETWEEN_SYNCS = 1.0


class Journal:
    """Nothing in the file changes before the first new row is ready, so a journal that is refused stays as it was."""

    def __init__(self, path: str | os.PathLike[str], problem: Problem) -> None:
        self.path, self.problem = Path(path).expanduser().absolute(), problem  # a simulator may change folder
        self.seed = 0
        self.widths: Widths | None = None
        self._dialect, self._length = Dialect(), 0
        self._torn = False  # whether part of a row may follow the last line end
        self._synced = -math.inf
        self._count = 0  # of rows
        self._left_as: tuple[int, int] | None = None

    def __enter__(self) -> Self:
        self._open()
        return self

    def __exit__(self, *_: object) -> None:
        self._sync()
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

    def read(self) -> Rows:
        self._file.seek(0)
        try:
            contents = read(self._file.readall(), self.problem)
        except ValueError as error:
            raise ValueError(f"journal {self.path} was left as it is, because {error}") from None
        self.widths, self._dialect, self._length, self._torn = contents.widths, contents.dialect, contents.length, True
        self._count, self._left_as = len(contents.rows.x), self._state()
        return contents.rows

    def write(self, x: Array, answer: Answer) -> Widths | None:
        """Add `answer`, which is for the first rows of `x`. Returns the numbers of constraints and equalities."""
        if self._state() != self._left_as:
            self._follow_a_change()
        try:
            widths = agreed(self.widths, answer)
        except ValueError as error:
            raise ValueError(f"journal {self.path} has columns that do not fit the new values: {error}") from None
        earlier = []
        if not self._length or (widths != self.widths and widths != (0, 0)):
            earlier = [header(self.problem, widths), *self._failed_rows(widths)]
            self._dialect, self._length, self._torn = Dialect(), 0, True
        self.widths = widths
        self._put(self._dialect.encode(earlier + self._cells(x, answer, widths, self.seed)))
        self._count, self._left_as = self._count + answer.count, self._state()
        return widths

    def _state(self) -> tuple[int, int] | None:
        """Which file the path leads to, and its size."""
        if sys.platform != "emscripten":  # where asking takes milliseconds
            with suppress(OSError):
                status = os.stat(self.path)
                return status.st_ino, status.st_size
        return None

    def _follow_a_change(self) -> None:
        """Another program has saved over the file or removed it. Go on in what is there now."""
        count, widths = self._count, self.widths
        self._reopen()
        self.read()
        if not self._length:
            self.widths = widths
        if self._count < count:
            lost = f"{count - self._count:,} of its {count:,} rows are gone from it, though this run still has them"
            warnings.warn(f"journal {self.path} was changed by another program: {lost}", RuntimeWarning, stacklevel=1)

    def _failed_rows(self, widths: Widths | None) -> list[list[str]]:
        """The rows so far, all failed, again: only now is it known how many columns they need."""
        if not self._length:
            return []
        old, blank = self.read(), np.full(len(self.problem.names), np.nan)
        answers = [Answer(blank, blank[:0], blank[:0], reason) for reason in old.failures.values()]
        self._dialect = Dialect()
        return [self._cells(old.x[row:], answer, widths, old.seeds[row])[0] for row, answer in enumerate(answers)]

    def _cells(self, x: Array, answer: Answer, widths: Widths | None, seed: int | None) -> list[list[str]]:
        parts = [answer.objectives.tolist(), answer.constraints.tolist(), answer.equalities.tolist()]
        f, g, h = parts if answer.objectives.ndim > 1 else ([part] for part in parts)
        functions = (self.problem.constraints, self.problem.equalities)
        g_columns, h_columns = (
            0 if function is None else max(width, 1)
            for function, width in zip(functions, widths or (0, 0), strict=True)
        )
        rows = []
        for point, objectives, constraints, equalities in zip(x[: len(f)].tolist(), f, g, h, strict=True):
            usable = all(map(math.isfinite, objectives + constraints + equalities))
            failure = "" if usable else one_line(answer.failure[:LONGEST_MESSAGE]) or NOT_FINITE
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
