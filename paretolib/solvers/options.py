"""The options that every solver takes: their types, their defaults and their words in `help`."""

import inspect
import os
from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

from ..result import Result, Snapshot

Function = TypeVar("Function", bound=Callable[..., Result])


class Options(TypedDict, total=False):
    """Options of every solver:

    seed: a whole number that repeats the run. Without one, a seed is drawn and reported as `result.seed`.
    max_evaluations: the most points that are handed to your functions; by default there is no limit.
    history: keep a snapshot of the solver's points at the start and after each iteration, in `result.history`.
    callback: a function that is called with each snapshot. If it returns True, the run stops.
    progress: show a progress bar.
    catch: an exception class, or a tuple of them. A point at which your function raises one counts as infeasible.
    journal: the path of a CSV file that keeps every evaluation. A run goes on from the rows that it finds there.
    workers: how many evaluations run at once, each in a process of its own; None for one on each core.
    timeout: the seconds after which an evaluation is ended, and its point counts as infeasible.
    """

    seed: int | None
    max_evaluations: int | None
    history: bool
    callback: Callable[[Snapshot], Any] | None
    progress: bool
    catch: type[BaseException] | tuple[type[BaseException], ...] | None
    journal: str | os.PathLike[str] | None
    workers: int | None
    timeout: float | None


DEFAULTS: Any = dict.fromkeys(Options.__annotations__) | {"history": False, "progress": False, "workers": 1}


def solver(function: Function) -> Function:
    """Spell out a solver's `**options` in its signature and docstring. The signature leaves out the long types."""
    *own, _ = inspect.signature(function).parameters.values()
    own = [parameter.replace(annotation=parameter.empty) for parameter in own]
    shared = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=it) for name, it in DEFAULTS.items()]
    vars(function)["__signature__"] = inspect.Signature([*own, *shared])
    text, heading, example = (inspect.getdoc(function) or "").partition("\n\nExample:")
    function.__doc__ = f"{text}\n\n{inspect.getdoc(Options)}{heading}{example}"
    return function
