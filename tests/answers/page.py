"""The solutions of notebook 11, and what an answer finds on the page."""

import ast

import nbformat

from companion import exercises
from tools import NOTEBOOKS

NAMES = [name.removeprefix("check_") for name in exercises.__all__ if name != "check_step"]
SOLUTIONS = "\n".join(
    cell.source for cell in nbformat.read(NOTEBOOKS / "11_solutions.ipynb", 4).cells if cell.cell_type == "code"
)
SOLUTION = {
    node.name: ast.get_source_segment(SOLUTIONS, node)
    for node in ast.parse(SOLUTIONS).body
    if getattr(node, "name", "") in NAMES
}

# The lessons' names that an answer may use, rightly or not, and some shorthand for the tables.
LESSONS_AND_SHORTHAND = """
import bisect, itertools, math
import numpy as np
import paretolib as pl
from companion import plain, readings, toys
from companion.plain import dominates

solvers = (pl.emrp, pl.eorp, pl.ws_pso, pl.ws_hc)
pair, net = pl.ocdma.crowded_network(2, coders_db=30, sinr_target_db=39), pl.ocdma.paper_network(32)
path, reference, true_front = toys.two_hills().pareto_set, np.zeros(2), toys.two_hills().front

def strips(front, reference):
    f, g = front[front[:, 0].argsort()].T
    return np.diff(f, prepend=reference[0]), g - reference[1]

def hypervolume(front, reference):
    widths, heights = strips(front, reference)
    return (widths * heights).sum()

def fails(build, users):
    try:
        build(users).least_powers()
    except pl.ocdma.UnservableError:
        return True
    return False

def step_by(score, only_dominating=True):
    def step(objectives, x, tried):
        gains = objectives(tried) - objectives(x)
        allowed = (gains >= 0).all(axis=1) | (not only_dominating)
        return tried[allowed][score(gains[allowed], objectives(x)).argmax()] if allowed.any() else x

    return step

def apart(points, targets):
    return np.linalg.norm(points[:, None] - targets, axis=2)

def share(snapshot, front):
    return pl.hypervolume_share(snapshot.objectives, front)

def shortfalls(values, weight, ideal):
    return (ideal - values) * [weight, 1 - weight]
"""
PAGE = "\n".join([LESSONS_AND_SHORTHAND, *SOLUTION.values(), "solution = dict(globals()).get"])
