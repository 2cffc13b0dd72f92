"""How far to go along a step."""

import math

import numpy as np

from ..._checks import Array
from ...solvers.points import Points, join
from .archive import Archive
from .differences import Model
from .goal import Goal
from .projection import project

TRIALS = 3  # at most: after that, new slopes are worth more than a better length
FACTORS = np.geomspace(0.1, 4.0, 38)[:, None]  # on the length, between trials; no parabola holds further
BACKTRACK = 0.3  # the factor after a trial that failed or stayed infeasible, and so gives no parabola
LEAST_BACKTRACK = 0.5  # the largest factor while no trial has gained
SAME_LENGTH = 0.25  # a length within this part of one already tried would gain too little


def line_search(archive: Archive, point: Points, goal: Goal, model: Model, step: Array) -> Points:
    """The highest point found along `step`. Each trial fits a parabola to each goal, and their top is tried next."""
    value, rate = goal.raised(point)[0], goal.convert((step @ model.slope)[None])[0, : goal.count]
    direction = np.zeros(archive.run.n)
    direction[model.variables] = step
    multiples = [1.0, *(2.0 ** ((-1) ** i * ((i + 1) // 2)) for i in range(1, archive.run.workers))]  # 1/2, 2, 1/4, ...
    best, height, length = point, value.min(), 1.0
    tried: list[float] = []
    for _ in range(TRIALS):
        lengths = [length * multiple for multiple in multiples]  # one for each worker
        tried += lengths
        trials = archive.evaluate(point.u + np.array(lengths)[:, None] * direction)
        if goal.scale.size and not trials.feasible[0]:
            trials = join([project(archive, trials[0], model), trials[1:]])
        heights = goal.height(trials)
        if heights[row := heights.argmax()] > height:
            best, height = trials[row], heights[row]
        elif best is not point:
            break
        if heights[row] == -np.inf:
            length = BACKTRACK * min(lengths)
            continue
        factor = top_of_parabolas(value, lengths[row] * rate, goal.raised(trials)[row])
        length = lengths[row] * (min(factor, LEAST_BACKTRACK) if best is point else factor)
        known = any(abs(math.log(length / earlier)) < SAME_LENGTH for earlier in tried)
        if best is not point and (known or goal.reached(best)):
            break
    return best


def top_of_parabolas(at_0: Array, slope_at_0: Array, at_1: Array) -> float:
    """Which of `FACTORS` is highest on the lowest of the parabolas with these values and slopes."""
    heights = at_0 + FACTORS * (slope_at_0 + FACTORS * (at_1 - at_0 - slope_at_0))
    return float(FACTORS[heights.min(axis=1).argmax(), 0])
