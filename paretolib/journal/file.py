"""An open journal: locked, read once, and then added to as each evaluation ends."""

import math
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np

from .._checks import Array
from ..problem import Problem
from ..problem.answers import NOT_FINITE, Answer, Widths, agreed
from .layout import FORMAT, LONGEST_MESSAGE, Dialect, header, one_line
from .lock import lock, release
from .reading import Rows, read

# A row survives a killed process as soon as it is written. To survive a power cut it needs a sync, which is slow.
SECONDS_BETWEEN_SYNCS = 1.0


class Journal:
    """Nothing in the file changes before the first new row is ready, so a journal that is refused stays as it was."""

    def __init__(self, path: str | os.PathLike[str], problem: Problem) -> None:
        self.path, self.problem = Path(path).expanduser(), problem
        self.seed = 0
        self.widths: Widths | None = None
        self._dialect, self._length = Dialect(), 0
        self._torn = False  # whether part of a row may follow the last line end
        self._synced = -math.inf

    def __enter__(self) -> Self:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        flags = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0)
        self._file = open(self.path, "r+b", buffering=0, opener=lambda path, _: os.open(path, flags, 0o666))
        if not lock(self._file):
            release(self._file)
            raise ValueError(f"journal {self.path} is being written by another run; wait for it, or name another file")
        return self

    def __exit__(self, *_: object) -> None:
        self._sync()
        release(self._file)

    def read(self) -> Rows:
        self._file.seek(0)
        try:
            contents = read(self._file.readall(), self.problem)
        except ValueError as error:
            raise ValueError(f"journal {self.path} was left as it is, because {error}") from None
        self.widths, self._dialect, self._length, self._torn = contents.widths, contents.dialect, contents.length, True
        return contents.rows

    def write(self, x: Array, answer: Answer) -> Widths | None:
        """Add `answer`, which is for the first rows of `x`. Returns the numbers of constraints and equalities."""
        try:
            widths = agreed(self.widths, answer)
        except ValueError as error:
            raise ValueError(f"journal {self.path} has columns that do not fit the new values: {error}") from None
        rows = self._cells(x, answer, widths)
        if not self._length or (widths != self.widths and widths != (0, 0)):
            rows = [header(self.problem, widths), *self._failed_rows(widths), *rows]
            self._dialect, self._length, self._torn = Dialect(), 0, True
        self.widths = widths
        self._put(self._dialect.encode(rows))
        return widths

    def _failed_rows(self, widths: Widths | None) -> list[list[str]]:
        """The rows so far, all failed, again: only now is it known how many columns they need."""
        if not self._length:
            return []
        old, blank = self.read(), np.full(len(self.problem.names), np.nan)
        answers = (Answer(blank, blank[:0], blank[:0], reason) for reason in old.failures.values())
        return [self._cells(old.x[row:], answer, widths)[0] for row, answer in enumerate(answers)]

    def _cells(self, x: Array, answer: Answer, widths: Widths | None) -> list[list[str]]:
        f, g, h = (np.atleast_2d(part).tolist() for part in (answer.objectives, answer.constraints, answer.equalities))
        functions = (self.problem.constraints, self.problem.equalities)
        g_columns, h_columns = (
            0 if function is None else max(width, 1)
            for function, width in zip(functions, widths or (0, 0), strict=True)
        )
        rows = []
        for point, objectives, constraints, equalities in zip(x[: len(f)].tolist(), f, g, h, strict=True):
            usable = all(map(math.isfinite, objectives + constraints + equalities))
            failure = "" if usable else one_line(answer.failure[:LONGEST_MESSAGE] or NOT_FINITE)
            values = point + objectives + _fitted(constraints, g_columns) + _fitted(equalities, h_columns)
            cells = [repr(value).removesuffix(".0") if math.isfinite(value) else "" for value in values]
            if self._dialect.decimal != ".":
                cells = [cell.replace(".", self._dialect.decimal) for cell in cells]
            rows.append([*cells, failure, str(self.seed), str(FORMAT)])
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

    def _sync(self) -> None:
        with suppress(OSError):  # not every file system can
            os.fsync(self._file.fileno())
        self._synced = time.monotonic()


def _fitted(values: list[float], columns: int) -> list[float]:
    return values if len(values) == columns else [math.nan] * columns
