"""Problems as simulators report them. The solver sees the report, and its points are scored on their true values."""

import numpy as np
import pandas as pd

import paretolib as pl
from paretolib._checks import Array
from paretolib.problem import from_joint

from .peers import OURS
from .problems import problem, share


def clipped(f: Array, c: Array) -> tuple[Array, Array]:
    return f, np.maximum(c, 0.0)


def printed(f: Array, c: Array) -> tuple[Array, Array]:
    return np.char.mod("%.4g", f).astype(float), c


def skipped(f: Array, c: Array) -> tuple[Array, Array]:
    return np.where((c > 0).any(axis=1, keepdims=True), np.nan, f), c


REPORTS = {
    "as they are": lambda f, c: (f, c),
    "no objectives where a constraint is broken": skipped,
    "constraints as max(0, g)": clipped,
    "objectives to four digits": printed,
}
CASES = (
    ("as they are", "osy", 100),
    ("no objectives where a constraint is broken", "osy", 100),
    ("constraints as max(0, g)", "osy", 100),
    ("constraints as max(0, g)", "osy", 1000),
    ("constraints as max(0, g)", "welded_beam", 1000),
    ("constraints as max(0, g)", "crowded 16", 2000),  # the largest budget that turns the surrogate on
    ("constraints as max(0, g)", "crowded 16", 2001),
    ("objectives to four digits", "crowded 16", 3000),
)


def scored(report: str, name: str, budget: int, seed: int) -> pd.DataFrame:
    true = problem(name)
    seen = from_joint(lambda x: REPORTS[report](*true.evaluate(x)), true.lower, true.upper, maximize=true.maximize)
    found = true.evaluate(pl.adaptive_emrp(seen, seed=seed, max_evaluations=budget).x)[0]
    run = {"report": report, "problem": name, "budget": budget, "solver": OURS, "seed": seed}
    return pd.DataFrame([run | {"share": share(name, found)}])
