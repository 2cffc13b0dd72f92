"""Checks of the exercises that ask for a few lines of NumPy.

Each begins with a small case in which the common mistakes give different results, so that it can name them. The later
cases have other sizes, and the rows in other orders, so that an answer has to work for any.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import paretolib as pl

from .. import Array, plain, toys
from .feedback import Answer, Mistake, check, compare, numbers, retrace, same

FRONT = np.array([(1.0, 9.5), (2.5, 9.0), (5.0, 7.0), (6.0, 4.5), (8.0, 3.0)])  # uneven, so that mistakes differ
UNSORTED = "that works only if the rows are sorted. They may come in any order."


def _fronts() -> list[Array]:
    """Fronts of several sizes and units, with the rows sorted, reversed and shuffled."""
    rng = np.random.default_rng(0)
    two, three, many = (np.sort(rng.random((size, 2)), axis=0) * [1, -1] + [0, 1] for size in (2, 3, 40))
    shuffled = FRONT[[2, 0, 4, 1, 3]]
    return [FRONT, FRONT[::-1] * [3, 2] + 1, shuffled, two, three - 100, rng.permutation(many) * [30, 1e9] + [5, 1e9]]


def _hills(x: Array) -> Array:
    """Not quite the page's `heights`, so that an answer has to use the objectives that it is given."""
    return plain.heights(x) * [1, 1.5]


@cache
def _turns() -> tuple[list[tuple[Array, Array]], list[Array], dict[str, list[Array]]]:
    """Points with their neighbours, the right move from each, and the moves of each common mistake."""
    rng = np.random.default_rng(0)
    on_the_path = toys.two_hills().pareto_set[::50]  # nothing dominates these
    turns = [(x, plain.neighbours(x, 0.1, rng)) for x in [*rng.uniform(0.1, 0.6, (30, 2)), *on_the_path]]
    for count in (1, 2, 7, 200):
        turns += [(x, plain.neighbours(x, 0.1, rng, count)) for x in rng.uniform(0.1, 0.6, (6, 2))]
    turns += [(x, plain.neighbours(x, 1e-4, rng)) for x in rng.uniform(0.1, 0.6, (2, 2))]  # a tiny gain is a gain
    known = defaultdict(list)
    for turn in turns:
        for advice, move in _mistaken_moves(*turn).items():
            known[advice].append(move)
    return turns, [_fair_move(*turn) for turn in turns], known


@check
def check_fair_step(fair_step: Answer) -> None:
    """Notebook 01, exercise 2."""
    turns, right, known = _turns()
    # Two rules often make the same move, so only all the moves together tell which one was followed.
    moves = np.array([numbers(fair_step(_hills, *turn), (2,), "one point, of shape (2,)") for turn in turns])
    if not same(moves, right):
        compare(moves, right, known, _what_is_seen(turns, moves))


def _best(x: Array, tried: Array, allowed: NDArray[np.bool_], score: Array) -> Array:
    """The allowed neighbour with the highest score, or x if none is allowed."""
    return tried[allowed][score[allowed].argmax()] if allowed.any() else x


def _fair_move(x: Array, tried: Array) -> Array:
    here, there = _hills(x), _hills(tried)
    return _best(x, tried, plain.dominates(there, here), (there - here).min(axis=1))


def _mistaken_moves(x: Array, tried: Array) -> dict[str, Array]:
    """Where each common mistake would move, under the advice for it."""
    here, there = _hills(x), _hills(tried)
    better, gains = plain.dominates(there, here), there - here
    smaller = gains.min(axis=1)
    scores = {
        "you take the largest sum of the gains, as `walk` does.": gains.sum(axis=1),
        "you judge a neighbour by the larger of its two gains.": gains.max(axis=1),
        "you compare the neighbours' values, and not what they gain over x.": there.min(axis=1),
        "a gain is a rise in f or g, and you measure the step in x1 and x2.": (tried - x).min(axis=1),
        "you take the neighbour whose smaller gain is the least, and not the largest.": -smaller,
        "your gains have the wrong sign. A gain is the value there less the value here.": (-gains).min(axis=1),
        "you take the first neighbour that dominates x. Compare them all.": -np.arange(len(tried)),
    }
    on_points, backwards = plain.dominates(tried, x), plain.dominates(here, there)
    wrong_row = tried[smaller[better].argmax()] if better.any() else x
    return {
        "your walker never moves, though it often has a neighbour that dominates it.": x,
        "your walker moves even when no neighbour dominates x. Then it must stay.": tried[smaller.argmax()],
        "your index counts only the dominating neighbours, but you use it on all of `tried`.": wrong_row,
        "dominance compares the points' values, not the points.": _best(x, tried, on_points, smaller),
        "you keep the neighbours that x dominates. Ask it the other way round.": _best(x, tried, backwards, smaller),
        **{advice: _best(x, tried, better, score) for advice, score in scores.items()},
    }


