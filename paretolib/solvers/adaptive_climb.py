"""How a point of `adaptive_emrp` climbs: to the best point of a local model, instead of the best of random draws."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._checks import Array
from .run import Points, Run, join

Goal = Callable[[Array], Array]  # objectives (m, 2) -> (m, k), linear but for a constant; a climb raises the least

LENGTHS = np.array([3.0, 1.7, 0.6, 0.3, 0.1, 0.02])[:, None]  # tried along each step, as multiples of it
P = dict(h0=-3, h1=-0.7, steps=30, tol=1e-4, rel=0.003, fails=2, secant=1, soc=1)


@dataclass(frozen=True)
class Model:
    """Some values near a point, a column each: the first `goals` are to be raised, the others kept at 0 or above."""

    value: Array  # (k,)
    slope: Array  # (n, k)
    bend: Array  # (n, k), the second derivative along each variable
    low: Array  # (n,), the least step allowed
    high: Array
    goals: int


def climb(run: Run, point: Points, goal: Goal | None, scale: Array) -> Points:
    """Every step of a climb from `point`, the last being the highest. With no goal, climb until feasible."""

    def values(points: Points) -> Array:
        slack = -points.c / scale
        return slack if goal is None else np.hstack([goal(points.f), slack])

    def height(points: Points) -> Array:
        allowed = points.violation < np.inf if goal is None else points.feasible
        return np.where(allowed, values(points)[:, :goals].min(axis=1), -np.inf)

    goals = len(scale) if goal is None else goal(point.f).shape[1]
    width, radius = 10 ** run.rng.uniform(P["h0"], P["h1"]), 1.0
    path, secants, failures = [point], [], 0
    last = None
    weights = None
    first = now = height(point)[0]
    for _ in range(P["steps"]):
        model = fit(run, point, values, goals, width, radius)
        if weights is None:
            weights = np.zeros(len(model.value))
            weights[:goals] = model.value[:goals] <= np.maximum(0, model.value[:goals].min()) if goal is None else 1
            weights /= weights.sum()
        if last is not None and P["secant"]:
            secants.append((point.u[0] - last[0], (last[1] - model.slope) @ weights))
        axes = metric(model, weights, secants, radius)
        step, weights = best_step(model, axes, model.value, weights)
        gain = 0.0
        if step.any():
            trial = run.evaluate(point.u + step)
            error = values(trial)[0] - model.value - step @ model.slope
            swerve = 0.0
            if np.isfinite(error).all() and P["soc"]:
                error[goals:] -= 0.2 * np.abs(error[goals:])
                swerve = best_step(model, axes, model.value + error, weights)[0] - step
                swerve *= min(1.0, np.linalg.norm(step) / (np.linalg.norm(swerve) + 1e-300))
            lengths = np.vstack([LENGTHS, [1.0]])
            trials = join([trial, run.evaluate(point.u + lengths * step + lengths**2 * swerve)])
            heights = height(trials)
            gain = heights.max() - now
        if gain > 0:
            last, point, now = (point.u[0], model.slope), trials[heights.argmax()], heights.max()
            moved = np.abs(point.u[0] - last[0]).max()
            width, radius = max(min(width, moved / 4), 1e-7), min(1.0, max(radius / 2, 3 * moved))
            path.append(point)
        else:
            last, secants, width, radius = None, [], max(width / 10, 1e-7), radius / 10
        failures += not gain > max(P["tol"], P["rel"] * (now - first))
        if failures >= P["fails"] or not run.remaining or (goal is None and point.feasible[0]):
            break
    return join(path)


def fit(run: Run, point: Points, values: Callable[[Points], Array], goals: int, width: float, radius: float) -> Model:
    """A parabola along each variable through two probes, on either side of `point` or, at a bound, on one side."""
    u, value = point.u[0], values(point)[0]
    offsets = np.where(u + width <= 1, width, -2 * width), np.where(u - width >= 0, -width, 2 * width)
    low, high = np.maximum(-u, -radius), np.minimum(1 - u, radius)
    moves, found, done = np.concatenate(offsets), [], 0
    for count in run.batches(2 * run.n):
        rows, probes = np.arange(done, done + count), np.repeat(point.u, count, axis=0)
        probes[rows - done, rows % run.n] += moves[rows]
        found.append(values(run.evaluate(probes)))
        done += count
    found.append(np.full((2 * run.n - done, len(value)), np.nan))
    chords = ((np.concatenate(found) - value) / moves[:, None]).reshape(2, run.n, -1)
    for side, offset in enumerate(offsets):  # where a probe has no value, trust the other and do not go that way
        if (lost := ~np.isfinite(chords[side]).all(axis=1)).any():
            chords[side, lost] = np.nan_to_num(chords[1 - side, lost], posinf=0.0, neginf=0.0)
            low[lost & (offset < 0)] = high[lost & (offset > 0)] = 0.0
    bend = (chords[0] - chords[1]) * (2 / (offsets[0] - offsets[1]))[:, None]
    return Model(value, chords[0] - bend * offsets[0][:, None] / 2, bend, low, high, goals)


def metric(model: Model, weights: Array, secants: list[tuple[Array, Array]], radius: float) -> Array:
    """Axes (n, n) in which the weighted values bend equally in every direction."""
    bend = np.maximum(np.abs(model.bend @ weights), np.abs(model.slope @ weights) / radius)
    floor = 1e-3 * (np.abs(model.slope) @ weights).max() / radius
    axes = np.diag(np.maximum(bend, floor or 1.0) ** -0.5)
    inverse = np.diag(1 / axes.diagonal())
    for step, change in secants:
        s, y = inverse @ step, change @ axes
        ss, sy = s @ s, s @ y
        if sy > 1e-3 * np.sqrt(ss * (y @ y)):
            v = y / sy - s / np.sqrt(sy * ss)
            axes -= np.outer(step, v)
            inverse += np.outer(s, v @ inverse) * np.sqrt(sy / ss)
    return axes


def best_step(model: Model, axes: Array, value: Array, weights: Array) -> tuple[Array, Array]:
    """The step that raises the least goal most, sliding along the constraints, and how much each value resists it."""
    from scipy.optimize import nnls  # here, as it would double the time that `import paretolib` takes

    n, k, goals = len(axes), len(value), model.goals
    slopes = model.slope.T @ axes
    unit = np.linalg.norm(slopes[:goals], axis=1).max()
    if not 0 < unit < np.inf:
        return np.zeros(n), weights
    # rows . (z, t) >= limits
    rows = np.zeros((k + 2 * n, n + 1))
    rows[:, :n] = np.vstack([slopes, axes, -axes]) * unit
    limits = np.concatenate([-value, model.low, -model.high])
    rows[:goals, n] = -3 * unit**2
    limits[:goals] += value[:goals].min() + 9 * unit**2
    norms = np.linalg.norm(rows, axis=1)
    norms[norms == 0] = np.inf
    rows, limits = rows / norms[:, None], limits / norms
    limits[goals:k] += 1e-10 * (norms[goals:k] < np.inf)
    held = limits > -1e-9
    while True:
        system = np.vstack([rows[held].T, limits[held]])
        try:
            pull = nnls(system, np.eye(1, n + 2, n + 1)[0], maxiter=10 * len(limits))[0]
        except (RuntimeError, ValueError):
            return np.zeros(n), weights
        rest = 1 - limits[held] @ pull
        if rest < 1e-9:
            return np.zeros(n), weights
        z = pull @ rows[held] / rest
        broken = (rows @ z < limits - 1e-12) & ~held
        if not broken.any():
            break
        held |= broken
    resistance = np.zeros(len(limits))
    resistance[held] = pull / norms[held]
    total = resistance[:goals].sum()
    return (axes @ z[:n] * unit).clip(model.low, model.high), resistance[:k] / total if total else weights
