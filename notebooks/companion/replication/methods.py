"""From a reading of the paper to a solver with its options."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import paretolib as pl
from paretolib.studies import Solver

from . import rivals
from .cases import Case, rarity
from .protocol import BEST_OF_RANDOM, BUDGET, DISTANT, Reading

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


def setting(method: str, reading: Reading) -> str:
    """What tells this method's runs under `reading` from its others."""
    return " ".join(f"{name}={getattr(reading, name)}" for name in METHODS[method][1]) or "none"


def solver(method: str, reading: Reading, case: Case, trial: str = "table") -> Solver:
    """`method` as `reading` has it."""
    function, choices = METHODS[method]
    n = len(case.problem.lower)
    options: dict[str, Any] = {}
    for name in choices:
        value = getattr(reading, name)
        if name in ("draws", "neighbours"):
            options[name] = value * n
        elif name.endswith("radius"):
            options["radius"] = value * n**0.5
        elif name.endswith("k_max"):
            options["k_max"] = value
        elif name == "first_k" and value is None:
            options["first_k"] = max(n - 1, 1)
            options["k_max"] += options["first_k"] - 1
        elif name == "distant_start":
            assert case.power_range is not None
            least, best = case.power_range
            options["start"] = np.minimum(1.01 * (least + value * (best - least)), case.problem.upper)  # 1 % inside
        else:
            options[name] = value
    if rarity(trial):
        return partial(_after_drawing, function, **options)
    if trial != "table":
        options["max_evaluations"] = BUDGET * n
    return partial(function, **options)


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
