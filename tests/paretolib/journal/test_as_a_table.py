"""`read_journal` reads what a solver reads."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import paretolib as pl

POINTS = [[0, 1], [0.5, 2], [1, np.pi], [2, 1], [3, 1], [1, 0.25]]
PROBLEM = pl.Problem(
    lambda x: None if x[0] == 3 else (x[0] + x[1] / 3, -x[0]),
    [0, 0],
    [3, np.pi],
    maximize=True,
    constraints=lambda x: x[0] - 1.5,
    equalities=lambda x: min(x[1] - 1, 0),
    names=("volume (cm³)", "-loss"),
)
SAVED = [
    {"index": False},
    {"index": True},
    {"index": False, "sep": ";", "decimal": ",", "encoding": "cp1252"},
    {"index": False, "sep": "\t", "encoding": "utf-16"},
    {"index": False, "float_format": "%.7g"},  # which takes pi over its bound
]


@pytest.fixture
def path(tmp_path):
    with pytest.warns(RuntimeWarning, match="None from objectives"):
        pl.emrp(PROBLEM, start=POINTS, max_evaluations=len(POINTS), journal=tmp_path / "run.csv")
    return tmp_path / "run.csv"


@pytest.mark.parametrize("options", SAVED)
def test_the_table_is_the_same_however_the_journal_was_saved(path, options):
    pd.read_csv(path).assign(notes="mine").to_csv(path, **options)
    table = pl.read_journal(path, PROBLEM)
    assert list(table) == ["x1", "x2", *PROBLEM.names, "constraint 1", "equality 1", "failure", "feasible"]
    np.testing.assert_allclose(table[["x1", "x2"]], POINTS, rtol=1e-6)
    np.testing.assert_allclose(table[list(PROBLEM.names)], PROBLEM.evaluate(POINTS)[0], rtol=1e-6)
    assert table["failure"].dropna().to_dict() == {4: "None from objectives"}
    assert table["feasible"].tolist() == [True, True, True, False, False, False]


def test_rows_that_no_longer_fit_the_variables_are_not_feasible(path):
    narrower = dataclasses.replace(PROBLEM, integer=[0], upper=[3, 3])
    assert pl.read_journal(path, narrower)["feasible"].tolist() == [True] + [False] * 5


def test_an_empty_journal_has_no_rows_and_another_file_is_refused(tmp_path):
    (path := tmp_path / "run.csv").touch()
    assert pl.read_journal(path, PROBLEM).empty
    path.write_text("price,hours\n1,2\n")
    with pytest.raises(ValueError, match="it is no journal"):
        pl.read_journal(path, PROBLEM)
