"""How well `suggest` and `known` learn from a table, and what noise costs: the figures in docs/tables.md."""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np
import pandas as pd

import paretolib as pl
from paretolib._checks import Array

SEEDS = range(1, 6)
NOISE = 0.05  # the readings' standard deviation, in spans of the front
AGAIN = 4  # new readings of each design on a noisy front


def bowls(x: Array) -> Array:
    return np.column_stack([(x**2).sum(axis=1), ((x - 1) ** 2).sum(axis=1)])


def problem(n: int, objectives: Callable[[Array], Array] | None = None, count: int = 2) -> pl.Problem:
    return pl.Problem(objectives, [-2] * n, [2] * n, maximize=(False,) * count, vectorized=objectives is not None)


def table_of(x: Array, f: Array) -> pd.DataFrame:
    names = [f"x{i + 1}" for i in range(x.shape[1])] + [f"f{i + 1}" for i in range(f.shape[1])]
    return pd.DataFrame(np.hstack([x, f]), columns=names)


def share(f: Array, n: int) -> float:
    """As `hypervolume_share`, which would warn of a share far above 1."""
    front, corner = bowls(np.linspace(0, 1, 1000)[:, None].repeat(n, axis=1)), [1.1 * n] * 2
    return pl.hypervolume(f, corner, maximize=False) / pl.hypervolume(front, corner, maximize=False)


def campaign(n: int, seed: int, measure: Callable[[Array], Array] = bowls) -> tuple[Array, Array]:
    """Twelve rounds of four points, each rounded to two decimals."""
    x, f = np.empty((0, n)), np.empty((0, 2))
    for _ in range(12):
        new = pl.suggest(problem(n), table_of(x, f), count=4, seed=seed).round(2).to_numpy()
        x, f = np.vstack([x, new]), np.vstack([f, measure(new)])
    return x, f


def with_known(rows: int, seed: int) -> tuple[float, float]:
    """The share of so many random rows, and that after 20 more evaluations."""
    x = np.random.default_rng(seed).uniform(-2, 2, (rows, 3))
    result = pl.adaptive_emrp(problem(3, bowls), known=table_of(x, bowls(x)), max_evaluations=20, seed=seed)
    return share(bowls(x), 3), share(result.objectives, 3)


def with_noise(seed: int, n: int = 5) -> tuple[float, float, float]:
    """The share that a noisy front claims, that of its designs measured again, and the one that they truly have."""
    rng = np.random.default_rng(seed)

    def measure(x: Array) -> Array:
        return bowls(x) + rng.normal(0, NOISE * n, (len(x), 2))

    x, f = campaign(n, seed, measure)
    chosen = pl.pareto_front(table_of(x, f), maximize={"f1": False, "f2": False}).to_frame().to_numpy()[:, :n]
    return share(f, n), share(np.mean([measure(chosen) for _ in range(AGAIN)], axis=0), n), share(bowls(chosen), n)


def with_a_rule(seed: int) -> tuple[float, float, float]:
    """For fractions that sum to 1: the shares of `suggest` and of 48 random mixtures, and CPU seconds for a round."""
    ends = np.array([[0.5, 0.3, 0.1, 0.1, 0.0], [0.0, 0.1, 0.2, 0.3, 0.4]])
    rng, n = np.random.default_rng(seed), ends.shape[1]

    def distances(x: Array) -> Array:
        return ((x[:, None] - ends) ** 2).sum(axis=2)

    mixture = pl.Problem(None, [0] * n, [1] * n, maximize=False, equalities=lambda x: x.sum() - 1)
    x, started = np.empty((0, n)), time.process_time()
    for _ in range(12):
        x = np.vstack([x, pl.suggest(mixture, table_of(x, distances(x)), count=4, seed=seed).round(2)])
    seconds, front = (time.process_time() - started) / 12, distances(np.linspace(ends[0], ends[1], 1000))
    ours, blind = (pl.hypervolume_share(distances(p), front, maximize=False) for p in (x, rng.dirichlet([1] * n, 48)))
    return ours, blind, seconds


def cost(rows: int, n: int, count: int) -> str:
    """The CPU time and the memory for four suggestions, with the distances to `count` points as objectives."""
    rng = np.random.default_rng(1)
    x, centres = rng.uniform(-2, 2, (rows, n)), rng.uniform(-1, 1, (count, n))
    task, table = problem(n, count=count), table_of(x, ((x[:, None] - centres) ** 2).sum(axis=2))
    started = time.process_time()
    pl.suggest(task, table, count=4, seed=1)
    seconds = time.process_time() - started
    tracemalloc.start()
    pl.suggest(task, table, count=4, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{seconds:.2f} s, {peak / 1e6:.0f} MB"


def main() -> None:
    print(f"Medians of {len(SEEDS)} seeds")
    print("suggest:", np.median([share(campaign(3, seed)[1], 3) for seed in SEEDS]).round(3))
    print("suggest, 5 variables:", np.median([share(campaign(5, seed)[1], 5) for seed in SEEDS]).round(3))
    print("noise: claimed, again, true:", np.median([with_noise(seed) for seed in SEEDS], axis=0).round(3))
    print("a rule: suggest, random, seconds:", np.median([with_a_rule(seed) for seed in SEEDS], axis=0).round(3))
    for rows in (40, 5000):
        print(f"{rows} known: before, after:", np.median([with_known(rows, seed) for seed in SEEDS], axis=0).round(3))
    for rows, n, count in ((200, 3, 2), (200, 30, 2), (10_000, 3, 2), (200, 10, 6), (200, 10, 10)):
        print(f"{rows} rows, {n} variables, {count} objectives:", cost(rows, n, count))


if __name__ == "__main__":
    main()
