"""Checks of the exercises that ask for a few lines of NumPy."""

from collections import defaultdict

import numpy as np

import paretolib as pl

from .. import Array, plain, toys
from .feedback import Answer, Mistake, check, compare, numbers, same

FRONT = np.array([(1.0, 9.5), (2.5, 9.0), (5.0, 7.0), (6.0, 4.5), (8.0, 3.0)])  # uneven, so that mistakes differ


def _hills(x: Array) -> Array:
    """Not quite the page's `heights`, so that an answer has to use the objectives that it is given."""
    return plain.heights(x) * [1, 1.5]


@check
def check_fair_step(fair_step: Answer) -> None:
    """Notebook 01, exercise 2."""
    rng = np.random.default_rng(0)
    moves, right, known = [], [], defaultdict(list)
    for x in [*rng.uniform(0.1, 0.6, (30, 2)), toys.SUMMITS.mean(axis=0)]:  # nothing dominates the last
        tried = plain.neighbours(x, 0.1, rng)
        moved = numbers(fair_step(_hills, x, tried), (2,), "one point, of shape (2,)")
        _require_a_walkers_move(x, tried, moved)
        tried = tried[plain.dominates(_hills(tried), _hills(x))]
        if len(tried):
            gains = _hills(tried) - _hills(x)
            moves.append(moved)
            right.append(tried[gains.min(axis=1).argmax()])
            for advice, score in {
                "you take the largest sum of the gains, as `walk` does.": gains.sum(axis=1),
                "you judge a neighbour by the larger of its two gains.": gains.max(axis=1),
                "you compare the neighbours' values, and not what they gain over x.": _hills(tried).min(axis=1),
            }.items():
                known[advice].append(tried[score.argmax()])
    # Two rules often make the same move, so only all the moves together tell which one was followed.
    otherwise = "you move to a dominating neighbour, but at times another does better in the smaller of its two gains."
    compare(np.array(moves), right, known, otherwise)


def _require_a_walkers_move(x: Array, tried: Array, moved: Array) -> None:
    here, hint = f"from x = {x.round(2)}", "Dominance compares the points' values, not the points."
    if same(moved, x):
        if plain.dominates(_hills(tried), _hills(x)).any():
            raise Mistake(f"your walker does not move {here}, though a neighbour dominates it. {hint}")
    elif not any(same(moved, neighbour) for neighbour in tried):
        raise Mistake("return x or a row of `tried`: the point itself, and not its values or its gains.")
    elif not plain.dominates(_hills(moved), _hills(x)):
        raise Mistake(f"{here} your walker moves to a neighbour that does not dominate x. {hint}")


@check
def check_distance_left(distance_left: Answer) -> None:
    """Notebook 01, exercise 3."""
    rng = np.random.default_rng(0)
    for count in (7, 1):
        points, targets = rng.random((count, 2)), rng.random((11, 2))
        apart = np.linalg.norm(points[:, None] - targets, axis=2)
        nearest = apart.min(axis=1)
        known = {
            "that is the best point's distance. Report the worst point's.": nearest.min(),
            "that is the average distance. Report the worst point's.": nearest.mean(),
            "that is the square of a distance.": nearest.max() ** 2,
            "a point's distance from the set is to the nearest row of the set, not the furthest.": apart.max(),
            "you measure from each row of the set to the points. Go the other way.": apart.min(axis=0).max(),
        }
        got = numbers(distance_left(points, targets), (), "one number for all the points")
        compare(got, nearest.max(), known, "first find, for each point, its distance from every row of the set.")


