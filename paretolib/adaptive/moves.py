"""What `adaptive_emrp` remembers, and its five moves. A move evaluates some new points and returns them."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ..solvers.run import Points, Run, join
from ..solvers.sampling import spread
from .climb import MODEL_VARIABLES, climb

BOWED = 0.5  # the part of the lines across gaps that are curved
BATCH = 40  # the points that a move tries at once
TILT = np.array([[1.0, 1e-3], [1e-3, 1.0]])  # each objective with a trace of the other, so that no gain is ignored


class Search:
    """The front so far, by rising first objective; the units that it sets; and what each move has reached."""

    def __init__(self, run: Run, size: int) -> None:
        self.run, self.rng, self.size = run, run.rng, size
        draws = run.evaluate(run.rng.random((BATCH, run.n)))
        usable = draws[draws.violation < np.inf]
        self.span, self.scale = (spread(v) if len(v) else np.ones(v.shape[1]) for v in (usable.f, usable.c))
        self.front, self.closest = draws[:0], draws[0]  # `closest` stands in while there is no front
        self.climbs, self.scans, self.roamer = 0, 0, cloud(self)
        self.admit(draws)

    def admit(self, new: Points) -> None:
        front = join([self.front, new]).front()
        if not len(front):
            tried = join([new, self.closest])
            self.closest = tried[self.miss(tried).argmin()]
        elif len(front) > 1:
            self.span = np.abs(front.f[-1] - front.f[0])
        self.front = front[thin(front.f / self.span, self.size)] if len(front) > self.size else front

    def miss(self, points: Points) -> Array:
        """The violation, with each constraint on its own scale."""
        return np.where(points.violation < np.inf, np.maximum(points.c, 0.0) @ (1 / self.scale), np.inf)

    def height(self, points: Points, aim: Array) -> Array:
        """By how much each point beats `aim` in both objectives; minus infinity if it is infeasible."""
        return np.where(points.feasible, ((points.f - aim) / self.span @ TILT).min(axis=1), -np.inf)

    def parents(self, count: int) -> Points:
        """Random points of the front, its ends most often."""
        if not len(self.front):
            return self.closest[np.zeros(count, dtype=int)]
        places = self.rng.uniform(-0.12, 1.12, count) * len(self.front)
        return self.front[places.clip(0, len(self.front) - 1).astype(int)]

    def gaps(self, count: int) -> NDArray[np.intp]:
        """Gaps between neighbours on the front, each in proportion to the hypervolume that it could hold."""
        room = np.abs(np.diff(self.front.f, axis=0) / self.span).prod(axis=1)
        total = np.cumsum(room)
        return np.searchsorted(total, (np.arange(count) + self.rng.random()) / count * total[-1])


def ascend(search: Search) -> Points:
    """One climb: a seeker's, up one objective from an end of the front, or a walker's, up both from a gap."""
    run, rng, front = search.run, search.rng, search.front
    if not len(front):
        return restore(search, search.closest if rng.random() < 0.5 else run.evaluate(rng.random((1, run.n))))
    search.climbs += 1
    opening = search.climbs <= 3  # both seekers and then a walker
    if len(front) == 1 or (search.climbs <= 2 if opening else rng.random() < 0.4):
        end = search.climbs % 2 if opening else int(rng.integers(2))
        start, aim, tilt, restart = front[end - 1], front.f[end - 1], TILT[:, [end]], 0.6
    else:
        sides = front[search.gaps(1)[0] + np.arange(2)]
        start, aim, tilt, restart = run.evaluate(sides.u.mean(axis=0)[None]), sides.f.mean(axis=0), TILT, 0.15
        if not start.feasible[0]:
            start = sides[rng.integers(2)]
    if not opening and rng.random() < restart:  # another piece of the front may lie above another start
        start = run.evaluate(rng.random((1, run.n)))
    if not (start := restore(search, start)).feasible[0]:
        return start
    return climb(run, start, lambda p: np.hstack([(p.f - aim) / search.span @ tilt, -p.c / search.scale]), len(tilt.T))


def restore(search: Search, point: Points) -> Points:
    """Climb from an infeasible point up whichever constraint it misses most, until all are met or it is stuck."""
    if not 0 < point.violation[0] < np.inf:  # feasible already, or without a value to climb on
        return point
    return climb(search.run, point, lambda p: -p.c / search.scale, len(search.scale))


def fill(search: Search) -> Points:
    """Points on lines across the gaps of the front, and one beyond each end."""
    u, rng = search.front.u, search.rng
    if len(u) < 2:
        return scan(search)
    gaps = search.gaps(min(BATCH, 4 * len(u)))
    along = rng.uniform(0.1, 0.9, len(gaps))
    beyond = 10 ** rng.uniform(-0.5, 1.0)
    gaps[:2], along[:2] = (0, len(u) - 2), (-beyond, 1 + beyond)
    # Some lines start further out, as a neighbour may lag behind the rest of the front.
    reach = (len(u) ** rng.random((2, len(gaps))) * (rng.random(len(gaps)) < 0.3)).astype(int)
    reach[:, :2] = 0
    i, j = np.maximum(gaps - reach[0], 0), np.minimum(gaps + 1 + reach[1], len(u) - 1)
    return search.run.evaluate(u[i] + along[:, None] * (u[j] - u[i]) + bows(search, i, j, along))


def bows(search: Search, i: NDArray[np.intp], j: NDArray[np.intp], along: Array) -> Array:
    """What bends some of the lines from rows `i` to rows `j` like the parabola through a third point of the front.

    They bend a little more on average, since a line that bends too little cuts across a curved constraint.
    """
    u, rng = search.front.u, search.rng
    t = (search.front.f - search.front.f[0]) / search.span @ (1, -1)  # rises along the front
    k = np.searchsorted(t, np.where(rng.random(len(i)) < 0.5, 2 * t[j] - t[i], 2 * t[i] - t[j])).clip(max=len(u) - 1)
    third = (t[k] - t[i]) / (t[j] - t[i])  # where point k lies on the line, whose ends are at 0 and 1
    bow = along * (1 - along) / (third * (1 - third)) * rng.uniform(0.8, 1.5, len(i))
    bow[(np.abs(third - 0.5) < 0.75) | ~np.isfinite(bow) | (rng.random(len(i)) >= BOWED)] = 0.0
    return bow[:, None] * np.nan_to_num(u[k] - u[i] - third[:, None] * (u[j] - u[i]))


def scan(search: Search) -> Points:
    """Search one variable's whole range for the best of its peaks, and offer that value to the rest of the front."""
    start, variable = search.parents(1), search.scans % search.run.n
    search.scans += 1

    def height(points: Points) -> Array:
        return search.height(points, start.f) if start.feasible[0] else -search.miss(points)

    def changed(u: Array, values: Array) -> Points:
        return search.run.evaluate(np.where(np.arange(search.run.n) == variable, values[:, None], u))

    line = join([start, changed(start.u, (np.arange(-1, BATCH + 1) + search.rng.random()) / BATCH)])
    for count in (12, 8, 4, 2):
        x, rows = np.unique(line.u[:, variable], return_index=True)
        if not len(tops := summits(x, height(line)[rows], count)):
            break
        line = join([line, changed(start.u, tops)])
    if (best := height(line).argmax()) and len(search.front) > 1:
        others = np.unique(np.linspace(0, len(search.front) - 1, 8).astype(int))
        line = join([line, changed(search.front.u[others], line.u[best, [variable]])])
    return line


