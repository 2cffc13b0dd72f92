"""The checks accept the solutions, tell typical wrong answers apart, and never give the answer or a traceback."""

import ast
import itertools
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest

import paretolib as pl
from companion import exercises, plain, toys

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
LESSONS = [nbformat.read(path, as_version=4).cells for path in sorted(NOTEBOOKS.glob("0[1-6]_*.ipynb"))]
SOLUTIONS = "\n".join(
    c.source for c in nbformat.read(NOTEBOOKS / "11_solutions.ipynb", 4).cells if c.cell_type == "code"
)
NAMES = [name.removeprefix("check_") for name in exercises.__all__ if name != "check_step"]
SOLVERS = (pl.emrp, pl.eorp, pl.ws_pso, pl.ws_hc)
SCOPE = {"np": np, "pl": pl, "itertools": itertools, "dominates": plain.dominates, "solvers": SOLVERS}


def definition(name):
    (found,) = (node for node in ast.parse(SOLUTIONS).body if getattr(node, "name", "") == name)
    return found


def solution(name):
    exec(ast.unparse(definition(name)), scope := dict(SCOPE))
    return scope[name]


@pytest.fixture
def feedback(capsys):
    def rejected(name, answer):
        assert getattr(exercises, f"check_{name}")(answer) is False
        return " ".join(capsys.readouterr().out.split())

    return rejected