def _what_is_seen(turns: list[tuple[Array, Array]], moves: Array) -> str:
    """The plainest fault of moves that follow no rule that we know."""
    for (x, tried), moved in zip(turns, moves, strict=True):
        if same(moved, x):
            if plain.dominates(_hills(tried), _hills(x)).any():
                return f"your walker does not move from x = {x.round(2)}, though a neighbour dominates it."
        elif not any(same(moved, neighbour) for neighbour in tried):
            return "return x or a row of `tried`: the point itself, and not its values or its gains."
        elif not plain.dominates(_hills(moved), _hills(x)):
            return f"from x = {x.round(2)} your walker moves to a neighbour that does not dominate x."
    return "you move to a dominating neighbour, but at times another does better in the smaller of its two gains."


def _points_and_sets() -> list[tuple[Array, Array]]:
    rng = np.random.default_rng(0)
    first, *smallest = [(rng.random((m, 2)), rng.random((n, 2))) for m, n in ((7, 11), (1, 11), (6, 1), (2, 2))]
    # One point is far from the rest, and one row of the set is nearest to it. Each comes first, last and in between.
    points, targets = 0.1 * rng.random((40, 2)), 0.1 * rng.random((250, 2))
    points[0], targets[0] = (1, 1), (0.15, 0.15)
    rolled = [(np.roll(points, shift, axis=0), np.roll(targets, shift, axis=0)) for shift in (0, -1, 17)]
    return [first, *rolled, *smallest]


@check
def check_distance_left(distance_left: Answer) -> None:
    """Notebook 01, exercise 3."""
    for points, targets in _points_and_sets():
        apart = np.linalg.norm(points[:, None] - targets, axis=2)
        along_axes = np.abs(points[:, None] - targets).sum(axis=2)
        nearest = apart.min(axis=1)
        known = {
            "that is the best point's distance. Report the worst point's.": nearest.min(),
            "that is the average distance. Report the worst point's.": nearest.mean(),
            "that is the square of a distance.": nearest.max() ** 2,
            "a point's distance from the set is to the nearest row of the set, not the furthest.": apart.max(),
            "you measure from each row of the set to the points. Go the other way.": apart.min(axis=0).max(),
            "the least and the largest have changed places: first each point's nearest row.": apart.max(axis=1).min(),
            "you take the largest too early. First find each point's nearest row.": apart.max(axis=0).min(),
            "that is the sum of the distances. Report the worst point's.": nearest.sum(),
            "that is the number of the worst point. Report its distance.": nearest.argmax(),
            "you add the steps along x1 and x2. Measure in a straight line.": along_axes.min(axis=1).max(),
        }
        got = numbers(distance_left(points, targets), (), "one number for all the points")
        steps = "one point's distance from every row of the set; the least of these; the largest over all the points."
        compare(got, nearest.max(), known, retrace(steps))


@contextmanager
def _limits_for(users: int, page: dict[str, Any]) -> Iterator[None]:
    """An answer may clip to the limits of the page's `pair`, which has two users. Lend it limits for these users."""
    pair = page.get("pair")
    if not isinstance(pair, pl.ocdma.Network) or len(pair) == users:
        yield
        return
    page["pair"] = SimpleNamespace(p_min_w=np.resize(pair.p_min_w, users), p_max_w=np.resize(pair.p_max_w, users))
    try:
        yield
    finally:
        page["pair"] = pair


@check
def check_power_update(power_update: "partial[Any]") -> None:
    """Notebook 02, exercise 3."""
    # These users stay within the limits of the page's `pair`, so that an answer may clip to those, or not.
    p, sinr = np.array([10, 20, 4, 30, 1, 7]) / 1000, np.array([40, 300, 900, 15, 0.5, 120])
    target_db = np.array([17, 22, 31, 8.5, 3, 20])
    page = getattr(power_update.args[0], "__globals__", {})
    for users in (2, 6, 1):
        with _limits_for(users, page):
            _try_power_update(power_update, p[:users], sinr[:users], target_db[:users])


def _try_power_update(power_update: Answer, p: Array, sinr: Array, target_db: Array) -> None:
    target = 10 ** (target_db / 10)
    known = {
        "the target is in decibels and the SINR is a plain ratio. Convert the target.": p * target_db / sinr,
        "decibels do not divide as the ratios do. Convert the target.": p * target_db / (10 * np.log10(sinr)),
        "these are decibels of power, so ten of them make a factor of 10, not twenty.": p * np.sqrt(target) / sinr,
        "a user who is above the target should turn down, and yours turns up.": p * sinr / target,
        "that is the factor by which each power changes. Return the new powers.": target / sinr,
        "`sinr` is a plain ratio already. Convert only the target.": p * target / 10 ** (sinr / 10),
        "the division by 10 belongs in the exponent. Look at your brackets.": p * 10**target_db / 10 / sinr,
        "decibels are powers of 10, and not of e.": p * np.exp(target_db / 10) / sinr,
        "a user who is above the target should turn down, and yours holds still.": np.maximum(p, p * target / sinr),
        "that is the change in each power. Return the new powers.": p * target / sinr - p,
    }
    got = numbers(power_update(p, sinr, target_db), p.shape, "a power for each user, however many there are")
    steps = "make the target a plain ratio; then see in eq. 3 how a user's SINR follows its own power."
    compare(got, p * target / sinr, known, retrace(steps))


