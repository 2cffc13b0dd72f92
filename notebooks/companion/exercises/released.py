"""The one check in the notebooks of commit e5c75b6. Teachers keep edited copies of those, which must go on running."""

import paretolib as pl

from .. import toys
from .feedback import Answer, Mistake, attempt, compare, numbers


def check_step(step: Answer) -> str:
    """Replay a run of `pl.eorp`: give `step` each walker with the neighbours that it sampled, and compare the moves."""
    toy = toys.two_hills()
    run = toys.trace(pl.eorp, toy, seed=1, radius=0.05, neighbours=20)
    history, count = run.result.history, 0
    try:
        for before, after, sampled in zip(history, history[1:], run.sampled, strict=False):
            for x, expected, neighbours in zip(before.x[2:], after.x[2:], sampled[2:], strict=False):
                moved = numbers(attempt(step, toy.problem.objectives, x, neighbours), (2,), "one point, of shape (2,)")
                known = {f"at {x.round(3)} the library moves, and your step stays.": x}
                compare(moved, expected, known, f"at {x.round(3)} your step makes a move that the library does not.")
                count += 1
    except Mistake as mistake:
        return f"Not solved yet: {mistake}"
    return f"Your step agrees with the library on all {count} steps."
