"""The problems with three objectives or more. A name ends in the number of objectives: "dtlz2 4" has four."""

from collections.abc import Callable
from functools import partial

import numpy as np
from pymoo.problems import get_problem
from pymoo.problems.multi.wrm import WRM
from scipy.stats import qmc

import paretolib as pl
from paretolib._checks import Array
from paretolib.indicators import front_rows
from paretolib.problem import from_joint

from .designs import DESIGNS

# The solver was tuned on the first group. The second was run only when it was finished.
MANY_TUNED = (
    *("dtlz1 3", "dtlz2 3", "dtlz7 3", "wfg4 3", "heat_sink 3", "inductor 3", "cantilever 3", "network 3"),
    *("dtlz2 4", "wfg9 4", "inductor 4", "dtlz2 6", "wfg4 6", "beam 6"),
)
MANY_HELD_OUT = (
    *("wfg6 3", "carside 3", "spares 3", "pipeline 3"),
    *("dtlz7 4", "wfg7 4", "cantilever 4", "wrm 5", "dtlz1 6", "wfg9 6"),
)
MANY = MANY_TUNED + MANY_HELD_OUT

DISTANCE_VARIABLES = {"dtlz": 5, "wfg": 4}  # those that lead to the front; the others lead along it
OFF_CENTRE = 0.23  # DTLZ's distance variables are best at 0.5, where ours starts. This lower bound moves the centre.
FRONT_POINTS = 1024
# Which constraints of a small design become objectives. In the other designs, the sum of the violations becomes one.
PROMOTED = {"heat_sink 3": [1], "spares 3": [0], "inductor 4": [0, 1], "cantilever 4": [0, 1]}

Values = tuple[Array, Array]


def promoted(name: str, x: Array) -> Values:
    f, c = DESIGNS[name.split()[0]](x)
    if name in PROMOTED:
        return np.hstack([f, c[:, PROMOTED[name]]]), np.delete(c, PROMOTED[name], axis=1)
    return np.column_stack([f, np.maximum(c, 0).sum(axis=1)]), c[:, :0]


def beam(x: Array) -> Values:
    """A hollow steel beam, in mm: mass, sag under each of two loads, stress, area to paint, and wall slenderness."""
    width, height, flange, web = x.T / 1e3
    inner_width, inner_height = width - 2 * web, height - 2 * flange
    upright = (width * height**3 - inner_width * inner_height**3) / 12
    sideways = (height * width**3 - inner_height * inner_width**3) / 12
    mass = 7850 * 2 * (width * height - inner_width * inner_height)
    stress = 1e4 * height / 2 / upright + 3e3 * width / 2 / sideways
    slenderness = np.maximum(height / web, width / flange)
    f = np.column_stack([mass, 6.7e-5 / upright, 2e-5 / sideways, stress / 1e6, 4 * (width + height), slenderness])
    return f, np.column_stack([stress / 2.5e8 - 1])


def fair_network(users: int) -> pl.Problem:
    """`paper_network` with a third objective, Jain's index of the rates: 1 if all are equal, and less if not."""
    network = pl.ocdma.paper_network(users)
    two = network.problem()

    def values(p: Array) -> Values:
        (f, c), rates = two.evaluate(p), network.rates(p)
        return np.column_stack([f, rates.mean(axis=1) ** 2 / (rates**2).mean(axis=1)]), c

    return from_joint(values, two.lower, two.upper, maximize=(True,) * 3, names=(*two.names, "fairness"))


def build(name: str) -> pl.Problem:
    family, count = name.split()[0], int(name.split()[1])
    minimised: Callable[..., pl.Problem] = partial(from_joint, maximize=(False,) * count)
    if family == "network":
        return fair_network(8)
    if family == "beam":
        return minimised(beam, [40, 60, 2, 2], [200, 300, 15, 15])
    if design := DESIGNS.get(family):
        return minimised(partial(promoted, name), design.lower, design.upper, integer=design.integer)
    if family.startswith("wfg"):
        positions = 2 * (count - 1)
        source = get_problem(family, n_var=positions + DISTANCE_VARIABLES["wfg"], n_obj=count, k=positions)
    elif family.startswith("dtlz"):
        source = get_problem(family, n_var=count - 1 + DISTANCE_VARIABLES["dtlz"], n_obj=count)
        source.xl[count - 1 :] = 0.0 if family == "dtlz7" else OFF_CENTRE
    else:
        source = WRM() if family == "wrm" else get_problem(family)
    return pl.Problem.from_pymoo(source)


def true_front(name: str) -> Array | None:
    """About a thousand points of the front, its corners among them, where a formula gives it."""
    family, count = name.split()[0], int(name.split()[1])
    if not family.startswith(("dtlz", "wfg")):
        return None
    if family == "dtlz7":
        places = qmc.Halton(count - 1, scramble=False).random(FRONT_POINTS)
        along = np.where(places < 0.525, places / 0.525 * 0.2514, 0.6316 + (places - 0.525) / 0.475 * 0.2278)
        along = np.vstack([along, np.full(count - 1, 0.8594)])
        f = np.column_stack([along, 2 * count - (along * (1 + np.sin(3 * np.pi * along))).sum(axis=1)])
        return f[front_rows(-f)]
    rays = np.vstack([np.eye(count), np.log(qmc.Halton(count, scramble=False).random(FRONT_POINTS)[1:]) ** 2])
    if family == "dtlz1":
        return rays / rays.sum(axis=1, keepdims=True) / 2
    radii = 2 * np.arange(1, count + 1) if family.startswith("wfg") else 1
    return rays / np.linalg.norm(rays, axis=1, keepdims=True) * radii
