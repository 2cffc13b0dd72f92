"""Choosing the next points to evaluate: those with the largest expected gain of hypervolume."""

from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from ...solvers.run import Points, Run
from .forecast import Forecast
from .improvement import Staircase

CANDIDATES = 100  # of each kind in the first round
ROUNDS = 2  # that refine the best candidates
REFINED = 120  # candidates in each of those
LEADERS = 4  # the fewest candidates that a round refines
SHORTLIST = 100  # candidates kept from one round to the next
STEPS = (0.01, 0.5)  # the range of a random step's size, in sides of the box
MARGIN = 0.2  # how far the reference point lies behind the front's ends, as a part of its span
GRAD = 1


@dataclass(frozen=True, eq=False)
class Candidates:
    u: Array  # (m, n)
    outcomes: Array  # (2, m, draws)
    gains: Array  # (m, draws)
    log_chance: Array  # (m,)


def propose(run: Run, forecast: Forecast, seen: Points, count: int) -> Array:
    """Up to `count` points that are not among `seen`; none if no candidate was new."""
    parents = forecast.front.u if len(forecast.front) else seen.u[np.argsort(seen.violation)[:LEADERS]]
    stairs = staircase(forecast)
    taken = {row.tobytes() for row in seen.u + 0.0}
    u = first_candidates(run.rng, forecast, parents)
    pool = None
    for _ in range(ROUNDS + 1):
        u = run.snap(forecast.onto_equalities(run.snap(u.clip(0.0, 1.0)), run.levels == 0))
        u = unseen(u, taken)
        outcomes = forecast.outcomes(u)
        gains = stairs.gain(*outcomes) if stairs else np.ones(outcomes.shape[1:])
        log_chance = np.full(len(u), -1e300)
        hopeful = gains.any(axis=1)
        hopeful[: CANDIDATES // 4] = True
        log_chance[hopeful] = forecast.log_chance(u[hopeful])
        if pool is not None:
            u, outcomes = np.vstack([pool.u, u]), np.hstack([pool.outcomes, outcomes])
            gains, log_chance = np.vstack([pool.gains, gains]), np.append(pool.log_chance, log_chance)
        if not len(u):
            return u
        keep = np.argsort(-(np.log(gains.mean(axis=1) + 1e-30) + log_chance), kind="stable")[:SHORTLIST]
        pool = Candidates(u[keep], outcomes[:, keep], gains[keep], log_chance[keep])
        leaders = pool.u[choose(pool, stairs, max(count, LEADERS))]
        u = np.vstack(
            [mutate(run.rng, leaders, REFINED * 2 // 3, (0.003, 0.2)), blend(run.rng, leaders, pool.u, REFINED // 3)]
        )
    return leaders[:count]


def staircase(forecast: Forecast) -> Staircase | None:
    f = forecast.front.f
    if not len(f):
        return None
    span = np.ptp(f, axis=0) if len(f) > 1 else forecast.spread
    behind = span * max(MARGIN, 1 / len(f))
    return Staircase((f - f.min(axis=0)) / span * span + f.min(axis=0), f.min(axis=0) - behind)


def choose(pool: Candidates, stairs: Staircase | None, count: int) -> list[int]:
    gains, log_chance, chosen = pool.gains, pool.log_chance.copy(), []
    for _ in range(min(count, len(pool.u))):
        best = int((np.log(gains.mean(axis=1) + 1e-30) + log_chance).argmax())
        chosen.append(best)
        log_chance[best] = -np.inf
        if stairs:
            shared = stairs.gain(*np.minimum(pool.outcomes, pool.outcomes[:, [best]]))
            gains = np.minimum(gains, np.maximum(pool.gains - shared, 0.0))
    return chosen


def first_candidates(rng: np.random.Generator, forecast: Forecast, parents: Array) -> Array:
    anywhere = rng.uniform(-0.2, 1.2, (CANDIDATES // 2, parents.shape[1]))
    ends = parents[[0, -1]]
    kinds = [
        anywhere,
        mutate(rng, parents, CANDIDATES, STEPS),
        mutate(rng, ends, CANDIDATES // 2, STEPS),
        blend(rng, parents, parents, CANDIDATES // 2),
    ]
    if GRAD:
        kinds.append(uphill(rng, forecast, parents, CANDIDATES // 2))
    return np.vstack(kinds)


def step_sizes(rng: np.random.Generator, count: int, steps: tuple[float, float]) -> Array:
    return np.exp(rng.uniform(*np.log(steps), (count, 1)))


def mutate(rng: np.random.Generator, parents: Array, count: int, steps: tuple[float, float]) -> Array:
    """Normal steps from random parents, each in a random subset of the variables."""
    shape = count, parents.shape[1]
    order = rng.random(shape)
    moved = order <= np.maximum(rng.random((count, 1)), order.min(axis=1, keepdims=True))
    return parents[rng.integers(len(parents), size=count)] + moved * step_sizes(rng, count, steps) * rng.normal(
        size=shape
    )


def blend(rng: np.random.Generator, these: Array, those: Array, count: int) -> Array:
    """Points on the lines through one of `these` and one of `those`, between them and a little beyond."""
    a, b = these[rng.integers(len(these), size=count)], those[rng.integers(len(those), size=count)]
    return a + rng.uniform(-0.5, 1.0, (count, 1)) * (b - a)


def uphill(rng: np.random.Generator, forecast: Forecast, parents: Array, count: int) -> Array:
    """Steps from random parents up a random mix of the two objectives' predicted gradients."""
    u = parents[rng.integers(len(parents), size=count)]
    weight, size = rng.uniform(-0.2, 1.2, (count, 1)).clip(0, 1), step_sizes(rng, count, STEPS)
    for _ in range(GRAD):
        first, second = (process.slope(u) for process in forecast.objectives)
        first, second = (g / (np.linalg.norm(g, axis=1, keepdims=True) + 1e-300) for g in (first, second))
        u = (u + size * (weight * first + (1 - weight) * second)).clip(0, 1)
    return u


def unseen(u: Array, taken: set[bytes]) -> Array:
    """The rows of `u` that are not in `taken`, which gains them."""
    rows = []
    for i, row in enumerate(u + 0.0):  # adding 0 turns -0 into 0
        if (key := row.tobytes()) not in taken:
            taken.add(key)
            rows.append(i)
    return u[rows]
