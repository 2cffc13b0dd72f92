"""Adaptive EMRP. This solver is ours, not the paper's."""

from collections.abc import Iterator

import numpy as np

from .._checks import Array, whole
from ..problem import Problem
from ..result import Result
from .adaptive_climb import climb
from .run import Callback, Points, Run, join
from .sampling import spread

Q = dict(
    batch=40,
    reserve=40,
    floor=0.08,
    memory=0.5,
    moves="climb fill jump mix",
    ends=0.2,
    res=0.3,
    restart=0.15,
    j0=-3,
    mode=0,
    alpha=1e-6,
    aug=1e-3,
)


def adaptive_emrp(
    problem: Problem,
    *,
    seed: int | None = None,
    max_evaluations: int | None = None,
    history: bool = False,
    callback: Callback | None = None,
    progress: bool = False,
    points: int = 100,
    patience: int | None = None,
) -> Result:
    """Our solver, grown out of EMRP; it is not in the paper."""
    run = Run("adaptive EMRP (ours)", problem, seed, max_evaluations)
    points = whole("points", points, least=2)
    patience = max(10_000, 100 * run.n) if patience is None else whole("patience", patience)
    return run.solve(adapt(run, points, patience), history, callback, progress)


def adapt(run: Run, size: int, patience: int) -> Iterator[Points]:
    search = Search(run, size)
    yield search.front
    moves = [getattr(search, name) for name in Q["moves"].split()]
    due, gains, costs = np.zeros(len(moves)), np.zeros(len(moves)), np.full(len(moves), 1e-9)
    mark, marked, missed = search.front, run.evaluations, np.inf
    while True:
        turn, before, spent = due.argmin(), search.front, run.evaluations
        search.admit(moves[turn]() if len(before) or turn else search.climb())
        cost = max(run.evaluations - spent, 1)
        keep = Q["memory"] ** (cost / Q["batch"]) if Q["mode"] & 1 else Q["memory"]
        gains[turn] = keep * gains[turn] + max(search.gain_over(before), 0.0)
        costs[turn] = keep * costs[turn] + cost
        rates = gains / costs + 1e-300
        due[turn] += cost / (Q["floor"] + rates[turn] / rates.sum())
        yield search.front
        if run.evaluations - marked >= patience:
            miss = search.miss(search.reserve).min()
            if search.gain_over(mark) < 1e-4 if len(search.front) else not miss < 0.9 * missed:
                return
            mark, marked, missed = search.front, run.evaluations, miss


