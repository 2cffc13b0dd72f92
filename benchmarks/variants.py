"""`adaptive_emrp` with one part left out. Users get none of these as an option."""

from functools import partial
from typing import Any
from unittest import mock

from paretolib.extras.adaptive import chords, portfolio, solver

from .peers import OURS, SOLVERS, Solver


def patched(module: Any, name: str, value: Any, *arguments: Any) -> None:
    with mock.patch.object(module, name, value):
        SOLVERS[OURS](*arguments)


def _without(move: str) -> Solver:
    return partial(patched, portfolio, "MOVES", [kept for kept in portfolio.MOVES if kept.__name__ != move])


ABLATIONS: dict[str, Solver] = {
    "no opening": partial(patched, solver, "opening", lambda _: ()),
    "no projection of chords": partial(patched, chords, "project_some", lambda *_: None),
    **{f"no {move.__name__}": _without(move.__name__) for move in portfolio.MOVES},
    "equal shares": partial(patched, portfolio, "FLOOR", 1e9),
}
