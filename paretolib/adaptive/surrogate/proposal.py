"""Choosing the next points to evaluate: those whose expected gain of hypervolume, if feasible, is the largest."""

from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ...running.run import Run
from .candidates import Sieve, first_round, next_round
from .equalities import onto_equalities
from .forecast import Forecast
from .improvement import Staircase

REFINEMENTS = 2  # rounds of candidates after the first
SHORTLIST = 100  # candidates kept from one round to the next
LEADERS = 4  # the fewest that a round refines
# A point gains only if it beats the reference point, which lies behind the front's ends by so many of its spans.
NEAR_MARGIN = 0.2  # then the largest gains lie between the ends,
WIDE_MARGIN = 3.0  # and now beyond them
NO_GAIN = 1e-30  # added to every gain, so that the chance to be feasible ranks the candidates that promise none
APART = 0.3  # while nothing is feasible, the points of a batch lose merit when closer than this, in sides of the box


@dataclass(frozen=True, eq=False)
class Candidates:
    """Points not yet evaluated, and what the models say of them."""

    u: Array  # (m, n)
    outcomes: Array  # (2, m, draws): equally likely values of the objectives
    gains: Array  # (m, draws): the hypervolume that each outcome would add
    log_chance: Array  # (m,): to be feasible

    def best_with(self, other: "Candidates | None") -> "Candidates":
        """The shortlist from these and the `other`."""
        both = [self] if other is None else [other, self]
        u, outcomes = np.vstack([each.u for each in both]), np.hstack([each.outcomes for each in both])
        gains, log_chance = np.vstack([each.gains for each in both]), np.hstack([each.log_chance for each in both])
        keep = np.argsort(-merit(gains, log_chance), kind="stable")[:SHORTLIST]
        return Candidates(u[keep], outcomes[:, keep], gains[keep], log_chance[keep])


def propose(run: Run, forecast: Forecast, taken: Array, count: int, wide: bool) -> Array:
    """Up to `count` points that are not among `taken`. With `wide`, they try to move the front's ends."""
    stairs, sieve = staircase(forecast, wide), Sieve(taken)

    def judge(u: Array) -> Candidates:
        u = sieve(onto_equalities(run, forecast, run.snap(u)))
        outcomes = forecast.outcomes(u)
        gains = stairs.gain(*outcomes) if stairs else np.ones(outcomes.shape[1:])
        return Candidates(u, outcomes, gains, forecast.log_chance(u))

    shortlist = judge(first_round(run.rng, forecast)).best_with(None)
    for _ in range(REFINEMENTS if len(shortlist.u) else 0):
        leaders = choose(shortlist, stairs, max(count, LEADERS))
        shortlist = judge(next_round(run.rng, leaders, shortlist.u)).best_with(shortlist)
    return choose(shortlist, stairs, count)


def staircase(forecast: Forecast, wide: bool) -> Staircase | None:
    """The front to improve on; None while nothing is feasible."""
    if not forecast.best.feasible[0]:
        return None
    f = forecast.best.f
    span = np.ptp(f, axis=0) if len(f) > 1 else forecast.spread
    # A young front says little of how wide the true one is: its span may be tiny, and its few points want room.
    margin = WIDE_MARGIN * np.maximum(span, forecast.spread) if wide else max(NEAR_MARGIN, 1 / len(f)) * span
    return Staircase(f, f.min(axis=0) - margin, span)


def merit(gains: Array, log_chance: Array) -> Array:
    """The logarithm of the expected gain times the chance to be feasible."""
    return np.log(gains.mean(axis=1) + NO_GAIN) + log_chance


def choose(shortlist: Candidates, stairs: Staircase | None, count: int) -> Array:
    """The best points, one by one. What a chosen point would gain, the others can gain no more."""
    gains, left, chosen = shortlist.gains, np.arange(len(shortlist.u)), []
    for _ in range(min(count, len(left))):
        best = left[merit(gains, shortlist.log_chance)[left].argmax()]
        chosen.append(best)
        left = left[left != best]
        if stairs:
            shared = stairs.gain(*np.minimum(shortlist.outcomes, shortlist.outcomes[:, [best]]))
            gains = np.minimum(gains, np.maximum(shortlist.gains - shared, 0.0))
        else:
            distances = np.linalg.norm(shortlist.u - shortlist.u[best], axis=1, keepdims=True)
            gains = np.minimum(gains, np.square(distances / APART))
    return shortlist.u[chosen]
