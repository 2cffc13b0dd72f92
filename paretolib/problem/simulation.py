"""One computation that gives the objectives and the constraints together, so that it is done once for each point."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array

PARTS = ("objectives", "constraints", "equalities")

Simulated = dict[int, Any]  # what each simulation returned at one x, by the `id` of its function


@dataclass(frozen=True, eq=False)
class Part:
    """One of the `PARTS` that `simulate` returns, as a function of its own. A problem of such parts runs it once.

    ours: it takes (m, n), leaves that alone and returns new arrays of the right shapes, so nothing needs checking.
    loops: it takes (m, n) but works through the points one by one, so little is gained by handing it many.
    """

    simulate: Callable[[Any], Any]
    index: int
    ours: bool = False
    loops: bool = False

    def __call__(self, x: ArrayLike) -> Any:
        x = np.asarray(x, dtype=float)
        return self.pick(self.once(x, {}), x.shape[:-1])

    def __setstate__(self, state: dict[str, Any]) -> None:
        if old := state.pop("simulation", None):
            state |= {"simulate": old.function, "ours": old.ours, "loops": old.loops}
        vars(self).update(state)

    def once(self, x: Array, done: Simulated) -> Any:
        """What `simulate` returns at x. `done` holds the simulations that have already been run there."""
        if (key := id(self.simulate)) not in done:
            done[key] = self.simulate(x.reshape(-1, x.shape[-1]) if self.ours else x.copy())
        return done[key]

    def pick(self, value: Any, rows: tuple[int, ...]) -> Any:
        """This part of what `simulate` returned, for one point if `rows` is empty. None or NaN stands for all parts."""
        if self.ours:
            return value[self.index] if rows else value[self.index][0]
        if value is None or (isinstance(value, float | np.floating) and not np.isfinite(value)):
            return value
        labelled = value._asdict() if hasattr(value, "_asdict") else value
        if isinstance(labelled, Mapping) and all(name in labelled for name in PARTS[:2]):
            return labelled[PARTS[self.index]]
        if not isinstance(value, tuple | list) or len(value) != 2 or _is_number(value[0]):
            raise ValueError(
                f"simulate must return a pair (objectives, constraints), as in ((cost, mass), [stress - limit]), "
                f"with [] for no constraints; got {value!r:.80}"
            )
        return value[self.index]


class Simulation:
    """No longer made. In a problem that release 779de79 or c741e47 pickled, each `Part` holds its function in one."""


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and bool(np.isfinite(value))