class Search:
    def __init__(self, run: Run, size: int) -> None:
        self.run, self.rng, self.size = run, run.rng, size
        self.reserve = run.evaluate(self.rng.random((Q["reserve"], run.n)))
        usable = self.reserve[self.reserve.violation < np.inf]
        self.span, self.scale = (spread(v) if len(v) else np.ones(v.shape[1]) for v in (usable.f, usable.c))
        self.front = self.reserve[:0]
        self.aims = np.linspace(0, 1, len(self.reserve))
        self.climbs = 0
        self.admit(self.reserve)

    def admit(self, new: Points) -> None:
        front = join([self.front, new]).front()
        if len(front) > 2 and Q["alpha"]:
            f = (front.f - front.f[0]) / np.abs(front.f[-1] - front.f[0])
            tilted = f + Q["alpha"] * f[:, ::-1]
            a, b = tilted[:, 1].argmax(), tilted[:, 0].argmax()
            if a < b:
                front = front[a : b + 1]
        if len(front) > 1:
            self.span = np.abs(front.f[-1] - front.f[0])
        self.front = front[thin(front.f / self.span, self.size)] if len(front) > self.size else front

    def gain_over(self, old: Points) -> float:
        if not len(old):
            return float(len(self.front) > 0)
        both = np.vstack([old.f, self.front.f])
        corner, span = both.min(axis=0), spread(both)
        return area((self.front.f - corner) / span + 0.1) - area((old.f - corner) / span + 0.1)

    def miss(self, points: Points) -> Array:
        return np.where(points.violation < np.inf, (np.maximum(points.c, 0) / self.scale).sum(axis=1), np.inf)

    def parents(self, count: int) -> Array:
        if not len(self.front):
            return self.reserve.u[np.argsort(self.miss(self.reserve))[self.rng.integers(5, size=count)]]
        place = self.rng.uniform(-Q["ends"] / 2, 1 + Q["ends"] / 2, count) * len(self.front)
        return self.front.u[place.clip(0, len(self.front) - 1).astype(int)]

    def gaps(self, count: int) -> Array:
        sides = np.abs(np.diff(self.front.f, axis=0)) / self.span
        total = (
            np.cumsum(sides.prod(axis=1) ** 0.5 + 1e-300) if Q["mode"] & 2 else np.cumsum(sides.prod(axis=1) + 1e-300)
        )
        return np.searchsorted(total, (np.arange(count) + self.rng.random()) / count * total[-1])

    def climb(self) -> Points:
        front, rng = self.front, self.rng
        tilt = np.array([[1, Q["aug"]], [Q["aug"], 1]]) / self.span[:, None]
        if not len(front):
            order = np.argsort(self.miss(self.reserve))
            start = self.reserve[order[rng.integers(len(order)) * (self.climbs < 0)]]
            self.climbs = -1
        else:
            self.climbs = max(self.climbs, 0) + 1
            if self.climbs <= 2 or len(front) < 2 or rng.random() < 0.25:
                end = self.climbs % 2
                start, tilt = front[end - 1], tilt[:, [end]]
                aim = start.f
            else:
                gap = self.gaps(1)[0]
                aim = front.f[gap : gap + 2].mean(axis=0)
                start = self.run.evaluate(front.u[gap : gap + 2].mean(axis=0)[None])
                if not start.feasible[0] or rng.random() < 0.3:
                    start = front[gap + rng.integers(2)]
            if self.climbs > 6 and rng.random() < Q["restart"]:
                start = self.reserve[rng.integers(len(self.reserve))]
        if start.violation[0] == np.inf:
            return self.run.evaluate(rng.random((Q["batch"], self.run.n)))
        if not start.feasible[0]:
            start = climb(self.run, start, None, self.scale)[-1]
        if not start.feasible[0] or not len(front):
            return start
        return climb(self.run, start, lambda f: (f - aim) @ tilt, self.scale)

    def fill(self) -> Points:
        if len(self.front) < 2:
            return self.jump()
        u, count = self.front.u, min(Q["batch"], 4 * len(self.front))
        gap = self.gaps(count)
        along = self.rng.uniform(0.1, 0.9, (count, 1))
        gap[:2], along[:2, 0] = (0, len(u) - 2), (0, 1) + (-1, 1) * 10 ** self.rng.uniform(-0.5, 1, 2)
        return self.run.evaluate(u[gap] + along * (u[gap + 1] - u[gap]))

    def jump(self) -> Points:
        count, rng = Q["batch"], self.rng
        u = self.parents(count)
        u[np.arange(count), rng.integers(self.run.n, size=count)] += rng.standard_normal(count) * 10 ** rng.uniform(
            Q["j0"], 0, count
        )
        return self.run.evaluate(u)

    def mix(self) -> Points:
        count, rng, n = Q["batch"], self.rng, self.run.n
        a, b, c = (self.parents(count) for _ in range(3))
        donor = np.where(rng.random((count, 1)) < 0.5, b, a + rng.uniform(0.1, 1, (count, 1)) * (b - c))
        taken = rng.random((count, n)) < rng.uniform(0, 1.5, (count, 1))
        taken[np.arange(count), rng.integers(n, size=count)] = True
        taken[(donor == b).all(axis=1)] &= rng.random(n) < 0.7
        return self.run.evaluate(np.where(taken, donor, a))

    def roam(self) -> Points:
        old, rng, n = self.reserve, self.rng, self.run.n
        count = len(old)
        a, b, c = (old.u[rng.permutation(count)] for _ in range(3))
        a = np.where(rng.random((count, 1)) < Q["res"], self.parents(count), a)
        taken = rng.random((count, n)) < rng.choice([0.1, 0.9], (count, 1))
        taken[np.arange(count), rng.integers(n, size=count)] = True
        new = self.run.evaluate(np.where(taken, a + rng.uniform(0.3, 0.9, (count, 1)) * (b - c), old.u))
        better = self.miss(new) <= self.miss(old)
        if len(self.front):
            aims = self.front.f[0] + self.aims[:, None] * (self.front.f[-1] - self.front.f[0])
            h = [
                ((p.f - aims) / self.span).min(axis=1) + 0.01 * ((p.f - aims) / self.span).sum(axis=1)
                for p in (old, new)
            ]
            better &= ~old.feasible | (h[1] >= h[0])
        self.reserve = join([old, new])[np.arange(count) + count * better]
        return new


Q["moves"] += " roam"


def area(f: Array) -> float:
    return float(f[0, 0] * f[0, 1] + (f[1:, 0] - f[:-1, 0]) @ f[1:, 1])


def thin(f: Array, size: int) -> Array:
    rows = np.arange(len(f))
    while (excess := len(rows) - size) > 0:
        x, y = f[rows].T
        own = (x[1:-1] - x[:-2]) * (y[1:-1] - y[2:])
        rank = np.full(len(rows), len(rows))
        rank[1 + own.argsort(kind="stable")] = np.arange(len(own))
        drop = np.zeros(len(rows), bool)
        drop[1:-1] = (rank[1:-1] < excess) & (rank[1:-1] < rank[:-2]) & (rank[1:-1] < rank[2:])
        rows = rows[~drop]
    return rows
