"""Reading a user's table."""

import io

import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from paretolib.extras.tables.table import read_table

BENCH = pl.Problem(None, [0, 0], [9, 9], maximize=False, names=("cost (EUR)", "loss"), variable_names=("d", "D"))


def read(text, problem=BENCH, **options):
    return read_table("table", pd.read_csv(io.StringIO(text), **options), problem)


def test_rows_are_sorted_into_measured_failed_and_pending():
    rows = read(
        "note,loss,D,constraint 2,d,Cost,constraint 1,failure\n"
        "first,4,2,-6,1,3,-5,\n"
        ",,,,,,,\n"
        ",,4,,3,,,\n"
        ",smoke,6,8,5,1,7,it burnt\n"
        ",inf,8,0,7,1,0, \n"
    )
    assert rows.x.tolist() == [[1, 2], [5, 6], [7, 8]]
    np.testing.assert_array_equal(rows.answer.objectives, [[3, 4], [np.nan] * 2, [np.nan] * 2])
    assert rows.answer.constraints.tolist() == [[-5, -6], [7, 8], [0, 0]]
    assert rows.failures == {1: "it burnt", 2: "NaN or infinity"}
    assert rows.pending.tolist() == [[3, 4]]


@pytest.mark.parametrize("table", [pd.DataFrame(), pd.DataFrame(columns=["d", "D", "cost", "loss", "failure"])])
def test_an_empty_table(table):
    rows = read_table("table", table, BENCH)
    assert (rows.x.shape, rows.answer.objectives.shape, rows.pending.shape) == ((0, 2), (0, 2), (0, 2))


def test_a_table_of_variables_alone_is_pending():
    assert read("D,d\n2,1\n").pending.tolist() == [[1, 2]]


@pytest.mark.parametrize("options", [{}, {"dtype": str}, {"dtype_backend": "numpy_nullable"}, {"na_filter": False}])
@pytest.mark.parametrize("failure", ["", " "])
def test_what_a_spreadsheet_adds_makes_no_difference(options, failure):
    rows = read(f"\ufeff d , D ,COST (EUR) , loss,Failure,\n 1 , 2 ,−3, 4 ,{failure},\n5,6, , ,,\n,,,,,\n", **options)
    assert (rows.x.tolist(), rows.answer.objectives.tolist()) == ([[1, 2]], [[-3, 4]])
    assert rows.pending.tolist() == [[5, 6]]


@pytest.mark.parametrize("options", [{}, {"dtype": str}, {"dtype_backend": "numpy_nullable"}, {"na_filter": False}])
@pytest.mark.parametrize("no", ["False", "FALSE", " false", "0", "0.0", "No", ""])
@pytest.mark.parametrize("yes", ["burnt", "True", "1"])
def test_a_failure_column_may_hold_truth_values(no, yes, options):
    rows = read(f"d,D,cost,loss,failure\n1,2,3,4,{no}\n5,6,7,8,{yes}\n2,1,4,3,{no}\n", **options)
    assert list(rows.failures) == [1]
    assert rows.answer.usable.tolist() == [True, False, True]


def test_a_failure_keeps_its_reason():
    rows = read("d,D,cost,loss,Failure (why)\n1,2,3,4,False\n5,6,,,True\n6,5,,,137\n")
    assert rows.failures == {1: "True", 2: "137"}


def test_a_word_for_success_is_not_taken_for_a_failure_in_silence():
    with pytest.warns(RuntimeWarning, match="'failure' marks 1 of the 1 row with values as failed"):
        read("d,D,cost,loss,failure\n1,2,3,4,ok\n5,6,,,burnt\n")


@pytest.mark.parametrize("heading", ["Failure (%)", "failure [%]", "Failure %", "failure rate"])
@pytest.mark.parametrize("value", ["1", "2.5", "3%"])
def test_a_measured_rate_of_failure_marks_no_row(heading, value):
    rows = read(f"d,D,cost,loss,{heading},Failure\n1,2,3,4,{value},\n5,6,,,0,burnt\n")
    assert rows.failures == {1: "burnt"}


@pytest.mark.parametrize("heading", ["constraint", "Constraint ", "CONSTRAINT (mm)", "constraint_1", "Constraint1"])
def test_one_constraint_or_equality_needs_no_number(heading):
    rows = read(f"d,D,cost,loss,{heading},Equality\n1,2,3,4,5,6\n")
    assert (rows.answer.constraints.tolist(), rows.answer.equalities.tolist()) == ([[5]], [[6]])


def test_several_columns_may_be_headed_constraint():
    rows = read("d,D,cost,loss,constraint,constraint,Constraint (mass)\n1,2,3,4,5,6,7\n")
    assert rows.answer.constraints.tolist() == [[5, 6, 7]]


MISSPELT = [
    *("Constraints", "constraint A", "constraint 1: temp", "contraint 1", "constr_1", "constraint,constraint 1"),
    *("equalities", "inequality 1", "Equality 2 - mass"),
]
MAY_BE_ANYTHING = [
    *("Gender equality", "Income inequality", "Inequality", "Inequality 2020", "Equality index", "Constraint notes"),
    *("stress constraint", "StressConstraint", "sum_equality", "SumEquality", "Unconstrained mass, by constraint"),
]


