"""The shape of a front in any number of objectives: its neighbours, its gaps and its hypervolume.

Each function takes the objectives `f`, to be maximised, with a row for each point, by rising first objective.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ...front.dominance import volume
from ...solvers.points import spread

Indices = NDArray[np.intp]

OUTSIDE = 0.1  # the hypervolume's reference point lies this many spans outside the front, as in `hypervolume_share`
RAYS = 1024  # along which the hypervolume is estimated
CROWD = 200  # `thin` takes in this many points at a time, since it compares each point with every other


def neighbours(f: Array) -> Indices:
    """For each point and objective, the closest point that it leads most in that objective; itself if there is none."""
    own = np.arange(len(f))
    if f.shape[1] == 2:  # then they are the points before and after it
        return np.column_stack([own - 1, own + 1]).clip(0, len(f) - 1)
    lead = np.zeros((len(f), len(f)))  # the most that each row leads each other row by, in any objective
    for values in f.T:
        np.maximum(lead, values[:, None] - values, out=lead)
    found = []
    for values in f.T:
        distance = np.where(values[:, None] - values == lead, lead, np.inf)
        distance[own, own] = np.finfo(float).max  # the last resort
        found.append(distance.argmin(axis=1))
    return np.column_stack(found)


def gaps(f: Array) -> tuple[Indices, Array]:
    """Each pair of neighbours, and the area between them: the product of the largest lead of each over the other."""
    links = np.column_stack([np.repeat(np.arange(len(f)), f.shape[1]), neighbours(f).ravel()])
    first, second = np.sort(links[links[:, 0] != links[:, 1]], axis=1).T
    pairs = np.column_stack(np.divmod(np.unique(first * len(f) + second), len(f)))  # each pair once
    difference = f[pairs[:, 0]] - f[pairs[:, 1]]
    return pairs, difference.max(axis=1) * -difference.min(axis=1)


def hull(f: Array) -> Indices:
    """The corners of the front's convex hull: the points that are best in an objective, or in some weighted sum."""
    weights = np.vstack([np.eye(f.shape[1]), rays(f.shape[1])])
    return np.unique((weights @ f.T).argmax(axis=1))


def thin(f: Array, size: int) -> Indices:
    """The `size` rows that remain when those that add the least hypervolume go. The best in each objective stays."""
    f = (f - f.min(axis=0)) / spread(f) + OUTSIDE
    rows, waiting = np.arange(0), np.arange(len(f))
    while len(waiting) or len(rows) > size:
        room = size + CROWD - len(rows) if f.shape[1] > 2 else len(f)
        rows, waiting = np.append(rows, waiting[:room]), waiting[room:]
        rows = rows[~least_useful(f[rows], len(rows) - size)]
    return rows


def least_useful(f: Array, most: int) -> NDArray[np.bool_]:
    """Up to `most` points that add little. Dropping one raises what its neighbours add, so they stay for now.

    A point alone dominates the box that reaches from it down to its neighbour in each objective, or else to 0.
    """
    near, own = neighbours(f), np.arange(len(f))[:, None]
    boxes = (f - np.take_along_axis(f, near, axis=0) * (near != own)).prod(axis=1)
    boxes[f.argmax(axis=0)] = np.inf
    smallest_first = boxes.argsort(kind="stable")
    rank = smallest_first.argsort()
    return np.asarray((rank < most) & (rank <= rank[near].min(axis=1)))


def gain(old: Array, new: Array) -> float:
    """The hypervolume that the front `new` has more than `old`, with both together spanning 1."""
    both = np.vstack([old, new])
    before, after = (hypervolume((f - both.min(axis=0)) / spread(both) + OUTSIDE) for f in (old, new))
    return max(after - before, 0.0)


def hypervolume(f: Array) -> float:
    """The volume between the front and the origin. Beyond two objectives the exact one is slow, so this estimates it.

    Each ray stands for an equal cone of the unit cube. With m objectives, a front at r of its length covers r^m of it.
    """
    if f.shape[1] == 2:
        return volume(f)
    reach = np.full((len(f), RAYS), np.inf)
    for values, slowness in zip(f.T, 1 / rays(f.shape[1]).T, strict=True):
        np.minimum(reach, values[:, None] * slowness, out=reach)
    return float((reach.max(axis=0) ** f.shape[1]).mean())


@cache
def rays(objectives: int) -> Array:
    """Directions from the origin to points spread over the far faces of the unit cube; the same in every run."""
    inside = np.random.default_rng(0).random((RAYS, objectives))
    return np.asarray(inside / inside.max(axis=1, keepdims=True))
