"""Lesson 09 and the template, as they are used: in a folder that stays, more than once, on a user's own problem."""

import importlib
import re
import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from tools import NOTEBOOKS
from tools.arguments import all_notebooks

LESSON, TEMPLATE = "09_your_own_problem.ipynb", "12_template.ipynb"
MARK = "EDIT THIS CELL"
OWN_FILES = {
    "users.csv": b"user,tx_km,rx_km,class\r\nMill,3,4,1\r\nFarm,9,12,2\r\nSchool,5,7,1\r\n",
    "bench.csv": b"heat,minutes,strength\r\n200,30,4.1\r\n",
}
# Each call is noted in a file, which the journal's check on changes does not see.
PROBLEM = """
name, budget, options = "mine", 12, {{"catch": ZeroDivisionError}}
def simulate(x):
    with open("calls.txt", "a") as calls:
        calls.write("x")
    return {returns}
problem = pl.Problem.from_simulation(simulate, {arguments})
"""
SHAPES = {
    "one variable, no constraint, both raised": ("(x[0], 4 - x[0] ** 2), []", "[0], [2], maximize=True"),
    "five variables, three constraints, three objectives, failures": (
        "(x[0] + x[4], x[1] * x[0], x[2] - x[1] + 0 / int(x[3] < 0.8)), [x[0] - 1.8, x[1] - 1.8, 0.1 - x[2]]",
        "[0.1] * 4 + [1], [2, 2, 2, 1, 9], maximize=(False, True, True), integer=[4], log=[0]",
    ),
    "four objectives with awkward names": (
        "(x[0], x[1], x[0] * x[1], x[0] + x[1] ** 2), x[0] + x[1] - 1.5",
        "[0, 0], [1, 1], maximize=(False, False, True, True), names=('-a', 'cost ($)', 'constraint cost', 'd')",
    ),
}


def code(name):
    return [cell for cell in nbformat.read(NOTEBOOKS / name, as_version=4).cells if cell.cell_type == "code"]


def run_all(name, *, problem=None, edit=("", ""), **parameters):
    """Run every cell, and return the notebook's variables."""
    scope = {"__name__": "__main__"}
    with warnings.catch_warnings(), plt.rc_context():  # the notebook's settings end with it
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
        try:
            for cell in code(name):
                exec((problem if problem and MARK in cell.source else cell.source).replace(*edit), scope)
                if "parameters" in cell.metadata.get("tags", []):
                    scope |= parameters
        finally:
            plt.close("all")
    return scope


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.csv")}


def mine(returns, arguments):
    return PROBLEM.format(returns=returns, arguments=arguments)


def calls():
    return len(Path("calls.txt").read_text())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The default folder, with files of the user's own in it."""
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "my-work").mkdir()
    for name, content in OWN_FILES.items():
        (folder / name).write_bytes(content)
    return folder


def test_the_template_has_one_marked_cell_and_no_other_knows_its_example():
    marked = [MARK in cell.source for cell in code(TEMPLATE)]
    assert marked.count(True) == 1
    assert [bool(re.search("house|walls|roof|cost|heat|simulate", cell.source)) for cell in code(TEMPLATE)] == marked


def test_no_notebook_silences_warnings_without_naming_their_message():
    for path in all_notebooks():
        source = "\n".join(cell.source for cell in code(path.name))
        for blanket in ('action="ignore"', 'simplefilter("ignore"', 'filterwarnings("ignore")'):
            assert blanket not in source, path.name


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_the_template_solves_a_problem_of_another_shape_and_goes_on_from_its_folder(folder, shape):
    first = run_all(TEMPLATE, problem=mine(*SHAPES[shape]))
    assert calls() == len(first["tried"]) == 12
    assert first["shares"][0] < 0.9
    assert np.diff(first["shares"]).min() > -1e-12
    assert first["shares"][-1] == pytest.approx(1)
    saved = pd.read_csv(folder / "mine-front-1.csv")
    assert np.flatnonzero(saved.pop("chosen")).tolist() == [first["result"].knee().index]
    np.testing.assert_allclose(saved, first["result"].to_frame())

    before = contents(folder)
    run_all(TEMPLATE, problem=mine(*SHAPES[shape]))
    assert (calls(), contents(folder)) == (12, before)
    assert OWN_FILES.items() <= before.items()


@pytest.mark.slow
def test_a_larger_budget_pays_the_difference_and_an_edited_function_stops_the_template(folder):
    problem = mine("(x[0], 4 - x[0] ** 2), []", "[0], [2], maximize=True")
    run_all(TEMPLATE, problem=problem)
    before = contents(folder)

    with pytest.raises(RuntimeWarning, match="the functions have changed"):
        run_all(TEMPLATE, problem=problem, edit=("4 - x", "9 - x"))
    assert (calls(), contents(folder)) == (12, before)

    run_all(TEMPLATE, problem=problem, edit=('"mine", 12', '"mine", 15'))
    assert calls() == 15
    assert all(contents(folder)[name].startswith(content) for name, content in before.items())
    assert len(pd.read_csv(folder / "mine-front-2.csv")) > len(pd.read_csv(folder / "mine-front-1.csv"))

    renamed = run_all(TEMPLATE, problem=problem.replace("mine", "new"), edit=("4 - x", "9 - x"))
    assert renamed["result"].objectives[:, 1].max() > 8


