"""What a solver returns: a front, what it cost, and ways to choose from it."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import Array, finite, number
from ._labels import by_name, place_of
from ._text import as_text, counted
from .front.dominance import nondominated
from .front.knee import knee_row
from .front.penalties import penalties

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Status = Literal["converged", "budget", "stopped", "infeasible", "interrupted"]

ROUNDING = 1e-14  # the relative error that a sum of floats may have, as 0.1 + 0.2 has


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
    The run took `evaluations`, `iterations` and `seconds`, and its `seed` repeats it. `history` holds its snapshots, if
    they were asked for, and `sweep` a weighted sum's answer for each lambda. `method` is the solver's label, and
    `maximize`, `names` and `variable_names` are the problem's.

    >>> result = pl.emrp(pl.ocdma.paper_network(4).problem(), seed=1)
    >>> result.status, result.knee().x.shape
    ('converged', (4,))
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
    _stated: tuple[str, ...] = ()  # the labels with which the problem's objectives were given, for `by_name`

    def __repr__(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{self.method}: {self._found()}; {self.status} after {self.evaluations:,} evaluations{seed}"

    def knee(self, *, weights: ArrayLike | Mapping[str, float] | None = None) -> Choice:
        """The point that bulges furthest beyond the line (or plane) between the front's ends, whatever the units.

        `weights`, in order or by name, say how much each objective matters once it is scaled to the front's span.
        A straight or hollow front has no knee; its most balanced point is returned. Points with a penalty value, such
        as 1e12 among values near 1, are left out with a warning.
        """
        count = len(self.names)
        weights = np.ones(count) if weights is None else by_name("weights", weights, self.names, self._stated)
        weights = finite("weights", weights)
        if weights.shape != (count,) or weights.min() < 0 or not weights.any():
            raise ValueError(f"weights must be {count} numbers, none below 0 and not all 0, got {weights.tolist()}")
        self._require_points()
        f = self._maximised()
        left_out = penalties(f)
        for note in self._describe(left_out):
            warnings.warn(f"knee left out {note}, which looks like a penalty", RuntimeWarning, stacklevel=2)
        rows = np.flatnonzero(~left_out.any(axis=1))
        return self._choice(rows[knee_row(f[rows], weights)])

    def best(self, objective: int | str, *, limit: float | Mapping[Any, float] | None = None) -> Choice:
        """The best point for one objective, among those where the others are no worse than `limit`.

        An objective is given by its number, from 0, or by its name, with or without the unit in brackets. `limit` maps
        objectives to their limits, as in {"cost": 20}; with two objectives, a bare number limits the other one.
        """
        this = self._column(objective)
        self._require_points()
        limits: Any = {} if limit is None else limit
        if not hasattr(limits, "items"):
            if len(self.names) > 2:
                example = {self.names[this - 1]: limit}
                raise ValueError(f"with {len(self.names)} objectives, limit must say which, as in limit={example}")
            limits = {1 - this: limit}
        f, rows, met = self._maximised(), np.arange(len(self.x)), ""
        for key, value in limits.items():
            other, bound = self._column(key), number("limit", value)
            within = _reach(f[rows, other], bound if self.maximize[other] else -bound)
            if not within.any():
                closest = self.objectives[rows[f[rows, other].argmax()], other]
                best = f"the best {self.names[other]} is {closest:.15g}{met}"
                raise ValueError(f"no point meets limit={bound:.15g}: {best}")
            rows, met = rows[within], f"{met}, within the limit on {self.names[other]}"
        tied = rows[_reach(f[rows, this], f[rows, this].max())]
        f[:, this] = 0.0  # the other objectives decide among these
        return self._choice(tied[nondominated(f[tied])[0]])

    def to_frame(self) -> "DataFrame":
        """A row for each point: the objectives, then the variables."""
        import pandas as pd

        columns = [as_text(name) for name in (*self.names, *self.variable_names)]
        return pd.DataFrame(np.hstack([self.objectives, self.x]), columns=columns)

    def plot(self, *, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draw the front, on new axes unless `ax` is given. The legend has `label`, and counts any penalty values."""
        from .plots import plot_front

        left_out = penalties(self._maximised())
        note = "".join(f"\nnot shown: {note}" for note in self._describe(left_out))
        return plot_front(self.objectives[~left_out.any(axis=1)], self.names, self.method, ax, label, note=note)

    def _found(self) -> str:
        if not len(self.x):
            return f"no feasible point, least violation {self.least_violation:.3g}"
        ranges = (
            f"{' '.join(name.split())} {_range(f)}" for name, f in zip(self.names, self.objectives.T, strict=True)
        )
        return f"{counted(len(self.x), 'point')}, {', '.join(ranges)}"

    def _describe(self, marked: NDArray[np.bool_]) -> list[str]:
        """The `marked` values of each objective that has any, in words."""
        notes = []
        for column in np.flatnonzero(marked.any(axis=0)):
            values = self.objectives[marked[:, column], column]
            ends = dict.fromkeys(f"{value:.3g}" for value in (values.min(), values.max()))
            notes.append(f"{counted(len(values), 'point')} with {self.names[column]} = {' to '.join(ends)}")
        return notes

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


def _reach(values: Array, bound: float) -> NDArray[np.bool_]:
    """Which values are at least `bound`, but for rounding."""
    return values >= bound - ROUNDING * abs(bound)


def _range(values: Array) -> str:
    """Four digits, or more where four would make the two ends look the same."""
    low, high = values.min(), values.max()
    digits = next((digits for digits in (4, 7, 10) if f"{low:.{digits}g}" != f"{high:.{digits}g}"), 4)
    return f"{low:.{digits}g} to {high:.{digits}g}"