def test_every_exercise_has_a_starter_and_every_blank_has_its_check():
    blanks = []
    for cells in LESSONS:
        first = next(i for i, cell in enumerate(cells) if "## Exercises" in cell.source)
        asked = [i for i in range(first, len(cells)) if re.search(r"^\*\*\d\. ", cells[i].source, re.MULTILINE)]
        assert len(asked) == 3
        for task, starter in ((cells[i], cells[i + 1]) for i in asked):
            assert starter.cell_type == "code"
            if "Predict, then run" not in task.source:
                (name,) = re.findall(r"def (\w+)\(.*\):\n    return None  # your code here", starter.source)
                assert f"if exercises.check_{name}({name}):" in starter.source
                blanks.append(name)
    assert sorted(blanks) == sorted(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_the_solution_passes_and_its_notebook_stops_if_it_does_not(name):
    assert getattr(exercises, f"check_{name}")(solution(name)) is True
    assert f"\nassert exercises.check_{name}({name})" in SOLUTIONS


@pytest.mark.parametrize("name", NAMES)
def test_no_answer_ends_in_a_traceback(name, feedback):
    assert "returns None" in feedback(name, lambda *_: None)
    assert "ZeroDivisionError" in feedback(name, lambda *_: 1 / 0)
    assert "without calling it" in feedback(name, 3.0)
    assert "TypeError" in feedback(name, lambda: 0)
    for nonsense in ("text", [[1], [1, 2]], np.zeros((3, 3, 3)), np.nan, {}, []):
        assert feedback(name, lambda *_, nonsense=nonsense: nonsense).startswith("Not yet")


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


WRONG = [
    ("fair_step", plain.walk, "largest sum"),
    ("fair_step", step_by(lambda gains, _: gains.max(axis=1)), "larger of its two"),
    ("fair_step", step_by(lambda gains, here: (gains + here).min(axis=1)), "neighbours' values"),
    ("fair_step", step_by(lambda gains, _: -gains.min(axis=1)), "is the least"),
    ("fair_step", step_by(lambda gains, _: gains[:, 0]), "another does better"),
    ("fair_step", step_by(lambda gains, _: gains.min(axis=1), only_dominating=False), "Then it must stay"),
    ("fair_step", step_by(lambda gains, _: abs(gains).min(axis=1), only_dominating=False), "does not dominate x"),
    ("fair_step", lambda _f, x, _tried: x, "never moves"),
    ("fair_step", lambda f, _x, tried: f(tried[0]), "not its values"),
    ("fair_step", lambda _f, _x, tried: tried[:1], "shape (1, 2)"),
    ("fair_step", lambda f, x, _tried: f(x).min(axis=1), "x[None]"),
    ("fair_step", lambda f, x, _tried: f(x)[:, 0], "x[None]"),
    ("fair_step", lambda f, x, tried: solution("fair_step")(plain.heights, x, tried), "never uses `f`"),
    ("fair_step", lambda _f, x, tried: solution("fair_step")(np.asarray, x, tried), "never uses `_f`"),
    ("fair_step", lambda _f, _x, tried: tried[tried[:0].argmax()], "no row passes"),
    ("distance_left", lambda p, targets: apart(p, plain.SUMMIT_F[None]).max(), "never uses `targets`"),
    ("distance_left", lambda p, s: p - s, "gave it `p` of shape (7, 2), `s` of shape (11, 2)"),
    ("distance_left", lambda p, s: print(apart(p, s).min(axis=1).max()), "printing is not enough"),
    ("distance_left", lambda p, s: apart(p, s).min(), "best point's"),
    ("distance_left", lambda p, s: apart(p, s).max(), "not the furthest"),
    ("distance_left", lambda p, s: apart(s, p).min(axis=1).max(), "other way"),
    ("distance_left", lambda p, s: apart(p, s).min(axis=1).mean(), "average"),
    ("distance_left", lambda p, s: (apart(p, s) ** 2).min(axis=1).max(), "square"),
    ("distance_left", lambda p, s: apart(p, s).min(axis=1), "one number"),
    ("first_failure", lambda build: solution("first_failure")(build) - 1, "last size"),
    ("first_failure", lambda _build: 96, "that you are given"),
    ("first_failure", lambda build: next(k for k in itertools.count(1, 100) if not build(k)), "least_powers"),
    ("power_update", lambda p, sinr, db: p * db / sinr, "in decibels"),
    ("power_update", lambda p, sinr, db: p * 10 ** (db / 20) / sinr, "not twenty"),
    ("power_update", lambda p, sinr, db: p * sinr / 10 ** (db / 10), "turns up"),
    ("power_update", lambda p, sinr, db: np.multiply(p, 10 ** (db / 10) / sinr, out=p), "changes an array"),
    ("own_score", lambda points: pl.hypervolume(points, (0, 0)), "from (0, 0)"),
    ("own_score", lambda points: pl.hypervolume(points, [points.min()] * 2), "each objective"),
    ("losses", lambda p, r: [pl.hypervolume(np.delete(p, i, 0), r) for i in range(len(p))], "remain"),
    ("losses", lambda p, r: np.diff(p[:, 0], prepend=r[0]) * (p[:, 1] - r[1]), "strips"),
    ("losses", lambda p, _r: solution("losses")(p, (0, 0)), "R that you are given"),
    ("range_scales", lambda front: front.max(axis=0), "highest values"),
    ("range_scales", lambda front: np.ptp(front), "a single number"),
    ("range_scales", lambda front: abs(front[-1] - front[0]), "need not be the ends"),
    ("chebyshev", lambda *given: shortfalls(*given).max(axis=1), "lower score"),
    ("chebyshev", lambda *given: -shortfalls(*given).sum(axis=1), "weighted sum again"),
    ("chebyshev", lambda *given: -shortfalls(*given).max(), "each row"),
    ("chebyshev", lambda v, w, ideal: -shortfalls(v, 1 - w, ideal).max(axis=1), "belongs to f"),
    ("chebyshev", lambda *given: -max(*shortfalls(*given).T), "single values"),
    ("chebyshev", lambda *given: -np.max(*shortfalls(*given).T), "where an axis"),
    ("chebyshev", lambda values, _w, _ideal: [f for f, _g in [values]], "unpacks by rows"),
    ("many_weights", lambda problem, count, seed: pl.ws_hc(problem, seed=seed, count=count), "lists its options"),
    ("good_enough", share, "True or False"),
    ("good_enough", lambda *given: share(*given) < 0.9, "you stop at"),
    ("good_enough", lambda *given: share(*given) >= 0.99, "you go on at"),
    ("many_weights", lambda problem, _count, seed: pl.ws_hc(problem, seed=seed), "tried 20"),
    ("many_weights", lambda problem, count, _seed: pl.ws_hc(problem, seed=1, weights=count), "the seed"),
    ("many_weights", lambda problem, count, seed: pl.ws_pso(problem, seed=seed, weights=count), "that is WS-PSO"),
    ("equal_budget", lambda p, _budget, seed: [solve(p, seed=seed) for solve in SOLVERS], "as `max_evaluations`"),
    ("equal_budget", lambda p, b, s: [solve(p, seed=s, max_evaluations=b // 4) for solve in SOLVERS], "whole budget"),
    ("equal_budget", lambda p, b, s: [pl.emrp(p, seed=s, max_evaluations=b)], "each of the four"),
]


@pytest.mark.parametrize(("name", "answer", "advice"), WRONG, ids=[f"{name}: {advice}" for name, _, advice in WRONG])
def test_a_typical_mistake_gets_its_own_advice(name, answer, advice, feedback):
    assert advice in feedback(name, answer)


PAIR, NET = pl.ocdma.crowded_network(2, coders_db=30, sinr_target_db=39), pl.ocdma.paper_network(32)
PAGE = {"pair": PAIR, "net": NET, "path": toys.two_hills().pareto_set, "reference": np.zeros(2)}


def edited(name, right, wrong):
    """The solution with one slip in it, written on a page that has variables of its own."""
    source = ast.get_source_segment(SOLUTIONS, definition(name))
    assert right in source
    exec(source.replace(right, wrong), scope := SCOPE | PAGE)
    return scope[name]


CAUGHT = ".least_powers()\n        except pl.ocdma.UnservableError"
LOOP = "itertools.count(1):  # 1, 2, 3, ...\n        try:\n            build(users)" + CAUGHT
TRY = "try:\n            build(users)" + CAUGHT
NEW_POWERS = "p * 10 ** (target_db / 10) / sinr"
SLIPS = [
    ("fair_step", "tried[better][", "tried[", "your index counts only"),
    ("fair_step", "dominates(there, here)", "np.ones(len(tried), bool)", "Then it must stay"),
    ("fair_step", "dominates(there, here)", "dominates(tried, x)", "values, not the points"),
    ("fair_step", "dominates(there, here)", "dominates(here, there)", "other way round"),
    ("fair_step", "better.any()", "better.all()", "never moves"),
    ("fair_step", "there[better] - here", "here - there[better]", "wrong sign"),
    ("fair_step", "there[better] - here", "tried[better] - x", "step in x1 and x2"),
    ("fair_step", "smaller_gain.argmax()", "0", "first neighbour"),
    ("fair_step", "tried[better][", "there[better][", "not its values"),
    ("fair_step", "return x", "return", "Every way through"),
    ("fair_step", "not better.any()", "not better", "Ask whether .any()"),
    ("fair_step", "not better.any()", "better == False", "or .all() of them"),
    ("fair_step", "not better.any()", "max(there.tolist()) and there[:, 0] > 0", "need one True or False"),
    ("fair_step", "not better.any()", "not tried[:0]", "ask for its len"),
    ("fair_step", "not better.any()", "not any(there > here)", "Python's own max"),
    ("fair_step", "dominates(there, here)", "there[:, 0] > here[0] and there[:, 1] > here[1]", "use ~, & and |"),
    ("fair_step", "(there[better] - here).min(axis=1)", "min(there - here)", "rows of one"),
    ("fair_step", "tried[better][", "list(tried)[better][", "a list takes one whole number"),
    ("distance_left", "min(axis=1)", "min(axis=2)", "axis 2 is out of bounds for array of dimension 2"),
    ("distance_left", "min(axis=1).max()", "max(axis=1).min()", "changed places"),
    ("distance_left", "min(axis=1).max()", "max(axis=0).min()", "too early"),
    ("distance_left", ".max()", ".sum()", "sum of the distances"),
    ("distance_left", ".max()", ".argmax()", "number of the worst"),
    ("distance_left", "axis=2", "ord=1, axis=2", "straight line"),
    ("distance_left", "- pareto_set", "- path", "takes `path` from the page"),
    ("distance_left", ".max()", ".max().round(1)", "cannot tell why"),
    ("first_failure", CAUGHT, "\n        except Exception", "never complains"),
    (
        "first_failure",
        LOOP,
        "range(1, 40):\n        try:\n            build(users)\n        except ValueError",
        "never",
    ),
    ("first_failure", LOOP, LOOP.replace("count(1)", "count()").replace("pl.ocdma.Unservable", "Value"), "Begin at 1"),
    ("first_failure", CAUGHT, ".least_power()\n        except Exception", "catch only"),
    ("first_failure", "count(1)", "count(4, 4)", "skips"),
    ("first_failure", "return users", "return users + 1", "one too far"),
    ("first_failure", "build(users)", "pl.ocdma.crowded_network(users)", "that you are given"),
    ("first_failure", TRY, "if (n := build(users)).user_table(n.p_max_w).margin_db.min() < 0", "not all at full power"),
    ("power_update", "/ sinr", "/ 10 ** (sinr / 10)", "plain ratio already"),
    ("power_update", "(target_db / 10)", "target_db / 10", "brackets"),
    ("power_update", "10 **", "np.exp", "not of e"),
    ("power_update", "**", "^", "with **"),
    ("power_update", NEW_POWERS, f"np.maximum(p, {NEW_POWERS})", "holds still"),
    ("power_update", NEW_POWERS, f"np.minimum({NEW_POWERS}, net.p_max_w)", "takes `net` from the page"),
    ("power_update", "/ sinr", "/ sinr - p", "the change"),
    ("own_score", "points.min(axis=0)", "reference", "takes `reference` from the page"),
    ("own_score", "points.min(axis=0)", "points.min(axis=0) - 0.1", "exactly the least"),
    ("own_score", "pl.hypervolume(points, points.min(axis=0))", "np.ptp(points, axis=0).prod()", "box around"),
    (
        "losses",
        "pl.hypervolume(points, reference) - np.array(left)",
        "1 - left / np.float64(pl.hypervolume(points, reference))",
        "fractions",
    ),
    ("losses", "- np.array(left)", "- np.sort(left)[::-1]", "order of the rows"),
    (
        "range_scales",
        "front.max(axis=0) - front.min(axis=0)",
        "front.min(axis=0) - front.max(axis=0)",
        "Take the lowest",
    ),
    ("range_scales", "front.min(axis=0)", "front.min()", "one for both"),
    ("chebyshev", "ideal - values", "values - ideal", "your signs"),
    ("chebyshev", "[weight, 1 - weight]", "weight", "same weight"),
    ("chebyshev", "(ideal - values) *", "-values + ideal *", "whole brackets"),
    ("good_enough", "0.9", "90", "you go on at"),
    ("good_enough", "snapshot.objectives, true_front", "true_front, snapshot.objectives", "in which order"),
    ("many_weights", "weights=count)", "weights=count).objectives", "whole result"),
    ("equal_budget", "=budget", "=5000", "that you are given"),
    ("equal_budget", "seed=seed, ", "", "the seed"),
]


@pytest.mark.parametrize(("name", "right", "wrong", "advice"), SLIPS, ids=[f"{s[0]}: {s[3]}" for s in SLIPS])
def test_a_slip_in_the_solution_gets_its_own_advice(name, right, wrong, advice, feedback):
    assert advice in feedback(name, edited(name, right, wrong))


@pytest.mark.parametrize(
    ("name", "right", "also_right"),
    [
        ("power_update", NEW_POWERS, f"np.clip({NEW_POWERS}, pair.p_min_w, pair.p_max_w)"),
        ("power_update", NEW_POWERS, f"np.minimum({NEW_POWERS}, 0.0375)"),
        ("first_failure", "itertools.count(1)", "range(2, 200)"),
        ("fair_step", "dominates(there, here)", "(there > here).all(axis=1)"),
        ("chebyshev", "(ideal - values)", "abs(values - ideal)"),
    ],
)
def test_another_right_answer_passes(name, right, also_right):
    assert getattr(exercises, f"check_{name}")(edited(name, right, also_right)) is True


def test_a_blank_starter_and_an_argument_used_in_an_inner_scope_draw_no_remark(feedback):
    def starter(points, pareto_set):
        return None

    assert feedback("distance_left", starter).endswith("Write your code in it, and return the answer.")
    assert "never uses" not in feedback("distance_left", lambda p, s: min(abs(s - x).min() for x in p))


@pytest.mark.parametrize("toy", [toys.two_hills(), toys.dented()])
def test_a_toy_asks_for_a_batch_when_given_one_point(toy):
    with pytest.raises(ValueError, match=r"batch of one with x\[None\]"):
        toy.problem.objectives(np.array([0.5, 0.5]))


def test_the_released_check_tells_right_from_wrong():
    def in_batches(objectives, x, neighbours):
        return plain.walk(lambda points: objectives(np.atleast_2d(points)), x, neighbours)

    assert "agrees" in exercises.check_step(in_batches)
    assert "x[None]" in exercises.check_step(plain.walk)
    assert "returns None" in exercises.check_step(lambda *_: None)
    assert "your step stays" in exercises.check_step(lambda _objectives, x, _neighbours: x)
    assert "library does not" in exercises.check_step(lambda _objectives, _x, neighbours: neighbours[0])
