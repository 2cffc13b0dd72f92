"""EORP and EMRP, the paper's Algorithms 1 and 2: one evolution from two different starts."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, finite, whole
from ..problem import Problem
from ..result import Result
from .run import Callback, Points, Run, join
from .sampling import TrustRegion, feasible_front, highest, spread, trust_region


def eorp(
    problem: Problem,
    *,
    seed: int | None = None,
    max_evaluations: int | None = None,
    history: bool = False,
    callback: Callback | None = None,
    progress: bool = False,
    radius: float | None = None,
    neighbours: int | None = None,
    first_k: int = 1,
    k_max: int = 15,
    start: ArrayLike | None = None,
) -> Result:
    """Evolution of One Random Point (Algorithm 1).

    radius: the paper's epsilon, in the box scaled to [0, 1]^n; 0.016 sqrt(n) by default.
    neighbours: points drawn in each trust region; 10 n by default.
    first_k: the paper's initial k, for which it suggests the dimension. So many walkers leave the first point.
    k_max: new points are inserted while there are fewer than this, not counting the two seekers.
    start: a feasible point to begin from, instead of a random one.

    In each snapshot, rows 0 and 1 are the seekers x^f and x^g; the other points follow in order of birth.
    """
    run = Run("EORP", problem, seed, max_evaluations)
    region, k_max = trust_region(run, radius, neighbours), whole("k_max", k_max)
    k = whole("first_k", first_k)

    def steps() -> Iterator[Points]:
        first = feasible_front(run, wanted=1) if start is None else _given(run, start)  # line 1
        yield from evolve(join([first] * k), region, k_max)

    return run.solve(steps(), history, callback, progress)


def emrp(
    problem: Problem,
    *,
    seed: int | None = None,
    max_evaluations: int | None = None,
    history: bool = False,
    callback: Callback | None = None,
    progress: bool = False,
    radius: float | None = None,
    neighbours: int | None = None,
    k_max: int = 25,
    draws: int | None = None,
) -> Result:
    """Evolution of Multiple Random Points (Algorithm 2).

    draws: the paper's N, the feasible random points whose non-dominated ones start the run; 100 n by default.
    The other options are those of `eorp`.
    """
    run = Run("EMRP", problem, seed, max_evaluations)
    region, k_max = trust_region(run, radius, neighbours), whole("k_max", k_max)
    wanted = 100 * run.n if draws is None else whole("draws", draws)

    def steps() -> Iterator[Points]:
        yield from evolve(feasible_front(run, wanted), region, k_max)  # lines 1 to 9

    return run.solve(steps(), history, callback, progress)


def evolve(start: Points, region: TrustRegion, k_max: int) -> Iterator[Points]:
    """The loop of both algorithms. The line numbers are Algorithm 1's."""
    if not len(start):
        yield start
        return
    goals = [partial(objective, 0), partial(objective, 1)]
    seekers = [highest(start, goal) for goal in goals]  # line 2: x^f and x^g
    walkers = [start[i] for i in range(len(start))]  # x^1 ... x^k
    scales, waited, settled = region.run.problem.scales, 0, False
    yield join(seekers + walkers)

    while not settled:  # line 3
        before = seekers + walkers
        waited += 1  # line 4: the paper's iter
        walkers = [region.improve(x, partial(gain_over, x, scales)) for x in walkers]  # lines 5 to 12
        seekers = [region.improve(x, goal) for x, goal in zip(seekers, goals, strict=True)]  # lines 13 to 24
        if waited == len(walkers) and len(walkers) < k_max:  # lines 25 to 32
            waited, walkers = 0, walkers + seekers
        settled = seekers + walkers == before  # nothing moved and nothing is new
        yield join(seekers + walkers)


def objective(index: int, points: Points) -> Array:
    """A seeker's score: one objective, among the feasible."""
    return np.where(points.feasible, points.f[:, index], -np.inf)


def gain_over(centre: Points, scales: Array | None, points: Points) -> Array:
    """A walker's score: the summed gain of a feasible point that loses in neither objective.

    Each gain is divided by the problem's scale for it, or else by its spread among the feasible `points`.
    """
    gain, feasible = points.f - centre.f, points.feasible
    no_loss = feasible & (gain[:, 0] >= 0) & (gain[:, 1] >= 0)
    if not no_loss.any():
        return np.full(len(points), -np.inf)
    return np.where(no_loss, gain @ (1 / (spread(gain[feasible]) if scales is None else scales)), -np.inf)


def _given(run: Run, start: ArrayLike) -> Points:
    x, lower, upper = finite("start", start), run.problem.lower, run.problem.upper
    if x.shape != lower.shape or (x < lower).any() or (x > upper).any():
        raise ValueError(f"start must be {len(lower)} numbers within the bounds, got {start!r}")
    free = lower < upper
    point = run.evaluate(((x - lower)[free] / (upper - lower)[free])[None])
    if not point.feasible[0]:
        raise ValueError(f"start must be feasible, but its violation is {point.violation[0]:.3g}")
    return point
