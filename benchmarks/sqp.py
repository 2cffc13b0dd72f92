"""SciPy's SLSQP as a bi-objective peer: the two ends, some ε-constraint points, then points on the chords between.

Gradients come from forward differences. Every evaluation counts, and every feasible one may join the front.
"""

from contextlib import suppress
from functools import partial
from itertools import pairwise, product

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

import paretolib as pl
from paretolib._checks import Array

from .peers import Archive, Finished, Scaled, Solver, Watch

STEP = 1e-7  # of a forward difference, in the unit box
CHORD_POINTS = 63  # on each chord; more add less than 0.001 to the share


class Model:
    """Scaled objectives and constraints, and their slopes. No point is paid for twice."""

    def __init__(self, archive: Archive, scaled: Scaled) -> None:
        self.archive, self.scaled = archive, scaled
        self._values: dict[bytes, Array] = {}
        self._slopes: dict[bytes, Array] = {}

    def _evaluate(self, u: Array) -> Array:
        f, c = self.archive.evaluate(self.scaled.to_x(u.clip(0, 1)))
        return np.hstack([(f - self.scaled.best) / self.scaled.unit, c])

    def values(self, u: Array) -> Array:
        if (key := u.tobytes()) not in self._values:
            self._values[key] = self._evaluate(u[None])[0]
        return self._values[key]

    def slopes(self, u: Array) -> Array:
        if (key := u.tobytes()) not in self._slopes:
            steps = np.where(u + STEP > 1, -STEP, STEP)
            self._slopes[key] = (self._evaluate(u + np.diag(steps)) - self.values(u)).T / steps
        return self._slopes[key]


def descend(model: Model, start: Array, objective: int, ftol: float, limit: float | None = None) -> Array:
    """Minimise one objective, with the other at most `limit` if that is given."""
    rows = list(range(2, len(model.values(start)))) + ([] if limit is None else [1 - objective])
    # SLSQP ends up to `ftol` outside a constraint, and such a point would not count. So it aims that far inside.
    bounds = np.array([-ftol if row >= 2 else limit for row in rows])
    within = {"type": "ineq", "fun": lambda u: bounds - model.values(u)[rows], "jac": lambda u: -model.slopes(u)[rows]}
    found = minimize(
        lambda u: model.values(u)[objective],
        start,
        jac=lambda u: model.slopes(u)[objective].copy(),
        method="SLSQP",
        bounds=[(0, 1)] * len(start),
        constraints=[within] if rows else [],
        options={"ftol": ftol},
    )
    return np.asarray(found.x)


def slsqp(
    inner: int, ftol: float, centred: bool, problem: pl.Problem, front: Array, seed: int, budget: int, watch: Watch
) -> None:
    """`inner` is the number of ε-constraint points. The start is the centre of the box, or a random point."""
    model = Model(Archive(problem, budget, watch), Scaled(problem, front))
    start = np.full(model.scaled.n, 0.5) if centred else np.random.default_rng(seed).random(model.scaled.n)
    with suppress(Finished):
        first, last = (descend(model, start, objective, ftol) for objective in (0, 1))
        low, high = model.values(first)[0], model.values(last)[0]
        corners = [first]
        for part in np.arange(1, inner + 1) / (inner + 1):
            guess = corners[-1] + (last - corners[-1]) / (inner + 2 - len(corners))
            corners.append(descend(model, guess, 1, ftol, limit=low + part * (high - low)))
        for part in qmc.Halton(1, scramble=False).random(CHORD_POINTS + 1)[1:, 0]:  # 1/2, 1/4, 3/4, 1/8, ...
            for left, right in pairwise([*corners, last]):
                model.values(left + part * (right - left))


SETTINGS: dict[str, Solver] = {
    f"SLSQP ({inner} inner, ftol {ftol:g}, {'centre' if centred else 'random'})": partial(slsqp, inner, ftol, centred)
    for inner, ftol, centred in product(range(4), (1e-3, 1e-4), (True, False))
}
# Each start is a peer of its own. From the centre nothing is random, so one seed tells all.
BEST_OF = {
    "SLSQP": [name for name in SETTINGS if "centre" in name],
    "SLSQP, random start": [name for name in SETTINGS if "random" in name],
}
