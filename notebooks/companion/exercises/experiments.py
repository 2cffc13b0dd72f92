"""Checks of the exercises that ask for an experiment with the library."""

from copy import deepcopy
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

import paretolib as pl
from paretolib.result import Snapshot

from .. import Array, toys
from ..measures import METHODS
from .feedback import Answer, Mistake, NothingReturned, check, numbers, same

SMALL = 14  # the first cases, which tell the mistakes apart, have no more users than this
MOST_NETWORKS = 5000  # a search that asks for more will never end
GOES_PAST = (
    "your search goes on past networks that cannot be served. `build(K)` itself never complains: call the network's "
    "`least_powers()`, and return K as soon as that raises `pl.ocdma.UnservableError`."
)
STUCK = "your search asks for the same size again and again. Every round must bring it nearer to its end."


class _Endless(BaseException):
    """Ends a search that goes on for ever. Like Ctrl-C, it gets past a student's `except Exception`."""


@cache
def _servable(users: int) -> pl.ocdma.Network:
    usual = pl.ocdma.crowded_network(users)
    if users > SMALL:
        return usual
    one_quiet = usual.p_max_w * np.append(0.5, np.full(users - 1, 0.999))
    return pl.ocdma.crowded_network(users, sinr_target_db=10 * np.log10(usual.sinr(one_quiet)))


@cache
def _unservable(users: int) -> pl.ocdma.Network:
    return pl.ocdma.paper_network(users, sinr_target_db=10, p_min_w=0, p_max_w=1e-12)


class _Sizes:
    """The `build` that a student's search gets. It notes which sizes were asked for, and `first` is the answer.

    As on the crowded network, full power fails sooner, and the spectral radius later. So neither passes for the test.
    """

    def __init__(self, first: int) -> None:
        self.first = first
        self.asked: list[int] = []

    def __call__(self, users: int) -> pl.ocdma.Network:
        self.asked.append(users)
        if len(self.asked) > MOST_NETWORKS:
            raise _Endless
        if users < self.first:
            return _servable(users)
        return _unservable(min(users, self.first + 1))  # a bisection may ask for a million users


@check
def check_first_failure(first_failure: Answer) -> None:
    """Notebook 02, exercise 2."""
    for build in map(_Sizes, (7, SMALL, 2, 33, 96)):  # a search that stops short of the last would fail on the page too
        try:
            got = numbers(first_failure(build), (), "one number of users")
        except _Endless:
            raise Mistake(GOES_PAST if len(set(build.asked[-10:])) > 2 else STUCK) from None
        except NothingReturned:
            if not build.asked:
                raise
            raise Mistake(_why_nothing(build)) from None
        if got != build.first:
            raise Mistake(_why_not_first(float(got), build))


def _why_nothing(build: _Sizes) -> str:
    if max(build.asked) == build.first:
        return "your search ends at the right size, but returns None. `return` it; printing is not enough."
    return GOES_PAST if max(build.asked) > build.first else _gives_up(build)


def _gives_up(build: _Sizes) -> str:
    return f"your search gives up at {max(build.asked)} users, who can still be served. Go on until a network fails."


def _why_not_first(got: float, build: _Sizes) -> str:
    if not build.asked:
        return "make the networks with the `build` that you are given."
    if SMALL < max(build.asked) < build.first:  # it got the small cases right, so only its range can be at fault
        return _gives_up(build)
    if got == 0:
        return "a network has at least one user. Begin at 1, and catch only `pl.ocdma.UnservableError`."
    if got == 1:
        return "one user can be served. Look at when you return, and catch only `pl.ocdma.UnservableError`."
    if got == build.first - 1:
        return "that is the last size that can be served, and not the first that cannot."
    if got < build.first:
        return f"{got:g} users can be served, though not all at full power. Let `least_powers()` decide."
    if build.first not in build.asked:
        return "your search skips the first size that fails. It may be any size, however small."
    return "you count one too far." if got == build.first + 1 else GOES_PAST