@pytest.mark.slow
def test_an_edited_module_stops_the_template_under_any_name_until_the_kernel_restarts(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder.parent)
    problem = "import metal" + mine("(metal.PRICE * x[0], -x[0]), []", "[1], [2], maximize=True")
    Path("metal.py").write_text("PRICE = 1")
    importlib.invalidate_caches()
    try:
        run_all(TEMPLATE, problem=problem)
        before = contents(folder)
        Path("metal.py").write_text("PRICE = 100")
        for name in ("mine", "new", "new"):
            with pytest.raises(RuntimeWarning, match=r"module metal was edited.*Restart the kernel"):
                run_all(TEMPLATE, problem=problem.replace("mine", name))
        assert (calls(), contents(folder)) == (12, before)
        del sys.modules["metal"]
        assert run_all(TEMPLATE, problem=problem.replace("mine", "new"))["result"].objectives[:, 0].min() >= 100
    finally:
        sys.modules.pop("metal", None)


@pytest.mark.slow
def test_the_template_goes_on_after_a_change_that_is_called_harmless_and_stops_at_any_other(folder):
    problem = "import tempfile\na, b, c, d = (tempfile.mkdtemp(dir='.') for _ in range(4))\nprice = 1"
    problem += mine("(x[0] + 0 * len(a + b + c + d), -price * x[0]), []", "[0], [2], maximize=True")
    run_all(TEMPLATE, problem=problem)
    with pytest.raises(RuntimeWarning, match="take a new name") as stop:
        run_all(TEMPLATE, problem=problem)
    problem += re.search(r"harmless = \[.*\]", str(stop.value))[0]
    for budget in (13, 14):
        run_all(TEMPLATE, problem=problem, edit=('"mine", 12', f'"mine", {budget}'))
        assert calls() == budget
    with pytest.raises(RuntimeWarning, match=r"objectives\.price"):
        run_all(TEMPLATE, problem=problem, edit=("price = 1", "price = 2"))


@pytest.mark.slow
def test_the_templates_curve_is_that_of_the_rows_which_the_solver_counts(folder):
    problem = mine("(x[0], 81 - x[0] ** 2), []", "[0], [9], maximize=True")
    shares = run_all(TEMPLATE, problem=problem)["shares"]
    pd.read_csv(journal := folder / "mine-journal.csv").to_csv(journal, sep=";", decimal=",")  # and with row numbers
    assert run_all(TEMPLATE, problem=problem)["shares"] == pytest.approx(shares)
    whole = problem.replace("maximize", "integer=[0], maximize").replace('"mine", 12', '"mine", 14')
    assert max(run_all(TEMPLATE, problem=whole)["shares"]) == pytest.approx(1)


@pytest.mark.slow
def test_the_template_says_when_there_is_one_best_design_or_none(folder, capsys):
    run_all(TEMPLATE, problem=mine("(x[0], x[0]), []", "[0], [2], maximize=True"))
    assert "no curve to draw" in capsys.readouterr().out
    with pytest.raises(ValueError, match="infeasible"):
        run_all(TEMPLATE, problem=mine("(x[0], -x[0]), [1]", "[0], [2], maximize=True"), folder="other/work")
    assert len(pd.read_csv("other/work/mine-journal.csv")) == 12


@pytest.mark.slow
def test_the_lesson_keeps_a_users_files_and_simulates_nothing_twice(folder, tmp_path, monkeypatch):
    solve = pl.adaptive_emrp
    monkeypatch.setattr(pl, "adaptive_emrp", lambda *given, workers=1, **options: solve(*given, **options))
    counted = ("time.sleep(0.02)", "with open('calls.txt', 'a') as calls: calls.write('x')")

    first = run_all(LESSON, edit=counted, out=tmp_path / "first")
    before, spent = contents(folder), calls()
    assert first["network"].user_names == ("Mill", "Farm", "School")
    assert OWN_FILES.items() <= before.items()
    rows = sum(len(pd.read_csv(folder / name)) for name in before if name not in OWN_FILES)
    assert spent == rows + 1  # the call that crashed the first run has no row
    saved = contents(tmp_path / "first")
    assert len(set(saved.values())) == len(saved) == 6
    marks = pd.read_csv(tmp_path / "first/data/own_designs.csv")["chosen"]
    assert all(name in marks[choice.index] for name, choice in first["choices"].items())
    assert marks.count() <= 2
    pdfs = [path.read_bytes() for path in (tmp_path / "first").glob("*.pdf")]
    assert [(b"/FontFile2" in pdf, b"/Type3" in pdf) for pdf in pdfs] == [(True, False)] * 4

    for journal in (folder / "lesson-09" / name for name in ("hand.csv", "search.csv")):  # a spreadsheet saves them
        pd.read_csv(journal, dtype=str).to_csv(journal, sep=";")
    before = contents(folder)

    second = run_all(LESSON, edit=counted, network_file=NOTEBOOKS.parent / "examples/users.csv")
    assert (calls(), contents(folder)) == (spent, before)
    assert len(second["network"]) == 12
    pd.testing.assert_frame_equal(second["again"], first["again"])
    pd.testing.assert_frame_equal(second["growth"], first["growth"])

    with pytest.raises(RuntimeWarning, match="the functions have changed"):
        run_all(LESSON, edit=(counted[0], f"{counted[1]}\n    frequency *= 2"))
    assert (calls(), contents(folder)) == (spent, before)
