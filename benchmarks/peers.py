"""Every solver behind one signature. The peers run from their own packages; pygmo and comocma are the `peers` extra.

A solver takes a problem, the front it will be scored against, a seed and a budget. After each generation it hands
`watch` its evaluations so far and the objectives of the feasible points that it would return; True ends the run.
Only the peers that need the objectives on one scale look at the front, and only for its two ends.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import groupby
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.util.ref_dirs import get_reference_directions

import paretolib as pl
from paretolib._checks import Array, signs
from paretolib.extras.adaptive.solver import METHOD as OURS
from paretolib.extras.adaptive.surrogate.loop import LARGEST_BUDGET
from paretolib.indicators import front_rows

Watch = Callable[[int, Array], bool]
Solver = Callable[[pl.Problem, Array, int, int, Watch], None]

OURS_RANDOM = "ours, random start"
POPULATION = 100
PENALTY = 1e4  # worse than any feasible point's scaled objectives


def own(solve: Callable[..., pl.Result], problem: pl.Problem, _: Array, seed: int, budget: int, watch: Watch) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(no feasible point|NaN or infinity)", RuntimeWarning)  # the share tells
        solve(problem, seed=seed, max_evaluations=budget, callback=lambda now: watch(now.evaluations, now.objectives))


def from_random_start(problem: pl.Problem, *, seed: int, **options: Any) -> pl.Result:
    """Ours starts at the centre of the box, which some problems reward. This start is that of "SLSQP, random start"."""
    start = np.random.default_rng(seed).uniform(problem.lower, problem.upper)
    return pl.adaptive_emrp(problem, seed=seed, start=start, **options)


def plans(budgets: Sequence[int]) -> list[list[int]]:
    """The budgets that one run of ours can stand for: it asks of its budget only whether that is a small one."""
    return [list(group) for _, group in groupby(sorted(budgets), lambda budget: budget <= LARGEST_BUDGET)]


@cache
def directions(objectives: int) -> Array:
    return np.asarray(get_reference_directions("energy", objectives, POPULATION, seed=1))


def nsga3(objectives: int) -> NSGA3:
    """With a direction for each member of the population, spread evenly by Riesz's energy."""
    return NSGA3(directions(objectives))


