"""Turn points of the unit box into `Points`, and keep the books: the budget, the failures, the archive, the journal."""

from collections import Counter

import numpy as np

from .._checks import Array, signs
from ..problem.answers import NOT_FINITE, Answer, Widths, agreed, stack
from .archive import Archive
from .box import Box
from .journal.file import Journal
from .points import Points, join
from .source import Source


class Evaluator:
    def __init__(self, caller: Source, box: Box, budget: float) -> None:
        problem = caller.problem
        self.caller, self.problem, self.box, self.budget = caller, problem, box, budget
        self.signs = signs(problem.maximize, len(problem.names))
        self.evaluations = 0
        self.widths: Widths | None = (0, 0) if problem.constraints is None and problem.equalities is None else None
        self.least_violation = np.inf
        self.archive = Archive(box.n, len(self.signs), forgetful=problem.vectorized)
        self.journal: Journal | None = None
        self._failures: Counter[str] = Counter()  # by kind: what stands before the colon
        self._first_reasons: dict[str, str] = {}

    def __call__(self, u: Array, x: Array) -> Points:
        """Evaluate the points `x`, which are `u` in the unit box. Rows past the budget get no usable value."""
        count = int(max(0, min(len(u), self.budget - self.evaluations)))
        if not count:
            return self.unusable(u)
        if count < len(u):
            return join([self(u[:count], x[:count]), self.unusable(u[count:])])
        answers: dict[int, Answer] = {}
        try:
            with np.errstate(**self.caller.numpy_errors):
                for row, answer in self.caller.answers(x):
                    if self.journal:
                        self.widths = self.journal.write(x[row:], answer)
                    elif answer.widths != self.widths:
                        self.widths = agreed(self.widths, answer)
                    answers[row] = answer
        except BaseException:
            for row, answer in answers.items():  # the calls that did end are not lost
                self._count(u[row : row + answer.count], [answer])
            raise
        return self._count(u, [answers[row] for row in sorted(answers)])

    def unusable(self, u: Array) -> Points:
        constraints, equalities = self.widths or (1, 0)
        f, c = np.full((len(u), len(self.signs)), -np.inf), np.full((len(u), constraints + 2 * equalities), np.inf)
        return Points(u, f, c, np.full(len(u), np.inf))

    def admit(self, u: Array, answer: Answer, reasons: list[str]) -> Points:
        """`answer`, a row for each point, as the solvers see it. `reasons` are those of the failures that have one."""
        f, c = answer.objectives * self.signs, answer.inequalities(self.problem.tolerance)
        lowest, highest = c.min(initial=0.0), c.max(initial=0.0)
        violation = np.zeros(len(u)) if highest == 0 else np.maximum(c, 0.0).sum(axis=1)
        if not (np.isfinite(lowest + highest) and np.isfinite(f).all()):
            bad = np.flatnonzero(~answer.usable)
            f[bad], c[bad], violation[bad] = -np.inf, np.inf, np.inf
            for reason, count in (Counter(reasons) + Counter({NOT_FINITE: len(bad) - len(reasons)})).items():
                kind = reason.partition(":")[0]
                self._failures[kind] += count
                self._first_reasons.setdefault(kind, reason)
        if self.least_violation:
            self.least_violation = float(violation.min(initial=self.least_violation))
        points = Points(u, f, c, violation)
        self.archive.add(points)
        return points

    def failures(self) -> str:
        """For the run's one warning; empty if no point failed."""
        kinds = [self._describe(kind, count) for kind, count in self._failures.most_common(5)]
        if len(kinds) > 1:
            return f"failed at {self._failures.total()} points and counted them as infeasible: {', '.join(kinds)}"
        return f"got {kinds[0]} and counted them as infeasible" if kinds else ""

    def _describe(self, kind: str, count: int) -> str:
        message = self._first_reasons[kind].partition(":")[2].strip()
        example = message and f" (the first said {message[:200]!r})"
        return f"{kind} at {count} point{'s' * (count > 1)}{example}"

    def _count(self, u: Array, answers: list[Answer]) -> Points:
        self.evaluations += len(u)
        answer, reasons = answers[0], []
        if len(answers) > 1 or answer.objectives.ndim == 1 or answer.failure or answer.widths != self.widths:
            reasons = [each.failure for each in answers if each.failure for _ in range(each.count)]
            answer = stack(answers, self.widths or (1, 0))
        return self.admit(u, answer, reasons)
