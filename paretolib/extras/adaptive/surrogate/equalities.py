"""Meeting equalities, which no candidate does by chance: Newton's method, with the slopes that the models predict."""

import numpy as np

from ...._checks import Array
from ....solvers.points import Points
from ....solvers.run import Run
from .forecast import Forecast, split

NEWTON_STEPS = 3  # on the models alone, where they cost no evaluation
ON_BOUND = 1e-3  # a variable on a bound is this much less free than the others: the objectives put it there
RECENT = 100  # the latest points, among which near misses are looked for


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


def corrections(run: Run, forecast: Forecast, seen: Points, taken: Array) -> Array:
    """Steps from the true values of near misses: a model is good to a few digits, and a tolerance asks for more."""
    if not forecast.equalities:
        return taken[:0]
    missed = seen[(seen.violation > 0) & (seen.violation < np.inf)][-RECENT:]
    inequalities, equalities = split(missed.c, run.equalities)
    beaten = np.any(np.all(forecast.front >= missed.f[:, None], axis=2), axis=1)
    hopeful = (inequalities <= 0).all(axis=1) & ~beaten
    misses = np.column_stack([process.warp(h) for process, h in zip(forecast.equalities, equalities.T, strict=True)])
    u = newton_step(run, forecast, missed.u, misses)
    # A step of over half the way to the nearest other point has been taken before, or does not converge.
    distances = np.linalg.norm(missed.u[:, None] - taken, axis=2)
    room = distances.min(axis=1, where=distances > 0, initial=1.0)
    return u[hopeful & (np.linalg.norm(u - missed.u, axis=1) < room / 2)]
