"""How a point of `adaptive_emrp` climbs: to the best point of a local model, instead of the best of random draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..solvers.run import Points, Run, join

Values = Callable[[Points], Array]  # (m, k): first the goals, whose least is to be raised, then what must stay >= 0
Secant = tuple[Array, Array]  # a step, and how much the slope fell over it

MODEL_VARIABLES = 512  # with more, a climb moves a random choice of them: a step takes time as their cube
LENGTHS = np.array([[3.0], [1.7], [1.0], [0.6], [0.3], [0.1], [0.02]])  # tried along each step, as multiples of it


@dataclass(frozen=True)
class Model:
    """The values near a point, a column each, and the steps for which the model is trusted."""

    value: Array  # (k,)
    slope: Array  # (n, k)
    bend: Array  # (n, k), the second derivative along each variable
    low: Array  # (n,)
    high: Array  # (n,)


def climb(run: Run, point: Points, values: Values, goals: int) -> Points:
    """Move `point` up the least of the first `goals` values. An infeasible one stops as soon as it is feasible."""
    feasible = point.feasible[0]

    def height(points: Points) -> Array:
        allowed = points.feasible if feasible else points.violation < np.inf
        return np.where(allowed, values(points)[:, :goals].min(axis=1), -np.inf)

    def go(steps: Array) -> Points:
        u = np.repeat(point.u, len(steps), axis=0)
        u[:, moving] += steps
        return run.evaluate(u)

    moving = run.rng.permutation(run.n)[:MODEL_VARIABLES]
    width, radius = 10 ** run.rng.uniform(-3.5, -0.7), 1.0  # wide probes see across steps and ripples
    stalls, heights = 0, [height(point)[0]]
    start = values(point)[0]
    weights = ((np.arange(len(start)) < goals) & (feasible | (start < 0))).astype(float)
    weights /= max(weights.sum(), 1.0)
    secants: list[Secant] = []
    last: Secant | None = None
    while stalls < 2 and len(heights) <= 30 and run.remaining and point.feasible[0] == feasible:
        model = fit(run, point, values, moving, width, radius)
        if last is not None:
            secants.append((last[0], (last[1] - model.slope) @ weights))
        axes = metric(model, weights, secants, radius)
        step, weights = best_step(model, goals, axes) or (np.zeros(len(moving)), weights)
        trials = point
        if step.any():
            trials = go(step[None])
            swerve = correction(model, goals, axes, step, values(trials)[0])
            trials = join([trials, go(LENGTHS * step + LENGTHS**2 * swerve)])
        reached = height(trials)
        gain = reached.max() - heights[-1]
        if gain > 0:
            before, point = point, trials[reached.argmax()]
            last = (point.u - before.u)[0, moving], model.slope
            moved = np.abs(last[0]).max()
            width, radius = max(min(width, moved / 4), 1e-7), min(max(radius / 2, 3 * moved), 1.0)
            heights.append(reached.max())
        else:
            last, secants, width, radius = None, [], max(width / 10, 1e-7), radius / 10
        stalls += not gain > max(1e-4 * feasible, 0.01 * (heights[-1] - heights[0]))
    return point


def fit(run: Run, point: Points, values: Values, moving: NDArray[np.int64], width: float, radius: float) -> Model:
    """A parabola along each variable through two probes: one on each side of `point` or, at a bound, both on one."""
    u, value, n = point.u[0, moving], values(point)[0], len(moving)
    offsets = np.array([np.where(u + width <= 1, width, -2 * width), np.where(u >= width, -width, 2 * width)])
    found, done = np.full((2 * n, len(value)), np.nan), 0
    for count in run.batches(2 * n):
        rows, probes = np.arange(done, done + count), np.repeat(point.u, count, axis=0)
        probes[rows - done, moving[rows % n]] += offsets.flat[rows]
        found[rows], done = values(run.evaluate(probes)), done + count
    chords = (found - value).reshape(2, n, -1) / offsets[:, :, None]
    low, high = np.maximum(-u, -radius), np.minimum(1 - u, radius)
    if (lost := ~np.isfinite(chords).all(axis=2)).any():  # a probe has no value: trust the other, and keep away
        chords[lost] = 0.0
        chords[lost] = chords[::-1][lost]
        low[(lost & (offsets < 0)).any(axis=0)] = high[(lost & (offsets > 0)).any(axis=0)] = 0.0
    bend = (chords[0] - chords[1]) * (2 / (offsets[0] - offsets[1]))[:, None]
    return Model(value, chords[0] - bend * offsets[0, :, None] / 2, bend, low, high)


def metric(model: Model, weights: Array, secants: list[Secant], radius: float) -> Array:
    """Axes (n, n), as columns, along which the weighted sum of the values bends by 1.

    The probes give the bend along each variable. Earlier steps add how the variables interact (BFGS, in product form).
    """
    bend = np.maximum(np.abs(model.bend @ weights), np.abs(model.slope @ weights) / radius)
    least = 1e-3 * (np.abs(model.slope) @ weights).max() / radius
    root = np.sqrt(np.maximum(bend, least or 1.0))
    axes, inverse = np.diag(1 / root), np.diag(root)
    for step, fall in secants:
        s, y = inverse @ step, fall @ axes
        if (sy := s @ y) > 1e-3 * np.sqrt((s @ s) * (y @ y)):
            v = y / sy - s / np.sqrt(sy * (s @ s))
            axes -= np.outer(step, v)
            inverse += np.outer(s, v @ inverse) * np.sqrt(sy / (s @ s))
    return axes


def best_step(model: Model, goals: int, axes: Array) -> tuple[Array, Array] | None:
    """The step that raises the least goal most while it slides along the constraints, and each value's multiplier.

    With the step as z along the axes and the rise as t, it maximises t - |z|^2 / 2 - t^2 / 18, in units of the
    steepest goal. The small last term makes that the nearest point of a polyhedron to (z, t / 3) = (0, 3).
    """
    n, k = model.slope.shape
    slopes = model.slope.T @ axes
    unit = np.linalg.norm(slopes[:goals], axis=1).max()
    if not 0 < unit < np.inf:
        return None
    rows = np.zeros((k + 2 * n, n + 1))
    rows[:, :n] = np.vstack([slopes, axes, -axes]) * unit
    rows[:goals, n] = -3 * unit**2
    limits = np.concatenate([-model.value, model.low, -model.high])
    limits[:goals] += model.value[:goals].min() + 9 * unit**2
    if (found := nearest(rows, limits)) is None or not (total := found[1][:goals].sum()) > 0:
        return None
    return (axes @ found[0][:n] * unit).clip(model.low, model.high), found[1][:k] / total


def correction(model: Model, goals: int, axes: Array, step: Array, found: Array) -> Array:
    """What to add to `step` to follow a curved constraint, given the values `found` at its end."""
    error = found - model.value - step @ model.slope
    error[goals:] -= 0.2 * np.abs(error[goals:]) + 1e-12  # aim a little inside
    again = best_step(replace(model, value=model.value + error), goals, axes) if np.isfinite(error).all() else None
    swerve = (step if again is None else again[0]) - step
    return swerve / max(1.0, float(np.linalg.norm(swerve) / np.linalg.norm(step)))


def nearest(rows: Array, limits: Array) -> tuple[Array, Array] | None:
    """The shortest z with rows @ z >= limits, and the rows' multipliers up to a factor; None if there is none.

    This is Lawson and Hanson's least-distance programme. Most rows never bind, so each joins only once it is broken.
    """
    from scipy.optimize import nnls  # here, as it would double the time that `import paretolib` takes

    norms = np.linalg.norm(rows, axis=1)
    norms[norms == 0] = np.inf
    system = np.column_stack([rows, limits]) / norms[:, None]
    target = np.append(np.zeros(rows.shape[1]), 1.0)
    held, pull = system[:, -1] > -1e-9, np.zeros(len(rows))
    while np.isfinite(system[held]).all() and held.any():
        try:
            pull[held] = nnls(system[held].T, target, maxiter=10 * len(rows))[0]
        except RuntimeError:  # it cycles, on rows that are nearly dependent
            break
        residual = pull @ system - target
        if not -residual[-1] > 1e-9:
            break
        z = residual / -residual[-1]  # its last entry is -1, which subtracts the limits
        if not (broken := (system @ z < -1e-12) & ~held).any():
            return z[:-1], pull / norms
        held |= broken
    return None
