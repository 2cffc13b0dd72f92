"""Points on chords: between two good designs, and just beyond them, there usually lie more."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .archive import BATCH, Archive, rectangles

STRAIGHTENED = 3  # `subdivide` moves one point in so many onto the chord between the two ends
FIRST_STRIDE = 0.3  # of `extrapolate`, as a part of that chord
MARGIN = 0.1  # `fill` keeps this part of a chord away from its ends, where a point would add little
BEYOND = (0.3, 10.0)  # how far it goes past an end, in lengths of the last gap, evenly in the logarithm
LONG = 0.3  # how often one of its chords starts further out, as a neighbour may lag behind the rest of the front
CURVED = 0.5  # how often one is bent through a third point,
CLEARANCE = 0.25  # which must lie this far outside the chord, or the parabola would be wild
OVERBEND = (0.8, 1.5)  # more than the parabola on average: too little bend cuts across a curved constraint


def subdivide(archive: Archive, count: int) -> None:
    """Spread `count` points evenly over the chords between the corners of the front's convex hull.

    Early on, the points in the front's dents are mostly those that lag, and a chord from one of them lags too.
    """
    f = archive.front.f / archive.span
    corners = hull(f)
    u, areas = archive.front.u[corners], rectangles(f[corners])
    k = np.arange(1, count + 1)
    gains = areas[:, None] / (k * (k + 1))  # what the k-th point adds to a gap, since k parts leave area / k uncovered
    gaps, earlier = np.divmod(np.argsort(-gains, axis=None, kind="stable")[:count], count)
    along = (earlier + 1) / (np.bincount(gaps)[gaps] + 1)
    between = u[gaps] + along[:, None] * (u[gaps + 1] - u[gaps])
    if (chord := u[-1] - u[0]).any():  # the ends have climbed longest, so their chord may pass above the corners
        rows = np.argsort(gaps + along)[1::STRAIGHTENED]
        between[rows] = u[0] + np.outer((between[rows] - u[0]) @ chord / (chord @ chord), chord)
    try_chords(archive, between)


def hull(f: Array) -> NDArray[np.intp]:
    """The rows of a sorted front that are corners of its convex hull."""
    rows = np.arange(len(f))
    while True:
        x, y = (f[1:] - f[:-1]).T
        if not (dents := x[:-1] * y[1:] > y[:-1] * x[1:]).any():
            return rows
        kept = np.concatenate([[True], ~dents, [True]])
        rows, f = rows[kept], f[kept]


def extrapolate(archive: Archive, objective: int) -> None:
    """Prolong the front beyond its best point in `objective`, in doubling strides for as long as that gains."""
    front, multiples = archive.front, 2.0 ** np.arange(archive.run.workers)[:, None]
    best, stride = front[objective - 1], FIRST_STRIDE * (front.u[objective - 1] - front.u[-objective])
    while stride.any():
        new = archive.evaluate(best.u + multiples * stride)
        heights = np.where(new.feasible, new.f[:, objective], -np.inf)
        if not heights.max() > best.f[0, objective]:
            break
        best, stride = new[heights.argmax()], 2 * stride


def fill(archive: Archive) -> Iterator[None]:
    """A move: random points on chords across the gaps of the front, and one beyond each end."""
    rng = archive.rng
    while True:
        if len(u := archive.front.u) > 1:
            gaps = archive.choose(archive.gap_areas(), min(BATCH, 4 * len(u)))
            along, beyond = rng.uniform(MARGIN, 1 - MARGIN, len(gaps)), np.exp(rng.uniform(*np.log(BEYOND)))
            reach = (len(u) ** rng.random((2, len(gaps))) * (rng.random(len(gaps)) < LONG)).astype(int)
            gaps[:2], along[:2], reach[:, :2] = (0, len(u) - 2), (-beyond, 1 + beyond), 0
            i, j = np.maximum(gaps - reach[0], 0), np.minimum(gaps + 1 + reach[1], len(u) - 1)
            try_chords(archive, u[i] + along[:, None] * (u[j] - u[i]) + bends(archive, i, j, along))
        yield


def bends(archive: Archive, i: NDArray[np.intp], j: NDArray[np.intp], along: Array) -> Array:
    """What bends some of the chords from rows `i` to rows `j` like the parabola through a third point of the front."""
    u, rng = archive.front.u, archive.rng
    t = (archive.front.f - archive.front.f[0]) / archive.span @ (1, -1)  # rises along the front
    k = np.searchsorted(t, np.where(rng.random(len(i)) < 0.5, 2 * t[j] - t[i], 2 * t[i] - t[j])).clip(max=len(u) - 1)
    third = (t[k] - t[i]) / (t[j] - t[i])  # where point k lies on the chord, whose ends are at 0 and 1
    bend = along * (1 - along) / (third * (1 - third)) * rng.uniform(*OVERBEND, len(i))
    bend[(np.abs(third - 0.5) < 0.5 + CLEARANCE) | ~np.isfinite(bend) | (rng.random(len(i)) >= CURVED)] = 0.0
    return bend[:, None] * np.nan_to_num(u[k] - u[i] - third[:, None] * (u[j] - u[i]))


def try_chords(archive: Archive, u: Array) -> None:
    """Evaluate `u`, and leave the points that miss a constraint for `repair`."""
    new = archive.evaluate(u)
    archive.near_misses = new[(new.violation > 0) & (new.violation < np.inf)]
