"""One call of a method: what it is given, and what it returns or yields."""

import copy
import inspect
import time
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

import paretolib as pl
from paretolib.result import Snapshot

from .. import Array
from ..methods import Method, wants_settings
from ..readings import Options
from ..user_files import failing_line
from .counter import ONE_PROCESS, Counter

UNKNOWN = np.empty((0, 2))  # a step's objectives, until we have evaluated its points ourselves


class MethodError(Exception):
    """A method failed. The message names it, the network's size and the seed."""


class Call:
    """`points` calls `method` on the `counter`'s problem, and notes its `seconds`, its `steps` and any `result`."""

    def __init__(self, name: str, method: Method, counter: Counter, seed: int, settings: Options | None) -> None:
        self.method, self.counter, self.users = method, counter, len(counter.problem.lower)
        self.arguments: dict[str, Any] = {"seed": seed}
        self.label = f"{name!r} with {self.users} users and seed {seed}"
        if counter.budget is not None and "max_evaluations" in inspect.signature(method).parameters:
            self.arguments["max_evaluations"] = counter.budget
            self.label += f", given max_evaluations={counter.budget},"
        if settings is not None and wants_settings(method):
            self.arguments["settings"] = copy.deepcopy(settings)  # so that no run can change another's
        self.seconds = 0.0
        self.steps: list[Snapshot] = []
        self.result: pl.Result | None = None

    def points(self) -> Array:
        """What the method returns, or else the last that it yields, as an array with a row for each point."""
        started = time.perf_counter()
        try:
            returned = self.method(self.counter.problem, **self.arguments)
            if isinstance(returned, Generator):
                returned = self._follow(returned, started)
        except MethodError:
            raise
        except (Exception, SystemExit) as error:
            place = f" in {line}" if (line := failing_line(error)) else ""
            raise MethodError(f"{self.label} raised {type(error).__name__}{place}: {error}") from error
        self.seconds = time.perf_counter() - started
        self.refuse_a_fork()
        if isinstance(returned, pl.Result):
            self.result = returned
            self.steps = self.steps or [replace(step, x=self._rows(step.x, "return")) for step in returned.history]
        return self._rows(returned, "return")

    def refuse_a_fork(self) -> None:
        if self.counter.forked:
            raise MethodError(f"{self.label} used `problem` in a forked process, but {ONE_PROCESS}")

    def _follow(self, generator: Generator[Any, None, Any], started: float) -> Any:
        """Take each yield as the end of an iteration."""
        last: Any = []
        while True:
            try:
                last = next(generator)
            except StopIteration as end:
                if end.value is not None:
                    return end.value
                return last if isinstance(last, pl.Result) or not self.steps else self.steps[-1].x
            x, seconds = self._rows(last, "yield"), time.perf_counter() - started
            self.steps.append(Snapshot(x, UNKNOWN, self.counter.evaluations, len(self.steps) + 1, seconds))

    def _rows(self, value: Any, verb: str) -> Array:
        """A copy, since the method may go on to change its own array."""
        x = _as_array(value.x if isinstance(value, pl.Result) else value)
        if x is not None and x.shape == (0,):
            return np.empty((0, self.users))
        if x is None or x.ndim != 2 or x.shape[1] != self.users:
            got = f"{value!r:.60}" if x is None or not x.ndim else f"an array of shape {x.shape}"
            wanted = f"a Result, or an array of shape (m, {self.users}) with the powers of each point in a row"
            raise MethodError(f"{self.label} {verb}ed {got}; it must {verb} {wanted}")
        return x


def _as_array(value: Any) -> Array | None:
    try:
        return None if np.iscomplexobj(value) else np.array(value, dtype=float)
    except (TypeError, ValueError):
        return None