def summits(x: Array, y: Array, count: int) -> Array:
    """Where a parabola puts the top of each of the `count` highest peaks of y(x); at a cliff, halfway to it."""
    peaks = 1 + np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]))
    i = peaks[np.argsort(-y[peaks], kind="stable")[:count]]
    left, right, rise, fall = x[i - 1] - x[i], x[i + 1] - x[i], y[i] - y[i - 1], y[i] - y[i + 1]
    shift = (rise * right**2 - fall * left**2) / (2 * (rise * right - fall * left))
    return x[i] + np.where(np.isfinite(shift), shift, np.where(right > -left, right, left) / 2)


def mix(search: Search) -> Points:
    """Points of the front that take some variables from another, or move by the difference between two others."""
    rng = search.rng
    own, b, c = search.parents(3 * BATCH).u.reshape(3, BATCH, -1)
    if len(search.front) < 2:
        b, c = rng.random((2, *own.shape))
    copies = rng.random((BATCH, 1)) < 0.5
    donors = np.where(copies, b, own + rng.uniform(0.1, 1.0, (BATCH, 1)) * (b - c))
    draws, chance = rng.random(own.shape), rng.random((BATCH, 1)) * np.where(copies, 0.8, 1.5)
    taken = draws <= np.maximum(chance, draws.min(axis=1, keepdims=True))  # one variable at least
    return search.run.evaluate(np.where(taken, donors, own))


