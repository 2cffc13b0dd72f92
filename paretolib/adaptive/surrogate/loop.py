"""The search for small budgets: model the problem, and evaluate where the model expects the front to gain most."""

from collections.abc import Iterator

import numpy as np

from ..._checks import Array
from ...solvers.run import Points, Run, join
from .forecast import Forecast, usable
from .proposal import propose, unseen

LARGEST_BUDGET = 1000
MOST_VARIABLES = 30
RADIUS = 9.0
INIT = 1.0


def worthwhile(run: Run) -> bool:
    """Whether the budget says that evaluations are dear, and the variables are few enough to model."""
    return run.budget <= LARGEST_BUDGET and run.n <= MOST_VARIABLES


def allowance(run: Run) -> int:
    return max(100, 10 * run.n)


def search(run: Run, known: Points | None) -> Iterator[Points]:
    """Yield each new batch of evaluated points, until the models have had their share of the budget."""
    seen = known if known is not None and len(known) else None
    forecast = Forecast(run.equalities)
    while run.remaining and (count := 0 if seen is None else len(seen)) < allowance(run):
        size = int(min(run.workers * -(-(1 + count // 60) // run.workers), run.remaining))
        u = np.empty((0, run.n))
        if seen is not None and count >= max(5, INIT * run.n + 2) and usable(seen).any():
            forecast.learn(seen)
            u = propose(run, forecast, seen, size)
        if not len(u):
            u = explore(run, seen, size)
        if not len(u):
            return
        batch = run.evaluate(u)
        seen = batch if seen is None else join([seen, batch])
        yield batch


def explore(run: Run, seen: Points | None, count: int) -> Array:
    taken = set() if seen is None else {row.tobytes() for row in seen.u + 0.0}
    u = 0.5 + (run.rng.random((1000, run.n)) - 0.5) * min(1, RADIUS / np.sqrt(run.n / 12))
    u[0] = 0.5
    return unseen(run.snap(u[:50]), taken)[:count]