@pytest.mark.parametrize("heading", MISSPELT)
@pytest.mark.parametrize("cell", ["5", '"-0,5"', "True"])
def test_numbers_under_a_misspelt_constraint_are_refused(heading, cell):
    with pytest.raises(ValueError, match="looks like a constraint or an equality"):
        read(f"d,D,cost,loss,{heading}\n1,2,3,4,{cell}{',0' * heading.count(',')}\n")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [*((heading, 5) for heading in MAY_BE_ANYTHING), ("Constraints", "budget"), ("constraint", "ok")],
)
def test_a_column_that_may_be_a_constraint_is_carried_along_with_a_warning(heading, cell):
    table = pd.DataFrame({"a": [1, 2], "b": [2, 1], heading: cell})
    with pytest.warns(RuntimeWarning, match="looks like a constraint or an equality, but is not read as one"):
        front = pl.pareto_front(table, maximize={"a": True, "b": True})
    pd.testing.assert_frame_equal(front.to_frame(), table)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("heading", [*MAY_BE_ANYTHING, "Equality"])
def test_words_under_such_a_heading_are_carried_along_in_silence(heading):
    assert read(f'd,D,cost,loss,"{heading}"\n1,2,3,4,see page 5\n').answer.widths == (0, 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"dtype": str}, {"dtype_backend": "numpy_nullable"}])
@pytest.mark.parametrize("good", ["0", ""])
@pytest.mark.parametrize("code", ["2", "137", "-9"])
def test_a_code_marks_a_failure_even_beside_values(good, code, options):
    rows = read(f"d,D,cost,loss,failure\n1,2,3,4,{good}\n5,6,7,8,{code}\n", **options)
    assert rows.answer.usable.tolist() == [True, False]


@pytest.mark.parametrize("heading", ["Failure (code)", "Failure (h)"])
def test_a_code_under_a_heading_with_a_unit_marks_a_failure_with_a_warning(heading):
    with pytest.warns(RuntimeWarning, match="marks 1 of the 2 rows with values as failed.*measurements"):
        assert list(read(f"d,D,cost,loss,{heading}\n1,2,3,4,0\n5,6,7,8,3\n").failures) == [1]


def test_other_headings_and_empty_columns_are_passed_over():
    rows = read("d,D,cost,loss,SurfaceQuality,construction,CO2 eq,constraints,constraint\n1,2,3,4,5,6,7,,\n")
    assert rows.answer.widths == (0, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("d;D;cost;loss\n1;2;3;4\n", "sep=';'"),
        ("d;D;cost;loss\n1,5;2;3;4\n", "sep=';'"),
        ('d,D,cost,loss\n1,2,3,4\n1,2,"3,5",4\n', "column 'cost', row 1 holds '3,5'.*decimal"),
        ("d,D,cost,loss\n1,2,3,low\n", "column 'loss', row 0 holds 'low'"),
        ("d,D,cost,loss\n1,2,3,\n", "column 'loss', row 0 is empty.*'failure'"),
        ("d,D,cost,loss\n1,,,\n", "column 'D', row 0 is empty"),
        ("d,D,cost,loss,constraint 1\n1,2,3,4,\n", "column 'constraint 1', row 0 is empty"),
        ("d,D,cost,loss,constraint 1\n1,2,3,4,True\n1,2,,,\n", "True or False"),
        ("d,D,cost,loss,constraint\n1,2,3,4,ok\n2,1,4,3,0\n", "column 'constraint', row 0 holds 'ok'"),
        ("d,D,cost,loss,failure\n1,2,3,4,0\n2,1,4,3,0.02\n", "column 'failure', row 1 holds 0.02.*rename"),
        ("d,D,cost,loss,Failure (h)\n1,2,3,4,1.5\n", r"column 'Failure \(h\)', row 0 holds 1.5.*rename"),
        ("d,D,cost,loss,constraint 2\n1,2,3,4,0\n", "needs one column 'constraint 1'"),
        ("d,D,cost,loss,loss\n1,2,3,4,5\n", "two columns 'loss'"),
        ("d,D,cost (USD),loss\n1,2,3,4\n", r"needs one column 'cost \(EUR\)'"),
        ("D,cost,loss\n2,3,4\n", "needs one column 'd'"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_path_is_no_table():
    with pytest.raises(ValueError, match="known must be a pandas DataFrame"):
        read_table("known", "runs.csv", BENCH)


def test_a_table_has_constraint_columns_if_its_function_has_constraints(bowls):
    with pytest.raises(ValueError, match="needs the problem's constraint values"):
        read("x1,x2,x3,f1,f2\n0,0,0,0,3\n", bowls.problem(constraints=lambda x: x[0]))
    with pytest.raises(ValueError, match="has no equality"):
        read("x1,x2,x3,f1,f2,equality 1\n0,0,0,0,3,0\n", bowls.problem())


def test_a_journal_is_a_table(bowls, tmp_path):
    bowls.trouble = lambda x: [None] if x[1] > 1 else None
    problem = bowls.problem(constraints=lambda x: x[0], names=("=cost", "a\nloss"))
    with pytest.warns(RuntimeWarning):
        pl.emrp(problem, seed=1, max_evaluations=40, journal=tmp_path / "run.csv")
    rows = read_table("known", pd.read_csv(tmp_path / "run.csv"), problem)
    assert rows.x == pytest.approx(np.array(bowls.calls))
    assert list(rows.failures) == np.flatnonzero(rows.x[:, 1] > 1).tolist() != []
    assert rows.answer.objectives == pytest.approx(problem.evaluate(rows.x)[0], nan_ok=True)