@check
def check_power_update(power_update: Answer) -> None:
    """Notebook 02, exercise 3."""
    p, sinr, target_db = np.array([0.01, 0.02, 0.03]), np.array([40.0, 300.0, 90.0]), np.array([17.0, 20.0, 22.0])
    target = 10 ** (target_db / 10)
    known = {
        "the target is in decibels and the SINR is a plain ratio. Convert the target.": p * target_db / sinr,
        "decibels do not divide as the ratios do. Convert the target.": p * target_db / (10 * np.log10(sinr)),
        "these are decibels of power, so ten of them make a factor of 10, not twenty.": p * np.sqrt(target) / sinr,
        "a user who is above the target should turn down, and yours turns up.": p * sinr / target,
        "that is the factor by which each power changes. Return the new powers.": target / sinr,
    }
    got = numbers(power_update(p, sinr, target_db), p.shape, "a power for each user")
    compare(
        got, p * target / sinr, known, "see in eq. 3 what becomes of a user's SINR when only its own power doubles."
    )


@check
def check_own_score(own_score: Answer) -> None:
    """Notebook 03, exercise 2."""
    for points in (FRONT, FRONT * [3, 2] + 1):
        known = {
            "you measure from (0, 0). Take R from the points.": pl.hypervolume(points, (0, 0)),
            "R needs a least value for each objective, not one for both.": pl.hypervolume(points, [points.min()] * 2),
            "no point beats your R in both objectives. Is it at the least values?": 0,
        }
        got = numbers(own_score(points), (), "one number, the area")
        compare(got, pl.hypervolume(points, points.min(axis=0)), known, "R is the least of each column of `points`.")


@check
def check_losses(losses: Answer) -> None:
    """Notebook 03, exercise 3."""
    for reference in np.array([(0.5, 1.0), (-2.0, 0.0)]):
        whole = pl.hypervolume(FRONT, reference)
        left = np.array([pl.hypervolume(np.delete(FRONT, i, axis=0), reference) for i in range(len(FRONT))])
        strips = np.diff(FRONT[:, 0], prepend=reference[0]) * (FRONT[:, 1] - reference[1])
        known = {
            "those are the areas that remain. How much has gone?": left,
            "a loss is a positive number here.": left - whole,
            "those are the strips of Fig. 3. When a point goes, a neighbour covers part of its strip.": strips,
            "those are the points' whole rectangles, which overlap.": (FRONT - reference).prod(axis=1),
        }
        got = numbers(losses(FRONT, reference), left.shape, "one area for each point")
        compare(got, whole - left, known, "take out one point at a time, and measure from the R that you are given.")


@check
def check_range_scales(range_scales: Answer) -> None:
    """Notebook 04, exercise 2."""
    for front in (FRONT, FRONT[[2, 0, 4, 1]] * [1, 100]):
        ranges = np.ptp(front, axis=0)
        known = {
            "those are the highest values. A range also depends on the lowest.": front.max(axis=0),
            "the objectives are divided by the scales, so do not invert them.": 1 / ranges,
            "a range is never negative. Do not count on the order of the rows.": front[-1] - front[0],
        }
        got = numbers(range_scales(front), (2,), "two numbers, one for each column")
        compare(got, ranges, known, "a range is the distance from a column's lowest value to its highest.")


@check
def check_chebyshev(chebyshev: Answer) -> None:
    """Notebook 04, exercise 3."""
    ideal = np.array([9.0, 10.0])
    for weight in (0.3, 0.8):
        mix = np.array([weight, 1 - weight])
        short = mix * (ideal - FRONT)
        known = {
            "the score is maximised, so a point further below the ideal must get a lower score.": short.max(axis=1),
            "you keep the smaller of the two terms. The worse one counts.": -short.min(axis=1),
            "you add the two terms, which is a weighted sum again.": -short.sum(axis=1),
            "the weight belongs to f, and the rest of 1 to g.": -(mix[::-1] * (ideal - FRONT)).max(axis=1),
            "the two terms are not weighted yet.": -(ideal - FRONT).max(axis=1),
        }
        got = numbers(chebyshev(FRONT, weight, ideal), (len(FRONT),), "one score for each row of `values`")
        compare(got, -short.max(axis=1), known, "go through the formula from the inside: brackets, weights, maximum.")
