"""When the surrogate runs, and its loop: learn, propose, evaluate."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ....solvers.points import Points, join
from ....solvers.run import Run

LARGEST_BUDGET = 2000  # with more, the later stages come about as far without the surrogate's few seconds
MOST_VARIABLES = 30  # with more, a model learns little that finite differences do not
ALLOWANCE = 200  # evaluations; then the models have grown slow, and the later stages go on from their front
GROWTH = 60  # after each so many evaluations a batch has one more point, since each matters less and models cost more


def worthwhile(run: Run) -> bool:
    """Whether the budget says that evaluations are dear, and the variables are few enough to model."""
    return run.budget <= LARGEST_BUDGET and run.n <= MOST_VARIABLES


def search(run: Run, seen: Points) -> Iterator[Points]:
    """Yield each batch of new points, until the allowance is spent. `seen` was evaluated before."""
    from .proposal import Forecast, differs, proposals  # here, since `import paretolib` must not need SciPy

    spent, forecast = 0, Forecast()
    while run.remaining and spent < ALLOWANCE:
        size = 1 + spent // GROWTH
        size = int(min(size + -size % run.workers, run.remaining))  # no worker is left idle
        u = np.array(list(islice(proposals(run, forecast, seen, seen.u[:0], differs, run.snap), size)))
        if not len(u):  # every variable is a whole number, and few designs are left, if any
            return
        batch = join([run.evaluate(u), run.unseen()])
        seen, spent = join([seen, batch]), spent + len(u)
        yield batch
