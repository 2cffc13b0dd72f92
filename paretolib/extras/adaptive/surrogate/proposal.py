"""Choosing the next point to evaluate: the one whose expected gain of hypervolume, if feasible, is the largest."""

from collections.abc import Callable, Iterator

import numpy as np

from ...._checks import Array
from ....solvers.points import Points
from ....solvers.run import Run
from .candidates import first_round, next_round
from .equalities import corrections, onto_equalities
from .forecast import Forecast
from .improvement import Undominated

Admit = Callable[[Array], Array]  # from any points to some that may be evaluated: whole where need be, and so on

FEWEST_FIRST_POINTS = 5  # before the first model; or n + 2 if that is more, one more than a plane needs
MANY_VARIABLES = 12  # from here on, random points are too far apart to show a slope
FIRST_STEP = 0.3  # along each axis, in sides of the box
RANDOM_POINTS = 100  # to fall back on; with whole numbers, many are repeats
REFINEMENTS = 2  # rounds of candidates after the first
# A point gains only if it beats the reference point, which lies behind the front's ends by so many of its spans.
NEAR_MARGIN = 0.2  # then the largest gains lie between the ends,
WIDE_MARGINS = (3.0, 0, 0, 30.0, 0, 0)  # and with these beyond them. They take turns; 0 stands for the near one.
NO_GAIN = 1e-30  # added to every gain, so that the chance to be feasible ranks the candidates that promise none


def differs(point: Array, taken: Array, reach: Array | float = 0.0) -> bool:
    return bool((np.abs(point - taken) > reach).any(axis=1).all())


def proposals(
    run: Run, forecast: Forecast, seen: Points, pending: Array, is_new: Callable[[Array, Array], bool], admit: Admit
) -> Iterator[Array]:
    """Points to evaluate, the best first. Each allows for those before it, and for the `pending` ones."""
    modelled = len(seen) >= max(FEWEST_FIRST_POINTS, run.n + 2) and forecast.learn(seen, run.equalities)
    taken = np.vstack([seen.u, pending])
    while True:
        if modelled and len(pending):
            forecast.assume(pending)
        if modelled:
            options = [corrections(run, forecast, seen, taken), ranked_candidates(run, forecast, len(taken), admit)]
        else:
            options = [first_points(run, seen, taken)]
        groups = [np.vstack(options), run.rng.random((RANDOM_POINTS, run.n))]
        point = next((u for group in groups for u in admit(group) if is_new(u, taken)), None)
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


def ranked_candidates(run: Run, forecast: Forecast, turn: int, admit: Admit) -> Array:
    """Candidates for point number `turn`, by falling merit: the expected gain times the chance to be feasible."""
    region = undominated(run.rng, forecast, turn) if len(forecast.front) else None
    ranked, merits = np.empty((0, run.n)), np.empty(0)
    for _ in range(1 + REFINEMENTS):
        u = next_round(run.rng, ranked) if len(ranked) else first_round(run.rng, forecast)
        u = admit(onto_equalities(run, forecast, run.snap(u)))
        gains = region.expected_gain(forecast.outcomes(u)) if region else 1.0
        merits = np.append(merits, np.log(gains + NO_GAIN) + forecast.log_chance(u))
        order = np.argsort(-merits, kind="stable")
        ranked, merits = np.vstack([ranked, u])[order], merits[order]
    return ranked


def undominated(rng: np.random.Generator, forecast: Forecast, turn: int) -> Undominated:
    """The region in which a point would improve the front."""
    f, wide = forecast.front, WIDE_MARGINS[turn % len(WIDE_MARGINS)]
    span = np.where(np.ptp(f, axis=0) > 0, np.ptp(f, axis=0), forecast.lags)
    # A young front says little of how wide the true one is: its span may be tiny, and its few points want room.
    margin = max(NEAR_MARGIN, 1 / len(f)) * span
    if wide:  # in two objectives only: in many at once, points that are poor in nearly all of them would gain most
        pair = rng.permutation(len(span))[:2]
        margin[pair] = wide * np.maximum(span, forecast.lags)[pair]
    return Undominated(f, f.min(axis=0) - margin, span, rng)
