"""Simulations, named answers, failing points and the kinds of variables, in all five solvers."""

import dataclasses
import itertools
import warnings
from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Integer, Real
from pymoo.problems import get_problem

import paretolib as pl
from paretolib.indicators import front_rows

BUDGET = 1200
ALONG = np.linspace(0, 1, 200)
BOWLS_FRONT = 3 * np.column_stack([ALONG**2, (1 - ALONG) ** 2])

pytestmark = pytest.mark.filterwarnings("error")


def share(result, front=BOWLS_FRONT):
    return pl.hypervolume_share(result.objectives, front, maximize=False)


def test_a_constraint_may_return_what_the_objectives_have_just_stored(solver, bowls):
    problem = bowls.problem(constraints=lambda x: 0.5 - bowls.calls[-1][0])
    assert solver(problem, seed=1, max_evaluations=BUDGET).x[:, 0].min() >= 0.5


@pytest.mark.parametrize("wrap", [tuple, list, lambda pair: {"constraints": pair[1], "objectives": pair[0]}])
def test_a_simulation_is_called_once_for_each_point(solver, bowls, wrap):
    problem = pl.Problem.from_simulation(lambda x: wrap((bowls(x), [0.5 - x[0]])), [-2] * 3, [2] * 3, maximize=False)
    result = solver(problem, seed=1, max_evaluations=BUDGET)
    assert result.evaluations == len(bowls.calls)
    assert result.x[:, 0].min() >= 0.5


def test_a_simulation_may_be_vectorised_have_no_constraints_or_be_changed(bowls):
    def simulate(x):
        return np.array([bowls(point) for point in x]), []

    problem = pl.Problem.from_simulation(simulate, [-2] * 3, [2] * 3, maximize=False, vectorized=True)
    result = pl.emrp(dataclasses.replace(problem, integer=[0]), seed=1, max_evaluations=BUDGET)
    assert result.evaluations == len(bowls.calls)
    assert set(result.x[:, 0]) == {0, 1}


def test_a_simulation_that_forgets_its_constraints_is_told_so(bowls):
    with pytest.raises(ValueError, match=r"must return a pair \(objectives, constraints\)"):
        pl.Problem.from_simulation(bowls, [0] * 3, [1] * 3, maximize=False).evaluate([[0, 0, 0]])


@pytest.mark.parametrize(
    "wrap",
    [
        dict,
        pd.Series,
        lambda values: namedtuple("Answer", values)(**values),
        lambda values: {"mesh": "fine", **values},
        lambda values: pd.Series(values).rename(str.upper),
    ],
)
def test_objectives_are_taken_by_name(wrap):
    problem = pl.Problem(
        lambda x: wrap({"loss": x[0], "cost": 7.0}), [0], [1], maximize=False, names=("cost (€)", "loss")
    )
    assert problem.evaluate([[0.25]])[0].tolist() == [[7, 0.25]]


@pytest.mark.parametrize("wrap", [dict, pd.DataFrame])
def test_columns_are_taken_by_name(wrap):
    problem = pl.Problem(
        lambda x: wrap({"loss": x[:, 0], "cost": -x[:, 0]}),
        [0],
        [9],
        maximize=False,
        names=("cost", "loss"),
        vectorized=True,
    )
    assert problem.evaluate([[1], [2]])[0].tolist() == [[-1, 1], [-2, 2]]


def test_a_name_in_the_wrong_place_is_never_taken_by_position():
    answer = pd.Series({"loss": 1.0, "price": 2.0})
    with pytest.raises(ValueError, match="no single entry for 'cost'"):
        pl.Problem(lambda x: answer, [0], [1], maximize=False, names=("cost", "loss")).evaluate([[0]])


def test_bounds_directions_and_starts_are_taken_by_name(bowls):
    lower, upper = {"a": 0, "b": 1, "c": 2}, pd.Series({"c": 5, "b": 4, "a": 3})
    problem = bowls.problem(lower, upper, names=("cost", "yield"), maximize={"yield": True, "cost": False})
    assert (problem.upper.tolist(), problem.maximize) == ([3, 4, 5], (False, True))
    pl.emrp(problem, seed=1, max_evaluations=1, start={"c": 4.1, "a": 0.1, "b": 2.1})
    assert bowls.calls == [(0.1, 2.1, 4.1)]


def diverge(x):
    raise RuntimeError("the mesh diverged")


@pytest.mark.parametrize(
    ("trouble", "said"),
    [(lambda x: [None], "None from objectives"), (lambda x: [np.nan], "NaN"), (diverge, "RuntimeError")],
)
def test_failed_points_are_counted_in_one_warning(solver, bowls, trouble, said):
    failed = []
    bowls.trouble = lambda x: not 0.2 < x[2] < 0.8 and (failed.append(x) or trouble(x))
    with pytest.warns(RuntimeWarning) as caught:
        result = solver(bowls.problem(), seed=1, max_evaluations=3000, catch=(OSError, RuntimeError))
    (warning,) = caught
    assert said in str(warning.message)
    assert f"at {len(failed)} points" in str(warning.message)
    assert warning.filename == __file__
    assert result.x[:, 2].max() <= 0.8


