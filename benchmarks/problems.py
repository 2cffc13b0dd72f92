"""The benchmark's problems, by name, and the front that each is scored against."""

import math
import re
from functools import cache, partial
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pymoo.problems import get_problem

import paretolib as pl
from paretolib._checks import Array, signs
from paretolib.indicators import front_rows
from paretolib.problem import from_joint

from . import many
from .designs import DESIGNS

RESULTS = Path(__file__).resolve().parent

EXACT_OBJECTIVES = 4  # with more, the exact hypervolume of thousands of points would take minutes
DIRECTIONS = 2**14  # of the estimate that stands in for it

# The test problems with two objectives. All were in view while the solver was designed.
TESTS = (
    *("zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "bnh", "tnk", "osy", "kursawe", "truss2d", "welded_beam"),
    *("ctp2", "ctp3", "ctp6", "ctp7", "ctp8", "mw1", "mw2", "mw3", "mw5", "mw7", "mw9", "mw10"),
    *("wfg1", "wfg2", "wfg4", "wfg5", "wfg6", "wfg9", "dtlz1", "dtlz3", "dtlz7"),
    *("ellipsoids", "stairs", "curve", "funnel", "rings", "ball", "ripples", "valley", "terraces"),
)
# For budgets of 25 to 100 evaluations. The solver was designed on the first group, and not on the second.
SMALL = ("truss2d", "welded_beam", "reactor", "heat_sink", "shaft", "cantilever")
SMALL_HELD_OUT = ("inductor", "pipeline", "spares", "absorber")


def _rotated(x: Array) -> Array:
    """`x` in the basis of the discrete cosine transform, where every coordinate depends on every variable."""
    i = np.arange(x.shape[1]) + 0.5
    return x @ np.cos(np.pi * np.outer(i, i) / len(i)) * np.sqrt(2 / len(i))


def _on_front(position: Array, distance: Array) -> Array:
    """Two objectives whose front, at distance 0, is f2 = (1 - f1)^2."""
    return np.column_stack([position + distance, (1 - position) ** 2 + distance])


def ellipsoids(x: Array) -> Array:
    """Two rotated ellipsoids with a condition number of 1,000."""
    weights = np.logspace(0, 3, x.shape[1])
    return np.column_stack([_rotated(x - 0.3) ** 2 @ weights, _rotated(x - np.linspace(0.4, 0.8, 10)) ** 2 @ weights])


def stairs(x: Array) -> Array:
    """Flat almost everywhere: each variable but the first counts in steps of 0.05."""
    return _on_front(x[:, 0], np.floor(20 * np.abs(x[:, 1:] - 0.37)).sum(axis=1) / 10)


def curve(x: Array) -> Array:
    """The best points lie on a winding curve, so that a blend of two of them is a poor one."""
    best = 0.5 + 0.4 * np.sin(3 * np.pi * x[:, :1] + np.arange(1, x.shape[1]))
    return _on_front(x[:, 0], ((x[:, 1:] - best) ** 2).sum(axis=1))


def funnel(x: Array) -> Array:
    """Ackley's function, rotated: a rough funnel."""
    z = 30 * _rotated(x[:, 1:] - 0.63)
    slope, bumps = np.exp(-0.2 * np.sqrt((z**2).mean(axis=1))), np.exp(np.cos(2 * np.pi * z).mean(axis=1))
    return _on_front(x[:, 0], (20 + math.e - 20 * slope - bumps) / 10)


def rings(x: Array) -> Array:
    """Plateaus in the shape of nested, rotated ellipsoids."""
    radius = np.linalg.norm(_rotated(x[:, 1:] - 0.35) * np.logspace(0, 1, x.shape[1] - 1), axis=1)
    return _on_front(x[:, 0], np.floor(10 * radius) / 10)


def ball(x: Array) -> Array:
    """Two linear objectives, under one curved constraint that binds all along the front."""
    return _rotated(x - 0.5)[:, [2, 5]]


def ripples(x: Array) -> Array:
    """Rastrigin's function, rotated: many local fronts, and no single variable leads from one to the next."""
    z = 5 * _rotated(x[:, 1:] - 0.42)
    return _on_front(x[:, 0], (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum(axis=1) / 50)


def valley(x: Array) -> Array:
    """Rosenbrock's narrow, bent valley."""
    z = 4 * x[:, 1:] - 2
    return _on_front(x[:, 0], (100 * (z[:, 1:] - z[:, :-1] ** 2) ** 2 + (1 - z[:, :-1]) ** 2).sum(axis=1) / 20)


def terraces(x: Array) -> Array:
    """Rotated steps, and a front of 21 separate points."""
    return _on_front(np.round(20 * x[:, 0]) / 20, np.floor(15 * np.abs(_rotated(x[:, 1:] - 0.6))).sum(axis=1) / 10)


FUNCTIONS = {
    function.__name__: function
    for function in (ellipsoids, stairs, curve, funnel, rings, ball, ripples, valley, terraces)
}


def network(name: str) -> pl.ocdma.Network | None:
    """The name "fitted 32" is `paper_network(32)`, and "crowded 48 layout 2" is `crowded_network(48, seed=2)`."""
    if not (match := re.fullmatch(r"(fitted|crowded) (\d+)(?: layout (\d+))?", name)):
        return None
    build = pl.ocdma.paper_network if match[1] == "fitted" else pl.ocdma.crowded_network
    return build(int(match[2]), seed=int(match[3]) if match[3] else None)


def turned(n: int) -> NDArray[np.bool_]:
    """Which of a network's `n` variables are mirrored."""
    return np.random.default_rng(n).permutation(n) < n // 2


def mirrored(task: pl.Problem) -> pl.Problem:
    """`task` with a random half of its variables running from their upper bound to their lower one.

    On a network, equal powers for all users are nearly the best. Mirrored, they no longer lie on the box's diagonal.
    """
    half = turned(len(task.lower))

    def values(x: Array) -> tuple[Array, Array]:
        return task.evaluate(np.where(half, task.upper - x + task.lower, x))

    return from_joint(values, task.lower, task.upper, maximize=task.maximize, names=task.names, scales=task.scales)


@cache
def problem(name: str) -> pl.Problem:
    """A mirrored network, a small design, one of our functions of ten variables, or one of pymoo's problems."""
    if name in many.MANY:
        return many.build(name)
    if built := network(name):
        return mirrored(built.problem())
    if design := DESIGNS.get(name):
        return from_joint(design, design.lower, design.upper, maximize=False, integer=design.integer)
    if name in FUNCTIONS:
        limit = (lambda x: ((x - 0.5) ** 2).sum(axis=1) - 0.4**2) if name == "ball" else None
        return pl.Problem(
            FUNCTIONS[name], np.zeros(10), np.ones(10), maximize=False, constraints=limit, vectorized=True
        )
    build = partial(get_problem, n_var=10, n_obj=2) if name.startswith(("wfg", "dtlz")) else get_problem
    return pl.Problem.from_pymoo(build(name))


def closed_form(name: str) -> Array | None:
    """The true front at up to 1,000 points, where a formula gives it."""
    if name in many.MANY:
        return many.true_front(name)
    t = np.linspace(0, 1, 1000)
    sin, cos, late, steps = np.sin(np.pi / 2 * t), np.cos(np.pi / 2 * t), 0.2807753 + 0.7192247 * t, np.arange(21) / 20
    curves = {
        "zdt1 zdt4": (t, 1 - np.sqrt(t)),
        "zdt2": (t, 1 - t**2),
        "zdt3": (t, 1 - np.sqrt(t) - t * np.sin(10 * np.pi * t)),
        "zdt6": (late, 1 - late**2),
        "dtlz1": (t / 2, (1 - t) / 2),
        "dtlz3": (sin, cos),
        "dtlz7": (t, 4 - t * (1 + np.sin(3 * np.pi * t))),
        "wfg1": (2 - 2 * cos, 4 - 4 * t + 4 * np.sin(10 * np.pi * t) / (10 * np.pi)),
        "wfg2": (2 - 2 * cos, 4 - 4 * t * np.cos(5 * np.pi * t) ** 2),
        "wfg4 wfg5 wfg6 wfg9": (2 * sin, 4 * cos),
        "stairs curve funnel rings ripples valley": (t, (1 - t) ** 2),
        "ball": (-0.4 * sin, -0.4 * cos),
        "terraces": (steps, (1 - steps) ** 2),
        "ellipsoids": tuple(ellipsoids(0.3 + t[:, None] * np.linspace(0.1, 0.5, 10)).T),
    }
    found = [np.column_stack(curve) for names, curve in curves.items() if name in names.split()]
    return found[0][front_rows(-found[0])] if found else None


@cache
def reference(name: str) -> Array:
    """The front that `name` is scored against: a formula's, one from benchmarks/fronts.csv, or `reference_front`."""
    if (front := closed_form(name)) is not None:
        return front
    stored = pd.read_csv(RESULTS / ("many_fronts.csv" if name in many.MANY else "fronts.csv")).query("problem == @name")
    if len(stored):
        return stored.filter(regex=r"^f\d").dropna(axis=1).to_numpy()
    if built := network(name):
        return pl.ocdma.reference_front(built).objectives
    raise ValueError(f"no front is known for {name!r}; choose a network or one of {TESTS + many.MANY}")


def _volume(name: str, objectives: Array) -> float:
    """The hypervolume, with the reference front scaled to span [0, 1] and the reference point 0.1 outside it."""
    flip = -signs(problem(name).maximize, len(problem(name).names))
    front = reference(name) * flip
    f = (objectives * flip - front.min(axis=0)) / np.ptp(front, axis=0)
    f, corner = f[(f < 1.1).all(axis=1)], np.full(len(flip), 1.1)
    if not len(f):
        return 0.0
    if len(flip) <= EXACT_OBJECTIVES:
        return float(moocore.hypervolume(f, ref=corner))
    return float(moocore.hv_approx(moocore.filter_dominated(f), ref=corner, nsamples=DIRECTIONS))


@cache
def _best_volume(name: str) -> float:
    return _volume(name, reference(name))


def share(name: str, objectives: Array) -> float:
    """`hypervolume_share` against the problem's reference front, estimated where it would be slow."""
    return _volume(name, objectives) / _best_volume(name)
