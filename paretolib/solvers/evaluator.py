"""The plain way from points to their values: call the user's functions, in this process."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from .._checks import Array
from .._folder import same_folder
from ..problem.answers import Answer
from ..problem.definition import Catch, Problem, ask
from .diagnostics import note_points


class Evaluator:
    """Cuts each batch of points into calls of the user's functions, and makes them. It keeps no values."""

    def __init__(self, problem: Problem, catch: Any) -> None:
        self.problem, self.catch, self.workers = problem, _classes(catch), 1
        self.one_at_a_time = bool(self.catch)  # an exception does not say which row caused it
        # NumPy's present error settings, less its warning at each NaN: a run counts those and warns once.
        self.numpy_errors: Any = {kind: "ignore" if it == "warn" else it for kind, it in np.geterr().items()}
        self._is_first_batch = True

    def working(self) -> AbstractContextManager[object]:
        """What has to last from the first batch to the last."""
        return same_folder()

    def answers(self, x: Array) -> Iterator[tuple[int, Answer]]:
        """The answer to each call as soon as it ends, with the first row of `x` that it is for."""
        calls, size = self.calls(x)
        for index, points in enumerate(calls):
            try:
                answer = ask(self.problem, points, self.catch)
            except BaseException as error:
                note_points(error, [points])
                raise
            yield index * size, answer

    def calls(self, x: Array) -> tuple[Any, int]:
        """The argument of each call, and how many rows of `x` it has."""
        if not self.problem.vectorized:
            return x, 1
        size = 1 if self.one_at_a_time else -(-len(x) // self.workers)
        if self._is_first_batch and size == len(self.problem.names):  # a transposed answer would have the right shape
            size = 1
        self._is_first_batch = False
        return [x[row : row + size] for row in range(0, len(x), size)], size


def _classes(catch: Any) -> Catch:
    classes = () if catch is None else tuple(catch) if isinstance(catch, tuple | list) else (catch,)
    if not all(isinstance(kind, type) and issubclass(kind, BaseException) for kind in classes):
        raise ValueError(f"catch must be an exception class, such as RuntimeError, or a tuple of them, got {catch!r}")
    if issubclass(KeyboardInterrupt, classes):
        raise ValueError(f"catch must be narrower than {catch!r}, which would swallow Ctrl-C; try Exception")
    return classes
