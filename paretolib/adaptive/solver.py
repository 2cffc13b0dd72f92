"""Adaptive EMRP. This solver is ours, not the paper's; docs/adaptive.md has the method and its measurements."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._checks import Array, whole
from ..problem import Problem
from ..result import Result
from ..solvers.run import Callback, Points, Run
from ..solvers.sampling import spread
from .moves import Search, ascend, fill, mix, roam, scan

Move = Callable[[Search], Points]

METHOD = "adaptive EMRP (ours)"
MOVES = (fill, mix, scan, roam, ascend)
FLOOR = 0.12  # keeps a move that gains nothing in play, at 7.5 % of the evaluations


def adaptive_emrp(
    problem: Problem,
    *,
    seed: int | None = None,
    max_evaluations: int | None = None,
    history: bool = False,
    callback: Callback | None = None,
    progress: bool = False,
    max_points: int = 100,
    patience: int | None = None,
) -> Result:
    """Our solver, not the paper's: EMRP's points climb on local models, and share the budget with four other moves.

    max_points: the most points returned; those that add the least hypervolume are dropped.
    patience: the run has converged when this many evaluations add less than 0.01 % to the hypervolume; 10,000 by
        default, or 100 n if that is more. Set it to `max_evaluations` to spend the whole budget.
    """
    run = Run(METHOD, problem, seed, max_evaluations)
    max_points = whole("max_points", max_points, least=2)
    patience = max(10_000, 100 * run.n) if patience is None else whole("patience", patience)
    with np.errstate(all="ignore"):  # the moves divide by zero on purpose; the user's functions are not affected
        return run.solve(adapt(run, max_points, patience, MOVES, FLOOR), history, callback, progress)


def adapt(run: Run, size: int, patience: int, moves: Sequence[Move], floor: float) -> Iterator[Points]:
    """Give each move evaluations in proportion to `floor` plus its part of the recent gain per evaluation."""
    search = Search(run, size)
    yield search.front
    for _ in range((3 if len(search.front) else 4) if ascend in moves else 0):  # get feasible; two seekers; a walker
        search.admit(ascend(search))
        yield search.front

    owed, gains, costs = np.zeros(len(moves)), np.zeros(len(moves)), np.ones(len(moves))
    checked, checked_at = standing(search), run.evaluations
    while True:
        turn, before, spent = int(owed.argmax()), standing(search), run.evaluations
        search.admit(moves[turn](search))
        cost = max(run.evaluations - spent, 1)
        gains[turn] = gains[turn] / 2 + gain(before, standing(search))
        costs[turn] = costs[turn] / 2 + cost
        rates = gains / costs + 1e-6  # once every gain is this small, the shares even out
        shares = floor + rates / rates.sum()
        owed += cost * shares / shares.sum()
        owed[turn] -= cost
        yield search.front
        if run.evaluations - checked_at >= patience:
            if gain(checked, standing(search)) < (1e-4 if len(search.front) else 0.01):
                return
            checked, checked_at = standing(search), run.evaluations


def standing(search: Search) -> tuple[Array, float]:
    """The objectives on the front and, while there are none, the least violation."""
    return search.front.f, 0.0 if len(search.front) else float(search.miss(search.closest)[0])


def gain(before: tuple[Array, float], after: tuple[Array, float]) -> float:
    """The hypervolume added, with both fronts together spanning [0, 1]; or the part of the violation removed."""
    (old, missed), (new, miss) = before, after
    if not len(old):
        return 1 - miss / missed if miss < missed else 0.0
    ends = np.array([old[0], old[-1], new[0], new[-1]])
    corner, span = ends.min(axis=0), spread(ends)
    old_area, new_area = (area((f - corner) / span + 0.1) for f in (old, new))
    return max(new_area - old_area, 0.0)


def area(f: Array) -> float:
    """The hypervolume of a sorted front over the origin."""
    return float(f[0, 0] * f[0, 1] + (f[1:, 0] - f[:-1, 0]) @ f[1:, 1])
