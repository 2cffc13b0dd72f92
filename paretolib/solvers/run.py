"""One run of one solver: what every solver shares, from the seed and the budget to the callback and the result.

A solver is a generator. It works in the box [0, 1]^n of the free variables, maximises every objective, and yields
its current points once at the start and once after each iteration. `Run.solve` does the rest.
"""

import os
import secrets
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from .._checks import Array, finite, whole_number
from .._labels import by_name
from .._progress import progress_bar
from ..extras.journal.file import Journal
from ..extras.tables.table import read_table
from ..front.dominance import load_moocore
from ..problem import Problem
from ..problem.definition import require_function
from ..result import Result, Snapshot, Status
from . import trouble
from .box import Box
from .points import Points, join
from .record import Record
from .source import Errors, Source, without_warnings

__all__ = ["BATCH_VALUES", "Callback", "Errors", "File", "Points", "Run", "join"]

Callback = Callable[[Snapshot], Any]
File = str | os.PathLike[str] | None

BATCH_VALUES = 2**17  # coordinates in one batch: 1 MB, however many variables there are


class Run:
    """All that a solver needs: the box, random numbers, what is left of the budget, and `evaluate`.

    With `once`, no point is evaluated twice. `known` is the user's table of earlier evaluations.
    """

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
        known: Any = None,
    ) -> None:
        if not isinstance(problem, Problem):
            raise ValueError(
                f"problem must be a paretolib.Problem, got {type(problem).__name__}; "
                "see network.problem() and Problem.from_pymoo"
            )
        if journal is not None and not isinstance(journal, str | os.PathLike):
            raise ValueError(f"journal must be the path of a CSV file, got {journal!r}")
        self.method, self.problem, self.box = method, problem, Box(problem)
        self.seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, least=0)
        self.budget = np.inf if max_evaluations is None else whole_number("max_evaluations", max_evaluations)
        self.rng = np.random.Generator(np.random.SFC64(self.seed))  # NumPy's fastest generator
        self.n, self.levels, self.to_x, self.snap = self.box.n, self.box.levels, self.box.to_x, self.box.snap
        self._journal, self._seed_is_drawn = journal, seed is None
        source = Source(problem, catch, workers, timeout, journal is not None)
        self.record = Record(problem, self.box, self.budget, source, once, journal is not None)
        self.signs, self.workers, self.unseen = self.record.signs, source.workers, self.record.unseen
        if known is not None and (outside := self.record.learn(read_table("known", known, problem))):
            cause = "they lie outside the bounds, or are not whole where they must be"
            warnings.warn(f"{outside:,} rows of known are left out: {cause}", RuntimeWarning, stacklevel=3)

    @property
    def evaluations(self) -> int:
        return self.record.progress

    @property
    def remaining(self) -> float:
        return max(0, self.budget - self.record.progress)

    @property
    def exhausted(self) -> bool:
        return self.record.exhausted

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
        """Snap `u` (m, n) to the box and evaluate it. Rows past the budget come back with no usable value."""
        return self.record.evaluate(self.snap(u))

    def given(self, start: Any) -> Points:
        """Evaluate the user's own points, (n,) or (m, n), exactly as they are."""
        names = self.problem.variable_names
        x = np.atleast_2d(finite("start", by_name("start", start, names)))
        if x.ndim != 2 or x.shape[1] != len(names) or not len(x):
            raise ValueError(f"start must be {len(names)} numbers within the bounds, or rows of them, got {start!r}")
        if not (inside := self.box.holds(x)).all():
            whole_too = ", and whole for an integer variable" * bool(self.problem.integer)
            raise ValueError(f"start must be {len(names)} numbers within the bounds{whole_too}, got {x[~inside][0]}")
        return self.record.evaluate_exactly(x)

    def solve(
        self,
        steps: Iterator[Points],
        history: bool,
        callback: Callback | None,
        progress: bool,
        trim: Callable[[Points], Points] = lambda front: front,
    ) -> Result:
        """Advance `steps` until it ends, the budget is spent or the callback returns True.

        The front takes the earlier points into account too. A solver that limits its size says how with `trim`.
        """
        require_function(self.problem, self.method)
        if callback is not None and not callable(callback):
            raise ValueError(f"callback must be a function of one snapshot, got {callback!r}")
        # Once glibc has freed a block this large, it keeps freed batches for reuse instead of returning them to the
        # system and faulting them in again, which would take a third of a run's time.
        np.empty(16 * BATCH_VALUES)
        load_moocore()  # before the clock starts
        self._started, self._iteration = time.perf_counter(), 0
        self._history: list[Snapshot] = []
        self._latest = self.record.front.points()  # the solver's own points; none yet
        with ExitStack() as stack, np.errstate(**without_warnings()):
            if self._journal is not None:
                self._resume(stack.enter_context(Journal(self._journal, self.problem)))
            stack.enter_context(self.record.source.working())
            total = int(self.budget) if self.budget < np.inf else None
            show = stack.enter_context(progress_bar(progress, self.method, total, "evaluations"))
            try:
                self.record.retry_deleted()
                status = self._follow(steps, history, callback, show)
                front = trim(self._all_found()) if self.record.has_earlier_points else self._latest.front()
                result = self._result(front, status if len(front) or status == "stopped" else "infeasible")
                trouble.warn(result, self.record.failures, budget_is_spent=result.evaluations >= self.budget)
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
        if journal.notes.changed:
            warnings.warn(journal.notes.warning(), RuntimeWarning, stacklevel=trouble.SOLVERS_CALLER)
        if self._seed_is_drawn and journal.last_seed is not None:
            self.seed = journal.last_seed
            self.rng.bit_generator.state = np.random.SFC64(self.seed).state
        self.record.resume(journal, self.seed)

    def _follow(
        self, steps: Iterator[Points], history: bool, callback: Callback | None, show: Callable[[int], object]
    ) -> Status:
        if not self.n:  # every variable is fixed, so there is one point
            steps = iter([self.evaluate(np.empty((1, 0)))])
        for iteration, points in enumerate(steps):
            self._iteration, self._latest = iteration, points
            show(self.evaluations)
            if history or callback:
                now = self._snapshot(points[points.feasible])
                if history:
                    self._history.append(now)
                if callback and _is_true(callback(now)):
                    return "stopped"
            if not self.remaining:
                return "budget"
        return "converged"

    def _all_found(self) -> Points:
        return join([self._latest, self.record.front.points()]).front()

    def _snapshot(self, points: Points) -> Snapshot:
        seconds = time.perf_counter() - self._started
        return Snapshot(self.to_x(points.u), points.f * self.signs, self.evaluations, self._iteration, seconds)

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
            evaluations=self.record.spent,
            iterations=last.iterations,
            seconds=last.seconds,
            seed=self.seed,
            least_violation=self.record.least_violation,
            history=tuple(self._history),
        )


def _is_true(answer: Any) -> bool:
    """Only True stops a run, not whatever `file.write` or `ax.plot` happens to return through a lambda."""
    return answer is True or answer is np.True_
