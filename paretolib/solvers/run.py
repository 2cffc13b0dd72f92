"""The bookkeeping that every solver shares: the unit box, the budget, the callback and the result.

A solver is a generator. It works in the box [0, 1]^n of the free variables, maximises both objectives, and yields
its current points once at the start and once after each iteration. `Run.solve` does the rest.
"""

import secrets
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm.auto import tqdm

from .._checks import Array, signs, whole
from ..indicators import front_rows
from ..problem import Problem
from ..result import Result, Snapshot, Status

Callback = Callable[[Snapshot], Any]

BATCH_VALUES = 2**17  # coordinates in one batch: 1 MB, however many variables there are


@dataclass(frozen=True, eq=False, slots=True)
class Points:
    """Evaluated points, a row each. One with no usable value has f = -inf and c = violation = inf."""

    u: Array  # (m, n), in the unit box
    f: Array  # (m, 2), both to be maximised
    c: Array  # (m, c), at most 0 where feasible
    violation: Array  # (m,), the sum of the positive constraint values

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, rows: Any) -> "Points":
        rows = np.array([rows]) if isinstance(rows, int | np.integer) else rows
        return Points(self.u[rows], self.f[rows], self.c[rows], self.violation[rows])

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return self.violation == 0

    def front(self) -> "Points":
        """The feasible points that no other feasible point dominates, by rising first objective."""
        rows = np.flatnonzero(self.feasible)
        return self[rows[front_rows(self.f[rows])]]


def join(groups: Iterable[Points]) -> Points:
    columns = zip(*((group.u, group.f, group.c, group.violation) for group in groups), strict=True)
    return Points(*(np.concatenate(column) for column in columns))


def _is_true(answer: Any) -> bool:
    """Only True stops a run, not whatever `file.write` or `ax.plot` happens to return through a lambda."""
    return answer is True or answer is np.True_


def _without_warnings() -> dict[str, Any]:
    """NumPy's present error settings, less its warning at each NaN: a run counts those and warns once."""
    return {kind: "ignore" if action == "warn" else action for kind, action in np.geterr().items()}


