"""From a reading of the paper to a solver with its options, as one of the ledger's trials runs it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import paretolib as pl
from paretolib.studies import Solver

from ..readings import Reading
from . import rivals
from .cases import Case, rarity
from .protocol import BEST_OF_RANDOM, BUDGET, DISTANT, SAME_COST, THREE_OBJECTIVES

EORP_CHOICES = ("eorp_k_max", "first_k", "radius", "neighbours")
CLIMBER_CHOICES = ("climber_radius", "neighbours")

# Each method, and the choices that it depends on. Readings that agree on those share its runs.
METHODS: dict[str, tuple[Solver, tuple[str, ...]]] = {
    "EMRP": (pl.emrp, ("draws", "emrp_k_max", "radius", "neighbours")),
    "EORP": (pl.eorp, EORP_CHOICES),
    DISTANT: (pl.eorp, (*EORP_CHOICES, "distant_start")),
    "WS-PSO": (pl.ws_pso, ("stop_early",)),
    "WS-HC": (pl.ws_hc, CLIMBER_CHOICES),
    "ε-constraint": (partial(rivals.scalarise, rivals.epsilon_constraint), CLIMBER_CHOICES),
    "Chebyshev": (partial(rivals.scalarise, rivals.chebyshev), CLIMBER_CHOICES),
    "random search": (rivals.random_search, ()),
    BEST_OF_RANDOM: (rivals.best_of_random_search, ()),
}
OPTIONS_OF = {DISTANT: "EORP", "ε-constraint": "WS-HC", "Chebyshev": "WS-HC"}  # these take another method's options


def setting(method: str, reading: Reading, trial: str = "table") -> str:
    """What tells this method's runs under `reading` from its others."""
    choices = METHODS[method][1]
    if trial in SAME_COST:  # the budget depends on the other method's choices
        choices += METHODS[SAME_COST[trial]][1]
    return " ".join(f"{name}={getattr(reading, name)}" for name in dict.fromkeys(choices)) or "none"


def solver(method: str, reading: Reading, case: Case, trial: str = "table") -> Solver:
    """`method` as `reading` has it."""
    function, n = METHODS[method][0], len(case.problem.lower)
    options = reading.options(n).get(OPTIONS_OF.get(method, method), {})
    if method == DISTANT:
        assert case.power_range is not None
        least, best = case.power_range
        start = least + reading.distant_start * (best - least)
        options["start"] = np.minimum(1.01 * start, case.problem.upper)  # 1 % inside the feasible set
    if rarity(trial):
        return partial(_after_drawing, function, **options)
    if trial in SAME_COST and method != SAME_COST[trial]:
        return partial(_at_the_cost_of, solver(SAME_COST[trial], reading, case), function, **options)
    if trial == THREE_OBJECTIVES:
        options["max_evaluations"] = BUDGET * n
    return partial(function, **options)


def _at_the_cost_of(other: Solver, function: Solver, problem: pl.Problem, *, seed: int, **options: Any) -> pl.Result:
    """Run `function` on a budget of what `other` spends with the same seed."""
    return function(problem, seed=seed, max_evaluations=other(problem, seed=seed).evaluations, **options)


def _after_drawing(function: Solver, problem: pl.Problem, *, seed: int, **options: Any) -> pl.Result:
    """Draw until there are enough feasible points, as the paper does, and count the draws.

    The library would give up drawing after a while, and so hide the very cost that the trial is about.
    """
    rng = np.random.default_rng(seed)
    if "draws" in options:  # EMRP always makes a draw of its own, so leave it the last one
        x, _, drawn = rivals.feasible_draws(problem, rng, options["draws"] - 1)
        result = function(problem, seed=seed, **options | {"start": x, "draws": 1})
    else:
        x, _, drawn = rivals.feasible_draws(problem, rng, 1)
        result = function(problem, seed=seed, start=x[0], **options)
    return replace(result, evaluations=result.evaluations + drawn - len(x))  # the starts are in both counts
