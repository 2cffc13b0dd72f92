"""Stating a problem: from plain functions, and from pymoo."""

import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Real
from pymoo.problems import get_problem

import paretolib as pl

POINTS = np.array([[0.0, 1.0], [0.5, 0.25], [1.0, 0.0]])


def square(objectives=lambda x: x, **options):
    return pl.Problem(objectives, [0, 0], [1, 1], **{"maximize": True, **options})


@pytest.mark.parametrize("wrap", [tuple, list, np.array, pd.Series, lambda x: [Decimal(value) for value in x]])
def test_a_function_of_one_point_may_return_any_pair_of_numbers(wrap):
    objectives, constraints = square(wrap).evaluate(POINTS)
    assert np.array_equal(objectives, POINTS)
    assert constraints.shape == (3, 0)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_single_constraint_needs_no_brackets(vectorized):
    problem = square(constraints=lambda x: x.sum(axis=-1) - 1, vectorized=vectorized)
    assert problem.evaluate(POINTS)[1].tolist() == [[0], [-0.25], [0]]


def test_plain_and_vectorised_functions_give_the_same_run():
    plain, vectorised = (pl.emrp(square(vectorized=flag), seed=1, max_evaluations=500) for flag in (False, True))
    assert np.array_equal(plain.x, vectorised.x)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": lambda x: {"cost": 1, "mass": 2}}, "no single entry for 'f1' among the labels 'cost'"),
        ({"objectives": lambda x: (1j, 2)}, "only real numbers"),
        ({"objectives": lambda x: ("1", "2")}, "only real numbers"),
        ({"objectives": lambda x: (x[0], x)}, "unequal length"),
        ({"objectives": lambda x: (x[:1], x[:1])}, r"received shape \(2, 1\).*use x\[0\]"),
        ({"objectives": lambda x: (x[:, 0], x[:, 1]), "vectorized": True}, r"received shape \(2, 3\).*column_stack"),
        ({"constraints": lambda x: x[0] < 1}, "True or False"),
        ({"constraints": lambda x: [x[0] < 1, x[1] - 3]}, "True or False"),
        ({"constraints": lambda x: x[x > 0]}, "same number of values"),
    ],
)
def test_an_unusable_answer_is_explained(options, message):
    with pytest.raises(ValueError, match=message):
        square(**options).evaluate(POINTS)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("objectives", [sum, max]),
        ("constraints", [sum]),
        ("maximize", "min"),
        ("maximize", (1, -1)),
        ("maximize", (True,)),
        ("names", "ab"),
        ("names", {"cost", "mass"}),
        ("names", 2),
        ("names", ("cost", "cost")),
        ("variable_names", ["width"]),
        ("scales", (1, 0)),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        square(**{name: value})


def test_the_direction_must_be_stated():
    with pytest.raises(TypeError, match="maximize"):
        pl.Problem(lambda x: x, [0, 0], [1, 1])


def test_the_bounds_are_copied():
    upper = np.ones(2)
    problem = pl.Problem(lambda x: x, [0, 0], upper, maximize=True)
    upper[0] = 5
    assert problem.upper.tolist() == [1, 1]


def test_a_problem_prints_its_goals():
    problem = square(maximize=(True, False), names=("yield", "cost"))
    assert repr(problem) == "Problem: maximise yield and minimise cost; n = 2, bounds only"


class Named(ElementwiseProblem):
    def __init__(self, second):
        super().__init__(vars={"width": Real(bounds=(0, 1)), "depth": second}, n_obj=2)

    def _evaluate(self, x, out):
        out["F"] = [x["width"], x["depth"] - x["width"]]


@pytest.mark.parametrize("name", ["kursawe", "tnk"])
def test_pymoo_agrees_with_the_front_found_on_its_problem(solver, name):
    theirs = get_problem(name)
    result = solver(pl.Problem.from_pymoo(theirs), seed=1, max_evaluations=1000)
    objectives, constraints = theirs.evaluate(result.x, return_values_of=["F", "G"])
    assert len(result.x)
    assert result.maximize == (False, False)
    assert result.objectives == pytest.approx(objectives)
    assert (constraints <= 0).all()


def test_pymoo_evaluates_each_point_once():
    theirs, counts = get_problem("bnh"), []
    theirs.callback = lambda x, out: counts.append(len(x))
    assert pl.emrp(pl.Problem.from_pymoo(theirs), seed=1, max_evaluations=400).evaluations == sum(counts) == 400


def test_pymoo_variables_keep_their_names_and_bounds():
    problem = pickle.loads(pickle.dumps(pl.Problem.from_pymoo(Named(Real(bounds=(2, 3))))))
    assert (problem.variable_names, problem.upper.tolist()) == (("width", "depth"), [1, 3])
    assert problem.evaluate([[0.5, 2]])[0].tolist() == [[0.5, 1.5]]


@pytest.mark.parametrize(
    ("theirs", "message"),
    [
        (get_problem("sphere"), "two objectives, but this problem has 1"),
        (Named(Choice(options=["steel", "oak"])), "depth is a choice"),
        (ElementwiseProblem(n_var=2, n_obj=2), "bounds"),
        (Named, "an instance"),
        ("zdt1", "an instance"),
    ],
)
def test_from_pymoo_says_what_it_cannot_take(theirs, message):
    with pytest.raises(ValueError, match=message):
        pl.Problem.from_pymoo(theirs)


def test_a_problem_with_no_function_points_to_suggest():
    assert repr(square(None)).endswith("with no function")
    with pytest.raises(ValueError, match="suggest"):
        square(None).evaluate(POINTS)
    assert repr(square(None, constraints=sum)).endswith("with constraints and no function")


def test_a_skipped_simulation_keeps_its_constraint_values():
    problem = pl.Problem.from_simulation(lambda x: (None if x[0] < 1 else x, x - 0.5), [0, 0], [1, 1], maximize=True)
    objectives, constraints = problem.evaluate(POINTS)
    assert np.isnan(objectives[:2]).all()
    assert np.array_equal(constraints, POINTS - 0.5)
    assert np.array_equal(problem.evaluate(POINTS[:1])[1], POINTS[:1] - 0.5)


@pytest.mark.parametrize("filler", [None, [], np.nan, "skipped", True, [1.0]])
def test_anything_may_stand_for_the_constraints_of_a_failed_simulation(filler):
    problem = pl.Problem.from_simulation(lambda x: (x, -x) if x[0] else (None, filler), [0, 0], [1, 1], maximize=True)
    np.testing.assert_array_equal(problem.evaluate(POINTS)[1], [[np.nan, np.nan], *-POINTS[1:]])
