"""A source turns new points into answers: in this process, on workers, or on Dask."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from .._checks import Array, positive, whole_number
from ..extras.workers.calls import Lost
from ..extras.workers.pool import Pool
from ..problem.answers import Answer, failed
from ..problem.definition import Catch, Problem, ask
from ..problem.simulation import Part

Errors = type[BaseException] | tuple[type[BaseException], ...] | None


class Source:
    """Cuts each batch of points into calls of the user's functions, and has them made. It keeps no values."""

    def __init__(
        self, problem: Problem, catch: Errors, workers: int | None, timeout: float | None, journalled: bool
    ) -> None:
        self.problem, self.catch = problem, _classes(catch)
        every_core = workers is None or (isinstance(workers, int) and workers == -1)
        workers = None if every_core else whole_number("workers", workers)
        timeout = None if timeout is None else positive("timeout", timeout)
        self.numpy_errors = without_warnings()  # for the user's functions, whatever a solver sets for itself
        self._pool = Pool(partial(_ask, problem, self.catch, self.numpy_errors), workers, timeout)
        self.workers = workers or self._pool.count
        loops = isinstance(problem.objectives, Part) and problem.objectives.simulation.loops
        # Neither an exception nor a hang says which row caused it, and a journal should not wait for a slow batch.
        self._singly = bool(self.catch or timeout) or (loops and journalled)
        self._first = True

    @contextmanager
    def working(self) -> Iterator[None]:
        """Keep the workers, if any, from the first batch to the last. An exception is told the points in flight."""
        try:
            with self._pool.working():
                yield
        except BaseException as error:
            if calls := list(self._pool.in_flight.values()):
                points = np.array2string(np.vstack(calls), 120, separator=", ", floatmode="unique", threshold=400)
                vars(error).setdefault("__notes__", []).append(f"These points were being evaluated:\n{points}")
            raise

    def answers(self, x: Array) -> Iterator[tuple[int, Answer]]:
        """The answer to each call as soon as it ends, with the first row of `x` that it is for."""
        size = 1
        calls: Any = x
        if self.problem.vectorized:
            size = 1 if self._singly else -(-len(x) // self.workers)
            if self._first and size == len(self.problem.names):  # or a transposed answer would have the right shape
                size = 1
            self._first = False
            calls = [x[row : row + size] for row in range(0, len(x), size)]
        return self._here(calls, size) if self._pool.place == "here" else self._from_workers(calls, size)

    def _here(self, calls: Iterable[Array], size: int) -> Iterator[tuple[int, Answer]]:
        """The pool could do this too, but its bookkeeping would slow a cheap function down."""
        for index, points in enumerate(calls):
            try:
                answer = ask(self.problem, points, self.catch)
            except BaseException:
                self._pool.in_flight[index] = points
                raise
            yield index * size, answer

    def _from_workers(self, calls: Array, size: int) -> Iterator[tuple[int, Answer]]:
        for index, answer in self._pool.run(calls):
            if isinstance(answer, Lost):
                if not answer.timed_out and not issubclass(RuntimeError, self.catch):
                    raise RuntimeError(
                        f"evaluating x = {calls[index]} failed, as {answer.reason}; "
                        "with catch=RuntimeError such a point counts as failed and the run goes on"
                    )
                kind = "TimeoutError" if answer.timed_out else "RuntimeError"
                answer = failed(calls[index].shape[:-1], len(self.problem.names), f"{kind}: {answer.reason}")
            yield index * size, answer


def without_warnings() -> dict[str, Any]:
    """NumPy's present error settings, less its warning at each NaN: a run counts those and warns once."""
    return {kind: "ignore" if action == "warn" else action for kind, action in np.geterr().items()}


def _ask(problem: Problem, catch: Catch, numpy_errors: dict[str, Any], x: Array) -> Answer:
    """Runs on a worker."""
    with np.errstate(**numpy_errors):
        return ask(problem, x, catch)


def _classes(catch: Any) -> Catch:
    classes = () if catch is None else tuple(catch) if isinstance(catch, tuple | list) else (catch,)
    if not all(isinstance(kind, type) and issubclass(kind, BaseException) for kind in classes):
        raise ValueError(f"catch must be an exception class, such as RuntimeError, or a tuple of them, got {catch!r}")
    if issubclass(KeyboardInterrupt, classes):
        raise ValueError(f"catch must be narrower than {catch!r}, which would swallow Ctrl-C; try Exception")
    return classes
