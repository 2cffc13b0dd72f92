"""One run of one solver: what every solver shares, from the seed and the budget to the callback and the result.

A solver is a generator. It works in the box [0, 1]^n of the free variables, maximises every objective, and yields
its current points once at the start and once after each iteration. `Run.solve` does the rest.
"""

import math
import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from .._checks import Array, finite, whole
from .._labels import by_name
from .._progress import progress_bar
from ..front.dominance import load_moocore
from ..problem import Problem
from ..result import Result, Snapshot, Status
from . import trouble
from .box import Box
from .evaluator import Evaluator
from .journal.file import Journal
from .memory import Memory
from .points import Points, join
from .replay import Replay
from .source import Errors, Source, without_warnings

__all__ = ["BATCH_VALUES", "Callback", "Errors", "File", "Points", "Run", "join"]

Callback = Callable[[Snapshot], Any]
File = str | os.PathLike[str] | None

BATCH_VALUES = 2**17  # coordinates in one batch: 1 MB, however many variables there are


class Run:
    """With `once`, or with integer variables, no point is evaluated twice: a repeat is remembered and costs nothing."""

    def __init__(
        self,
        method: str,
        problem: Problem,
        seed: int | None,
        max_evaluations: int | None,
        *,
        catch: Errors = None,
        journal: File = None,
        workers: int | None = 1,
        timeout: float | None = None,
        once: bool = False,
    ) -> None:
        if not isinstance(problem, Problem):
            raise ValueError(
                f"problem must be a paretolib.Problem, got {type(problem).__name__}; "
                "see network.problem() and Problem.from_pymoo"
            )
        if journal is not None and not isinstance(journal, str | os.PathLike):
            raise ValueError(f"journal must be the path of a CSV file, got {journal!r}")
        self.method, self.problem, self.box = method, problem, Box(problem)
        self.seed = secrets.randbits(32) if seed is None else whole("seed", seed, least=0)
        self.budget = np.inf if max_evaluations is None else whole("max_evaluations", max_evaluations)
        self.rng = np.random.Generator(np.random.SFC64(self.seed))  # NumPy's fastest generator
        self.n, self.levels, self.to_x, self.snap = self.box.n, self.box.levels, self.box.to_x, self.box.snap
        self.rationed = False  # set by a solver that cut some of its work short to stay within the budget
        self.trim: Callable[[Points], Points] = lambda front: front  # for a solver that limits the size of its front
        self._evaluator = Evaluator(
            Source(problem, catch, workers, timeout, journal is not None), self.box, self.budget
        )
        self.signs, self.workers = self._evaluator.signs, self._evaluator.caller.workers
        self._journal, self._seed_is_drawn = journal, seed is None
        self._memory = Memory() if once or self.box.has_integers else None
        self._replay: Replay | None = None

    @property
    def evaluations(self) -> int:
        return self._evaluator.evaluations

    @property
    def remaining(self) -> float:
        return max(0, self.budget - self._evaluator.evaluations)

    @property
    def exhausted(self) -> bool:
        """Whether every variable is an integer, and every design has been tried."""
        return bool(self._memory and self.levels.all() and len(self._memory) >= math.prod(self.levels.tolist()))

    @property
    def equalities(self) -> int:
        """How many there are; 0 until some point has had a value. Twice so many columns end `Points.c`."""
        return (self._evaluator.widths or (0, 0))[1]

    def unseen(self) -> Points:
        """Each point of the journal that the solver did not come back to, once it has left the journal's track."""
        return self._replay.unseen() if self._replay else self._evaluator.unusable(np.empty((0, self.n)))

    def needs_two_objectives(self) -> None:
        if (count := len(self.problem.names)) > 2:
            raise ValueError(f"{self.method} takes two objectives, but this problem has {count}; use eorp or emrp")

    def batches(self, count: int) -> Iterator[int]:
        """Split `count` points into batches of bounded size; stop early if the budget is gone."""
        size = max(16, BATCH_VALUES // self.n)
        for done in range(0, count, size):
            yield min(size, count - done)
            if not self.remaining:
                return

    def evaluate(self, u: Array) -> Points:
        """Snap `u` (m, n) to the box and evaluate it. Rows past the budget come back with no usable value."""
        u = self.snap(u)
        x, source = self.to_x(u), self._replay or self._evaluator
        return source(u, x) if self._memory is None else self._memory.recall(u, x, source)

    def given(self, start: Any) -> Points:
        """Evaluate the user's own points, (n,) or (m, n), exactly as they are."""
        names = self.problem.variable_names
        x = np.atleast_2d(finite("start", by_name("start", start, names)))
        if x.ndim != 2 or x.shape[1] != len(names) or not len(x):
            raise ValueError(f"start must be {len(names)} numbers within the bounds, or rows of them, got {start!r}")
        if not (inside := self.box.holds(x)).all():
            whole_too = ", and whole for an integer variable" * bool(self.problem.integer)
            raise ValueError(f"start must be {len(names)} numbers within the bounds{whole_too}, got {x[~inside][0]}")
        self.box.pin(x)
        return self.evaluate(self.box.to_u(x))

    def solve(self, steps: Iterator[Points], history: bool, callback: Callback | None, progress: bool) -> Result:
        """Advance `steps` until it ends, the budget is spent or the callback returns True."""
        if callback is not None and not callable(callback):
            raise ValueError(f"callback must be a function of one snapshot, got {callback!r}")
        # Once glibc has freed a block this large, it keeps freed batches for reuse instead of returning them to the
        # system and faulting them in again, which would take a third of a run's time.
        np.empty(16 * BATCH_VALUES)
        load_moocore()  # before the clock starts
        self._started, self._iteration = time.perf_counter(), 0
        self._history: list[Snapshot] = []
        self._latest = self._evaluator.archive.front()  # the solver's own points; none yet
        with ExitStack() as stack, np.errstate(**without_warnings()):
            if self._journal is not None:
                self._resume(stack.enter_context(Journal(self._journal, self.problem)))
            stack.enter_context(self._evaluator.caller.working())
            total = int(self.budget) if self.budget < np.inf else None
            show = stack.enter_context(progress_bar(progress, self.method, total, "evaluations"))
            try:
                front, status = self._follow(steps, history, callback, show)
                result = self._result(front, status if len(front) or status == "stopped" else "infeasible")
                trouble.warn(result, self._evaluator.failures(), budget_is_spent=not self.remaining)
                return result
            except BaseException as error:
                so_far = self._result(self._all_found(), "interrupted")
                # Python wraps a StopIteration that crosses a generator; the user's function raised it, so unwrap it.
                if isinstance(error.__cause__, StopIteration) and str(error) == "generator raised StopIteration":
                    trouble.attach(so_far, error.__cause__, self._journal)
                    raise error.__cause__ from None
                trouble.attach(so_far, error, self._journal)
                raise

    def _resume(self, journal: Journal) -> None:
        rows = journal.read()
        if self._seed_is_drawn and rows.seeds and rows.seeds[-1] is not None:
            self.seed = rows.seeds[-1]
            self.rng.bit_generator.state = np.random.SFC64(self.seed).state
        journal.seed, self._evaluator.journal = self.seed, journal
        self._evaluator.archive.forgetful = False  # the front must take every row into account
        self._evaluator.widths = journal.widths = journal.widths or self._evaluator.widths
        if len(rows.x):
            self._replay = Replay(rows, self._evaluator, repeats_are_free=self._memory is not None)

    def _follow(
        self, steps: Iterator[Points], history: bool, callback: Callback | None, show: Callable[[int], object]
    ) -> tuple[Points, Status]:
        status: Status = "converged"
        for self._iteration, points in enumerate(steps if self.n else [self.evaluate(np.empty((1, 0)))]):  # noqa: B020
            self._latest = points
            show(self.evaluations)
            if history or callback:
                now = self._snapshot(points[points.feasible])
                if history:
                    self._history.append(now)
                if callback and _is_true(callback(now)):
                    status = "stopped"
                    break
            if self.rationed or not self.remaining:
                status = "budget"
            if not self.remaining:
                break
        if not self._replay:
            return points.front(), status
        return self.trim(self._all_found()), status

    def _all_found(self) -> Points:
        return join([self._latest, self._evaluator.archive.front()]).front()

    def _snapshot(self, points: Points) -> Snapshot:
        seconds = time.perf_counter() - self._started
        return Snapshot(self.to_x(points.u), points.f * self.signs, self.evaluations, self._iteration, seconds)

    def _result(self, front: Points, status: Status) -> Result:
        if self._replay:
            self._replay.catch_up()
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
            evaluations=last.evaluations,
            iterations=last.iterations,
            seconds=last.seconds,
            seed=self.seed,
            least_violation=self._evaluator.least_violation,
            history=tuple(self._history),
        )


def _is_true(answer: Any) -> bool:
    """Only True stops a run, not whatever `file.write` or `ax.plot` happens to return through a lambda."""
    return answer is True or answer is np.True_
