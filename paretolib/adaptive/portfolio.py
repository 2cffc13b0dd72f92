"""The rest of a run: several moves share the evaluations by what each has lately gained (probability matching)."""

from collections.abc import Iterator

import numpy as np

from .archive import BATCH, Archive
from .chords import fill
from .crossover import crossover
from .multistart import multistart
from .progress import Checkpoint
from .scan import scan

MOVES = (fill, crossover, scan, multistart)
FLOOR = 0.12  # added to each move's part of the gains, so that one that gains nothing keeps 7 % of the evaluations
MEMORY = 0.5  # what a move's record still counts after each further turn
NO_GAIN = 1e-6  # hypervolume for each evaluation; once every move gains less, their shares even out


def portfolio(archive: Archive) -> Iterator[None]:
    """Yield after each turn, without end. The move that is furthest behind its share goes next."""
    moves = [move(archive) for move in MOVES]
    deficits, gains, costs = np.zeros(len(moves)), np.zeros(len(moves)), np.ones(len(moves))
    archive.draw(BATCH)  # so far the search has been local
    archive.calibrate()
    yield
    while True:
        turn, before = deficits.argmax(), Checkpoint(archive)
        next(moves[turn])
        proposals = archive.proposals - before.proposals
        cost = max(proposals, BATCH)  # a move with little or nothing to do must still let the others have their turn
        gains[turn] = MEMORY * gains[turn] + before.gain()
        costs[turn] = MEMORY * costs[turn] + cost
        rates = gains / costs + NO_GAIN
        shares = FLOOR + rates / rates.sum()
        deficits += cost * shares / shares.sum()
        deficits[turn] -= cost
        if proposals:
            yield
