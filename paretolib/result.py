"""What a solver returns: a front, what it cost, and ways to choose from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ._checks import Array, number
from ._labels import place_of
from ._text import as_text
from .front.knee import knee_row, penalties

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Status = Literal["converged", "budget", "stopped", "infeasible", "interrupted"]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A solver's feasible points after an iteration; some may dominate others. Iteration 0 is the start."""

    x: Array
    objectives: Array
    evaluations: int
    iterations: int
    seconds: float


@dataclass(frozen=True, eq=False)
class Sweep:
    """A weighted sum's answer for each lambda that it reached, repeats included; NaN where none was feasible."""

    weights: Array
    x: Array
    objectives: Array


@dataclass(frozen=True, eq=False, repr=False)
class Choice:
    """One point of a front: row `index` of its result."""

    index: int
    x: Array
    objectives: Array
    names: tuple[str, ...]

    def __repr__(self) -> str:
        return ", ".join(f"{name} = {value:.4g}" for name, value in zip(self.names, self.objectives, strict=True))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A front and its cost.

    `x` (m, n) and `objectives` (m, k) are feasible, mutually non-dominated, free of repeats, in the user's units and
    signs, and sorted by the first objective. `status` says why the run ended: "converged" (the method's own stopping
    rule), "budget", "stopped" (by the callback), "infeasible" or "interrupted" (by an exception, which carries it).
    `least_violation` is the least sum of the positive constraint values at any point tried.
    """

    method: str
    x: Array
    objectives: Array
    maximize: tuple[bool, ...]
    names: tuple[str, ...]
    variable_names: tuple[str, ...]
    status: Status
    evaluations: int
    iterations: int
    seconds: float
    seed: int | None
    least_violation: float = 0.0
    history: tuple[Snapshot, ...] = ()
    sweep: Sweep | None = None

    def __repr__(self) -> str:
        count = len(self.x)
        if count:
            ends = zip(self.names, self.objectives.min(axis=0), self.objectives.max(axis=0), strict=True)
            found = ", ".join(f"{' '.join(name.split())} {_range(low, high)}" for name, low, high in ends)
            found = f"{count} point{'s' * (count > 1)}, {found}"
        else:
            found = f"no feasible point, least violation {self.least_violation:.3g}"
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{self.method}: {found}; {self.status} after {self.evaluations:,} evaluations{seed}"

    def knee(self) -> Choice:
        """The point that bulges furthest beyond the line (or plane) between the front's ends, whatever the units.

        A straight or hollow front has no knee; its most balanced point is returned. Points with a penalty value, such
        as 1e12 among values near 1, are left out.
        """
        self._require_points()
        return self._choice(knee_row(self._maximised()))

    def best(self, objective: int | str, *, limit: float | Mapping[Any, float] | None = None) -> Choice:
        """The best point for one objective, among those where the others are no worse than `limit`.

        An objective is given by its number, from 0, or by its name, with or without the unit in brackets. `limit` maps
        objectives to their limits, as in {"cost": 20}; with two objectives, a bare number limits the other one.
        """
        this = self._column(objective)
        self._require_points()
        if limit is not None and not isinstance(limit, Mapping):
            if len(self.names) > 2:
                example = {self.names[this - 1]: limit}
                raise ValueError(f"with {len(self.names)} objectives, limit must say which, as in limit={example}")
            limit = {1 - this: limit}
        f, rows, met = self._maximised(), np.arange(len(self.x)), ""
        for key, value in (limit or {}).items():
            other, bound = self._column(key), number("limit", value)
            within = f[rows, other] >= (bound if self.maximize[other] else -bound)
            if not within.any():
                reach = self.objectives[rows[f[rows, other].argmax()], other]
                raise ValueError(f"no point meets limit={bound:g}: the best {self.names[other]} is {reach:.6g}{met}")
            rows, met = rows[within], f"{met}, within the limit on {self.names[other]}"
        return self._choice(rows[f[rows, this].argmax()])

    def to_frame(self) -> "DataFrame":
        """A row for each point: the objectives, then the variables."""
        import pandas as pd

        columns = [as_text(name) for name in (*self.names, *self.variable_names)]
        return pd.DataFrame(np.hstack([self.objectives, self.x]), columns=columns)

    def plot(self, *, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draw the front, on new axes unless `ax` is given. The legend counts any points with a penalty value."""
        from .plots import plot_front

        left_out = penalties(self._maximised())
        return plot_front(self.objectives, self.names, self.method, ax, label, left_out=left_out)

    def _column(self, objective: int | str) -> int:
        columns = range(len(self.names))
        column = place_of(objective, self.names) if isinstance(objective, str) else objective
        if column is None:  # the unit may stand within a name, as in "cost (EUR) a year"
            column = place_of(str(objective), [name.split(" (")[0] for name in self.names])
        if column is None or column not in columns:
            numbers = ", ".join(map(str, columns))
            raise ValueError(f"objective must be {numbers} or one of {self.names}, got {objective!r}")
        return columns.index(column)

    def _require_points(self) -> None:
        if not len(self.x):
            raise ValueError(f"there is no point to choose: the front is empty (status {self.status!r})")

    def _maximised(self) -> Array:
        return np.where(self.maximize, self.objectives, -self.objectives)

    def _choice(self, index: int | np.intp) -> Choice:
        return Choice(int(index), self.x[index].copy(), self.objectives[index].copy(), self.names)


def _range(low: float, high: float) -> str:
    """Four digits, or more where four would make the two ends look the same."""
    digits = next((digits for digits in (4, 7, 10) if f"{low:.{digits}g}" != f"{high:.{digits}g}"), 4)
    return f"{low:.{digits}g} to {high:.{digits}g}"
