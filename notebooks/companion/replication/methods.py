"""From a reading of the paper to a solver with its options, as one of the ledger's trials runs it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import paretolib as pl
from paretolib.studies import Solver

from .. import Array
from ..readings import Reading
from . import rivals
from .cases import Case, rarity
from .protocol import (
    BEST_OF_RANDOM,
    BUDGET,
    CLIMBERS,
    DISTANT,
    FARTHEST_OF,
    LONG_STEPS,
    LOW_POWERS,
    SAME_COST,
    THREE_OBJECTIVES,
)

WALK_CHOICES = ("radius", "growth", "neighbours")
EORP_CHOICES = ("eorp_k_max", "first_k", *WALK_CHOICES)
CLIMBER_CHOICES = ("climber_radius", "neighbours")

# Each method, and the choices that it depends on. Readings that agree on those share its runs.
METHODS: dict[str, tuple[Solver, tuple[str, ...]]] = {
    "EMRP": (pl.emrp, ("draws", "redraw", "one_pass", "emrp_k_max", *WALK_CHOICES)),
    "EORP": (pl.eorp, EORP_CHOICES),
    DISTANT: (pl.eorp, EORP_CHOICES),
    LOW_POWERS: (pl.eorp, (*EORP_CHOICES, "distant_start")),
    "WS-PSO": (pl.ws_pso, ("stop_early",)),
    "WS-HC": (pl.ws_hc, CLIMBER_CHOICES),
    "ε-constraint": (partial(rivals.scalarise, rivals.epsilon_constraint), CLIMBER_CHOICES),
    "Chebyshev": (partial(rivals.scalarise, rivals.chebyshev), CLIMBER_CHOICES),
    "random search": (rivals.random_search, ()),
    BEST_OF_RANDOM: (rivals.best_of_random_search, ()),
}
METHODS |= {name + LONG_STEPS: (METHODS[name][0], WALK_CHOICES) for name in CLIMBERS}
OPTIONS_OF = {DISTANT: "EORP", LOW_POWERS: "EORP"} | dict.fromkeys(CLIMBERS, "WS-HC")  # whose options these take


def setting(method: str, reading: Reading, trial: str = "table") -> str:
    """What tells this method's runs under `reading` from its others."""
    choices = METHODS[method][1] + (EORP_CHOICES if trial == SAME_COST else ())  # there EORP sets the budget
    return " ".join(f"{name}={getattr(reading, name)}" for name in dict.fromkeys(choices)) or "none"


def solver(method: str, reading: Reading, case: Case, trial: str = "table") -> Solver:
    """`method` as `reading` has it."""
    function, n, name = METHODS[method][0], len(case.problem.lower), method.removesuffix(LONG_STEPS)
    options = reading.options(n).get(OPTIONS_OF.get(name, name), {})
    if method.endswith(LONG_STEPS):
        options["radius"] = reading.options(n)["EORP"]["radius"]
    if method == LOW_POWERS:
        options["start"] = low_powers(case, reading.distant_start)
    if method == DISTANT:
        return partial(_from_afar, function, case.front, **options)
    if rarity(trial):
        return partial(_after_drawing, function, **options)
    if trial == SAME_COST and method != "EORP":
        return partial(_at_the_cost_of, solver("EORP", reading, case), function, **options)
    if trial == THREE_OBJECTIVES:
        options["max_evaluations"] = BUDGET * n
    return partial(function, **options)


def low_powers(case: Case, fraction: float) -> Array:
    """The powers that lie this fraction of the way from the least feasible ones to those with the best SE."""
    assert case.power_range is not None
    least, best = case.power_range
    return np.minimum(1.01 * (least + fraction * (best - least)), case.problem.upper)  # 1 % inside the feasible set


def distances_to(front: Array, f: Array) -> Array:
    """From each row of `f` to the nearest point of `front`, in units of the front's span."""
    return np.linalg.norm((f[:, None] - front) / np.ptp(front, axis=0), axis=2).min(axis=1)


def distant_start(problem: pl.Problem, front: Array, seed: int) -> Array:
    """The unluckiest of many feasible random points: the one that lies farthest from the front."""
    x, f, _ = rivals.feasible_draws(problem, np.random.default_rng(seed), FARTHEST_OF)
    return x[distances_to(front, f).argmax()]


def _from_afar(function: Solver, front: Array, problem: pl.Problem, *, seed: int, **options: Any) -> pl.Result:
    return function(problem, seed=seed, start=distant_start(problem, front, seed), **options)


def _at_the_cost_of(other: Solver, function: Solver, problem: pl.Problem, *, seed: int, **options: Any) -> pl.Result:
    """Run `function` on a budget of what `other` spends with the same seed."""
    return function(problem, seed=seed, max_evaluations=other(problem, seed=seed).evaluations, **options)


def _after_drawing(function: Solver, problem: pl.Problem, *, seed: int, **options: Any) -> pl.Result:
    """Make the method's draws here, however many it takes to find the feasible points that it needs, and count them.

    The library would give up drawing after a while, and so hide the very cost that the trial is about.
    """
    rng, draws = np.random.default_rng(seed), options.pop("draws", 1)  # EORP has no such option, and needs one point
    wanted, at_least = (draws, 0) if options.get("redraw") else (1, draws)
    x, _, drawn = rivals.feasible_draws(problem, rng, wanted, at_least)
    result = function(problem, seed=seed, start=x, **options)
    return replace(result, evaluations=result.evaluations + drawn - len(x))  # the starts are in both counts
