"""Finite differences: one set of probes gives the slopes of every objective and constraint."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ...solvers.points import Points
from .archive import Archive
from .geometry import Indices

MODEL_VARIABLES = 512  # with more, a model covers a random choice of them: a step takes time as their cube
LOST = 0.4  # if more than this part of the probes no longer change any objective, those must be rounded,
COARSEST = 0.1  # and all later probes are wider, up to this width
WIDE = 0.01  # probes at least this far from their point are designs in their own right, and may join the front


@dataclass(frozen=True)
class Model:
    """The `columns` near a point, as functions of some of its variables."""

    variables: Indices  # (n,)
    slope: Array  # (n, k): the Jacobian
    curvature: Array  # (n, k): the second derivative along each variable
    blocked: NDArray[np.bool_]  # (2, n): whether the function failed below the point, and above it


def columns(points: Points) -> Array:
    """(m, k): the objectives and then the constraints' slacks. Higher is better in all, and a slack must be >= 0."""
    return np.concatenate([points.f, -points.c], axis=1)


def central(archive: Archive, point: Points, width: float, variables: Indices | None = None) -> Model:
    """A parabola along each variable through two probes: one on each side of `point` or, at a bound, both on one."""
    if variables is None:
        n = archive.run.n
        variables = np.arange(n) if n <= MODEL_VARIABLES else archive.rng.permutation(n)[:MODEL_VARIABLES]
    u, h = point.u[0, variables], widths(archive, point, width)[variables]
    offsets = np.array([np.where(u + h <= 1, h, -2 * h), np.where(u >= h, -h, 2 * h)])
    offsets, slopes = probe(archive, point, variables, offsets)
    blocked = np.zeros((2, len(variables)), dtype=bool)
    if (lost := ~np.isfinite(slopes).all(axis=2)).any():  # a probe has no value: trust the other, and keep away
        if lost.mean() > 0.5 and width > WIDE and archive.run.remaining:  # the function works in a smaller region
            return central(archive, point, width / 4, variables)
        slopes[lost] = 0.0
        slopes[lost] = slopes[::-1][lost]
        blocked = np.array([(lost & (offsets < 0)).any(axis=0), (lost & (offsets > 0)).any(axis=0)])
    apart = offsets[0] - offsets[1]
    curvature = (slopes[0] - slopes[1]) * np.where(apart != 0, 2 / apart, 0.0)[:, None]
    return Model(variables, slopes[0] - curvature * offsets[0, :, None] / 2, curvature, blocked)


def forward(archive: Archive, point: Points, earlier: Model, width: float) -> Model:
    """New slopes for half the price: one probe for each variable, corrected by the curvature of an `earlier` model."""
    variables = earlier.variables
    u, offset = point.u[0, variables], widths(archive, point, width)[variables]
    down = (u + offset > 1) | (earlier.blocked[0] & (u >= offset))  # where it failed before, see if it still does
    offsets, slopes = probe(archive, point, variables, np.where(down, -offset, offset)[None])
    if not np.isfinite(slopes).all():
        return central(archive, point, width, variables)  # the probes that are done cost nothing again
    flat, was_flat = ((slope[:, : point.f.shape[1]] == 0).all(axis=1) for slope in (slopes[0], earlier.slope))
    if (flat & ~was_flat).mean() > LOST:
        archive.narrowest = min(4 * max(width, archive.narrowest), COARSEST)
    # What a probe left unchanged has no slope. Its curvature came from a kink, as in a constraint given as max(0, g).
    slope = np.where(slopes[0] == 0, 0.0, slopes[0] - earlier.curvature * offsets.T / 2)
    return Model(variables, slope, earlier.curvature, np.zeros_like(earlier.blocked))


def widths(archive: Archive, point: Points, width: float) -> Array:
    """How far to probe each variable: an integer moves by 1 at least."""
    box, width = archive.run.box, max(width, archive.narrowest)
    if not box.has_integers:
        return np.full(box.n, width)
    neighbours = box.next_to(point.u, np.repeat([[-1.0], [1.0]], box.n, axis=1))
    return np.maximum(np.abs(neighbours - point.u).max(axis=0), width)


def probe(archive: Archive, point: Points, variables: Indices, offsets: Array) -> tuple[Array, Array]:
    """Move each variable alone by each row of `offsets`. Returns the offsets as evaluated, and the slopes to there."""
    value, wide = columns(point), np.abs(offsets).min() >= WIDE
    moved, rises, done = np.zeros(offsets.size), np.full((offsets.size, value.size), np.nan), 0
    for count in archive.run.batches(offsets.size):
        rows, u = np.arange(done, done + count), np.repeat(point.u, count, axis=0)
        cells = rows - done, variables[rows % len(variables)]
        u[cells] += offsets.flat[rows]
        probes = archive.evaluate(u, keep=wide)
        moved[rows], rises[rows] = (probes.u - point.u)[cells], columns(probes) - value
        if not wide:  # near copies would clutter the front, unless they take the place of `point`
            archive.new.append(probes[(probes.f >= point.f).all(axis=1) | ~point.feasible])
        done += count
    return moved.reshape(offsets.shape), (rises / moved[:, None]).reshape(*offsets.shape, -1)