@pytest.mark.parametrize("nothing", [np.nan, None, [None, 1.0], [np.nan]])
@pytest.mark.parametrize("fails_first", [False, True])
def test_one_nan_may_stand_for_several_constraints(solver, bowls, nothing, fails_first):
    def constraints(x):
        count = len(bowls.calls)
        return nothing if (count < 4 if fails_first else count % 7 == 0) else [0.2 - x[0], x[1] - 5]

    with pytest.warns(RuntimeWarning, match="counted them as infeasible"):
        result = solver(bowls.problem(constraints=constraints), seed=1, max_evaluations=BUDGET)
    assert result.x[:, 0].min() >= 0.2


def test_in_a_vectorised_function_only_the_point_that_raises_fails(bowls):
    bowls.trouble = lambda x: x[2] > 0.8 and diverge(x)
    together = pl.Problem(lambda x: [bowls(point) for point in x], [-2] * 3, [2] * 3, maximize=False, vectorized=True)
    with pytest.warns(RuntimeWarning, match="the first said 'the mesh diverged'"):
        one, other = (pl.emrp(p, seed=1, max_evaluations=600, catch=RuntimeError) for p in (bowls.problem(), together))
    assert np.array_equal(one.x, other.x)


def test_only_the_named_exceptions_of_the_users_own_are_caught(solver, bowls):
    with pytest.raises(KeyError):
        solver(bowls.until(9, KeyError).problem(), seed=1, catch=RuntimeError)
    with pytest.raises(ValueError, match="expected shape"):
        solver(pl.Problem(lambda x: x, [0] * 3, [1] * 3, maximize=False), seed=1, catch=Exception)


@pytest.mark.parametrize(
    ("name", "value"),
    [("catch", "RuntimeError"), ("catch", True), ("catch", BaseException), ("journal", True), ("workers", 0)],
)
def test_a_bad_option_of_the_run_is_named(solver, bowls, name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        solver(bowls.problem(), **{name: value})


def test_log_variables_are_searched_as_their_logarithms_would_be(solver):
    def wells(logarithm):
        return np.square(logarithm + 6).sum(), np.square(logarithm + 5.3).sum()

    calls = []
    problem = pl.Problem(
        lambda x: calls.append(x) or wells(np.log10(x)), [1e-9] * 3, [1] * 3, maximize=False, log=[0, "x2", -1]
    )
    result = solver(problem, seed=1, max_evaluations=BUDGET)
    by_hand = solver(pl.Problem(wells, [-9] * 3, [0] * 3, maximize=False), seed=1, max_evaluations=BUDGET)
    assert 1e-9 <= np.min(calls) <= np.max(calls) <= 1
    assert np.log10(result.knee().x) == pytest.approx(by_hand.knee().x, abs=0.2)


def test_integers_are_whole_in_every_call_and_no_design_is_tried_twice(solver, bowls):
    problem = bowls.problem([-2.5, 1, -2], [2.5, 1000, 2], integer=["x1", 1], log=[1])
    result = solver(problem, seed=1, max_evaluations=BUDGET)
    tried = np.vstack([bowls.calls, result.x])
    assert np.array_equal(tried[:, :2], tried[:, :2].round())
    assert ((problem.lower <= tried) & (tried <= problem.upper)).all()
    assert len(set(bowls.calls)) == len(bowls.calls) == result.evaluations
    assert np.array_equal(problem.evaluate(result.x)[0], result.objectives)


def test_a_run_on_integers_alone_ends_by_itself(solver):
    def gears(x):
        return np.square(x - [1, 2, 1, 3]).sum(), np.square(x - [6, 4, 5, 6]).sum()

    designs = np.array(list(itertools.product(range(1, 7), repeat=4)))
    values = np.array([gears(x) for x in designs])
    result = solver(pl.Problem(gears, [1] * 4, [6] * 4, maximize=False, integer=range(4)), seed=1)
    assert result.status == "converged"
    assert result.evaluations <= len(designs)
    assert share(result, values[front_rows(-values)]) > 0.9


def test_integers_with_nothing_feasible_end_too(solver, bowls):
    with pytest.warns(RuntimeWarning, match="no feasible point in 125 evaluations"):
        solver(bowls.problem(integer=range(3), constraints=lambda x: 1.0), seed=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"log": [0]}, "log needs bounds above 0, but x1 starts at -2"),
        ({"integer": [3]}, "by index, from 0 to 2"),
        ({"integer": ["layers"]}, "or by name, from 'x1'"),
        ({"integer": [True, False, True]}, "by index"),
        ({"integer": [0], "lower": [0.2] * 3, "upper": [0.8] * 3}, "x1 has no whole value"),
        ({"equalities": [sum]}, "equalities must be one function"),
        ({"tolerance": -1}, "tolerance must be at least 0"),
    ],
)
def test_a_bad_kind_of_variable_is_explained(bowls, options, message):
    with pytest.raises(ValueError, match=message):
        bowls.problem(**options)


