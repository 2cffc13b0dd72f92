"""Checks of the exercises that ask for an experiment with the library."""

from functools import partial
from typing import Any

import numpy as np

import paretolib as pl

from .. import toys
from ..measures import METHODS
from .feedback import Answer, Mistake, check, compare, numbers


def _network_up_to(largest: int, users: int) -> pl.ocdma.Network:
    """A network whose targets are out of reach when it has more than `largest` users."""
    if users > 500:
        raise Mistake("your loop goes on past networks that cannot be served. Only `least_powers()` finds that out.")
    return pl.ocdma.paper_network(users, sinr_target_db=10 if users <= largest else 90)


@check
def check_first_failure(first_failure: Answer) -> None:
    """Notebook 02, exercise 2."""
    for largest in (6, 13):
        got = numbers(first_failure(partial(_network_up_to, largest)), (), "one number of users")
        known = {
            "that is the last size that can be served, and not the first that cannot.": largest,
            "you count one too far.": largest + 2,
        }
        compare(got, largest + 1, known, "try every size from 1 up, with the `build` that you are given.")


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
            allowed = METHODS[result.method](problem, seed=seed, max_evaluations=budget).evaluations
            if result.evaluations != allowed:
                raise Mistake(
                    f"{result.method} spent {result.evaluations:,} evaluations, on a budget of {budget}. "
                    "Each method gets the whole budget, and no more; help(pl.emrp) lists the options."
                )
