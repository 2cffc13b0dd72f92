"""Points on chords: between two good designs, and just beyond them, there usually lie more."""

from collections.abc import Iterator

import numpy as np

from . import geometry
from .archive import BATCH, Archive
from .projection import project_some

STRAIGHTENED = 3  # `subdivide` moves one point in so many onto the line or plane through the ends
FIRST_STRIDE = 0.3  # of `extrapolate`, as a part of the chord across the front
MARGIN = 0.1  # `fill` keeps this part of a chord away from its ends, where a point would add little
BEYOND = (0.3, 10.0)  # how far it goes past an end, in lengths of the chord, evenly in the logarithm
LONG = 0.3  # how often one of its chords reaches further out, as a neighbour may lag behind the rest of the front


def subdivide(archive: Archive, count: int) -> None:
    """Spread `count` points evenly over the chords between the corners of the front's convex hull.

    Early on, the points in the front's dents are mostly those that lag, and a chord from one of them lags too.
    """
    u, f = archive.front.u, archive.front.f / archive.span
    corners = geometry.hull(f)
    if len(corners) < 2:
        return
    pairs, areas = geometry.gaps(f[corners])
    k = np.arange(1, count + 1)
    gains = areas[:, None] / (k * (k + 1))  # what the k-th point adds to a gap, since k parts leave area / k uncovered
    gaps, earlier = np.divmod(np.argsort(-gains, axis=None, kind="stable")[:count], count)
    along = (earlier + 1) / (np.bincount(gaps)[gaps] + 1)
    first, second = u[corners[pairs[gaps].T]]
    between = first + along[:, None] * (second - first)
    # The ends have climbed longest, so the line or plane through them may pass above the corners.
    ends, rows = u[f.argmax(axis=0)], np.argsort(gaps + along)[1::STRAIGHTENED]
    sides = ends[1:] - ends[0]
    between[rows] = ends[0] + (between[rows] - ends[0]) @ np.linalg.pinv(sides) @ sides
    archive.evaluate(between)


def extrapolate(archive: Archive, objective: int) -> None:
    """Prolong the front beyond its best point in `objective`, in doubling strides for as long as that gains."""
    best, worst = archive.end(objective), archive.front[archive.front.f[:, objective].argmin()]
    stride, multiples = FIRST_STRIDE * (best.u - worst.u), 2.0 ** np.arange(archive.run.workers)[:, None]
    while stride.any():
        new = archive.evaluate(best.u + multiples * stride)
        heights = np.where(new.feasible, new.f[:, objective], -np.inf)
        if not heights.max() > best.f[0, objective]:
            break
        best, stride = new[heights.argmax()], 2 * stride
    archive.update()


def fill(archive: Archive) -> Iterator[None]:
    """A move: random points on chords across the gaps of the front, and beyond two of its ends."""
    rng = archive.rng
    while True:
        u, f = archive.front.u, archive.front.f / archive.span
        if len(u) > 1:
            count = min(BATCH, 4 * len(u))
            first, second = archive.some_gaps(count).T
            along, is_long = rng.uniform(MARGIN, 1 - MARGIN, count), rng.random(count) < LONG
            first[:2], is_long[:2] = rng.permutation(f.argmax(axis=0))[:2], True
            along[:2] = -np.exp(rng.uniform(np.log(BEYOND[0]), np.log(BEYOND[1]), 2))
            nearest_first = np.linalg.norm(f[first, None] - f, axis=2).argsort(axis=1)
            further = nearest_first[np.arange(count), (len(u) ** rng.random(count)).astype(int)]
            second = np.where(is_long, further, second)
            project_some(archive, archive.evaluate(u[first] + along[:, None] * (u[second] - u[first])))
        yield
