"""`adaptive_emrp` with one part of its surrogate left out. Users get none of these as an option."""

from functools import partial
from typing import Any

from paretolib._checks import Array
from paretolib.adaptive.surrogate import candidates, forecast, gaussian_process, loop, proposal
from paretolib.adaptive.surrogate.warp import Warp

from .peers import Solver
from .variants import patched

STRAIGHT = 1e6  # a warp whose scale is so many times too large bends nothing
TREND_SIZES, STAIRCASE = gaussian_process.trend_sizes, proposal.staircase


def no_candidates(_: Any, __: Any, parents: Array, ___: int) -> Array:
    return parents[:0]


SMALL_ABLATIONS: dict[str, Solver] = {
    "no surrogate": partial(patched, loop, "LARGEST_BUDGET", 0),
    "no warp": partial(patched, Warp, "scaled", lambda warp, _: Warp(warp.origin, STRAIGHT * warp.scale, 0.0)),
    "no trend": partial(patched, gaussian_process, "trend_sizes", lambda values: 0 * TREND_SIZES(values)),
    "no ripples": partial(patched, gaussian_process, "ripple_variance", lambda _: 0.0),
    "no tuning": partial(patched, gaussian_process, "tune", lambda _, __, hyperparameters, ___: hyperparameters),
    "no constraint models": partial(patched, forecast, "broken", lambda _: {}),
    "no widening": partial(patched, proposal, "staircase", lambda models, _: STAIRCASE(models, False)),
    "no uphill candidates": partial(patched, candidates, "uphill", no_candidates),
    "no blended candidates": partial(patched, candidates, "blend", no_candidates),
    "no refinement": partial(patched, proposal, "REFINEMENTS", 0),
}
