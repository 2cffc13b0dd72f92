"""From a reading of the paper to a solver with its options, as one of the ledger's trials runs it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import paretolib as pl
from paretolib.studies import Solver

from .. import Array
from ..methods import METHODS
from ..readings import Options, Reading
from . import protocol, rivals
from .cases import Case
from .protocol import CLIMBERS, FARTHEST_OF, LONG_STEPS, RARE, SAME_COST, TABLE, THREE_OBJECTIVES, WALKS

# The paper's four, and the rivals and variations that the ledger adds.
SOLVERS: dict[str, Solver] = {
    **METHODS,
    protocol.SAME_BIRTHS: pl.eorp,
    protocol.DISTANT: pl.eorp,
    protocol.LOW_POWERS: pl.eorp,
    protocol.ROOMY: pl.eorp,
    protocol.ROOMY_DISTANT: pl.eorp,
    protocol.REDRAWING: pl.emrp,
    protocol.ON_A_BUDGET: partial(rivals.with_all_it_evaluates, pl.emrp),
    protocol.STRIDING: partial(rivals.with_all_it_evaluates, pl.emrp),
    protocol.SWARM_ON_A_BUDGET: partial(rivals.with_all_it_evaluates, pl.ws_pso),
    "NSGA-II": partial(rivals.with_all_it_evaluates, rivals.nsga2),
    "ε-constraint": partial(rivals.scalarise, rivals.epsilon_constraint),
    "Chebyshev": partial(rivals.scalarise, rivals.chebyshev),
    protocol.RANDOM: rivals.random_search,
    protocol.BEST_OF_RANDOM: rivals.best_of_random_search,
}
SOLVERS |= {name + LONG_STEPS: SOLVERS[name] for name in CLIMBERS}


def options(reading: Reading, n: int) -> Options:
    """What each of SOLVERS is given on a problem with `n` variables. All of it follows from the paper's four."""
    four = reading.options(n)
    emrp, eorp, climber = four["EMRP"], four["EORP"], four["WS-HC"]
    budget = {"max_evaluations": protocol.SMALL_BUDGET * n}
    return {
        **four,
        **dict.fromkeys(CLIMBERS, climber),
        **{name + LONG_STEPS: climber | {"radius": eorp["radius"]} for name in CLIMBERS},
        protocol.SAME_BIRTHS: eorp | {"k_max": emrp["k_max"], "birth_every": emrp["birth_every"]},
        protocol.DISTANT: eorp,
        protocol.LOW_POWERS: eorp,
        protocol.ROOMY: eorp | {"k_max": 20},
        protocol.ROOMY_DISTANT: eorp | {"k_max": 20},
        protocol.REDRAWING: emrp | {"redraw": True},
        protocol.ON_A_BUDGET: emrp | budget,
        protocol.STRIDING: emrp | budget | {"radius": 4 * emrp["radius"]},
        protocol.SWARM_ON_A_BUDGET: four["WS-PSO"] | budget,
        "NSGA-II": budget,
        protocol.RANDOM: {},
        protocol.BEST_OF_RANDOM: {},
    }


def setting(method: str, reading: Reading, n: int, trial: str = TABLE) -> str:
    """A method's options as text. Readings that give it the same options share its runs."""
    given = options(reading, n)
    own = given[method]
    if trial == SAME_COST and method not in WALKS:  # EORP's options then decide its budget
        own = own | {f"eorp_{name}": value for name, value in given["EORP"].items()}
    words = [f"{name}={value:.6g}" if type(value) is float else f"{name}={value}" for name, value in own.items()]
    return " ".join(words) or "none"


def solver(method: str, reading: Reading, case: Case, trial: str = TABLE) -> Solver:
    """`method` as `reading` has it."""
    n = len(case.problem.lower)
    function, own = SOLVERS[method], options(reading, n)[method]
    if method == protocol.LOW_POWERS:
        return partial(function, start=low_powers(case, reading.distant_start), **own)
    if method in (protocol.DISTANT, protocol.ROOMY_DISTANT):
        return partial(_from_afar, function, case.front, **own)
    if trial == RARE:
        return partial(_after_drawing, function, **own)
    if trial == SAME_COST and method not in WALKS:
        return partial(_at_the_cost_of, solver("EORP", reading, case), function, **own)
    if trial == THREE_OBJECTIVES:
        return partial(function, max_evaluations=protocol.LARGE_BUDGET * n, **own)
    return partial(function, **own)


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
