"""Go on from a journal.

The solver starts again from its seed, and every point that the journal holds is answered from there. The same call
thus retraces its steps, paying for each as it did the first time, and goes on from where it ended. Another seed or
solver soon asks for a point that the journal lacks. All the journal's rows count as spent from then on, and the solver
may take in those that it has not met.
"""

import numpy as np

from ..._checks import Array
from ...journal.reading import Rows
from ...problem.answers import Answer
from ..points import Points, join
from .evaluator import Evaluator
from .memory import keys

LEAST_DIGITS, MOST_DIGITS = 6, 14  # significant ones that can be trusted in a number that a spreadsheet has saved
OUT_OF_TURN = 64  # how many rows from its turn a rounded point is looked for; workers finish in any order


class Replay:
    def __init__(self, rows: Rows, evaluator: Evaluator, repeats_are_free: bool) -> None:
        box = evaluator.box
        self.evaluator, self.count, self._repeats_are_free = evaluator, len(rows.x), repeats_are_free
        x = rows.x.clip(box.lower, box.upper)
        inside = box.holds(x)  # the bounds may have changed since
        for row in np.flatnonzero(inside & (x != rows.x).any(axis=1)):
            inside[row] = _rounds_to(x[row], rows.x[row])
        self._x = x[inside]
        answer = Answer(rows.objectives[inside], rows.constraints[inside], rows.equalities[inside])
        reasons = [reason for row, reason in rows.failures.items() if inside[row]]
        self.known = evaluator.admit(box.to_u(self._x), answer, reasons)
        box.pin(self._x[self.known.front_rows()])
        self._rows = {key: row for row, key in reversed(list(enumerate(keys(self._x))))}  # of repeats, the first
        self._unseen = np.zeros(len(self._x), dtype=bool)
        self._unseen[list(self._rows.values())] = True
        self.retracing = True

    def __call__(self, u: Array, x: Array) -> Points:
        evaluator = self.evaluator
        count = int(max(0, min(len(u), evaluator.budget - evaluator.evaluations)))
        rows = np.full(len(u), -1)
        rows[:count] = [self._rows.get(key, -1) for key in keys(x[:count])]
        if self.retracing:
            for i in np.flatnonzero(rows[:count] < 0).tolist():
                rows[i] = self._rounded_row(x[i], evaluator.evaluations + i)
        found = rows >= 0
        self._unseen[rows[found]] = False
        if self.retracing or not self._repeats_are_free:
            evaluator.evaluations += int(found.sum())
        if not found[:count].all():
            self.catch_up()
        if not found.any():
            return evaluator(u, x)
        old = self.known[rows[found]]
        both = join([Points(u[found], old.f, old.c, old.violation), evaluator(u[~found], x[~found])])
        return both[np.argsort(np.argsort(~found, kind="stable"))]

    def catch_up(self) -> None:
        """Stop retracing, and count the whole journal as spent."""
        self.retracing = False
        self.evaluator.evaluations = max(self.evaluator.evaluations, self.count)

    def unseen(self) -> Points:
        """Once the retracing is over, and only once: the journal's points that the solver has not met."""
        if self.retracing or not self._unseen.any():
            return self.known[:0]
        points = self.known[self._unseen]
        self._unseen[:] = False
        return points

    def _rounded_row(self, x: Array, turn: int) -> int:
        """The row near `turn` that holds x with fewer digits, or -1."""
        first = max(0, turn - OUT_OF_TURN)
        close = np.abs(self._x[first : turn + OUT_OF_TURN] - x) <= 10.0 ** (1 - LEAST_DIGITS) * np.abs(x)
        for row in (first + np.flatnonzero(close.all(axis=1))).tolist():
            if self._unseen[row] and _rounds_to(x, self._x[row]):
                self._unseen[row], self._rows[keys(x[None])[0]] = False, row
                return row
        return -1


def _rounds_to(exact: Array, stored: Array) -> bool:
    """Whether the two agree to the last digit that `stored` has."""
    digits = [len(f"{abs(value):.{MOST_DIGITS - 1}e}".partition("e")[0].rstrip("0")) - 1 for value in stored.tolist()]
    return bool((np.abs(exact - stored) <= 10.0 ** (1 - np.maximum(digits, LEAST_DIGITS)) * np.abs(stored)).all())
