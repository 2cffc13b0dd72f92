"""Find the reference fronts that benchmarks/fronts.csv stores."""

from functools import partial

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2

import paretolib as pl
from paretolib._checks import Array
from paretolib.indicators import front_rows

from .designs import DESIGNS
from .peers import own, pymoo
from .problems import DESIGN, HELD_OUT, STANDARD, closed_form, network, problem


def best_known(name: str) -> Array:
    """The best 300 points from three runs of ours and three of NSGA-II, each of 50,000 evaluations."""
    ends: dict[tuple[int, int], Array] = {}
    for i, solve in enumerate([partial(own, partial(pl.adaptive_emrp, max_points=300)), partial(pymoo, NSGA2)]):
        for seed in (101, 102, 103):
            solve(problem(name), np.empty(0), seed, 50_000, partial(_keep, ends, (i, seed)))
    f = -np.vstack(list(ends.values()))
    # A point that wins by a rounding error in one objective and loses much in the other would stretch the scale.
    scaled = f / np.ptp(f[front_rows(f)], axis=0)
    f = f[front_rows(scaled + 1e-5 * scaled[:, ::-1])]
    return -_thinned(f, 300)


def _thinned(f: Array, count: int) -> Array:
    """A sorted front, less the inner points that add the least hypervolume."""
    while len(f) > count:
        added = (f[1:-1, 0] - f[:-2, 0]) * (f[1:-1, 1] - f[2:, 1])
        f = np.delete(f, added.argmin() + 1, axis=0)
    return f


def _keep(ends: dict[tuple[int, int], Array], key: tuple[int, int], _: int, objectives: Array) -> bool:
    ends[key] = objectives
    return False


def fronts() -> pd.DataFrame:
    """The fronts that have no formula and take too long to find at every run."""
    tables = []
    for name in ("crowded 32", "crowded 48", "paper 480", *STANDARD, *DESIGN, *HELD_OUT, *DESIGNS):
        print(f"fronts: {name}", flush=True)
        if built := network(name):
            found = pl.ocdma.reference_front(built)
            tables.append(pd.DataFrame(found.objectives).assign(problem=name, kind=found.method))
        elif closed_form(name) is None:
            tables.append(pd.DataFrame(best_known(name)).assign(problem=name, kind="best known"))
    return pd.concat(tables).rename(columns={0: "f1", 1: "f2"})[["problem", "kind", "f1", "f2"]]
