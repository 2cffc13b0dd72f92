"""The values of the points that a run knows, so that it evaluates none of them twice."""

from collections import deque
from hashlib import sha1

import numpy as np

from .._checks import Array
from .points import Points, fitted

CONSTRAINT_VALUES = 2**21  # 16 MB; older points keep only their worst constraint, which stands in for all of them


def keys(x: Array) -> list[bytes]:
    """A key for each point: equal for equal points, and short however many variables there are."""
    x = np.add(x, 0.0, order="C")  # which turns -0.0 into 0.0
    rows: list[bytes] = x.view(f"V{8 * x.shape[1]}").ravel().tolist()
    return rows if x.shape[1] <= 8 else [sha1(row, usedforsecurity=False).digest() for row in rows]


class Memory:
    """Values are kept in the batches in which they came. Each key leads to a batch and a row of it."""

    def __init__(self) -> None:
        self._places: dict[bytes, tuple[Points, int]] = {}
        self._recent: deque[Points] = deque()  # the batches that have yet to lose their constraints
        self._constraint_values = 0

    def __len__(self) -> int:
        return len(self._places)

    def new_rows(self, names: list[bytes]) -> list[int]:
        """Where each key that is not yet known first stands among `names`."""
        rows: dict[bytes, int] = {}
        for row, key in enumerate(names):
            if key not in self._places:
                rows.setdefault(key, row)
        return list(rows.values())

    def keep(self, names: list[bytes], points: Points, every_constraint: bool = False) -> None:
        """Remember `points` under the keys `names`; of repeats, the first. `every_constraint` is kept for good."""
        while names and self._constraint_values > CONSTRAINT_VALUES:
            oldest = self._recent.popleft()
            self._constraint_values -= oldest.c.size
            oldest.c = fitted(oldest.c, 1)
        batch = Points(np.empty((len(points), 0)), points.f, points.c, points.violation)  # the keys stand for u
        for row, key in enumerate(names):
            self._places.setdefault(key, (batch, row))
        if names and not every_constraint:
            self._recent.append(batch)
            self._constraint_values += batch.c.size

    def recall(self, u: Array, names: list[bytes], width: int) -> Points:
        """The points `u`, whose keys are `names`, with `width` columns of constraints."""
        places = [self._places[key] for key in names]
        f = np.array([batch.f[row] for batch, row in places])
        c = [batch.c[row] if batch.c.shape[1] == width else fitted(batch.c[[row]], width)[0] for batch, row in places]
        return Points(u, f, np.array(c), np.array([batch.violation[row] for batch, row in places]))
