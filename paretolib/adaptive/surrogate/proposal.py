"""Choosing the next point to evaluate: the one whose expected gain of hypervolume, if feasible, is the largest."""

import numpy as np

from ..._checks import Array
from ...running.run import Run
from .candidates import first_round, next_round
from .equalities import onto_equalities
from .forecast import Forecast
from .improvement import Undominated

REFINEMENTS = 2  # rounds of candidates after the first
# A point gains only if it beats the reference point, which lies behind the front's ends by so many of its spans.
NEAR_MARGIN = 0.2  # then the largest gains lie between the ends,
WIDE_MARGINS = (3.0, 0, 0, 30.0, 0, 0)  # and with these beyond them. They take turns; 0 stands for the near one.
NO_GAIN = 1e-30  # added to every gain, so that the chance to be feasible ranks the candidates that promise none


def ranked_candidates(run: Run, forecast: Forecast, turn: int) -> Array:
    """Candidates for point number `turn`, by falling merit: the expected gain times the chance to be feasible."""
    region = undominated(run.rng, forecast, turn) if len(forecast.front) else None
    ranked, merits = np.empty((0, run.n)), np.empty(0)
    for _ in range(1 + REFINEMENTS):
        u = next_round(run.rng, ranked) if len(ranked) else first_round(run.rng, forecast)
        u = onto_equalities(run, forecast, run.snap(u))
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
    margin = wide * np.maximum(span, forecast.lags) if wide else max(NEAR_MARGIN, 1 / len(f)) * span
    return Undominated(f, f.min(axis=0) - margin, span, rng)
