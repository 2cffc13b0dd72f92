"""`adaptive_emrp` with one part of its surrogate left out. Users get none of these as an option."""

from functools import partial
from typing import Any

import numpy as np

from paretolib._checks import Array
from paretolib.extras.adaptive.surrogate import candidates, forecast, gaussian_process, loop, proposal
from paretolib.extras.adaptive.surrogate.warp import Warp

from .peers import Solver
from .variants import patched

STRAIGHT = 1e6  # a warp whose scale is so many times too large bends nothing
NO_TREND = np.vstack([[[-30.0, 1.0, -30.0, -30.0]] * 2, gaussian_process.PRIORS[2:]])  # its variances stay next to 0


def no_candidates(_: Any, __: Any, parents: Array, ___: int) -> Array:
    return parents[:0]


SMALL_ABLATIONS: dict[str, Solver] = {
    "no surrogate": partial(patched, loop, "LARGEST_BUDGET", 0),
    "no warp": partial(patched, Warp, "scaled", lambda warp, _: Warp(warp.origin, STRAIGHT * warp.scale, 0.0)),
    "no trend": partial(patched, gaussian_process, "PRIORS", NO_TREND),
    "no tuning": partial(patched, gaussian_process, "tune", lambda _, __, hyperparameters, ___: hyperparameters),
    "no constraint models": partial(patched, forecast, "broken", lambda _: {}),
    "no widening": partial(patched, proposal, "WIDE_MARGINS", (0,)),
    "no uphill candidates": partial(patched, candidates, "uphill", no_candidates),
    "no refinement": partial(patched, proposal, "REFINEMENTS", 0),
}
