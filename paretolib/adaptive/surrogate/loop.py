"""When the surrogate runs, where it begins, and its loop: learn, propose, evaluate."""

from collections.abc import Iterator

import numpy as np

from ..._checks import Array
from ...running.run import Points, Run, join
from .candidates import Sieve
from .equalities import Corrector
from .forecast import Forecast
from .proposal import propose

LARGEST_BUDGET = 2000  # with more, the later stages come about as far without the surrogate's few seconds
MOST_VARIABLES = 30  # with more, a model learns little that finite differences do not
ALLOWANCE = 200  # evaluations; then the models have grown slow, and the later stages go on from their front
FEWEST_FIRST_POINTS = 5  # before the first model; or n + 2 if that is more, one more than a plane needs
MANY_VARIABLES = 12  # from here on, random points are too far apart to show a slope
FIRST_STEP = 0.3  # along each axis, in sides of the box
GROWTH = 60  # after each so many evaluations a batch has one more point, since each matters less and models cost more
WIDE_EVERY = 3  # one batch in so many tries to widen the front
SPARE_DRAWS = 100  # random points beyond those needed, since with whole numbers many are repeats


def worthwhile(run: Run) -> bool:
    """Whether the budget says that evaluations are dear, and the variables are few enough to model."""
    return run.budget <= LARGEST_BUDGET and run.n <= MOST_VARIABLES


def search(run: Run, known: Points | None) -> Iterator[Points]:
    """Yield each batch of new points, until the allowance is spent. `known` was evaluated before."""
    seen, spent, batches = known, 0, 0
    forecast, corrector = Forecast(), Corrector()
    while run.remaining and spent < ALLOWANCE:
        size = 1 + spent // GROWTH
        size = int(min(size + -size % run.workers, run.remaining))  # no worker is left idle
        u = np.empty((0, run.n))
        if seen is not None and len(seen) >= max(FEWEST_FIRST_POINTS, run.n + 2) and (seen.violation < np.inf).any():
            forecast.learn(seen, run.equalities)
            u = corrector.corrections(run, forecast, seen)[:size]
            if len(u) < size:
                wide = batches % WIDE_EVERY == 0
                u = np.vstack([u, propose(run, forecast, np.vstack([seen.u, u]), size - len(u), wide)])
                batches += 1
        if not len(u):
            u = explore(run, seen, size)
        if not len(u):  # every variable is a whole number, and few designs are left, if any
            return
        batch = join([run.evaluate(u), run.unseen()])
        seen, spent = batch if seen is None else join([seen, batch]), spent + len(u)
        yield batch


def explore(run: Run, seen: Points | None, count: int) -> Array:
    """Up to `count` new points, chosen without a model: the centre of the box, and then random ones.

    With many variables, a step along each axis from the first point comes before the random ones.
    """
    u = first = np.full((1, run.n), 0.5) if seen is None else seen.u[:1]
    if run.n >= MANY_VARIABLES and (seen is None or seen.violation[0] < np.inf):
        # Up and down in turn. If all the steps made an output worse alike, the first point would pass for a ripple.
        steps = FIRST_STEP * (-1) ** np.arange(run.n)
        outside = np.abs(run.snap(first)[0] + steps - 0.5) > 0.5
        u = np.vstack([first, first + np.diag(np.where(outside, -steps, steps))])
    u = np.vstack([u, run.rng.random((count + SPARE_DRAWS, run.n))])
    return Sieve(u[:0] if seen is None else seen.u)(run.snap(u))[:count]
