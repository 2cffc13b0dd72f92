"""EORP and EMRP, the paper's Algorithms 1 and 2: one evolution from two different starts."""

from collections.abc import Iterator
from functools import partial, reduce
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, whole_number
from ..problem import Problem
from ..result import Result
from .door import new_run
from .options import Options, solver
from .points import Points, evenly, join, spread
from .run import Run
from .sampling import TrustRegion, among_draws, feasible_front, highest, in_one_pass, repaired, trust_region


@solver
def eorp(
    problem: Problem,
    *,
    radius: float | None = None,
    neighbours: int | None = None,
    first_k: int = 1,
    k_max: int = 15,
    birth_every: int | None = None,
    start: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Evolution of One Random Point (Algorithm 1). It returns the front as a `Result`.

    In each snapshot, the first rows are the seekers x^f and x^g, one for each objective; the walkers follow by birth.

    first_k: the paper's initial k, for which it suggests the dimension. So many walkers leave the first point, and
        by default the first birth comes after so many iterations.
    start: points of your own, (n,) or (m, n), to begin from in place of a random one. One must be feasible.

    >>> pl.eorp(pl.ocdma.paper_network(4).problem(), seed=1, max_evaluations=2000)
    EORP: ... points, SE (bit/s/Hz) ...; budget after 2,000 evaluations, seed 1
    """
    run = new_run("EORP", problem, options)
    region = trust_region(run, radius, neighbours)
    k_max = whole_number("k_max", k_max)
    if birth_every is not None:
        birth_every = whole_number("birth_every", birth_every)
    k = whole_number("first_k", first_k)

    def search() -> Iterator[Points]:
        first = eorp_start(run, start)
        return evolve(join([first] * k), region, k_max, birth_every)

    return run.solve(search)


@solver
def emrp(
    problem: Problem,
    *,
    radius: float | None = None,
    neighbours: int | None = None,
    k_max: int = 25,
    birth_every: int | None = None,
    draws: int | None = None,
    redraw: bool = True,
    one_pass: bool = False,
    start: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Result:
    """Evolution of Multiple Random Points (Algorithm 2). It returns the front as a `Result`.

    The defaults are for any problem, and are not those of our Table I. With K users, that makes the call
    `emrp(problem, birth_every=5, k_max=20, draws=30 * K, redraw=False, radius=0.064 * (K / 16) ** 0.7)`.

    draws: the paper's N, the feasible random points whose non-dominated ones start the run; 100 n by default, or
        10 n if there are equalities.
    redraw: whether an infeasible draw is replaced. If not, it counts as a draw, unless all of them are infeasible.
    one_pass: start from every draw that no earlier one dominates, even if a later one does. This keeps more.
    start: points of your own, (n,) or (m, n), evaluated first. They replace the draws, unless `draws` is given too.

    >>> bowls = pl.Problem(lambda x: (x @ x, (x - 1) @ (x - 1)), [-2, -2], [2, 2], maximize=False)
    >>> pl.emrp(bowls, seed=1)
    EMRP: ... points, f1 ... to ..., f2 ... to ...; converged after ... evaluations, seed 1
    """
    run = new_run("EMRP", problem, options)
    region = trust_region(run, radius, neighbours)
    k_max = whole_number("k_max", k_max)
    if birth_every is not None:
        birth_every = whole_number("birth_every", birth_every)
    if draws is not None:
        draws = whole_number("draws", draws)

    def search() -> Iterator[Points]:
        first = emrp_start(run, draws, redraw, one_pass, start, k_max)
        return evolve(first, region, k_max, birth_every)

    return run.solve(search)


def eorp_start(run: Run, start: ArrayLike | None) -> Points:
    """Algorithm 1, line 1: one feasible random point, or else the best of the user's own."""
    if start is None:
        return feasible_front(run, wanted=1)
    given = run.given(start)
    if run.remaining and not given.feasible.any():
        raise ValueError(f"start must be feasible, but its violation is {given.violation.min():.3g}")
    return given.front()


def emrp_start(
    run: Run, draws: int | None, redraw: bool, one_pass: bool, start: ArrayLike | None, k_max: int
) -> Points:
    """Algorithm 2, lines 1 to 9: draw N random points, and keep the feasible ones that no other dominates."""
    keep = in_one_pass if one_pass else Points.front  # lines 4 to 9
    candidates = []

    # Beyond the paper: the user's own points take the place of the draws, unless a number of those is given too.
    if start is not None:
        candidates.append(repaired(run, run.given(start), keep))
    if draws is None and not any(candidates):
        draws = (100 if run.problem.equalities is None else 10) * run.n  # on an equality, each costs ten or so

    # Line 1: the N draws. They are filtered batch by batch, so that they need not all be held at once.
    if draws is not None:
        draw = feasible_front if redraw else among_draws
        candidates.append(draw(run, draws, keep))

    # Beyond the paper: about k_max of the best rows that other runs have left in a journal.
    from_journal = run.unseen().front()
    candidates.append(from_journal[evenly(from_journal.f, k_max)])
    return keep(join(candidates))


def evolve(start: Points, region: TrustRegion, k_max: int, birth_every: int | None) -> Iterator[Points]:
    """The loop of both algorithms. The line numbers are Algorithm 1's."""
    if not len(start):
        yield start
        return
    goals = [partial(objective, index) for index in range(start.f.shape[1])]
    seekers = [highest(start, goal) for goal in goals]  # line 2: x^f and x^g
    walkers = [start[i] for i in range(len(start))]  # x^1 ... x^k
    scales = region.run.problem.scales
    waited = 0
    settled = False
    yield join(seekers + walkers)

    while not settled:  # line 3
        before = seekers + walkers
        waited += 1  # line 4: the paper's iter
        for i, x in enumerate(walkers):  # lines 5 to 12
            walkers[i] = region.improve(x, partial(gain_over, x, scales))
        for i, x in enumerate(seekers):  # lines 13 to 24
            seekers[i] = region.improve(x, goals[i])
        wait = birth_every or len(walkers)  # as printed, the wait is k
        if waited == wait and len(walkers) < k_max:  # lines 25 to 32
            walkers = walkers + seekers
            waited = 0
        settled = seekers + walkers == before  # nothing moved and nothing is new
        yield join(seekers + walkers)


def objective(index: int, points: Points) -> Array:
    """A seeker's score: one objective, among the feasible."""
    return np.where(points.feasible, points.f[:, index], -np.inf)


def gain_over(centre: Points, scales: Array | None, points: Points) -> Array:
    """A walker's score: the summed gain of a feasible point that loses in no objective.

    Each gain is divided by the problem's scale for it, or else by its spread among the feasible `points`.
    """
    gain = points.f - centre.f
    feasible = points.feasible
    no_loss = feasible & (reduce(np.minimum, gain.T) >= 0)
    if not no_loss.any():
        return np.full(len(points), -np.inf)
    if scales is None:
        scales = spread(gain[feasible])
    return np.where(no_loss, gain @ (1 / scales), -np.inf)