def roam(search: Search) -> Points:
    """Two generations of the roamer, a cloud of random points that learns its own shape and size."""
    return join(islice(search.roamer, 2))


def cloud(search: Search) -> Iterator[Points]:
    """A matrix adaptation evolution strategy (MA-ES), started from one point of the front after another.

    It needs only the order of its points, so steps, kinks and roughness do not mislead it. It starts wide and goes
    where its better half goes, dominated or not.
    """
    run, rng, count = search.run, search.rng, BATCH // 2
    weights = np.log((count + 1) / 2 / np.arange(1, count // 2 + 1))
    weights /= weights.sum()
    n, mass = min(run.n, MODEL_VARIABLES), 1 / (weights @ weights)
    fading, learning = (mass + 2) / (mass + n + 5), min(0.5, 2 * mass / ((n + 2) ** 2 + mass))
    while True:
        start, moving = search.parents(1), rng.permutation(run.n)[:n]
        centre, axes, path, aim = start.u.copy(), 0.2 * np.eye(n), np.zeros(n), None
        while 1e-4 < np.abs(axes).max() < 2:
            z, u = rng.standard_normal((count, n)), np.repeat(centre, count, axis=0)
            u[:, moving] += z @ axes
            yield (new := run.evaluate(u))
            if aim is None and len(search.front):
                aim = search.parents(1).f
            heights = np.zeros(count) if aim is None else search.height(new, aim)
            order = np.lexsort([-heights, search.miss(new)])[: len(weights)]
            if new.feasible[order[0]] and heights[order[0]] == heights[order[-1]]:  # a plateau
                break
            best = z[order]
            centre = weights @ new.u[order][None]
            path = (1 - fading) * path + np.sqrt(mass * fading * (2 - fading)) * (weights @ best)  # the recent steps
            axes += learning / 2 * ((best.T * weights) @ (best @ axes) - axes)  # stretch toward the better half
            axes *= np.exp(fading / 2 * (path @ path / n - 1))  # grow while the steps agree


def thin(f: Array, size: int) -> NDArray[np.intp]:
    """The `size` rows of a sorted front that remain when those that add the least hypervolume go. The ends stay."""
    rows = np.arange(len(f))
    while (excess := len(rows) - size) > 0:
        x, y = f[rows].T
        rank = np.full(len(rows), len(rows))
        rank[1 + ((x[1:-1] - x[:-2]) * (y[1:-1] - y[2:])).argsort(kind="stable")] = np.arange(len(rows) - 2)
        # Dropping a point raises what its neighbours add, so of two neighbours only the lesser goes in one round.
        kept = np.ones(len(rows), dtype=bool)
        kept[1:-1] = rank[1:-1] >= np.minimum(np.minimum(rank[:-2], rank[2:]), excess)
        rows = rows[kept]
    return rows
