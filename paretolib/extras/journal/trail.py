"""How a run goes on from a journal.

The solver starts again from its seed, and every point that the journal holds is answered from there. The same call
thus retraces its steps, passing one row for each, and goes on from where it ended. Another seed or solver soon asks for
a batch of which the journal has nothing. It has then left the trail: every row counts as passed, and the solver may
take in the points that it has not met.
"""

from collections import Counter

import numpy as np

from ..._checks import Array
from ...solvers.box import Box
from ...solvers.memory import keys
from .rounding import RoundedRows, rounding_errors


class Trail:
    """The points that a journal held when the run began, and how far the solver has retraced them.

    `x` has every row's point, and `inside` tells which of them fit the box. Other rows are numbered among those.
    """

    def __init__(self, x: Array, box: Box) -> None:
        self.length, self.passed = len(x), 0
        self.x = x.clip(box.lower, box.upper)  # rounding may have pushed a point over a bound
        errors = rounding_errors(x, np.where(box.integer, 0.0, box.upper - box.lower))
        self.inside = box.holds(self.x) & (np.abs(self.x - x) <= errors).all(axis=1)  # the bounds may have changed
        self._keys = keys(self.x[self.inside])
        self._rounded = RoundedRows(self.x[self.inside], errors[self.inside])
        self._ahead = Counter(self._keys)  # how many rows each point has that are not yet passed
        self._rows: dict[bytes, int] = {}  # each point's first row
        for row, key in enumerate(self._keys):
            self._rows.setdefault(key, row)
        self._unseen = set(self._rows.values())

    @property
    def unseen_count(self) -> int:
        return len(self._unseen)

    def follow(self, x: Array) -> list[bytes]:
        """Note that the solver asks for the points `x`. Returns their keys, as the journal spells them."""
        names, rows = keys(x), self.find(x)
        for i, row in enumerate(rows):
            if row is not None:
                names[i] = self._keys[row]
                self._unseen.discard(row)
                if self.passed < self.length and self._ahead[names[i]]:
                    self._ahead[names[i]] -= 1
                    self.passed += 1
        if rows and rows.count(None) == len(rows):
            self.leave()
        return names

    def find(self, x: Array) -> list[int | None]:
        """Each point's row, even if a spreadsheet has rounded it; None if it has none."""
        names = keys(x)
        rows = [self._rows.get(key) for key in names]
        self._rounded.taken[[row for row in rows if row is not None]] = True
        for i, key in enumerate(names if len(self._rounded) else []):
            if key not in self._rows and (row := self._rounded.take(x[i])) >= 0:
                self._rows[key] = self._rows[self._keys[row]]
            rows[i] = self._rows.get(key)
        return rows

    def leave(self) -> None:
        self.passed = self.length

    def hand_over(self) -> list[int]:
        """Once the retracing is over, and only once: the rows whose points the solver has not met."""
        if self.passed < self.length:
            return []
        rows, self._unseen = sorted(self._unseen), set()
        return rows