@pytest.mark.parametrize("equality", [lambda x: x[0] - x[1], lambda x: 1e3 * (x[2] - x[0] ** 2)], ids=["flat", "bent"])
@pytest.mark.slow
def test_equalities_hold_within_their_tolerance(solver, bowls, equality):
    result = solver(bowls.problem(equalities=equality, tolerance=1e-7), seed=1, max_evaluations=10_000)
    assert result.evaluations == len(bowls.calls) <= 10_000
    assert np.abs(equality(result.x.T)).max() <= 1e-7
    assert share(result) > 0.5


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp, pl.adaptive_emrp])
def test_a_start_is_evaluated_first_and_exactly(solver, bowls, short_surrogate):
    start = [(0.1, 0.7, 1 / 3), (0.3, 0.3, 0.3)]
    solver(bowls.problem(), seed=1, max_evaluations=BUDGET, start=start)
    assert bowls.calls[:2] == start
    with pytest.raises(ValueError, match="start must be 3 numbers within the bounds, and whole"):
        solver(bowls.problem(integer=[0]), start=start)


@pytest.mark.parametrize("solver", [pl.emrp, pl.adaptive_emrp])
def test_a_start_leads_to_the_only_place_where_the_function_works(solver):
    known, step = np.full(10, 0.7), 0.1 * np.eye(10)[0]

    def island(x):
        works = np.linalg.norm(x - known) < 0.25
        return (np.square(x - known - step).sum(), np.square(x - known + step).sum()) if works else None

    with warnings.catch_warnings(action="ignore"):  # of the points off the island
        result = solver(pl.Problem(island, [0] * 10, [1] * 10, maximize=False), seed=1, start=known)
    assert share(result, BOWLS_FRONT * 0.04 / 3) > 0.6


def three_bowls(x):
    return np.square(x - np.eye(3)).sum(axis=1) * [1, 1, -1]


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp])
def test_three_objectives(solver):
    result = solver(pl.Problem(three_bowls, [-1] * 3, [2] * 3, maximize=(False, False, True)), seed=1)
    assert result.objectives.shape[1] == 3
    assert np.abs(result.objectives).min(axis=0).max() < 0.01
    assert np.median(np.abs(result.x.sum(axis=1) - 1)) < 0.1  # the front is the triangle between the three centres


@pytest.mark.parametrize("solver", [pl.ws_hc, pl.ws_pso])
def test_a_solver_for_two_objectives_says_which_take_more(solver):
    with pytest.raises(ValueError, match="has 3; use eorp, emrp or adaptive_emrp"):
        solver(pl.Problem(three_bowls, [-1] * 3, [2] * 3, maximize=False, names=["a", "b", "c"]))


class Beam(ElementwiseProblem):
    def __init__(self):
        kinds = {"width": Real(bounds=(0, 4)), "ribs": Integer(bounds=(1, 3)), "hollow": Binary()}
        super().__init__(vars=kinds, n_obj=2, n_eq_constr=1, n_ieq_constr=1)

    def _evaluate(self, x, out):
        assert (type(x["ribs"]), type(x["hollow"])) == (int, bool)
        out["F"], out["G"], out["H"] = [x["width"], x["hollow"] - x["ribs"]], [-1.0], [x["width"] - x["ribs"] - 0.5]


def test_from_pymoo_takes_integers_and_equalities(solver):
    result = solver(pl.Problem.from_pymoo(Beam()), seed=1, max_evaluations=3000)
    assert len(result.x)
    assert result.x[:, 0] == pytest.approx(result.x[:, 1] + 0.5, abs=1e-6)


def test_from_pymoo_takes_three_objectives():
    theirs = get_problem("dtlz2", n_var=4)
    result = pl.emrp(pl.Problem.from_pymoo(theirs), seed=1, max_evaluations=10_000)
    assert np.median(np.linalg.norm(result.objectives, axis=1)) == pytest.approx(1, abs=0.05)  # an eighth of a sphere


def test_a_studys_cache_keeps_to_the_kinds_of_variables(bowls, tmp_path):
    pl.study([pl.eorp], bowls.problem(integer=[0]), [1], cache=tmp_path, workers=1, progress=False, max_evaluations=9)
    assert all(x[0].is_integer() for x in bowls.calls)
