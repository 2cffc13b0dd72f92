"""Adaptive EMRP. This solver is ours, not the paper's; docs/adaptive.md has the method and its measurements.

A run has three stages: a `surrogate` if the budget is small, an `opening` that is quick on smooth problems, and a
`portfolio` of moves for all the others.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, Unpack

import numpy as np

from ..._checks import whole_number
from ...problem import Problem
from ...result import Result
from ...solvers.door import new_run
from ...solvers.options import Options, solver
from ...solvers.points import Points, join
from ...solvers.run import Run
from ..tables.table import learn_from
from .archive import BATCH, Archive, thinned
from .opening import opening
from .portfolio import portfolio
from .surrogate import loop as surrogate

METHOD = "adaptive EMRP (ours)"


@solver
def adaptive_emrp(
    problem: Problem,
    *,
    max_points: int = 100,
    patience: int | None = None,
    start: Any = None,
    known: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Our solver, not the paper's: EMRP's points climb on local models, and share the budget with other moves.

    It takes any number of objectives, and evaluates no point twice. For a costly function, set `max_evaluations`: with
    at most 2,000, and at most 30 variables, it first models the function in order to save evaluations.

    max_points: the most points returned; those that add the least hypervolume are dropped.
    patience: the run has converged when this many evaluations add less than 0.01 % to the hypervolume; 10,000 by
        default, or 100 n if that is more. Set it to `max_evaluations` to spend the whole budget.
    start: one point (n,) or several (m, n) to evaluate first, in place of the centre of the box.
    known: a DataFrame of earlier evaluations, which are learnt from, never repeated, and free.

    >>> problem = pl.Problem(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), -5, 5, maximize=False)
    >>> pl.adaptive_emrp(problem, seed=1, max_evaluations=20, max_points=5).objectives.shape
    (5, 2)
    """
    run = new_run(METHOD, problem, options, once=True)
    earlier = run.record.no_points() if known is None else learn_from("known", known, run)[1]
    max_points = whole_number("max_points", max_points, least=2)
    patience = max(10_000, 100 * run.n) if patience is None else whole_number("patience", patience)
    return run.solve(partial(stages, run, earlier, start, max_points, patience), partial(thinned, size=max_points))


def stages(run: Run, earlier: Points, start: Any, size: int, patience: int) -> Iterator[Points]:
    """Yield the front after each step of each stage."""
    for seen in first_points(run, earlier, start, patience):
        yield thinned(seen.front(), size)
    if not (seen.violation < np.inf).any():
        return
    archive = Archive(run, size, seen)
    for _ in search(archive, patience):
        archive.new.append(archive.screen(run.unseen()))  # the rest of a journal, once the run has left its track
        yield thinned(archive.best(), size)
        if run.exhausted:
            return


def first_points(run: Run, seen: Points, start: Any, patience: int) -> Iterator[Points]:
    """Yield all points so far: the user's, the surrogate's or else the centre, and random ones until one has values."""
    if start is not None:
        seen = join([seen, run.given(start)])
    if len(seen):
        yield seen
    if surrogate.worthwhile(run):
        for batch in surrogate.search(run, seen):
            yield (seen := join([seen, batch]))
    if not len(seen):
        yield (seen := run.evaluate(np.full((1, run.n), 0.5)))
    count = run.workers
    while not (seen.violation < np.inf).any() and run.evaluations < patience and not run.exhausted:
        yield (seen := join([seen, run.evaluate(run.rng.random((count, run.n))), run.unseen()]))
        count = min(2 * count, BATCH)


def search(archive: Archive, patience: int) -> Iterator[None]:
    """The opening and then the portfolio. If nothing was feasible, the opening runs again as soon as something is."""
    yield from opening(archive)
    opened = len(archive.front) > 0
    for _ in portfolio(archive, patience):
        yield
        if not opened and len(archive.front):
            opened = True
            yield from opening(archive)
