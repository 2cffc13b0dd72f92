"""Adaptive EMRP. This solver is ours, not the paper's; docs/adaptive.md has the method and its measurements.

A run has three stages: a `surrogate` if the budget is small, an `opening` that is quick on smooth problems, and a
`portfolio` of moves for all the others.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from .._checks import whole
from ..problem import Problem
from ..result import Result
from ..running.run import Callback, Errors, File, Points, Run, join
from . import surrogate
from .archive import BATCH, Archive, thinned
from .opening import opening
from .portfolio import portfolio
from .progress import Checkpoint

METHOD = "adaptive EMRP (ours)"
CONVERGED = 1e-4  # of the hypervolume: `patience` evaluations that add less end a run,
STUCK = 0.01  # and with nothing feasible, those that remove less than this part of the violation
REPEATS = 3  # a run that mostly asks for points that it knows loses its patience after so many times as many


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
    start: Any = None,
    known: Any = None,
    catch: Errors = None,
    journal: File = None,
    workers: int | None = 1,
    timeout: float | None = None,
) -> Result:
    """Our solver, not the paper's: EMRP's points climb on local models, and share the budget with other moves.

    max_points: the most points returned; those that add the least hypervolume are dropped.
    patience: the run has converged when this many evaluations add less than 0.01 % to the hypervolume; 10,000 by
        default, or 100 n if that is more. Set it to `max_evaluations` to spend the whole budget.
    start: one point (n,) or several (m, n) to evaluate first, in place of the centre of the box.
    known: a DataFrame of earlier evaluations, which are learnt from, never repeated, and free.
    catch, journal, workers, timeout: as for `eorp`. No point is evaluated twice.
    """
    run = Run(
        METHOD,
        problem,
        seed,
        max_evaluations,
        catch=catch,
        journal=journal,
        workers=workers,
        timeout=timeout,
        once=True,
        known=known,
    )
    max_points = whole("max_points", max_points, least=2)
    patience = max(10_000, 100 * run.n) if patience is None else whole("patience", patience)
    with np.errstate(all="ignore"):  # the moves divide by zero on purpose; the user's functions are not affected
        return run.solve(
            stages(run, start, max_points, patience), history, callback, progress, partial(thinned, size=max_points)
        )


def stages(run: Run, start: Any, size: int, patience: int) -> Iterator[Points]:
    """Yield the front after each step of each stage."""
    batches = []
    for batch in first_points(run, start, patience):
        batches.append(batch)
        yield thinned(join(batches).front(), size)
    if not ((first := join(batches)).violation < np.inf).any():
        return
    archive = Archive(run, size, first)
    for _ in search(archive, patience):
        archive.take(run.unseen())
        yield archive.best()
        if run.exhausted:
            return


def first_points(run: Run, start: Any, patience: int) -> Iterator[Points]:
    """The user's points, the surrogate's, or else the centre of the box; then random ones until one has a value."""
    seen = []
    if start is not None:
        seen.append(run.given(start))
        yield seen[-1]
    if surrogate.worthwhile(run):
        for batch in surrogate.search(run, join(seen) if seen else None):
            seen.append(batch)
            yield batch
    if not seen:
        seen.append(run.evaluate(np.full((1, run.n), 0.5)))
        yield seen[-1]
    last, count = join(seen), run.workers
    while not (last.violation < np.inf).any() and run.evaluations < patience and not run.exhausted:
        last, count = join([run.evaluate(run.rng.random((count, run.n))), run.unseen()]), min(2 * count, BATCH)
        yield last


def search(archive: Archive, patience: int) -> Iterator[None]:
    """The opening, then the portfolio until it has converged."""
    run = archive.run
    designs = math.prod(run.levels.tolist())  # 0 if a variable is real
    yield from opening(archive)
    since = Checkpoint(archive)
    opened = len(archive.front) > 0
    for _ in portfolio(archive):
        yield
        if not opened and len(archive.front):  # the opening found no feasible point to start from, and now there is one
            opened = True
            yield from opening(archive)
        if 0 < designs <= min(patience, run.budget, archive.proposals):
            yield from every_design(archive)
            return
        if since.gain() >= (CONVERGED if len(archive.front) else STUCK):
            since = Checkpoint(archive)
        elif max(run.evaluations - since.evaluations, (archive.proposals - since.proposals) / REPEATS) >= patience:
            return


def every_design(archive: Archive) -> Iterator[None]:
    """With fewer designs than patience a run would try nearly all. Trying the rest proves that the front is exact."""
    box = archive.run.box
    places = np.indices(box.levels.tolist()).reshape(box.n, -1).T
    for part in np.array_split(places, 1 + len(places) // BATCH):
        x = np.repeat(box.lower[None], len(part), axis=0)
        x[:, box.free] += part
        archive.evaluate(box.to_u(x))
        yield
