"""The record of a run. It knows every point that has a value, counts the budget, and holds the front so far.

A value comes from the `Source`, from an earlier run's journal, or from the user's table. Each call and each row of the
journal counts once toward the budget, and the table is free.
"""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._checks import Array, signs
from ..extras.journal.file import Journal
from ..extras.journal.trail import Trail
from ..extras.tables.table import Rows
from ..problem import Problem
from ..problem.answers import NOT_FINITE, Answer, Widths, agreed, stack
from .box import Box
from .front_so_far import FrontSoFar
from .memory import Memory, keys
from .points import Points, join
from .source import Source


class Record:
    """What a run knows and what it has spent. Others read this state, and only its own methods change it.

    With `once`, integer variables or earlier points, no point is evaluated twice: a repeat is remembered, and free.
    """

    def __init__(self, problem: Problem, box: Box, budget: float, source: Source, once: bool, journalled: bool) -> None:
        self.problem, self.box, self.budget, self.source = problem, box, budget, source
        self.signs = signs(problem.maximize, len(problem.names))
        unconstrained = problem.objectives is not None and problem.constraints is None and problem.equalities is None
        self.widths: Widths | None = (0, 0) if unconstrained else None
        self.front = FrontSoFar(box.n, len(self.signs), forgetful=problem.vectorized and not journalled)
        self.least_violation = np.inf
        self.failures: Counter[str] = Counter()  # how many points failed for each reason
        self.has_earlier_points = False
        self._calls = 0
        self._widths_are_sure = self.widths is not None
        self._memory = Memory() if once or box.has_integers else None
        self._journal: Journal | None = None
        self._seed = 0  # for the journal's rows
        self._trail: Trail | None = None
        self._from_journal = self._unusable(np.empty((0, box.n)))
        self._from_table: list[Points] = []  # until the solver asks for them

    @property
    def spent(self) -> int:
        """The true count of evaluations: this run's calls, and the rows that the journal held before."""
        return self._calls + (self._trail.length if self._trail else 0)

    @property
    def progress(self) -> int:
        """The count that a solver plans by. It is `spent`, less the journal's rows that it has yet to retrace."""
        return self._calls + (self._trail.passed if self._trail else 0)

    @property
    def exhausted(self) -> bool:
        """Whether every variable is an integer, and the solver knows every design."""
        if self._memory is None or not self.box.levels.all():
            return False
        unseen = self._trail.unseen_count if self._trail else 0
        return len(self._memory) - unseen >= math.prod(self.box.levels.tolist())

    def evaluate(self, u: Array) -> Points:
        """The values at the points `u` of the unit box. New points past the budget get no usable value."""
        x = self.box.to_x(u)
        if self._memory is None:
            return self._call(u, x)
        names = self._trail.follow(x) if self._trail else keys(x)
        new = self._memory.new_rows(names)
        if self._trail and len(new) > self.budget - self.spent:
            self._trail.leave()  # the budget ends within this batch
        if len(new) == len(u):
            return self._memory.keep(names, self._call(u, x))
        fresh = self._memory.keep([names[row] for row in new], self._call(u[new], x[new]))
        return self._memory.recall(u, names, like=fresh)

    def evaluate_exactly(self, x: Array) -> Points:
        """The values at these very points, which are in the user's units."""
        self.box.pin(x)
        return self.evaluate(self.box.snap(self.box.to_u(x)))

    def learn(self, table: Rows) -> int:
        """Take in the user's earlier evaluations. Returns how many are left out, as they lie outside the box."""
        inside = self.box.holds(table.x)
        if inside.any():
            self._from_table.append(self._take_in(table, inside))
        return int((~inside).sum())

    def resume(self, journal: Journal, seed: int) -> None:
        """Take in the journal's rows, and add each new evaluation to it from now on."""
        self._journal, self._seed, rows = journal, seed, journal.rows
        if len(rows.x):
            self._trail = Trail(rows.x, self.box)
            self._from_journal = self._take_in(replace(rows, x=self._trail.x), self._trail.inside)

    def retry_deleted(self) -> None:
        """Evaluate again each failed point whose row the user has deleted from the journal."""
        if self._journal is None or self._trail is None or self._memory is None:
            return
        failed = [point for point in self._journal.notes.failed if len(point) == len(self.box.lower)]
        x = np.unique(np.reshape(failed, (-1, len(self.box.lower))), axis=0)
        x = x[self.box.holds(x)]
        x = x[[row is None for row in self._trail.find(x)]]
        self.box.pin(x)
        self._memory.keep(keys(x), self._call(self.box.to_u(x), x))

    def unseen(self) -> Points:
        """The earlier points that the solver has not met, each only once. The journal's wait until it is retraced."""
        groups, self._from_table = self._from_table, []
        if self._trail and (rows := self._trail.hand_over()):
            groups.append(self._from_journal[rows])
        return join(groups) if groups else self._unusable(np.empty((0, self.box.n)))

    def _take_in(self, rows: Rows, inside: NDArray[np.bool_]) -> Points:
        x, answer = rows.x[inside], rows.answer
        self._agree_on_widths(answer)
        answer = Answer(answer.objectives[inside], answer.constraints[inside], answer.equalities[inside])
        reasons = [reason for row, reason in rows.failures.items() if inside[row]]
        self.box.pin(x)
        points = self._admit(self.box.to_u(x), [answer], reasons)
        self.front.sift()  # or a forgetful front might drop them
        self.has_earlier_points = True
        if self._memory is None:
            self._memory = Memory()
        return self._memory.keep(keys(x), points, whole=True)

    def _call(self, u: Array, x: Array) -> Points:
        """Have the source evaluate the points `x`, which are `u` in the unit box, as far as the budget goes."""
        count = int(max(0, min(len(u), self.budget - self.spent)))
        if not count:
            return self._unusable(u)
        if count < len(u):
            return join([self._call(u[:count], x[:count]), self._unusable(u[count:])])
        answers: dict[int, Answer] = {}  # by the first row that each is for
        try:
            with np.errstate(**self.source.numpy_errors):
                for row, answer in self.source.answers(x):
                    if answer.widths != self.widths or not self._widths_are_sure:
                        self._agree_on_widths(answer)
                    if self._journal:
                        self._journal.write(x[row:], answer, self.widths, self._seed)
                    answers[row] = answer
        except BaseException:
            for row, answer in answers.items():  # the calls that did end are not lost
                self._count(u[row : row + answer.count], [answer])
            raise
        return self._count(u, [answers[row] for row in sorted(answers)])

    def _agree_on_widths(self, answer: Answer) -> None:
        """The first point with values says for good how many constraints and equalities there are."""
        if answer.usable.any() and not self._widths_are_sure:
            self.widths, self._widths_are_sure = answer.widths, True
        try:
            self.widths = agreed(self.widths, answer)
        except ValueError as error:
            if self.has_earlier_points:
                raise ValueError(f"the earlier points have columns that do not fit the new values: {error}") from None
            raise

    def _count(self, u: Array, answers: list[Answer]) -> Points:
        self._calls += len(u)
        return self._admit(u, answers, [each.failure for each in answers if each.failure for _ in range(each.count)])

    def _admit(self, u: Array, answers: list[Answer], reasons: list[str]) -> Points:
        """The answers as the solvers see them. `reasons` are those of the failures that have one."""
        answer = answers[0]
        if len(answers) > 1 or answer.objectives.ndim == 1 or answer.widths != self.widths:
            answer = stack(answers, self.widths or (1, 0))
        f, c = answer.objectives * self.signs, answer.inequalities(self.problem.tolerance)
        lowest, highest = c.min(initial=0.0), c.max(initial=0.0)
        violation = np.zeros(len(u)) if highest == 0 else np.maximum(c, 0.0).sum(axis=1)
        if not (np.isfinite(lowest + highest) and np.isfinite(f).all()):
            failed = ~answer.usable
            f[failed], violation[failed] = -np.inf, np.inf
            c = np.where(np.isfinite(c), c, np.inf)
            c[failed, answer.widths[0] :] = np.inf  # of a failed point, only the constraints are kept
            self.failures.update(reasons + [NOT_FINITE] * (int(failed.sum()) - len(reasons)))
        if self.least_violation:
            self.least_violation = float(violation.min(initial=self.least_violation))
        points = Points(u, f, c, violation)
        self.front.add(points)
        return points

    def _unusable(self, u: Array) -> Points:
        constraints, equalities = self.widths or (1, 0)
        f = np.full((len(u), len(self.signs)), -np.inf)
        c = np.full((len(u), constraints + 2 * equalities), np.inf)
        return Points(u, f, c, np.full(len(u), np.inf))
