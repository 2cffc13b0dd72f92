"""The rest of a run: four moves share the evaluations by what each has lately gained, until the front stops growing."""

from collections.abc import Iterator

import numpy as np

from ...solvers.points import join
from . import geometry
from .archive import BATCH, Archive
from .chords import fill
from .crossover import crossover
from .multistart import multistart
from .scan import scan

MOVES = (fill, crossover, scan, multistart)
FLOOR = 0.15  # added to each move's part of the gains, so that one that gains nothing keeps 9 % of the evaluations
MEMORY = 0.5  # what a move's record still counts after each further turn
NO_GAIN = 1e-6  # hypervolume for each evaluation; once every move gains less, their shares even out
CONVERGED = 1e-4  # of the hypervolume: `patience` evaluations that add less end a run,
STUCK = 0.01  # and with nothing feasible, those that remove less than this part of the violation
REPEATS = 3  # a run that mostly asks for points that it knows loses its patience after so many times as many


def portfolio(archive: Archive, patience: int) -> Iterator[None]:
    """Yield after each turn. The move that is furthest behind its share goes next (probability matching)."""
    archive.evaluate(archive.rng.random((BATCH, archive.run.n)))  # so far the search has been local
    archive.calibrate()
    yield
    moves, last_progress = [move(archive) for move in MOVES], Checkpoint(archive)
    deficits, gains, costs = np.zeros(len(moves)), np.zeros(len(moves)), np.ones(len(moves))
    while last_progress.waited() < patience:
        turn, before = deficits.argmax(), Checkpoint(archive)
        next(moves[turn])
        cost = max(archive.proposals - before.proposals, BATCH)  # a move with little to do must let the others go on
        gains[turn], costs[turn] = MEMORY * gains[turn] + before.gain(), MEMORY * costs[turn] + cost
        rates = gains / costs + NO_GAIN
        shares = FLOOR + rates / rates.sum()
        deficits += cost * shares / shares.sum()
        deficits[turn] -= cost
        yield
        if 0 < archive.run.box.designs <= min(patience, archive.run.budget, archive.proposals):
            yield from every_design(archive)
            return
        if last_progress.gain() >= (CONVERGED if len(archive.front) else STUCK):
            last_progress = Checkpoint(archive)


class Checkpoint:
    """Where a run stood at one moment, to tell what it has spent and gained since."""

    def __init__(self, archive: Archive) -> None:
        self.archive, self.front, self.closest = archive, archive.front, archive.closest
        self.evaluations, self.proposals = archive.run.evaluations, archive.proposals

    def waited(self) -> float:
        return max(self.archive.run.evaluations - self.evaluations, (self.archive.proposals - self.proposals) / REPEATS)

    def gain(self) -> float:
        """The hypervolume added; or, if there was no front, the part of the violation removed."""
        now = self.archive
        now.update()
        if len(self.front):
            return 0.0 if now.front is self.front else geometry.gain(self.front.f, now.front.f)
        before, after = now.violation(join([self.closest, now.front[0] if len(now.front) else now.closest]))
        return float(1 - after / before) if after < before else 0.0


def every_design(archive: Archive) -> Iterator[None]:
    """With fewer designs than patience a run would try nearly all. Trying the rest proves that the front is exact."""
    box = archive.run.box
    places = np.indices(box.levels.tolist()).reshape(box.n, -1).T
    for part in np.array_split(places, 1 + len(places) // BATCH):
        x = np.repeat(box.lower[None], len(part), axis=0)
        x[:, box.free] += part
        archive.evaluate(box.to_u(x))
        yield
