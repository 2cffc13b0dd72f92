"""The peers for small budgets: Optuna's two samplers, a Latin hypercube, and equal powers on a network."""

import warnings
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import qmc

import paretolib as pl
from paretolib._checks import Array

from .peers import Archive, Finished, Solver, Watch
from .problems import turned

MOST_CONSTRAINTS = 8  # Optuna's GP fits a process to each. Of a network's 64 it is told the worst, or it takes hours.


def optuna_sampler(kind: str, problem: pl.Problem, _: Array, seed: int, budget: int, watch: Watch) -> None:
    """Optuna's defaults. It is told the constraints' values, the whole-number variables, and that there is no noise."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    archive = Archive(problem, budget, watch)
    space: dict[str, Any] = {
        name: optuna.distributions.IntDistribution(int(low), int(high))
        if i in problem.integer
        else optuna.distributions.FloatDistribution(low, high)
        for i, (name, low, high) in enumerate(zip(problem.variable_names, problem.lower, problem.upper, strict=True))
    }
    with suppress(Finished), warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        warnings.filterwarnings("ignore", "Clip non-finite values")  # truss2d's stress is infinite at a bound
        options = {"deterministic_objective": True} if kind == "GPSampler" else {}
        sampler = getattr(optuna.samplers, kind)(seed=seed, **options)
        directions: list[Any] = ["maximize" if up else "minimize" for up in problem.maximize]
        study = optuna.create_study(sampler=sampler, directions=directions)
        while True:
            trial = study.ask(space)
            f, c = archive.evaluate(np.array([[trial.params[name] for name in space]], dtype=float))
            merge = kind == "GPSampler" and c.shape[1] > MOST_CONSTRAINTS
            for i, value in enumerate(c.max(axis=1) if merge else c[0]):
                trial.set_constraint(f"c{i}", value)
            study.tell(trial, f[0].tolist())


def latin_hypercube(problem: pl.Problem, _: Array, seed: int, budget: int, watch: Watch) -> None:
    u = qmc.LatinHypercube(len(problem.lower), seed=seed).random(budget)
    with suppress(Finished):
        Archive(problem, budget, watch).evaluate(qmc.scale(u, problem.lower, problem.upper))


def equal_powers(problem: pl.Problem, _: Array, seed: int, budget: int, watch: Watch) -> None:
    """No solver: it knows the network, undoes the mirror, and gives all users one power, in even steps."""
    u = np.linspace(0, 1, budget)[:, None]
    u = np.where(turned(len(problem.lower)), 1 - u, u)
    with suppress(Finished):
        Archive(problem, budget, watch).evaluate(qmc.scale(u, problem.lower, problem.upper))


SAMPLERS: dict[str, Solver] = {
    "Optuna GP": partial(optuna_sampler, "GPSampler"),
    "Optuna TPE": partial(optuna_sampler, "TPESampler"),
    "Latin hypercube": latin_hypercube,
    "equal powers": equal_powers,
}
