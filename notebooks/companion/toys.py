"""Problems in two variables, small enough to draw, whose fronts are known in closed form."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import paretolib as pl

from . import Array

SUMMITS = np.array([[0.15, 0.85], [0.85, 0.7]])
FOOT = (0.45, 0.05)  # a start far from both summits, from which the paths are easy to tell apart
SQUARE: dict[str, Any] = {
    "lower": [0, 0],
    "upper": [1, 1],
    "maximize": True,
    "vectorized": True,
    "names": ("f", "g"),
    "scales": (1, 1),
}


@dataclass(frozen=True)
class Toy:
    """A problem with its Pareto set, a line in the square, and so its front."""

    problem: pl.Problem
    pareto_set: Array

    @property
    def front(self) -> Array:
        return self.problem.objectives(self.pareto_set)


def _batch(x: Array) -> Array:
    """`x`, if it is what a vectorised problem takes."""
    if np.ndim(x) != 2 or np.shape(x)[1] != 2:
        hint = "; make a single point x into a batch of one with x[None]" * (np.shape(x) == (2,))
        raise ValueError(f"the objectives take a batch of points, of shape (m, 2), but got shape {np.shape(x)}{hint}")
    return np.asarray(x)


def two_hills() -> Toy:
    """f and g are two round hills. The best compromises lie on the straight path between the summits."""

    def heights(x: Array) -> Array:
        return 1 - ((_batch(x)[:, None] - SUMMITS) ** 2).sum(axis=2)

    return Toy(pl.Problem(heights, **SQUARE), np.linspace(SUMMITS[1], SUMMITS[0], 201))


def dented(depth: float = 0.3) -> Toy:
    """A front that bulges outward at depth 0, and has a dent in its middle from a depth of 1 / pi^2 up to 0.45."""

    def objectives(x: Array) -> Array:
        f, height = _batch(x).T
        return np.column_stack([f, height * (1 - f**2 - depth * np.sin(np.pi * f) ** 2)])

    return Toy(pl.Problem(objectives, **SQUARE), np.linspace([0, 1], [1, 1], 201))


@dataclass(frozen=True)
class Trace:
    """A run with all that it sampled: `sampled[t][i]` are the neighbours that point i tried in iteration t + 1."""

    result: pl.Result
    radius: float
    sampled: list[Array]


def trace(solver: Any, toy: Toy, *, seed: int, radius: float, neighbours: int, **options: Any) -> Trace:
    """Run `pl.eorp` or `pl.emrp`, listening at the objective function."""
    heard = []

    def listen(x: Array) -> Array:
        heard.append(x)
        return toy.problem.objectives(x)

    problem = replace(toy.problem, objectives=listen)
    result = solver(problem, seed=seed, radius=radius, neighbours=neighbours, history=True, **options)
    iterations = np.split(np.concatenate(heard), [step.evaluations for step in result.history])[1:-1]
    # An iteration moves the two seekers last, and a snapshot lists them first.
    return Trace(result, radius, [np.roll(x.reshape(-1, neighbours, 2), 2, axis=0) for x in iterations])
