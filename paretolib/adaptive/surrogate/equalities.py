"""Meeting equalities, which no candidate does by chance: Newton's method, with the slopes that the models predict."""

import numpy as np

from ..._checks import Array
from ...running.run import Points, Run
from .candidates import Sieve
from .forecast import Forecast, split

NEWTON_STEPS = 3  # on the models alone, where they cost no evaluation
ON_BOUND = 1e-3  # a variable on a bound is this much less free than the others: the objectives put it there
PROGRESS = 0.5  # a point is corrected again only if its last correction left less than this part of its violation


def onto_equalities(run: Run, forecast: Forecast, u: Array) -> Array:
    """Move each row to where the equalities are predicted to hold."""
    for _ in range(NEWTON_STEPS if forecast.equalities else 0):
        u = newton_step(run, forecast, u, np.column_stack([process.predict(u)[0] for process in forecast.equalities]))
    return u


def newton_step(run: Run, forecast: Forecast, u: Array, misses: Array) -> Array:
    """The shortest step that cancels `misses`, the warped equalities at each row. Whole numbers stay as they are."""
    freedom = (run.levels == 0) * np.where((u > 0) & (u < 1), 1.0, ON_BOUND)
    jacobian = np.stack([process.slope(u) for process in forecast.equalities], axis=1) * freedom[:, None]
    return run.snap(u - freedom * (np.linalg.pinv(jacobian) @ misses[..., None])[..., 0])


class Corrector:
    """A model is good to a few digits and a tolerance asks for more, so near misses step from their true values."""

    def __init__(self) -> None:
        self._count = 0  # of the points that have had their turn
        self._limits: dict[bytes, float] = {}  # for each correction, the violation below which it earns another

    def corrections(self, run: Run, forecast: Forecast, seen: Points) -> Array:
        """New points, from those since the last call that only the equalities keep off the front."""
        new, self._count = seen[self._count or len(seen) :], len(seen)  # no model chose those before the first call
        if not forecast.equalities:
            return seen.u[:0]
        new = new[(new.violation > 0) & (new.violation < [self._limits.get(u.tobytes(), np.inf) for u in new.u])]
        inequalities, equalities = split(new.c, run.equalities)
        front = forecast.best.f[forecast.best.feasible]
        beaten = np.any(np.all(front >= new.f[:, None], axis=2), axis=1)
        hopeful = (inequalities <= 0).all(axis=1) & ~beaten
        misses = np.column_stack(
            [process.warp(h) for process, h in zip(forecast.equalities, equalities.T, strict=True)]
        )
        u = newton_step(run, forecast, new.u[hopeful], misses[hopeful])
        self._limits = {row.tobytes(): PROGRESS * miss for row, miss in zip(u, new.violation[hopeful], strict=True)}
        return Sieve(seen.u)(u)
