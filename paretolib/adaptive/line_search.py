"""How far to go along a step."""

import numpy as np

from .._checks import Array
from ..solvers.run import Points
from .archive import Archive
from .differences import Model
from .goal import Goal
from .projection import project

TRIALS = 4  # at most: after that, new slopes are worth more than a better length
FACTORS = np.geomspace(0.1, 4.0, 38)[:, None]  # on the length, between trials; no parabola holds further
BACKTRACK = 0.3  # the factor after a trial that failed or stayed infeasible, and so gives no parabola
SAME_LENGTH = 0.25  # a length within this part of one already tried would gain too little


def line_search(archive: Archive, point: Points, goal: Goal, model: Model, step: Array) -> Points:
    """The highest point found along `step`. Each trial fits a parabola to each goal, and their top is tried next."""
    value, rate = goal.values(point)[0, : goal.count], goal.convert((step @ model.slope)[None])[0, : goal.count]
    best, height, length = point, value.min(), 1.0
    tried: list[float] = []
    workers = np.arange(archive.run.workers)
    multiples = 2.0 ** ((-1) ** workers * ((workers + 1) // 2))  # 1, 1/2, 2, 1/4, ...: one for each worker
    for _ in range(TRIALS):
        u = np.repeat(point.u, len(multiples), axis=0)
        u[:, model.variables] += length * multiples[:, None] * step
        tried.extend(length * multiples)
        trials = archive.evaluate(u)
        if goal.scale.size and not trials.feasible.all():
            trials = project(archive, trials, model)
        heights = goal.height(trials)
        if heights[row := heights.argmax()] > height:
            best, height = trials[row], heights[row]
        elif best is not point:
            break
        if heights[row] == -np.inf:
            length *= BACKTRACK * multiples.min()
            continue
        length *= multiples[row]
        curve = goal.values(trials)[row, : goal.count] - value - length * rate
        factor = FACTORS[(value + FACTORS * length * rate + FACTORS**2 * curve).min(axis=1).argmax(), 0]
        length *= min(factor, 0.5) if best is point else factor
        if best is not point and (goal.reached(best) or np.abs(np.log(length / np.array(tried))).min() < SAME_LENGTH):
            break
    return best
