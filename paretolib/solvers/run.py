"""One run of one solver: it counts the budget, follows the solver's steps, and gives the result.

A solver works in the box [0, 1]^n of the free variables, maximises every objective, and yields its current points once
at the start and once after each iteration. A point's way is: solver -> `Run.evaluate` -> `answers` -> the function.
"""

import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from .._checks import Array, finite, whole_number
from .._labels import by_name
from .._progress import progress_bar
from ..front.dominance import load_moocore
from ..problem.answers import Answer
from ..problem.definition import Problem, require_function
from ..result import Result, Snapshot, Status
from . import diagnostics
from .box import Box
from .evaluator import Evaluator
from .memory import Memory, keys
from .options import Options
from .points import Points, join
from .record import Record

BATCH_VALUES = 2**17  # coordinates in one batch: 1 MB, however many variables there are


class Run:
    """All that a solver needs: the box, random numbers, what is left of the budget, and `evaluate`.

    With `once`, integer variables or earlier points, no point is evaluated twice: a repeat is remembered, and free.
    """

    def __init__(self, method: str, problem: Problem, evaluator: Evaluator, options: Options, once: bool) -> None:
        self.method, self.problem, self.options, self.box = method, problem, options, Box(problem)
        seed, budget, callback = options["seed"], options["max_evaluations"], options["callback"]
        if callback is not None and not callable(callback):
            raise ValueError(f"callback must be a function of one snapshot, got {callback!r}")
        self.seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, least=0)
        self.rng = np.random.Generator(np.random.SFC64(self.seed))  # NumPy's fastest generator
        self.budget = np.inf if budget is None else whole_number("max_evaluations", budget)
        self.evaluations = 0
        self.n, self.levels, self.to_x, self.snap = self.box.n, self.box.levels, self.box.to_x, self.box.snap
        self.answers: Callable[[Array], Iterable[tuple[int, Answer]]] = evaluator.answers
        self.evaluator, self.workers = evaluator, evaluator.workers
        self.record = Record(problem, self.n)
        self.memory = Memory() if once or self.box.has_integers else None

    @property
    def spent(self) -> int:
        """The evaluations that count toward the budget. The solver may not have been told of all of them yet."""
        return self.evaluations

    @property
    def remaining(self) -> float:
        return max(0, self.budget - self.evaluations)

    @property
    def exhausted(self) -> bool:
        """Whether every variable is an integer, and the solver knows every design."""
        return 0 < self.box.designs <= len(self.memory or ())

    @property
    def equalities(self) -> int:
        """How many there are; 0 until some point has had a value. Twice so many columns end `Points.c`."""
        return (self.record.widths or (0, 0))[1]

    def batches(self, count: int) -> Iterator[int]:
        """Split `count` points into batches of bounded size; stop early if the budget is gone."""
        size = max(16, BATCH_VALUES // self.n)
        for done in range(0, count, size):
            yield min(size, count - done)
            if not self.remaining:
                return

    def evaluate(self, u: Array) -> Points:
        """Snap `u` (m, n) to the box and evaluate it. New points past the budget come back with no usable value."""
        new = u = self.snap(u)
        x = self.to_x(u)
        if self.memory is not None:
            names, rows = self.look_up(x, self.memory)
            new, x = u.take(rows, axis=0), x.take(rows, axis=0)  # several times faster than indexing
        count = int(max(0, min(len(new), self.budget - self.spent)))
        ended: dict[int, Answer] = {}  # the answers so far, by the first row that each is for
        try:
            with np.errstate(**self.evaluator.numpy_errors):  # the user's, whatever a solver sets for itself
                for row, answer in self.answers(x[:count]) if count else ():
                    self.record.check(answer)
                    ended[row] = answer
        except BaseException:
            for row, answer in ended.items():  # the calls that did end are not lost
                self.evaluations += answer.count
                self.record.add(new[row : row + answer.count], [answer])
            raise
        self.evaluations += count
        in_order = [ended[row] for row in sorted(ended)]
        points = self.record.add(new[:count], in_order) if count else self.record.no_points()
        if count < len(new):
            points = join([points, self.record.unusable(new[count:])])
        if self.memory is None:
            return points
        self.memory.keep([names[row] for row in rows], points)
        return points if len(new) == len(u) else self.memory.recall(u, names, width=points.c.shape[1])

    def look_up(self, x: Array, memory: Memory) -> tuple[list[bytes], list[int]]:
        """The keys of the points `x`, and the rows of those that are new."""
        names = keys(x)
        return names, memory.new_rows(names)

    def given(self, start: Any) -> Points:
        """Evaluate the user's own points, (n,) or (m, n), exactly as they are."""
        names = self.problem.variable_names
        x = np.atleast_2d(finite("start", by_name("start", start, names, self.problem._stated[1])))
        if x.ndim != 2 or x.shape[1] != len(names) or not len(x):
            raise ValueError(f"start must be {len(names)} numbers within the bounds, or rows of them, got {start!r}")
        if not (inside := self.box.holds(x)).all():
            whole_too = ", and whole for an integer variable" * bool(self.problem.integer)
            raise ValueError(f"start must be {len(names)} numbers within the bounds{whole_too}, got {x[~inside][0]}")
        return self.evaluate(self.box.pin(x))

    def unseen(self) -> Points:
        """The points of other runs that the solver has not met, each only once. A plain run has none."""
        return self.record.no_points()

    def learn(self, x: Array, answer: Answer, failures: dict[int, str], inside: Any) -> Points:
        """Take in earlier evaluations, for free: the rows that are marked as `inside` the box."""
        self.record.check(answer)
        answer = Answer(answer.objectives[inside], answer.constraints[inside], answer.equalities[inside])
        points = self.record.add(self.box.pin(x[inside]), [answer], [failures[row] for row in failures if inside[row]])
        self.record.front.sift()  # or a forgetful front might drop them
        self.record.has_earlier_points, self.memory = True, self.memory or Memory()
        self.memory.keep(keys(x[inside]), points, every_constraint=True)
        return points

    def working(self) -> AbstractContextManager[object]:
        """A context that lasts from before the solver's first step to after its last."""
        return self.evaluator.working()

    def solve(self, search: Callable[[], Iterable[Points]], trim: Callable[[Points], Points] = Points.front) -> Result:
        """Follow the steps of `search()` until they end, the budget is spent or the callback returns True.

        The front takes the earlier points into account too. A solver that limits its size says how with `trim`.
        """
        require_function(self.problem, self.method)
        # Once glibc has freed a block this large, it keeps freed batches for reuse instead of returning them to the
        # system and faulting them in again, which would take a third of a run's time.
        np.empty(16 * BATCH_VALUES)
        load_moocore()  # before the clock starts
        self._started, self._iteration = time.perf_counter(), 0
        self._history: list[Snapshot] = []
        self._latest = self.record.front.points()  # the solver's own points; none yet
        total = int(self.budget) if self.budget < np.inf else None
        bar = progress_bar(self.options["progress"], self.method, total, "evaluations")
        try:
            with np.errstate(all="ignore"), self.working(), bar as show:  # failed points hold inf
                status = None
                steps = search() if self.n else [self.evaluate(np.empty((1, 0)))]  # every variable may be fixed
                for iteration, points in enumerate(steps):
                    show(self.evaluations)
                    if status := self._end_of(iteration, points):
                        break
                front = trim(self._all_found()) if self.record.has_earlier_points else self._latest.front()
                status = (status or "converged") if len(front) or status == "stopped" else "infeasible"
                result = self._result(front, status)
            diagnostics.warn(result, self.record.failures, budget_is_spent=self.spent >= self.budget)
            return result
        except BaseException as error:
            original = diagnostics.as_raised(error)
            diagnostics.attach(self._result(self._all_found(), "interrupted"), original)
            if original is not error:
                error.__cause__ = None  # or the two would name each other, and Dask could not pickle them
                raise original from None
            raise

    def _end_of(self, iteration: int, points: Points) -> Status | None:
        """Note the solver's points after an iteration, and say why the run ends there, if it does."""
        self._iteration, self._latest = iteration, points
        history, callback = self.options["history"], self.options["callback"]
        if history or callback:
            now = self._snapshot(points[points.feasible])
            if history:
                self._history.append(now)
            # Only True stops a run, not whatever `file.write` or `ax.plot` happens to return through a lambda.
            if callback and isinstance(reply := callback(now), bool | np.bool_) and reply:
                return "stopped"
        return None if self.remaining else "budget"

    def _all_found(self) -> Points:
        return join([self._latest, self.record.front.points()]).front()

    def _snapshot(self, points: Points) -> Snapshot:
        seconds = time.perf_counter() - self._started
        return Snapshot(self.to_x(points.u), points.f * self.record.signs, self.evaluations, self._iteration, seconds)

    def _result(self, front: Points, status: Status) -> Result:
        last = self._snapshot(front)
        order = np.argsort(last.objectives[:, 0], kind="stable")
        return Result(
            method=self.method,
            x=last.x[order],
            objectives=last.objectives[order],
            maximize=self.problem.maximize,
            names=self.problem.names,
            variable_names=self.problem.variable_names,
            status=status,
            evaluations=self.spent,
            iterations=last.iterations,
            seconds=last.seconds,
            seed=self.seed,
            least_violation=self.record.least_violation,
            history=tuple(self._history),
            _stated=self.problem._stated[0],
        )
