"""`suggest` keeps the rules that are known in advance."""

import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from paretolib.extras.adaptive import rules

pytestmark = pytest.mark.filterwarnings("error")

EMPTY = pd.DataFrame()
A, B = np.array([0.7, 0.2, 0.1]), np.array([0.1, 0.3, 0.6])


def bench(lower=(0,) * 3, upper=(1,) * 3, **options):
    return pl.Problem(None, lower, upper, maximize=False, **options)


def measured(x, a=A, b=B):
    x = np.asarray(x, dtype=float)
    return pd.DataFrame(x, columns=["x1", "x2", "x3"]).assign(f1=((x - a) ** 2).sum(1), f2=((x - b) ** 2).sum(1))


def share(table, best, a=A, b=B):
    return pl.hypervolume_share(table[["f1", "f2"]], measured(best, a, b)[["f1", "f2"]], maximize=False)


RULES = {
    "a mixture": bench(equalities=lambda x: x.sum() - 1),
    "vectorised": bench(equalities=lambda x: x.sum(axis=1) - 1, vectorized=True),
    "a limit": bench(constraints=lambda x: x[0] + x[1] - 0.5),
    "several": bench(
        equalities=lambda x: [x.sum() - 1, 2 - 2 * x.sum()], constraints=lambda x: [x[0] - x[1], x[2] - 0.2]
    ),
    "a sphere": bench(equalities=lambda x: x @ x - 1),
    "a tiny ball": bench(constraints=lambda x: (x - 0.8) @ (x - 0.8) - 1e-4),
    "whole": bench(upper=[20] * 3, integer=range(3), equalities=lambda x: x.sum() - 20, constraints=lambda x: 3 - x[0]),
    "whole and real": bench(upper=[10, 5, 5], integer=[0], equalities=lambda x: x[0] * x[1] + x[2] - 30),
    "log": bench([1e-3] * 3, [10] * 3, log=range(3), equalities=lambda x: x.sum() - 1),
    "fixed": bench([0, 0, 0.25], [1, 1, 0.25], equalities=lambda x: x.sum() - 1),
    "no value in places": bench(constraints=lambda x: None if x[0] < 0.5 else np.log(x[1] - 0.5) + 2),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RULES)
def test_every_suggestion_keeps_the_rules_from_an_empty_table_on(name):
    problem = RULES[name]
    first = pl.suggest(problem, EMPTY, count=6, seed=1)
    points = pd.concat([first, pl.suggest(problem, measured(first), count=2, seed=1)])
    x = points.to_numpy(dtype=float)
    assert len(np.unique(x.round(5), axis=0)) == 8
    assert ((problem.lower <= x) & (x <= problem.upper)).all()
    for point in x[:, None] if problem.vectorized else x:
        assert np.max(problem.constraints(point) if problem.constraints else 0) <= 0
        assert np.abs(problem.equalities(point) if problem.equalities else 0).max() <= problem.tolerance


def test_a_rule_gets_only_points_within_the_bounds_and_whole_numbers():
    calls = []
    problem = bench(upper=[9, 9, 1], integer=[0, 1], equalities=lambda x: calls.append(x) or x.sum() - 17.5)
    pl.suggest(problem, EMPTY, count=2, seed=1)
    x = np.array(calls)
    assert ((x >= 0) & (x <= problem.upper)).all()
    assert (x[:, :2] % 1 == 0).all()


@pytest.mark.slow
def test_rounded_mixtures_find_the_front():
    table = EMPTY
    for _ in range(5):
        points = pl.suggest(RULES["a mixture"], table, count=4, seed=1)
        table = pd.concat([table, measured(points.round(2))], ignore_index=True)
    assert share(table, np.linspace(A, B, 200)) > 0.93


def test_rows_that_break_a_rule_teach_but_do_not_hide_the_front():
    """The rows along A to B dominate every point that the rule allows."""
    rows = measured(np.vstack([np.linspace(A, B, 12), np.random.default_rng(0).random((20, 3))]))
    points = pl.suggest(bench(constraints=lambda x: 0.8 - x[1]), rows, count=5, seed=1)
    best = np.linspace(A, B, 200)
    best[:, 1] = 0.8
    assert share(measured(points), best) > 0.7


def test_a_measured_constraint_keeps_its_column_beside_a_rule():
    table = measured(np.random.default_rng(0).dirichlet([1] * 3, 20))
    points = pl.suggest(RULES["a mixture"], table.assign(constraint=table["x1"] - 0.3), count=4, seed=1)
    assert points.sum(axis="columns").tolist() == pytest.approx([1] * 4, abs=1e-6)
    assert points["x1"].max() < 0.32 < pl.suggest(RULES["a mixture"], table, count=4, seed=1)["x1"].max()


@pytest.mark.parametrize(
    "options",
    [
        {"equalities": lambda x: x.sum() - 4},
        {"constraints": lambda x: [x[0] + x[1] - 0.5, 0.6 - x[0] - x[1]]},
        {"constraints": lambda x: np.nan},
        {"equalities": lambda x: x.sum() - 1.5, "integer": range(3)},
        {"constraints": lambda x: 0.5 - x[0], "upper": [0] * 3},
    ],
)
def test_rules_that_leave_no_point_are_an_error(options, monkeypatch):
    monkeypatch.setattr(rules, "STARTS", 50)
    with pytest.raises(ValueError, match="no point within the bounds that keeps the rules"):
        pl.suggest(bench(**options), EMPTY, seed=1)


@pytest.mark.parametrize(
    ("options", "left"),
    [
        ({"equalities": lambda x: x.sum() - 1, "integer": range(3)}, np.eye(3)[::-1]),
        ({"equalities": lambda x: [x.sum() - 1, x[0] - x[1], x[2] - 0.5]}, [[0.25, 0.25, 0.5]]),
    ],
)
def test_rules_that_leave_few_points_give_each_once(options, left):
    with pytest.warns(RuntimeWarning, match=f"only {len(left)} point"):
        points = pl.suggest(bench(**options), EMPTY, count=4, seed=1)
    np.testing.assert_allclose(sorted(points.to_numpy().tolist()), left, atol=1e-6)


def test_a_rule_that_returns_true_or_false_is_explained():
    with pytest.raises(ValueError, match="True or False"):
        pl.suggest(bench(constraints=lambda x: x[0] + x[1] <= 1), EMPTY)


def test_the_constraints_of_a_problem_with_a_function_are_never_called():
    problem = pl.Problem(pytest.fail, [0] * 3, [1] * 3, maximize=False, constraints=pytest.fail)
    assert len(pl.suggest(problem, EMPTY, count=2)) == 2
