"""What a run's answers have shown so far. Each is taken in once, and comes out as the `Points` that a solver sees."""

from collections import Counter

import numpy as np

from .._checks import Array, signs
from ..problem import Problem
from ..problem.answers import NOT_FINITE, Answer, Widths, agreed, stack
from .front_so_far import FrontSoFar
from .points import Points


class Record:
    """The front, the failures, the least violation, and how many constraints and equalities there are (`widths`)."""

    def __init__(self, problem: Problem, variables: int) -> None:
        self.variables, self.tolerance = variables, problem.tolerance
        self.signs = signs(problem.maximize, len(problem.names))
        self.front = FrontSoFar(variables, len(self.signs), forgetful=problem.vectorized)
        self.failures: Counter[str] = Counter()  # how many points failed for each reason
        self.least_violation = np.inf
        self.has_earlier_points = False  # any that were evaluated before this run
        unconstrained = problem.objectives is not None and problem.constraints is None and problem.equalities is None
        self.widths: Widths | None = (0, 0) if unconstrained else None
        self._widths_are_sure = unconstrained

    def check(self, answer: Answer) -> None:
        """The first point with values says for good how many constraints and equalities there are."""
        if self._widths_are_sure and answer.widths == self.widths:
            return
        if not self._widths_are_sure and answer.usable.any():
            self.widths, self._widths_are_sure = answer.widths, True
        try:
            self.widths = agreed(self.widths, answer)
        except ValueError as error:
            if self.has_earlier_points:
                raise ValueError(f"the earlier points have columns that do not fit the new values: {error}") from None
            raise

    def add(self, u: Array, answers: list[Answer], reasons: list[str] | None = None) -> Points:
        """The points `u` with their checked answers. `reasons` say why points failed, if the answers do not."""
        answer = answers[0]
        if len(answers) > 1 or answer.objectives.ndim == 1 or answer.widths != self.widths:
            answer = stack(answers, self.widths or (1, 0))
        f, c = answer.objectives * self.signs, answer.inequalities(self.tolerance)
        lowest, highest = c.min(initial=0.0), c.max(initial=0.0)
        violation = np.zeros(len(u)) if highest == 0 else np.maximum(c, 0.0).sum(axis=1)
        if not (np.isfinite(lowest + highest) and np.isfinite(f).all()):
            failed = ~answer.usable
            f[failed], violation[failed] = -np.inf, np.inf
            c = np.where(np.isfinite(c), c, np.inf)
            c[failed, answer.widths[0] :] = np.inf  # of a failed point, only the constraints are kept
            reasons = reasons or [each.failure for each in answers if each.failure for _ in range(each.count)]
            self.failures.update(reasons + [NOT_FINITE] * (int(failed.sum()) - len(reasons)))
        if self.least_violation:
            self.least_violation = float(violation.min(initial=self.least_violation))
        points = Points(u, f, c, violation)
        self.front.add(points)
        return points

    def unusable(self, u: Array) -> Points:
        """The points `u` with no values, as if they had failed."""
        constraints, equalities = self.widths or (1, 0)
        f = np.full((len(u), len(self.signs)), -np.inf)
        c = np.full((len(u), constraints + 2 * equalities), np.inf)
        return Points(u, f, c, np.full(len(u), np.inf))

    def no_points(self) -> Points:
        return self.unusable(np.empty((0, self.variables)))