class Run:
    """One run of one solver: its random generator, its evaluations and its budget."""

    def __init__(self, method: str, problem: Problem, seed: int | None, max_evaluations: int | None) -> None:
        if not isinstance(problem, Problem):
            raise ValueError(
                f"problem must be a paretolib.Problem, got {type(problem).__name__}; "
                "see network.problem() and Problem.from_pymoo"
            )
        self.method, self.problem = method, problem
        self.seed = secrets.randbits(32) if seed is None else whole("seed", seed, least=0)
        self.budget = np.inf if max_evaluations is None else whole("max_evaluations", max_evaluations)
        self.rng = np.random.Generator(np.random.SFC64(self.seed))  # NumPy's fastest generator
        self.signs = signs(problem.maximize)
        self._free = problem.lower < problem.upper
        self._width = problem.upper - problem.lower
        self._overshoots = (problem.lower + self._width > problem.upper).any()  # by rounding
        self.n = int(self._free.sum())
        self.evaluations = 0
        self.rationed = False  # set by a solver that cut some of its work short to stay within the budget
        self._not_finite = 0
        self._user_errors = _without_warnings()  # for the user's functions, whatever a solver sets for itself
        self._constraints: int | None = None
        self._least_violation = np.inf

    @property
    def remaining(self) -> float:
        return self.budget - self.evaluations

    def to_x(self, u: Array) -> Array:
        """From the unit box to the user's variables."""
        if self.n < len(self._free):
            free, u = u, np.zeros((len(u), len(self._free)))
            u[:, self._free] = free
        x = u * self._width
        x += self.problem.lower
        return np.minimum(x, self.problem.upper) if self._overshoots else x

    def batches(self, count: int) -> Iterator[int]:
        """Split `count` points into batches of bounded size; stop early if the budget is gone."""
        size = max(16, BATCH_VALUES // self.n)
        for done in range(0, count, size):
            yield min(size, count - done)
            if not self.remaining:
                return

    def evaluate(self, u: Array) -> Points:
        """Clip `u` (m, n) to the box and evaluate it. Rows past the budget come back with no usable value."""
        u = u.clip(0.0, 1.0)
        count = int(min(len(u), self.remaining))
        f, c = self._values(u[:count]) if count else (np.empty((0, 2)), np.empty((0, self._constraints or 0)))
        if count < len(u):
            f, c = (np.pad(values, ((0, len(u) - count), (0, 0)), constant_values=np.nan) for values in (f, c))
        lowest, highest = c.min(initial=0.0), c.max(initial=0.0)
        violation = np.zeros(len(u)) if highest == 0 else np.maximum(c, 0.0).sum(axis=1)
        if not (np.isfinite(lowest + highest) and np.isfinite(f).all()):
            bad = np.flatnonzero(~np.isfinite(np.hstack([f, c])).all(axis=1))
            f[bad], c[bad], violation[bad] = -np.inf, np.inf, np.inf
            self._not_finite += int((bad < count).sum())
        if self._least_violation:
            self._least_violation = float(violation.min(initial=self._least_violation))
        return Points(u, f, c, violation)

    def _values(self, u: Array) -> tuple[Array, Array]:
        if len(u) == 2 and not self.evaluations:  # one at a time, as (2, m) would pass for (m, 2)
            (f, c), (g, d) = self._values(u[:1]), self._values(u[1:])
            return np.vstack([f, g]), np.vstack([c, d])
        with np.errstate(**self._user_errors):
            f, c = self.problem.evaluate(self.to_x(u))
        self.evaluations += len(u)
        if self._constraints not in (None, c.shape[1]):
            raise ValueError(f"constraints: expected shape {(len(u), self._constraints)}, received shape {c.shape}")
        self._constraints = c.shape[1]
        return f * self.signs, c

    def solve(self, steps: Iterator[Points], history: bool, callback: Callback | None, progress: bool) -> Result:
        """Advance `steps` until it ends, the budget is spent or the callback returns True."""
        if callback is not None and not callable(callback):
            raise ValueError(f"callback must be a function of one snapshot, got {callback!r}")
        # Once glibc has freed a block this large, it keeps freed batches for reuse instead of returning them to the
        # system and faulting them in again, which would take a third of a run's time.
        np.empty(16 * BATCH_VALUES)
        started = time.perf_counter()
        path: list[Snapshot] = []
        status: Status = "converged"
        total = self.budget if self.budget < np.inf else None
        bar = tqdm(desc=self.method, total=total, unit=" evaluations", leave=False) if progress else None
        try:
            with np.errstate(**_without_warnings()):
                for iteration, points in enumerate(steps if self.n else [self.evaluate(np.empty((1, 0)))]):
                    if bar is not None:
                        bar.update(self.evaluations - bar.n)
                    if history or callback:
                        now = self._snapshot(points[points.feasible], iteration, started)
                        if history:
                            path.append(now)
                        if callback and _is_true(callback(now)):
                            status = "stopped"
                            break
                    if self.rationed or not self.remaining:
                        status = "budget"
                    if not self.remaining:
                        break
        except RuntimeError as error:
            # Python wraps a StopIteration that crosses a generator; the user's function raised it, so unwrap it.
            if isinstance(error.__cause__, StopIteration) and str(error) == "generator raised StopIteration":
                raise error.__cause__ from None
            raise
        finally:
            if bar is not None:
                bar.close()
        return self._result(self._snapshot(points.front(), iteration, started), status, tuple(path))

    def _snapshot(self, points: Points, iteration: int, started: float) -> Snapshot:
        seconds = time.perf_counter() - started
        return Snapshot(self.to_x(points.u), points.f * self.signs, self.evaluations, iteration, seconds)

    def _result(self, last: Snapshot, status: Status, path: tuple[Snapshot, ...]) -> Result:
        notes = []
        if not len(last.x) and status != "stopped":
            status = "infeasible"
            notes.append(
                f"found no feasible point in {self.evaluations:,} evaluations"
                f"{'' if self.remaining else ', its whole budget'} (least violation {self._least_violation:.3g})"
            )
        if self._not_finite:
            notes.append(f"got NaN or infinity at {self._not_finite} points and counted them as infeasible")
        if notes:
            warnings.warn(f"{self.method} {'; it '.join(notes)}", RuntimeWarning, stacklevel=4)
        order = np.argsort(last.objectives[:, 0])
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
            least_violation=self._least_violation,
            history=path,
        )
