"""The options that solvers share: their types, their defaults and their words in `help`."""

import inspect
import os
from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

from ..result import Result, Snapshot

Function = TypeVar("Function", bound=Callable[..., Result])


# What `help` says of each argument that several solvers take.
MEANINGS = {
    "problem": "what is to be optimised, as a `Problem`.",
    "radius": "the paper's epsilon: a trust region's radius, in the box scaled to [0, 1]^n; 0.016 sqrt(n) by default.",
    "neighbours": "how many points are drawn in a trust region at each step; 10 n by default, for n variables.",
    "k_max": "walkers are born while there are fewer than this. The points that seek each objective do not count.",
    "birth_every": "the iterations between births. By default there are as many as walkers, which is the printed rule.",
    "weights": "how many values of lambda, evenly spaced from 0 to 1. Lambda weighs the first of the two objectives.",
    "penalty": "the paper's rho: the factor on the squared violations that are taken off the weighted sum.",
    "seed": "a whole number that repeats the run. Without one, a seed is drawn and reported as `result.seed`.",
    "max_evaluations": "the most points that are handed to your functions; by default there is no limit.",
    "history": "keep a snapshot of the solver's points at the start and after each iteration, in `result.history`.",
    "callback": "a function that is called with each snapshot. If it returns True, the run stops.",
    "progress": "show a progress bar.",
    "catch": "an exception class, or a tuple of them. A point at which your function raises one counts as infeasible.",
    "journal": "the path of a CSV file that keeps every evaluation. A run goes on from the rows that it finds there.",
    "workers": "how many evaluations run at once, each in a process of its own; None for one on each core.",
    "timeout": "the seconds after which an evaluation is ended, and its point counts as infeasible.",
}


class Options(TypedDict, total=False):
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
    """Spell out a solver's options for `help`: in a signature without the long types, and above its example."""
    *own, _ = inspect.signature(function).parameters.values()
    parameters = [parameter.replace(annotation=parameter.empty) for parameter in own]
    parameters += [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=it) for name, it in DEFAULTS.items()]
    vars(function)["__signature__"] = inspect.Signature(parameters)
    meanings = "\n".join(f"{it.name}: {MEANINGS[it.name]}" for it in parameters if it.name in MEANINGS)
    text, _, example = (inspect.getdoc(function) or "").rpartition("\n\n")
    function.__doc__ = f"{text}\n\n{meanings}\n\n{example}"
    return function