@cache
def _snapshots() -> list[tuple[Snapshot, Array]]:
    """Snapshots with their true front: those of a run, and then some with a share just over and just under 0.9."""
    toy = toys.two_hills()
    history = pl.eorp(toy.problem, seed=1, radius=0.03, start=toys.FOOT, history=True).history
    cases = [(snapshot, toy.front) for snapshot in history]
    front = toy.front * [30, 1e9]
    for count in (12, 40):
        x = toy.pareto_set[np.linspace(0, len(front) - 1, count).astype(int)]
        values = toy.problem.objectives(x) * [30, 1e9]
        good, poor = 1.0, 0.5  # factors of the values, between which the share passes 0.9
        for _ in range(14):
            if pl.hypervolume_share(values * (middle := (good + poor) / 2), front) >= 0.9:
                good = middle
            else:
                poor = middle
        cases += [(replace(history[1], x=x, objectives=values * factor), front) for factor in (good, poor)]
    return cases


@check
def check_good_enough(good_enough: Answer) -> None:
    """Notebook 05, exercise 3."""
    for snapshot, front in _snapshots():
        share = pl.hypervolume_share(snapshot.objectives, front)
        try:
            stop = good_enough(deepcopy(snapshot), front)
        except NothingReturned:
            if share >= 0.9:
                raise
            stop = False  # a solver goes on for None as it does for False
        if not isinstance(stop, bool | np.bool_):
            raise Mistake("return True or False. A solver stops for True, and for nothing else.")
        if stop != (share >= 0.9):
            does = "stop" if stop else "go on"
            raise Mistake(
                f"you {does} at a share of {share:.5f}. Look at your comparison, and at what you give to "
                "`pl.hypervolume_share`, in which order."
            )


def _result(value: Any, problem: pl.Problem, seed: int) -> pl.Result:
    if not isinstance(value, pl.Result):
        raise Mistake(f"keep a solver's whole result; this is of the type {type(value).__name__}.")
    if value.names != problem.names or not same(value.objectives, problem.objectives(value.x)):
        raise Mistake("solve the problem that your function is given.")
    if value.seed != seed:
        raise Mistake("pass the seed on to the solver, or the run cannot be repeated.")
    return value


@check
def check_many_weights(many_weights: Answer) -> None:
    """Notebook 06, exercise 2."""
    for toy, count, seed in ((toys.two_hills(), 7, 3), (toys.dented(), 101, 0)):
        result = _result(many_weights(toy.problem, count, seed), toy.problem, seed)
        if result.method != "WS-HC" or result.sweep is None:
            raise Mistake(f"that is {result.method}. Use the weighted sum that climbs hills.")
        if (tried := len(result.sweep.weights)) != count:
            raise Mistake(f"asked for {count} weights, your run tried {tried}. help(pl.ws_hc) lists the options.")


@check
def check_equal_budget(equal_budget: Answer) -> None:
    """Notebook 06, exercise 3."""
    for problem, budget, seed in ((toys.two_hills().problem, 300, 3), (toys.dented().problem, 530, 0)):
        answer = equal_budget(problem, budget, seed)
        if not isinstance(answer, list | tuple):
            raise Mistake("return a list, with a result for each method.")
        results = [_result(value, problem, seed) for value in answer]
        if sorted(methods := [result.method for result in results]) != sorted(METHODS):
            raise Mistake(f"run each of the four methods once; you have {', '.join(methods) or 'none'}.")
        for result in results:
            spent = f"{result.method} spent {result.evaluations:,} evaluations, on a budget of {budget}."
            if result.evaluations > budget:
                raise Mistake(f"{spent} Pass the `budget` that you are given as `max_evaluations`.")
            if result.evaluations < budget:  # each of the four can use far more than these budgets
                raise Mistake(f"{spent} The methods do not share it: each gets the whole budget.")