@check
def check_own_score(own_score: Answer) -> None:
    """Notebook 03, exercise 2."""
    for points in (front for front in _fronts() if len(front) > 2):  # two points would score 0
        known = {
            "you measure from (0, 0). Take R from the points.": pl.hypervolume(abs(points), (0, 0)),
            "R needs a least value for each objective, not one for both.": pl.hypervolume(points, [points.min()] * 2),
            "no point beats your R in both objectives. Is it at the least values?": 0,
            "that is the box around the points. Return their hypervolume.": np.ptp(points, axis=0).prod(),
        }
        got = numbers(own_score(points), (), "one number, the area")
        steps = "R is exactly the least of each column of `points`; the score is the hypervolume from R."
        right, order = pl.hypervolume(points, points.min(axis=0)), points[:, 0].argsort()
        if not same(got, right) and same(numbers(own_score(points[order]), (), "one number"), right):
            raise Mistake(UNSORTED)
        compare(got, right, known, retrace(steps))


@check
def check_losses(losses: Answer) -> None:
    """Notebook 03, exercise 3."""
    cases = [(FRONT, np.array([0.5, 1.0])), (FRONT, np.array([-2.0, 0.0])), (FRONT, FRONT.min(axis=0))]
    cases += [(points, points.min(axis=0) - 0.2 * np.ptp(points, axis=0)) for points in _fronts()[1:]]
    for points, reference in cases:
        whole = pl.hypervolume(points, reference)
        left = np.array([pl.hypervolume(np.delete(points, i, axis=0), reference) for i in range(len(points))])
        strips = np.diff(points[:, 0], prepend=reference[0]) * (points[:, 1] - reference[1])
        known = {
            "those are the areas that remain. How much has gone?": left,
            "a loss is a positive number here.": left - whole,
            "those are the strips of Fig. 3. When a point goes, a neighbour covers part of its strip.": strips,
            "those are the points' whole rectangles, which overlap.": (points - reference).prod(axis=1),
            "those are fractions of the whole. Return the areas.": 1 - left / whole,
            "those are the right areas, but not in the order of the rows.": np.sort(whole - left),
        }
        got = numbers(losses(points, reference), left.shape, "one area for each point, however many there are")
        order = points[:, 0].argsort()
        if_sorted = numbers(losses(points[order], reference), left.shape, "one area for each point")
        if not same(got, whole - left) and same(if_sorted, (whole - left)[order]):
            raise Mistake(UNSORTED)
        steps = "take one point out of the whole front; measure from the R that you are given; see what has gone."
        compare(got, whole - left, known, retrace(steps))


@check
def check_range_scales(range_scales: Answer) -> None:
    """Notebook 04, exercise 2."""
    for front in _fronts():
        ranges = np.ptp(front, axis=0)
        known = {
            "those are the highest values. A range also depends on the lowest.": front.max(axis=0),
            "the objectives are divided by the scales, so do not invert them.": 1 / ranges,
            "a range is never negative. Do not count on the order of the rows.": front[-1] - front[0],
            "the first and the last row need not be the ends of the front.": abs(front[-1] - front[0]),
            "a range is never negative. Take the lowest value from the highest.": -ranges,
            "each column has a lowest value of its own, and you use one for both.": front.max(axis=0) - front.min(),
        }
        got = numbers(range_scales(front), (2,), "two numbers, one for each column")
        compare(got, ranges, known, retrace("each column's highest value; its lowest; their difference."))


@check
def check_chebyshev(chebyshev: Answer) -> None:
    """Notebook 04, exercise 3."""
    for values, weight in zip([*_fronts(), FRONT, FRONT], (0.3, 0.8, 0.5, 0.45, 0.6, 0.1, 0.0, 1.0), strict=True):
        ideal = values.max(axis=0) + np.array([1, 0.5])  # beyond the rows, so that an answer cannot take it from them
        mix = np.array([weight, 1 - weight])
        short = mix * (ideal - values)
        known = {
            "the score is maximised, so a point further below the ideal must get a lower score.": short.max(axis=1),
            "you keep the smaller of the two terms. The worse one counts.": -short.min(axis=1),
            "you add the two terms, which is a weighted sum again.": -short.sum(axis=1),
            "the weight belongs to f, and the rest of 1 to g.": -(mix[::-1] * (ideal - values)).max(axis=1),
            "the two terms are not weighted yet.": -(ideal - values).max(axis=1),
            "look at your signs: each bracket is the ideal less the value, and a minus leads.": short.min(axis=1),
            "both terms have the same weight. That of g is the rest of 1.": -weight * (ideal - values).max(axis=1),
            "the weights multiply the whole brackets, and not only the ideal.": -(mix * ideal - values).max(axis=1),
        }
        got = numbers(chebyshev(values, weight, ideal), (len(values),), "one score for each row of `values`")
        compare(got, -short.max(axis=1), known, retrace("the brackets; the weights; the maximum; the sign."))
