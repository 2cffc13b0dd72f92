"""A run that writes each evaluation to a journal, and goes on from the rows that it finds there.

The solver starts again from its seed, and every point that the journal holds is answered from memory. The same call
thus replays its steps, counting one row for each, and goes on from where it ended. Another seed or solver soon asks for
a batch of which the journal has nothing. That ends the replay: every row then counts, and the solver may take in the
points that it has not met.
"""

import os
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..._checks import Array
from ...problem.answers import Answer
from ...problem.simulation import Part
from ...solvers.diagnostics import SOLVERS_CALLER, add_note
from ...solvers.memory import Memory, keys
from ...solvers.points import Points
from ...solvers.run import Run
from ..changes.modules import edited_since_import
from .file import Journal
from .rounding import RoundedRows, in_box


class JournalledRun(Run):
    """Rows are numbered among those that fit the box, since the bounds may have changed. The others only count."""

    _to_replay = 0  # how many rows are spent, but not yet among the solver's `evaluations`
    _is_retrying = False

    @property
    def spent(self) -> int:
        return self.evaluations + self._to_replay

    @property
    def exhausted(self) -> bool:
        return 0 < self.box.designs <= len(self.memory or ()) - len(self._unmet)

    @contextmanager
    def working(self) -> Iterator[None]:
        path, function = self.options["journal"], self.problem.objectives
        if not isinstance(path, str | os.PathLike):
            raise ValueError(f"journal must be the path of a CSV file, got {path!r}")
        if edited := edited_since_import():  # the notes would credit the new file with the old one's values
            message = f"module {min(edited)} was edited after it was imported, and Python still runs the old one"
            warnings.warn(f"{message}. Restart the kernel", RuntimeWarning, stacklevel=SOLVERS_CALLER + 1)
        # A row should not wait for the rest of its batch, if the function works through the points one by one anyway.
        self.evaluator.one_at_a_time |= isinstance(function, Part) and function.loops
        self.answers, self.record.front.forgetful = self._answers_written, False
        try:
            with Journal(path, self.problem) as self._journal, super().working():
                if self._journal.notes.changed:
                    warnings.warn(self._journal.notes.warning(), stacklevel=SOLVERS_CALLER + 1)
                self._take_in_rows()
                self._retry_deleted()
                yield
        except BaseException as error:
            if self.spent:
                add_note(error, f"Every evaluation is in {os.fspath(path)}; the same call goes on from there.")
            raise
        finally:
            edited_since_import()  # to note the modules that the functions imported as they ran

    def _answers_written(self, x: Array) -> Iterator[tuple[int, Answer]]:
        for row, answer in self.evaluator.answers(x):
            self.record.check(answer)
            self._journal.write(x[row:], answer, self.record.widths, self.seed)
            yield row, answer

    def _take_in_rows(self) -> None:
        found, box = self._journal.at_start, self.box
        if self.options["seed"] is None and found.seeds and found.seeds[-1] is not None:
            self.seed = found.seeds[-1]
            self.rng.bit_generator.state = np.random.SFC64(self.seed).state
        x, errors, inside = in_box(found.x, box)
        self._keys, self._rounded = keys(x[inside]), RoundedRows(x[inside], errors[inside])
        self._to_replay, self._repeats = len(x), Counter(self._keys)  # a point may have several rows
        self._first_rows = {key: row for row, key in reversed(list(enumerate(self._keys)))}
        self._unmet = set(self._first_rows.values())
        if len(x):
            self._points = self.learn(x, found.answer, found.failures, inside)

    def _retry_deleted(self) -> None:
        """Evaluate again each failed point whose row the user has deleted."""
        count = len(self.box.lower)
        x = np.unique(np.reshape([it for it in self._journal.notes.failed if len(it) == count], (-1, count)), axis=0)
        x = x[self.box.holds(x)]
        self._is_retrying = True
        self.evaluate(self.box.pin(x[[row is None for row in self._rows_of(x)]]))
        self._is_retrying = False

    def look_up(self, x: Array, memory: Memory) -> tuple[list[bytes], list[int]]:
        """The keys are those of the journal's rows, which may be rounded. Each row that is met counts once."""
        names, rows = keys(x), self._rows_of(x)
        for i, row in enumerate(rows):
            if row is not None:
                names[i] = self._keys[row]
                self._unmet.discard(row)
                if self._to_replay and self._repeats[names[i]]:
                    self._repeats[names[i]] -= 1
                    self._count_rows(1)
        new = memory.new_rows(names)
        none_is_here = len(rows) > 0 and rows.count(None) == len(rows)
        if (none_is_here or len(new) > self.budget - self.spent) and not self._is_retrying:
            self._count_rows(self._to_replay)  # the replay is over
        return names, new

    def _count_rows(self, count: int) -> None:
        self.evaluations, self._to_replay = self.evaluations + count, self._to_replay - count

    def _rows_of(self, x: Array) -> list[int | None]:
        """Each point's first row, even if a spreadsheet has rounded it; None if it has none."""
        names, known = keys(x), self._first_rows
        self._rounded.taken[[known[key] for key in names if key in known]] = True
        for key, point in zip(names, x, strict=True) if len(self._rounded) else ():
            if key not in known and (row := self._rounded.take(point)) >= 0:
                known[key] = known[self._keys[row]]
        return [known.get(key) for key in names]

    def unseen(self) -> Points:
        """The journal's points wait until the replay is over, or they would lead the solver off its earlier path."""
        if self._to_replay or not self._unmet:
            return super().unseen()
        rows, self._unmet = sorted(self._unmet), set()
        return self._points[rows]
