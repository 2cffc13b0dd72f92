"""Rivals that the paper does not run: two scalarisations, random search and NSGA-II. They maximise every objective."""

import runpy
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import paretolib as pl
from paretolib.indicators import front_rows

from .. import Array
from ..user_files import PROJECT

Merit = Callable[[Array], Array]  # from the objectives of m points to a number for each; higher is better
TARGETS = 20  # as many as the weighted sum has weights
PROBES = 10_000  # random points that stand for a volume: the share of them that a point dominates is its hypervolume


def epsilon_constraint(t: float, f: Array) -> Array:
    """The best second objective among the points whose first is at least t."""
    return f[:, 1] - 1000 * np.maximum(t - f[:, 0], 0)


def chebyshev(t: float, f: Array) -> Array:
    """The least weighted shortfall from the ideal point (1, 1), in whichever objective is worse off."""
    return -np.maximum(t * (1 - f[:, 0]), (1 - t) * (1 - f[:, 1]))


@dataclass
class Climber:
    """WS-HC's hill climber: move to the best of some points drawn in a ball, until none is better."""

    problem: pl.Problem
    rng: np.random.Generator
    radius: float
    neighbours: int
    evaluations: int = 0

    def climb(self, x: Array, f: Array, merit: Merit, allowed: float) -> tuple[Array, Array]:
        lower, upper, stop = self.problem.lower, self.problem.upper, self.evaluations + allowed
        while self.evaluations + self.neighbours <= stop:
            steps = self.rng.standard_normal((self.neighbours, len(x)))
            lengths = self.radius * self.rng.random(self.neighbours) ** (1 / len(x))
            steps *= (lengths / np.linalg.norm(steps, axis=1))[:, None] * (upper - lower)
            tried = (x + steps).clip(lower, upper)
            values, constraints = self.problem.evaluate(tried)
            self.evaluations += self.neighbours
            merits = np.where((constraints <= 0).all(axis=1), merit(values), -np.inf)
            if merits.max() <= merit(f[None])[0]:
                break
            x, f = tried[merits.argmax()], values[merits.argmax()]
        return x, f


def scalarise(
    scalar: Callable[[float, Array], Array],
    problem: pl.Problem,
    *,
    seed: int,
    radius: float,
    neighbours: int,
    max_evaluations: int,
) -> pl.Result:
    """Climb to each end of the front, scale the objectives to 0 and 1 there, and climb `scalar` for each t between.

    Each climb starts where the last one ended. An end may take a third of the budget; the others share what is left.
    """
    rng = np.random.default_rng(seed)
    x, f, drawn = feasible_draws(problem, rng, 1)
    climber, answers = Climber(problem, rng, radius, neighbours, drawn), [(x[0], f[0])]
    for objective in (0, 1):
        answers.append(climber.climb(*answers[-1], partial(np.take, indices=objective, axis=1), max_evaluations / 3))
    ends = np.array([f for _, f in answers[1:]])
    low, span = ends.min(axis=0), np.maximum(np.ptp(ends, axis=0), 1e-12)

    def merit(t: float, f: Array) -> Array:
        return scalar(t, (f - low) / span)

    for done, t in enumerate(np.linspace(0, 1, TARGETS)[1:-1], 2):
        allowed = (max_evaluations - climber.evaluations) / (TARGETS - done)
        answers.append(climber.climb(*answers[-1], partial(merit, t), allowed))
    x, f = (np.array(column) for column in zip(*answers[1:], strict=True))
    return _result(problem, x, f, climber.evaluations, seed)


def random_search(problem: pl.Problem, *, seed: int, max_evaluations: int) -> pl.Result:
    """The non-dominated among uniform draws."""
    x = np.random.default_rng(seed).uniform(problem.lower, problem.upper, (max_evaluations, len(problem.lower)))
    return _feasible_front(problem, x, seed)


def best_of_random_search(problem: pl.Problem, *, seed: int, max_evaluations: int) -> pl.Result:
    """Random search, cut down to about as many points as EORP and EMRP keep: each time, the one that adds the most."""
    found = random_search(problem, seed=seed, max_evaluations=max_evaluations)
    if len(found.x) <= TARGETS:
        return found
    f = (found.objectives - found.objectives.min(axis=0)) / np.ptp(found.objectives, axis=0)
    probes = np.random.default_rng(seed).uniform(-0.1, 1, (PROBES, f.shape[1]))
    covers = np.all([column[:, None] >= probe for column, probe in zip(f.T, probes.T, strict=True)], axis=0)
    kept = []
    for _ in range(TARGETS):
        kept.append(covers.sum(axis=1).argmax())
        covers = covers[:, ~covers[kept[-1]]]
    return _result(problem, found.x[kept], found.objectives[kept], max_evaluations, seed)


def nsga2(problem: pl.Problem, **options: int) -> None:
    """Run pymoo's NSGA-II, exactly as the example of an added method has it."""
    runpy.run_path(str(PROJECT / "examples" / "methods.py"))["nsga2"](problem, **options)


def with_all_it_evaluates(
    method: Callable[..., Any], problem: pl.Problem, *, seed: int, max_evaluations: int, **options: Any
) -> pl.Result:
    """The front of all the points that `method` evaluates within its budget, whichever of them it returns."""
    asked = []

    def objectives(x: Array) -> Any:
        asked.append(np.array(x))
        return problem.objectives(x)

    method(replace(problem, objectives=objectives), seed=seed, max_evaluations=max_evaluations, **options)
    x = np.vstack(asked)[:max_evaluations]
    return _feasible_front(problem, x, seed)


def feasible_draws(
    problem: pl.Problem, rng: np.random.Generator, wanted: int, at_least: int = 0
) -> tuple[Array, Array, int]:
    """Draw `at_least` so many points, and go on until `wanted` are feasible, however long it takes.

    Returns the feasible ones, their objectives, and the number drawn.
    """
    found: list[tuple[Array, Array]] = []
    drawn = 0
    while len(found) < wanted or drawn < at_least:
        x = rng.uniform(problem.lower, problem.upper, (4096, len(problem.lower)))
        f, constraints = problem.evaluate(x)
        feasible, total = np.asarray((constraints <= 0).all(axis=1)), drawn + np.arange(1, len(x) + 1)
        enough = (len(found) + feasible.cumsum() >= wanted) & (total >= at_least)
        used = int(enough.argmax()) + 1 if enough.any() else len(x)
        found += [(x[row].copy(), f[row].copy()) for row in np.flatnonzero(feasible[:used])]
        drawn += used
    return np.array([x for x, _ in found]), np.array([f for _, f in found]), drawn


def _feasible_front(problem: pl.Problem, x: Array, seed: int) -> pl.Result:
    f, constraints = problem.evaluate(x)
    feasible = (constraints <= 0).all(axis=1)
    return _result(problem, x[feasible], f[feasible], len(x), seed)


def _result(problem: pl.Problem, x: Array, f: Array, evaluations: int, seed: int) -> pl.Result:
    rows = front_rows(f)
    return pl.Result(
        method="rival",
        x=x[rows],
        objectives=f[rows],
        maximize=problem.maximize,
        names=problem.names,
        variable_names=problem.variable_names,
        status="converged",
        evaluations=evaluations,
        iterations=0,
        seconds=0.0,
        seed=seed,
    )
