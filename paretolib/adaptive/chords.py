"""Points on chords: between two good designs, and just beyond them, there usually lie more."""

from collections.abc import Iterator

import numpy as np

from . import geometry
from .archive import BATCH, Archive

STRAIGHTENED = 3  # `subdivide` moves one point in so many onto the chord between the two ends
FIRST_STRIDE = 0.3  # of `extrapolate`, as a part of that chord
MARGIN = 0.1  # `fill` keeps this part of a chord away from its ends, where a point would add little
BEYOND = (0.3, 10.0)  # how far it goes past an end, in lengths of the last gap, evenly in the logarithm
LONG = 0.3  # how often one of its chords starts further out, as a neighbour may lag behind the rest of the front


def subdivide(archive: Archive, count: int) -> None:
    """Spread `count` points evenly over the chords between the corners of the front's convex hull.

    Early on, the points in the front's dents are mostly those that lag, and a chord from one of them lags too.
    """
    f = archive.front.f / archive.span
    corners = np.unique((f @ geometry.rays(f.shape[1]).T).argmax(axis=0))
    corners = np.union1d(corners, f.argmax(axis=0))
    u, (pairs, areas) = archive.front.u[corners], geometry.gaps(f[corners])
    if not len(pairs):
        return
    k = np.arange(1, count + 1)
    gains = areas[:, None] / (k * (k + 1))  # what the k-th point adds to a gap, since k parts leave area / k uncovered
    gaps, earlier = np.divmod(np.argsort(-gains, axis=None, kind="stable")[:count], count)
    along = (earlier + 1) / (np.bincount(gaps)[gaps] + 1)
    between = u[pairs[gaps, 0]] + along[:, None] * (u[pairs[gaps, 1]] - u[pairs[gaps, 0]])
    # The ends have climbed longest, so the line or plane through them may pass above the corners.
    ends, rows = archive.front.u[f.argmax(axis=0)], np.argsort(gaps + along)[1::STRAIGHTENED]
    sides = ends[1:] - ends[0]
    between[rows] = ends[0] + (between[rows] - ends[0]) @ np.linalg.pinv(sides) @ sides
    archive.evaluate(between)


def extrapolate(archive: Archive, objective: int) -> None:
    """Prolong the front beyond its best point in `objective`, in doubling strides for as long as that gains."""
    front, multiples = archive.front, 2.0 ** np.arange(archive.run.workers)[:, None]
    best = archive.end(objective)
    stride = FIRST_STRIDE * (best.u[0] - front.u[front.f[:, objective].argmin()])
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
            f, (pairs, areas) = archive.front.f / archive.span, archive.gaps()
            i, j = rng.permuted(pairs[archive.choose(areas, min(BATCH, 4 * len(u)))], axis=1).T
            along = rng.uniform(MARGIN, 1 - MARGIN, len(i))
            i[:2], along[:2] = rng.permutation(f.argmax(axis=0))[:2], -np.exp(rng.uniform(*np.log(BEYOND), 2))
            nearest = np.linalg.norm(f[i, None] - f, axis=2).argsort(axis=1)
            further = nearest[np.arange(len(i)), (len(u) ** rng.random(len(i))).astype(int)]
            j = np.where(rng.random(len(i)) < LONG, further, j)
            j[:2] = nearest[:2, 1]
            archive.evaluate(u[i] + along[:, None] * (u[j] - u[i]))
        yield
