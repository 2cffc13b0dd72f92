"""What a solver returns: a front, what it cost, and ways to choose from it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from ._checks import Array, number, signs
from ._text import as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Status = Literal["converged", "budget", "stopped", "infeasible"]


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

    `x` (m, n) and `objectives` (m, 2) are feasible, mutually non-dominated, free of repeats, in the user's units and
    signs, and sorted by the first objective. `status` says why the run ended: "converged" (the method's own stopping
    rule), "budget", "stopped" (by the callback) or "infeasible". `least_violation` is the least sum of the positive
    constraint values at any point tried.
    """

    method: str
    x: Array
    objectives: Array
    maximize: tuple[bool, bool]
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
        """The point that bulges furthest beyond the line between the front's ends, whatever the units.

        A front with no bulge has no knee; its most balanced point is returned.
        """
        f = self._maximised()
        span = np.ptp(f, axis=0)
        scaled = (f - f.min(axis=0)) / np.where(span > 0, span, 1.0)
        bulge = scaled.sum(axis=1) - 1
        return self._choice(np.argmax(bulge if bulge.max() > 1e-9 else scaled.min(axis=1)))

    def best(self, objective: int | str, *, limit: float | None = None) -> Choice:
        """The best point for one objective, among those where the other is no worse than `limit`.

        `objective` is 0, 1 or a name, with or without its unit in brackets.
        """
        matches = [i for i, name in enumerate(self.names) if objective in (i, name, name.split(" (")[0])]
        if len(matches) != 1:
            raise ValueError(f"objective must be 0, 1 or one of {self.names}, got {objective!r}")
        f, this, other = self._maximised(), matches[0], 1 - matches[0]
        floor = -np.inf if limit is None else number("limit", limit) * signs(self.maximize)[other]
        if f[:, other].max() < floor:
            reach = self.objectives[f[:, other].argmax(), other]
            raise ValueError(f"no point meets limit={limit:g}: the best {self.names[other]} is {reach:.6g}")
        return self._choice(np.argmax(np.where(f[:, other] >= floor, f[:, this], -np.inf)))

    def to_frame(self) -> "DataFrame":
        """A row for each point: the two objectives, then the variables."""
        import pandas as pd

        columns = [as_text(name) for name in (*self.names, *self.variable_names)]
        return pd.DataFrame(np.hstack([self.objectives, self.x]), columns=columns)

    def plot(self, *, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draw the front, on new axes unless `ax` is given."""
        from .plots import plot_front

        return plot_front(self.objectives, self.names, self.method, ax, label)

    def _maximised(self) -> Array:
        if not len(self.x):
            raise ValueError(f"there is no point to choose: the front is empty (status {self.status!r})")
        return self.objectives * signs(self.maximize)

    def _choice(self, index: np.intp) -> Choice:
        return Choice(int(index), self.x[index].copy(), self.objectives[index].copy(), self.names)


def _range(low: float, high: float) -> str:
    """Four digits, or more where four would make the two ends look the same."""
    digits = next((digits for digits in (4, 7, 10) if f"{low:.{digits}g}" != f"{high:.{digits}g}"), 4)
    return f"{low:.{digits}g} to {high:.{digits}g}"
