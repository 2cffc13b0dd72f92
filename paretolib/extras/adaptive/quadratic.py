"""The quadratic programme that gives a climb its step, and the quasi-Newton metric in which it is posed."""

import numpy as np

from ..._checks import Array

Secant = tuple[Array, Array]  # a step, and how much the slope fell over it

FLATTEST = 1e-3  # the least curvature, and the least cosine of a secant, that the metric believes
STIFFEST = 10.0  # a step that shows over so many times more curvature than the probes has probably crossed a kink
RISE = 3.0  # in `best_step`; the larger, the less the term in t^2 shortens the step, and the more rounding matters


def metric(
    slope: Array, curvature: Array, weights: Array, secants: list[Secant], radius: float, noisy: bool = False
) -> Array:
    """Axes (n, n), as columns, along which the Lagrangian (the columns summed with `weights`) curves by 1.

    Probes give the curvature along each variable, which is raised until no step exceeds `radius`. If the last step
    shows more, all are scaled up to match, unless the slopes are `noisy`. The earlier steps add how the variables
    interact (BFGS, in product form).
    """
    diagonal = np.maximum(np.abs(curvature @ weights), np.abs(slope @ weights) / radius)
    least = FLATTEST * (np.abs(slope) @ weights).max() / radius
    root = np.sqrt(np.maximum(diagonal, least or 1.0))
    if secants and not noisy and np.dot(*secants[-1]) > 0:  # BFGS alone would correct one direction at each step
        step, fall = secants[-1]
        excess = np.linalg.norm(fall / root) / np.linalg.norm(step * root)
        root *= np.sqrt(np.clip(excess, 1.0, STIFFEST))
    axes, inverse = np.diag(1 / root), np.diag(root)
    for step, fall in secants:
        s, y = inverse @ step, fall @ axes
        if (sy := s @ y) > FLATTEST * np.sqrt((s @ s) * (y @ y)):
            v = y / sy - s / np.sqrt(sy * (s @ s))
            axes -= step[:, None] * v
            inverse += s[:, None] * (v @ inverse * np.sqrt(sy / (s @ s)))
    return axes


def best_step(value: Array, slope: Array, goals: int, axes: Array, room: Array) -> tuple[Array, Array] | None:
    """The step that most raises the least of the first `goals` columns, and each column's Lagrange multiplier.

    The other columns stay at or above 0, and the step between the two rows of `room`. With the step as z along the
    axes and the rise as t, it maximises t - |z|^2 / 2 - (t / RISE)^2 / 2, in units of the steepest goal. The small
    last term makes that the nearest point of a polyhedron to (z, t / RISE) = (0, RISE).
    """
    n, k = slope.shape
    slopes = slope.T @ axes
    unit = np.sqrt((slopes[:goals] ** 2).sum(axis=1).max())
    if not 0 < unit < np.inf:
        return None
    rows = np.zeros((k + 2 * n, n + 1))
    rows[:, :n] = np.concatenate([slopes, axes, -axes]) * unit
    rows[:goals, n] = -RISE * unit**2
    limits = np.concatenate([-value, room[0], -room[1]])
    limits[:goals] += value[:goals].min() + (RISE * unit) ** 2
    if (found := nearest(rows, limits)) is None or not (total := found[1][:goals].sum()) > 0:
        return None
    return (axes @ found[0][:n] * unit).clip(*room), found[1][:k] / total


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
