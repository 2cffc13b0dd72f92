"""Feedback on the exercise in which a student writes EORP's step."""

from collections.abc import Callable

import numpy as np

import paretolib as pl

from . import Array, toys

Step = Callable[[Callable[[Array], Array], Array, Array], Array | None]


def check_step(step: Step) -> str:
    """Replay a run of `pl.eorp`: give `step` each walker with the neighbours that it sampled, and compare the moves."""
    toy = toys.two_hills()
    run = toys.trace(pl.eorp, toy, seed=1, radius=0.05, neighbours=20)
    history, count = run.result.history, 0
    for before, after, sampled in zip(history, history[1:], run.sampled, strict=False):
        for x, expected, neighbours in zip(before.x[2:], after.x[2:], sampled[2:], strict=False):
            answer = step(toy.problem.objectives, x.copy(), neighbours.copy())
            if answer is None:
                return "Not solved yet: the step returned None."
            if np.shape(answer) != (2,):
                return f"Not yet: the step should return one point, of shape (2,), but it gave {np.shape(answer)}."
            if not np.allclose(answer, expected):
                did = "stays" if np.array_equal(x, expected) else f"moves to {expected.round(3)}"
                return f"Not yet: at {x.round(3)} the library {did}, and your step gives {np.round(answer, 3)}."
            count += 1
    return f"Your step agrees with the library on all {count} steps."
