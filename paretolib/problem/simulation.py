"""One computation that gives the objectives and the constraints together, so that it is done once for each point."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array

PARTS = ("objectives", "constraints", "equalities")


@dataclass(frozen=True, eq=False)
class Simulation:
    """`function` returns the first `parts` of objectives, constraints and equalities.

    ours: it takes (m, n), leaves that alone and returns new arrays of the right shapes, so nothing needs checking.
    loops: it takes (m, n) but works through the points one by one, so little is gained by handing it many.
    """

    function: Callable[[Any], Any]
    parts: int = 2
    ours: bool = False
    loops: bool = False

    def once(self, x: Array, done: dict["Simulation", Any]) -> Any:
        """What `function` returns at x. `done` holds the simulations that have already been run there."""
        if self not in done:
            done[self] = self.function(x.reshape(-1, x.shape[-1]) if self.ours else x.copy())
        return done[self]

    def split(self, value: Any) -> tuple[Any, ...]:
        """The parts of what `function` returned. A bare None or NaN stands for all of them."""
        if value is None or (isinstance(value, float | np.floating) and not np.isfinite(value)):
            return (value,) * self.parts
        names = PARTS[: self.parts]
        labelled = value._asdict() if hasattr(value, "_asdict") else value
        if isinstance(labelled, Mapping) and all(name in labelled for name in names):
            return tuple(labelled[name] for name in names)
        if not isinstance(value, tuple | list) or len(value) != self.parts or _is_number(value[0]):
            raise ValueError(
                f"simulate must return a pair (objectives, constraints), as in ((cost, mass), [stress - limit]), "
                f"with [] for no constraints; got {value!r:.80}"
            )
        return tuple(value)


@dataclass(frozen=True, eq=False)
class Part:
    """One part of a simulation, as a function of its own. A problem made of such parts runs the simulation once."""

    simulation: Simulation
    index: int

    def __call__(self, x: ArrayLike) -> Any:
        x = np.asarray(x, dtype=float)
        return self.pick(self.simulation.once(x, {}), x.shape[:-1])

    def pick(self, value: Any, rows: tuple[int, ...]) -> Any:
        """This part of what the simulation returned, for one point if `rows` is empty."""
        if not self.simulation.ours:
            return self.simulation.split(value)[self.index]
        return value[self.index] if rows else value[self.index][0]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and bool(np.isfinite(value))
