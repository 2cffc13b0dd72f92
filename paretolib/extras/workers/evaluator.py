"""A run's answers from workers, for the options `workers` and `timeout`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from ..._checks import Array
from ...problem.answers import Answer, failed
from ...problem.definition import Catch, Problem, ask
from ...solvers.diagnostics import note_points
from ...solvers.evaluator import Evaluator
from .calls import Lost
from .pool import Pool


class ParallelEvaluator(Evaluator):
    """Hands the calls to a pool of workers. Their answers come in the order in which they end."""

    def __init__(self, problem: Problem, catch: Any, workers: int | None, timeout: float | None) -> None:
        super().__init__(problem, catch)
        self._pool = Pool(partial(_ask, problem, self.catch, self.numpy_errors), workers, timeout)
        self.workers = self._pool.workers or self._pool.count
        self.one_at_a_time |= timeout is not None  # a hang does not say which row caused it

    @contextmanager
    def working(self) -> Iterator[None]:
        try:
            with self._pool.working():
                yield
        except BaseException as error:
            note_points(error, list(self._pool.in_flight.values()))
            raise

    def answers(self, x: Array) -> Iterator[tuple[int, Answer]]:
        calls, size = self.calls(x)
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


def _ask(problem: Problem, catch: Catch, numpy_errors: dict[str, Any], x: Array) -> Answer:
    """Runs on a worker."""
    with np.errstate(**numpy_errors):
        return ask(problem, x, catch)
