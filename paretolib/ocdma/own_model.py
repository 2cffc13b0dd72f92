"""For a model whose formulas are not the paper's: a check, and two searches that do no more than evaluate them."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .._checks import Array

Formula = Callable[[Array], Array]  # of powers: (K,) for one allocation, or (m, K) for several
OFF = 1e-15  # a search works in ratios, so it takes this fraction of the greatest power for no power at all


def check_batch(name: str, formula: Formula, batch: Array, shape: tuple[int, ...]) -> None:
    """Refuse a formula that mixes up the rows of a batch, as `p.sum()` does, or whose answer has the wrong `shape`."""
    wanted = f"{name}(p) must turn powers of shape {batch.shape} into finite numbers of shape {shape}, row by row"
    try:
        together, alone = formula(batch), np.array([formula(p) for p in batch])
    except ValueError as error:
        raise ValueError(f"{wanted} (sum with axis=-1), but it raised: {error}") from error
    if not np.shape(together) == alone.shape == shape or not np.allclose(together, alone, rtol=1e-6, atol=0):
        raise ValueError(f"{wanted} (sum with axis=-1), but it gave {together!r:.80} and, row by row, {alone!r:.80}")


def least_serving(margins: Formula, low: Array, high: Array, others: Array | None = None) -> Array:
    """Each user's least power with a margin of 1, or else `high`, while the rest send `others` or rise likewise.

    A user takes a step up if that still leaves it short, and otherwise halves the step. So it never goes too far.
    """
    p, step, own = np.maximum(low, OFF * high), np.full(len(low), 0.1), np.eye(len(low), dtype=bool)
    while step.max() > 1e-11:
        trial = np.minimum(p * (1 + step), high)
        each_alone = np.where(own, trial * (1 - 1e-8), p if others is None else others)  # 1e-8 allows for rounding
        enough = (margins(each_alone).diagonal() >= 1) | (p >= high)
        p, step = np.where(enough, p, trial), np.clip(np.where(enough, step / 2, step * 2), 1e-12, 0.1)
    return p


def local_maximum(values: Formula, start: Array, low: Array, high: Array) -> Array:
    """From `start`, maximise the first column of `values` and keep the others at least 0. It works in log(p)."""
    from scipy.optimize import minimize

    steps, bounds = -1e-7 * np.eye(len(start) + 1, len(start), k=-1), np.log([np.maximum(low, OFF * high), high])

    @lru_cache(maxsize=1)
    def at(*v: float) -> tuple[Array, Array]:
        """The values and their slopes, by finite differences in one batch."""
        near = values(np.exp(v + steps))
        return near[0], (near[0] - near[1:]).T / 1e-7

    floors = {"type": "ineq", "fun": lambda v: at(*v)[0][1:], "jac": lambda v: at(*v)[1][1:]}
    first, options = np.log(np.clip(start, *np.exp(bounds))), {"ftol": 1e-9, "maxiter": 100}
    found = minimize(
        lambda v: (-at(*v)[0][0], -at(*v)[1][0]), first, jac=True, bounds=bounds.T, constraints=floors, options=options
    )
    return np.clip(np.exp(found.x), low, high)
