"""Checks of the exercises that ask for an experiment with the library."""

from typing import Any

import numpy as np

import paretolib as pl

from .. import toys
from ..measures import METHODS
from .feedback import Answer, Mistake, NothingReturned, check, numbers

LARGEST_TRIED = 500  # a search that gets this far will never end
GOES_PAST = (
    "your search goes on past networks that cannot be served. `build(K)` itself never complains: call the network's "
    "`least_powers()`, and return K as soon as that raises `pl.ocdma.UnservableError`."
)


class _Sizes:
    """The `build` that a student's search gets. It notes which sizes were asked for, and `first` is the answer.

    As on the crowded network, full power fails sooner, and the spectral radius later. So neither passes for the test.
    """

    def __init__(self, first: int) -> None:
        self.first = first
        self.asked: list[int] = []

    def __call__(self, users: int) -> pl.ocdma.Network:
        self.asked.append(users)
        if users > LARGEST_TRIED:
            raise Mistake(GOES_PAST)
        if users >= self.first:
            return pl.ocdma.paper_network(users, sinr_target_db=10, p_min_w=0, p_max_w=1e-12)
        usual = pl.ocdma.crowded_network(users)
        one_quiet = usual.p_max_w * np.append(0.5, np.full(users - 1, 0.999))
        return pl.ocdma.crowded_network(users, sinr_target_db=10 * np.log10(usual.sinr(one_quiet)))


@check
def check_first_failure(first_failure: Answer) -> None:
    """Notebook 02, exercise 2."""
    for build in (_Sizes(7), _Sizes(14)):
        try:
            got = numbers(first_failure(build), (), "one number of users")
        except NothingReturned:
            if max(build.asked, default=0) > build.first:
                raise Mistake(GOES_PAST) from None
            raise
        if got != build.first:
            raise Mistake(_why_not_first(float(got), build))


def _why_not_first(got: float, build: _Sizes) -> str:
    if not build.asked:
        return "make the networks with the `build` that you are given."
    if got == 0:
        return "a network has at least one user. Begin at 1, and catch only `pl.ocdma.UnservableError`."
    if got == 1:
        return "one user can be served. Look at when you return, and catch only `pl.ocdma.UnservableError`."
    if got == build.first - 1:
        return "that is the last size that can be served, and not the first that cannot."
    if got < build.first:
        return f"{got:g} users can be served, though not all at full power. Let `least_powers()` decide."
    if build.first not in build.asked:
        return "your search skips the first size that fails. Try every size from 1 up."
    return "you count one too far." if got == build.first + 1 else GOES_PAST


@check
def check_good_enough(good_enough: Answer) -> None:
    """Notebook 05, exercise 3."""
    toy = toys.two_hills()
    for snapshot in pl.eorp(toy.problem, seed=1, radius=0.03, start=toys.FOOT, history=True).history:
        stop, share = good_enough(snapshot, toy.front), pl.hypervolume_share(snapshot.objectives, toy.front)
        if not isinstance(stop, bool | np.bool_):
            raise Mistake("return True or False. A solver stops for True, and for nothing else.")
        if stop != (share >= 0.9):
            does = "stop" if stop else "go on"
            raise Mistake(
                f"you {does} at a share of {share:.3f}. Look at your comparison, and at what you give to "
                "`pl.hypervolume_share`, in which order."
            )


def _result(value: Any, problem: pl.Problem, seed: int) -> pl.Result:
    if not isinstance(value, pl.Result):
        raise Mistake(f"keep a solver's whole result; this is of the type {type(value).__name__}.")
    if value.names != problem.names:
        raise Mistake("solve the problem that your function is given.")
    if value.seed != seed:
        raise Mistake("pass the seed on to the solver, or the run cannot be repeated.")
    return value


@check
def check_many_weights(many_weights: Answer) -> None:
    """Notebook 06, exercise 2."""
    problem = toys.two_hills().problem
    for count, seed in ((7, 3), (4, 5)):
        result = _result(many_weights(problem, count, seed), problem, seed)
        if result.method != "WS-HC" or result.sweep is None:
            raise Mistake(f"that is {result.method}. Use the weighted sum that climbs hills.")
        if (tried := len(result.sweep.weights)) != count:
            raise Mistake(f"asked for {count} weights, your run tried {tried}. help(pl.ws_hc) lists the options.")


@check
def check_equal_budget(equal_budget: Answer) -> None:
    """Notebook 06, exercise 3."""
    problem = toys.two_hills().problem
    for budget, seed in ((300, 3), (500, 5)):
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
            if result.evaluations <= budget / 2:  # each of the four can use far more than these budgets
                raise Mistake(f"{spent} The methods do not share it: each gets the whole budget.")