def pymoo(algorithm: Callable[[int], Any], problem: pl.Problem, _: Array, seed: int, budget: int, watch: Watch) -> None:
    """pymoo's defaults, a generation in one batch, and its own handling of constraints."""
    flip, constraints = -signs(problem.maximize, len(problem.names)), problem.evaluate(problem.upper[None])[1].shape[1]

    class Wrapped(PymooProblem):
        def _evaluate(self, x: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
            with np.errstate(all="ignore"):
                f, c = problem.evaluate(x)
            out.update({"F": f * flip, "G": c} if constraints else {"F": f * flip})

    sizes = {"n_var": len(problem.lower), "n_obj": len(flip), "n_ieq_constr": constraints}
    wrapped = Wrapped(**sizes, xl=problem.lower, xu=problem.upper)
    search = algorithm(len(flip)).setup(wrapped, termination=("n_eval", budget), seed=seed)
    while search.has_next():
        search.next()
        f, violation = search.pop.get("F", "CV")
        if watch(search.evaluator.n_eval, f[violation[:, 0] <= 0] * flip):
            return


class Scaled:
    """A problem for a peer that takes neither units nor constraints: the unit box, and the true front on [0, 1].

    Both objectives are minimised. An infeasible point is worse than any feasible one, and worse the more it violates.
    """

    def __init__(self, problem: pl.Problem, front: Array) -> None:
        self.problem, flip = problem, -signs(problem.maximize, len(problem.names))
        self.best, self.unit = (front * flip).min(axis=0) * flip, np.ptp(front, axis=0) * flip
        self.n = len(problem.lower)

    def to_x(self, u: Array) -> Array:
        return self.problem.lower + u * (self.problem.upper - self.problem.lower)

    def __call__(self, u: Array) -> Array:
        with np.errstate(all="ignore"):
            f, c = self.problem.evaluate(self.to_x(u))
        violation = np.maximum(c, 0.0).sum(axis=1, keepdims=True)
        scaled = np.where(violation == 0, (f - self.best) / self.unit, PENALTY + np.log1p(violation))
        return np.where(np.isfinite(scaled), scaled, 2 * PENALTY)

    def objectives(self, scaled: Array) -> Array:
        return scaled[(scaled < PENALTY).all(axis=1)] * self.unit + self.best


class Finished(Exception):
    """The budget is spent, or `watch` has ended the run."""


class Archive:
    """For a peer that keeps no front of its own: it counts the evaluations and reports the best feasible ones."""

    def __init__(self, problem: pl.Problem, budget: int, watch: Watch) -> None:
        self.problem, self.budget, self.watch = problem, budget, watch
        self.spent, self.front = 0, np.empty((0, len(problem.names)))

    def evaluate(self, x: Array) -> tuple[Array, Array]:
        x = x[: self.budget - self.spent]
        with np.errstate(all="ignore"):
            f, c = self.problem.evaluate(x)
        found = np.vstack([self.front, f[(c <= 0).all(axis=1) & np.isfinite(f).all(axis=1)]])
        self.spent, self.front = (
            self.spent + len(x),
            found[front_rows(found * signs(self.problem.maximize, len(self.problem.names)))],
        )
        if self.watch(self.spent, self.front) or self.spent == self.budget:
            raise Finished
        return f, c


def first_population(scaled: Scaled, seed: int) -> Any:
    import pygmo

    class Wrapped:
        def get_bounds(self) -> tuple[Array, Array]:
            return np.zeros(scaled.n), np.ones(scaled.n)

        def get_nobj(self) -> int:
            return 2

        def fitness(self, u: Array) -> Array:
            return scaled(u[None])[0]

        def batch_fitness(self, u: Array) -> Array:
            return scaled(u.reshape(-1, scaled.n)).ravel()

    return pygmo.population(Wrapped(), POPULATION, b=pygmo.bfe(pygmo.member_bfe()), seed=seed)


def evolve(population: Any, batched: bool, generations: int, seed: int) -> Any:
    """pygmo's defaults, for its generational MOEA/D, which evaluates in batches, or its classic one, which cannot."""
    import pygmo

    search = (pygmo.moead_gen if batched else pygmo.moead)(gen=generations, seed=seed)
    if batched:
        search.set_bfe(pygmo.bfe(pygmo.member_bfe()))
    return pygmo.algorithm(search).evolve(population)


def moead(batched: bool, problem: pl.Problem, front: Array, seed: int, budget: int, watch: Watch) -> None:
    scaled = Scaled(problem, front)
    population, spent = first_population(scaled, seed), POPULATION
    while not watch(spent, scaled.objectives(population.get_f())) and spent + POPULATION <= budget:
        # Each call sets up the weights afresh, so it runs up to the next 1,000 evaluations and not one generation.
        generations = (min(spent // 1000 * 1000 + 1000, budget) - spent) // POPULATION
        population = evolve(population, batched, generations, (seed * 1_000_003 + spent) % 2**32)
        spent = population.problem.get_fevals()


def como(problem: pl.Problem, front: Array, seed: int, budget: int, watch: Watch) -> None:
    """Ten kernels from random starts, told the reference point of the score. Every non-dominated point is kept."""
    import comocma

    scaled, rng = Scaled(problem, front), np.random.default_rng(seed)
    options = {"bounds": [0, 1], "verbose": -9, "seed": np.nan, "randn": lambda *shape: rng.standard_normal(shape)}
    kernels = comocma.get_cmas(rng.random((10, scaled.n)), 0.2, options)
    search = comocma.Sofomore(kernels, [1.1, 1.1], {"update_order": lambda _: rng.random()})
    spent = 0
    while not search.stop() and spent + len(points := search.ask()) <= budget:
        search.tell(points, scaled(np.array(points)).tolist())
        spent += len(points)
        if watch(spent, scaled.objectives(np.array(search.archive).reshape(-1, 2))):
            return


SOLVERS: dict[str, Solver] = {
    OURS: partial(own, pl.adaptive_emrp),
    OURS_RANDOM: partial(own, from_random_start),
    "EMRP": partial(own, pl.emrp),
    "NSGA-II": partial(pymoo, lambda _: NSGA2(POPULATION)),
    "NSGA-III": partial(pymoo, nsga3),
    "SMS-EMOA": partial(pymoo, lambda _: SMSEMOA(POPULATION)),
    "MOEA/D": partial(moead, True),
    "MOEA/D, unbatched": partial(moead, False),
    "COMO-CMA-ES": como,
}
