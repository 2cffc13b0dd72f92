"""The baselines: the paper's Algorithm 3, with hill climbing (Algorithm 4) or a particle swarm for each lambda."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from .._checks import Array, positive, whole_number
from ..problem import Problem
from ..result import Result, Sweep
from .door import new_run
from .equalities import onto_equalities
from .options import Options, solver
from .points import Points, join, spread
from .run import Run
from .sampling import feasible_front, trust_region

INERTIA, PULL = 0.7298, 1.496  # the constriction coefficients of Clerc and Kennedy


@dataclass
class Cost:
    """Eq. 8 for one lambda, with the penalty subtracted. It remembers the best feasible point that it has scored.

    That point is the answer: the penalised optimum itself lies just outside a binding constraint.
    """

    factors: Array
    penalty: float
    best: Points | None = None
    best_value: float = -np.inf

    def __call__(self, points: Points) -> Array:
        value = points.f @ self.factors
        feasible_value = value
        if points.violation.any():
            feasible_value = np.where(points.feasible, value, -np.inf)
            excess = np.maximum(points.c, 0.0)
            value = value - self.penalty * np.einsum("ij,ij->i", excess, excess)
            value[points.violation == np.inf] = -np.inf
        row = feasible_value.argmax()
        if feasible_value[row] > self.best_value:
            self.best, self.best_value = points[row], feasible_value[row]
        return value


# Maximises a cost, beginning from a point if it wants one, and yields after each of its iterations.
Optimiser = Callable[[Cost, Points], Iterator[None]]


@solver
def ws_hc(
    problem: Problem,
    *,
    weights: int = 20,
    penalty: float = 1e8,
    radius: float | None = None,
    neighbours: int | None = None,
    max_iterations: int = 10_000,
    **options: Unpack[Options],
) -> Result:
    """Weighted sum by hill climbing (Algorithms 3 and 4). Each lambda starts from the last one's answer.

    max_iterations: the paper's Max-It, the most steps for each lambda.

    >>> pl.ws_hc(pl.ocdma.paper_network(4).problem(), seed=1, weights=3).sweep.weights
    array([0. , 0.5, 1. ])
    """
    run = new_run("WS-HC", problem, options)
    region, limit = trust_region(run, radius, neighbours), whole_number("max_iterations", max_iterations)

    def climb(cost: Cost, point: Points) -> Iterator[None]:
        for _ in range(limit):
            moved = region.improve(point, cost)
            if moved is point:
                cost(point)  # it may be the answer even where no neighbour has a value
                return
            point = moved
            yield

    sweep = WeightedSum(run, climb, whole_number("weights", weights, least=2), positive("penalty", penalty))
    return sweep.attach(run.solve(sweep.steps))


@solver
def ws_pso(
    problem: Problem,
    *,
    weights: int = 20,
    penalty: float = 1e8,
    particles: int = 100,
    max_iterations: int | None = None,
    stop_early: bool = True,
    **options: Unpack[Options],
) -> Result:
    """Weighted sum by particle swarm (Algorithm 3). Each lambda gets a new swarm.

    particles: the swarm's size.
    max_iterations: the most steps for each lambda; 32 n by default, for n variables.
    stop_early: leave a lambda once its swarm has collapsed on one point, where more iterations change nothing.

    >>> pl.ws_pso(pl.ocdma.paper_network(4).problem(), seed=1, weights=3, particles=20).sweep.objectives.shape
    (3, 2)
    """
    run = new_run("WS-PSO", problem, options)
    shape = (whole_number("particles", particles), run.n)
    limit = 32 * run.n if max_iterations is None else whole_number("max_iterations", max_iterations)

    def fly(cost: Cost, _start: Points) -> Iterator[None]:
        position, velocity = run.rng.random(shape), np.zeros(shape)
        own_best, own_value = position.copy(), np.full(len(position), -np.inf)
        for _ in range(limit):
            swarm = onto_equalities(run, run.evaluate(position))
            here = position.clip(0.0, 1.0) if problem.integer or run.equalities else swarm.u  # before any rounding
            velocity *= here == position  # a particle that hit a wall stops at it
            value = cost(swarm)
            better = value > own_value
            np.copyto(own_best, swarm.u, where=better[:, None])
            np.copyto(own_value, value, where=better)
            if stop_early and _collapsed(own_best, own_value):
                return
            velocity *= INERTIA
            for attractor in (own_best, own_best[own_value.argmax()]):
                pull = attractor - here
                pull *= PULL * run.rng.random(shape)
                velocity += pull
            position = here + velocity
            yield

    sweep = WeightedSum(run, fly, whole_number("weights", weights, least=2), positive("penalty", penalty))
    return sweep.attach(run.solve(sweep.steps))


def _collapsed(positions: Array, values: Array) -> bool:
    """Whether all particles have their best in one place, with values that agree to 9 digits."""
    best = values.max()
    return bool(best - values.min() <= 1e-9 * abs(best) and np.ptp(positions, axis=0).max() < 1e-3)


class WeightedSum:
    """Algorithm 3. One iteration is one lambda, as in the paper's Table I."""

    def __init__(self, run: Run, optimiser: Optimiser, weights: int, penalty: float) -> None:
        if (count := len(run.problem.names)) > 2:
            others = "eorp, emrp or adaptive_emrp"
            raise ValueError(f"{run.method} takes two objectives, but this problem has {count}; use {others}")
        self.run, self.optimiser, self.penalty = run, optimiser, penalty
        self.weights = np.linspace(0.0, 1.0, weights)
        self.answers: list[Points | None] = []
        self.rationed = False  # whether some lambda was cut short, to stay within the budget

    def steps(self) -> Iterator[Points]:
        found = point = feasible_front(self.run, wanted=1)
        yield found
        if not len(found):
            return
        scales = self.run.problem.scales
        if scales is None:
            ends = [self.maximise(factors, point, len(self.weights) + 2) or point for factors in np.eye(2)]
            found, point, scales = join(ends), ends[1], spread(join(ends).f)
        for done, weight in enumerate(self.weights):
            answer = self.maximise(np.array([weight, 1 - weight]) / scales, point, len(self.weights) - done)
            self.answers.append(answer)
            point = answer or point
            yield join([a for a in self.answers if a] or [found])

    def maximise(self, factors: Array, start: Points, to_go: int) -> Points | None:
        """Solve one scalar problem on an equal part of what is left of the budget, so that every lambda gets a turn."""
        cost = Cost(factors, self.penalty)
        allowed = self.run.evaluations + self.run.remaining / to_go
        for _ in self.optimiser(cost, start):
            if self.run.evaluations >= allowed:
                self.rationed = True
                break
        return cost.best

    def attach(self, result: Result) -> Result:
        """Add each lambda's answer to the run's result."""
        x = np.full((len(self.answers), len(self.run.problem.lower)), np.nan)
        objectives = np.full((len(x), 2), np.nan)
        for row, answer in enumerate(self.answers):
            if answer:
                x[row], objectives[row] = self.run.to_x(answer.u)[0], answer.f[0] * self.run.record.signs
        status = "budget" if self.rationed and result.status == "converged" else result.status
        return replace(result, status=status, sweep=Sweep(self.weights[: len(x)], x, objectives))
