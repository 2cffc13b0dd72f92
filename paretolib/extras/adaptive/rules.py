"""Rules that are known in advance, such as "the fractions sum to 1": the constraints of a problem with no function.

They are cheap to call, so `suggest` needs no model of them. It moves its candidates until they keep the rules.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ..._checks import Array
from ...problem.answers import Answer
from ...problem.definition import ask, joined
from ...solvers.run import Run
from .projection import correction

STARTS, SPARES = 1000, 30  # random starts, from which so many points are found to fall back on
ROUNDING = 0.05  # the furthest that a rounded row is taken to lie from the rules, as a part of a variable's range
MOST_STEPS = 15  # one meets linear rules; curved ones need a few, and whole numbers may need many
PROBE = 1e-6  # the step of a finite difference, in the unit box
AIM = 1e-3  # a step aims within this part of an equality's tolerance, and leaves the rest for the user's rounding


class Rules:
    """The rules of a run's problem, at points of the unit box."""

    def __init__(self, run: Run) -> None:
        self.run, count = run, len(run.problem.names)
        self.problem = replace(run.problem, objectives=lambda x: np.zeros((*x.shape[:-1], count)))
        self.spares = list(islice(self._kept(run.rng.random((STARTS, run.n))), SPARES))
        if not self.spares:
            raise ValueError(
                f"suggest found no point within the bounds that keeps the rules, from {STARTS:,} starts; a constraint "
                f"holds where it is at most 0, and an equality where it is within {self.problem.tolerance:g} of 0"
            )

    def admit(self, u: Array) -> Array:
        """The points `u`, each moved until it keeps the rules or else dropped; and after them, the spare ones."""
        return np.array([*self._kept(u), *self.spares])

    def broken(self, u: Array) -> list[bool]:
        """For each point, whether it misses the rules by more than rounding would explain."""
        return [not any(np.allclose(moved, point, atol=ROUNDING) for moved in self._kept(point[None])) for point in u]

    def _kept(self, starts: Array) -> Iterator[Array]:
        """Newton's method from each start. It yields the points at which every rule holds."""
        for u in self.run.snap(starts)[:, None]:
            for _ in range(MOST_STEPS):
                answer = self._values(u)
                if answer.usable[0] and (answer.inequalities(self.problem.tolerance) <= 0).all():
                    yield u[0]
                    break
                if not answer.usable[0] or (step := self._step(u)) is None:
                    break
                u = self.run.snap(np.where(u + step < 1e-12, 0.0, u + step))  # so that no fraction is 1e-16

    def _step(self, u: Array) -> Array | None:
        """The shortest step that the slopes say will do. It moves the whole numbers only if the others cannot."""
        run, real = self.run, self.run.levels == 0
        inwards = np.where(u < 0.5, 1.0, -1.0)
        offsets = np.where(real, PROBE * inwards, run.box.next_to(u, inwards) - u)[0]
        answer = self._values(np.vstack([u, u + np.diag(offsets)]))
        for movable, aim in ((real, AIM), (np.ones(run.n), AIM), (np.ones(run.n), 1.0)):
            c = answer.inequalities(aim * self.problem.tolerance)
            if (step := correction(u[0], c[0], np.nan_to_num((c[0] - c[1:]) / offsets[:, None]), movable)) is not None:
                # A whole number is rounded up or down at random, or steps of less than a half would never move it.
                return step + ~real * offsets * run.rng.uniform(-0.5, 0.5, run.n) * (step != 0)
        return None

    def _values(self, u: Array) -> Answer:
        x = self.run.to_x(u)
        return joined([ask(self.problem, x)] if self.problem.vectorized else [ask(self.problem, point) for point in x])
