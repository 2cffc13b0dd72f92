"""Go on from a journal.

The solver starts again from its seed, and every point that the journal holds is answered from there. The same call
thus retraces its steps, paying for each as it did the first time, and goes on from where it ended. Another seed or
solver soon asks for a point that the journal lacks. All the journal's rows count as spent from then on, and the solver
may take in those that it has not met.
"""

import numpy as np

from .._checks import Array
from ..problem.answers import Answer
from .evaluator import Evaluator
from .journal.reading import Rows
from .journal.rounding import RoundedRows, rounding_errors
from .memory import keys
from .points import Points, join


class Replay:
    def __init__(self, rows: Rows, evaluator: Evaluator, repeats_are_free: bool) -> None:
        box = evaluator.box
        self.evaluator, self.count, self._repeats_are_free = evaluator, len(rows.x), repeats_are_free
        x = rows.x.clip(box.lower, box.upper)
        errors = rounding_errors(rows.x, np.where(box.integer, 0.0, box.upper - box.lower))
        inside = box.holds(x) & (np.abs(x - rows.x) <= errors).all(axis=1)  # the bounds may have changed since
        self._x = x[inside]
        answer = Answer(rows.objectives[inside], rows.constraints[inside], rows.equalities[inside])
        reasons = [reason for row, reason in rows.failures.items() if inside[row]]
        self.known = evaluator.admit(box.to_u(self._x), answer, reasons)
        box.pin(self._x[self.known.front_rows()])
        self._rows = {key: row for row, key in reversed(list(enumerate(keys(self._x))))}  # of repeats, the first
        self._rounded = RoundedRows(self._x, errors[inside])
        self._unseen = np.zeros(len(self._x), dtype=bool)
        self._unseen[list(self._rows.values())] = True
        self.retracing = True

    def __call__(self, u: Array, x: Array) -> Points:
        evaluator = self.evaluator
        count = int(max(0, min(len(u), evaluator.budget - evaluator.evaluations)))
        rows = np.full(len(u), -1)
        rows[:count] = [self._rows.get(key, -1) for key in keys(x[:count])]
        for i in np.flatnonzero(rows[:count] < 0).tolist() if len(self._rounded) else []:
            if (row := self._rounded.take(x[i])) >= 0:
                rows[i] = self._rows[keys(x[i, None])[0]] = row
        found = rows >= 0
        self._rounded.taken[rows[found]] = True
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
