"""Hand points to the user's functions: one by one or together, in this process or on workers."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from .._checks import Array, whole
from ..problem.answers import Answer, failed
from ..problem.definition import Catch, Problem, ask
from ..problem.simulation import Part

Errors = type[BaseException] | tuple[type[BaseException], ...] | None


class Source:
    def __init__(
        self, problem: Problem, catch: Errors, workers: int | None, timeout: float | None, journalled: bool
    ) -> None:
        self.problem, self.catch = problem, _classes(catch)
        every_core = workers is None or (isinstance(workers, int) and workers == -1)
        self.workers = (os.cpu_count() or 1) if every_core else whole("workers", workers)
        self.numpy_errors = without_warnings()  # for the user's functions, whatever a solver sets for itself
        loops = isinstance(problem.objectives, Part) and problem.objectives.simulation.loops
        # An exception does not say which row caused it, and a journal should not wait for a whole slow batch.
        self._singly = bool(self.catch) or (loops and journalled)
        self._first = True
        self._pool: Any = None

    @contextmanager
    def working(self) -> Iterator[None]:
        """Keep the workers, if any, from the first batch to the last."""
        if self.workers == 1:
            yield
            return
        from .workers.pool import pool

        with pool(self.workers) as self._pool:
            yield

    def answers(self, x: Array) -> Iterable[tuple[int, Answer]]:
        """The answer to each call as soon as it ends, with the first row of `x` that it is for."""
        size, pieces = 1, x
        if self.problem.vectorized:
            size = 1 if self._singly else -(-len(x) // self.workers)
            if self._first and size == len(self.problem.names):  # or a transposed answer would have the right shape
                size = 1
            self._first = False
            if size == len(x) and not self._pool:
                return [(0, ask(self.problem, x, self.catch))]
            pieces = [x[row : row + size] for row in range(0, len(x), size)]  # type: ignore[assignment]
        if self._pool:
            return self._from_workers(pieces, size)
        return ((index * size, ask(self.problem, piece, self.catch)) for index, piece in enumerate(pieces))

    def _from_workers(self, pieces: Array, size: int) -> Iterator[tuple[int, Answer]]:
        for index, answer in self._pool(partial(_ask, self.problem, self.catch, self.numpy_errors), pieces):
            if not isinstance(answer, Answer):  # the worker died
                if not issubclass(RuntimeError, self.catch):
                    raise RuntimeError(
                        f"evaluating x = {pieces[index]} failed, as {answer.reason}; "
                        "with catch=RuntimeError such a point counts as failed and the run goes on"
                    )
                answer = failed(pieces[index].shape[:-1], len(self.problem.names), f"RuntimeError: {answer.reason}")
            yield index * size, answer


def without_warnings() -> dict[str, Any]:
    """NumPy's present error settings, less its warning at each NaN: a run counts those and warns once."""
    return {kind: "ignore" if action == "warn" else action for kind, action in np.geterr().items()}


def _ask(problem: Problem, catch: Catch, numpy_errors: dict[str, Any], x: Array) -> Answer:
    """Runs on a worker."""
    from .workers.messages import can_travel

    try:
        with np.errstate(**numpy_errors):
            return ask(problem, x, catch)
    except Exception as error:
        if can_travel(error):
            raise
        raise RuntimeError(f"evaluating x = {x} raised {type(error).__name__}: {error}") from error


def _classes(catch: Any) -> Catch:
    classes = () if catch is None else tuple(catch) if isinstance(catch, tuple | list) else (catch,)
    if not all(isinstance(kind, type) and issubclass(kind, BaseException) for kind in classes):
        raise ValueError(f"catch must be an exception class, such as RuntimeError, or a tuple of them, got {catch!r}")
    if issubclass(KeyboardInterrupt, classes):
        raise ValueError(f"catch must be narrower than {catch!r}, which would swallow Ctrl-C; try Exception")
    return classes
