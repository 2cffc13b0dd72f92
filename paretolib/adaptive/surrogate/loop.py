"""When the surrogate runs, where it begins, and its loop: learn, propose, evaluate."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from ..._checks import Array
from ...running.run import Points, Run, join
from .equalities import corrections
from .forecast import Forecast
from .proposal import ranked_candidates

LARGEST_BUDGET = 2000  # with more, the later stages come about as far without the surrogate's few seconds
MOST_VARIABLES = 30  # with more, a model learns little that finite differences do not
ALLOWANCE = 200  # evaluations; then the models have grown slow, and the later stages go on from their front
FEWEST_FIRST_POINTS = 5  # before the first model; or n + 2 if that is more, one more than a plane needs
MANY_VARIABLES = 12  # from here on, random points are too far apart to show a slope
FIRST_STEP = 0.3  # along each axis, in sides of the box
GROWTH = 60  # after each so many evaluations a batch has one more point, since each matters less and models cost more
RANDOM_POINTS = 100  # to fall back on; with whole numbers, many are repeats


def worthwhile(run: Run) -> bool:
    """Whether the budget says that evaluations are dear, and the variables are few enough to model."""
    return run.budget <= LARGEST_BUDGET and run.n <= MOST_VARIABLES


def search(run: Run, seen: Points | None) -> Iterator[Points]:
    """Yield each batch of new points, until the allowance is spent. `seen` was evaluated before."""
    seen = run.record.front.points()[:0] if seen is None else seen
    spent, forecast = 0, Forecast()
    while run.remaining and spent < ALLOWANCE:
        size = 1 + spent // GROWTH
        size = int(min(size + -size % run.workers, run.remaining))  # no worker is left idle
        u = np.array(list(islice(proposals(run, forecast, seen, seen.u[:0], differs), size)))
        if not len(u):  # every variable is a whole number, and few designs are left, if any
            return
        batch = join([run.evaluate(u), run.unseen()])
        seen, spent = join([seen, batch]), spent + len(u)
        yield batch


def differs(point: Array, taken: Array) -> bool:
    return bool((point != taken).any(axis=1).all())


def proposals(
    run: Run, forecast: Forecast, seen: Points, pending: Array, is_new: Callable[[Array, Array], bool]
) -> Iterator[Array]:
    """Points to evaluate, the best first. Each allows for those before it, and for the `pending` ones."""
    modelled = len(seen) >= max(FEWEST_FIRST_POINTS, run.n + 2) and forecast.learn(seen, run.equalities)
    taken = np.vstack([seen.u, pending])
    while True:
        if modelled and len(pending):
            forecast.assume(pending)
        if modelled:
            options = [corrections(run, forecast, seen, taken), ranked_candidates(run, forecast, len(taken))]
        else:
            options = [first_points(run, seen, taken)]
        fallback = run.rng.random((RANDOM_POINTS, run.n))
        point = next((u for u in run.snap(np.vstack([*options, fallback])) if is_new(u, taken)), None)
        if point is None:
            return
        yield point
        pending, taken = point[None], np.vstack([taken, point])


def first_points(run: Run, seen: Points, taken: Array) -> Array:
    """The centre of the box, if no point came first. With many variables, then a step along each axis from it."""
    if not len(taken):
        return np.full((1, run.n), 0.5)
    if run.n < MANY_VARIABLES or (seen.violation[:1] == np.inf).any():
        return taken[:0]
    steps = FIRST_STEP * (-1) ** np.arange(run.n)  # up and down in turn, or the first point may pass for an outlier
    outside = np.abs(taken[0] + steps - 0.5) > 0.5
    return taken[0] + np.diag(np.where(outside, -steps, steps))
