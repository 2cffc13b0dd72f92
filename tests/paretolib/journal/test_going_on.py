"""A run with a journal: what it writes, and how the next run goes on from it."""

import csv
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import paretolib as pl

BUDGET = 1200


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.csv"


def table(path):
    """pandas' own reading of numbers may be off in the last digit."""
    rows = pd.read_csv(path, dtype=str)
    return rows.astype({name: float for name in rows if name not in ("failure", "notes")})


def interrupted(solver, bowls, path, count=700, problem=None, **options):
    problem = problem or bowls.problem()
    bowls.until(count)
    with pytest.raises(KeyboardInterrupt):
        solver(problem, **{"seed": 1, "max_evaluations": BUDGET, "journal": path, **options})
    return problem


def test_each_evaluation_is_on_disk_in_full_before_the_next_begins(solver, bowls, path):
    counts = []
    bowls.trouble = lambda x: len(bowls.calls) < 50 and counts.append(len(path.read_bytes().splitlines()[1:]))
    problem = bowls.problem(constraints=lambda x: [0.2 - x[0], -1], names=("cost", "loss"))
    result = solver(problem, seed=1, max_evaluations=BUDGET, journal=path)
    assert counts == list(range(50))
    rows = table(path)
    assert list(rows)[:8] == ["x1", "x2", "x3", "cost", "loss", "constraint 1", "constraint 2", "failure"]
    assert np.array_equal(rows.iloc[:, :3], bowls.calls)
    assert np.array_equal(rows.iloc[:, 3:7], np.hstack(problem.evaluate(rows.iloc[:, :3])))
    assert np.array_equal(result.x, solver(problem, seed=1, max_evaluations=BUDGET).x)


KILLED = """
import os, signal, sys, paretolib as pl
from paretolib.extras.adaptive.surrogate import loop
loop.ALLOWANCE = 12

calls = 0
def simulate(x):
    global calls
    calls += 1
    if calls == 251:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return x @ x, (x - 1) @ (x - 1)

problem = pl.Problem(simulate, [-2] * 3, [2] * 3, maximize=False)
getattr(pl, sys.argv[1])(problem, seed=1, max_evaluations=400, journal=sys.argv[2])
"""


@pytest.mark.filterwarnings("ignore:the functions have changed")
@pytest.mark.slow
def test_a_killed_run_makes_only_the_calls_that_were_left(solver, bowls, path):
    assert subprocess.run([sys.executable, "-c", KILLED, solver.__name__, path]).returncode
    assert len(table(path)) == 250
    result = solver(bowls.problem(), seed=1, max_evaluations=400, journal=path)
    assert 0 < len(bowls.calls) <= 150
    assert len(table(path)) == 250 + len(bowls.calls) <= result.evaluations <= 400


@pytest.mark.parametrize(
    "options",
    [{}, {"integer": [0], "equalities": lambda x: x[1] - x[2]}, {"lower": [1e-3] * 3, "log": range(3)}],
    ids=["plain", "mixed", "log"],
)
def test_the_same_call_takes_the_path_of_an_unbroken_run(solver, bowls, path, options):
    problem = interrupted(solver, bowls, path, 300, bowls.problem(**options))
    resumed, tried = solver(problem, seed=1, max_evaluations=BUDGET, journal=path), set(bowls.calls)
    assert set(bowls.calls[:300]).isdisjoint(bowls.calls[300:])
    bowls.calls.clear()
    unbroken = solver(problem, seed=1, max_evaluations=BUDGET)
    assert (tried, resumed.evaluations) == (set(bowls.calls), unbroken.evaluations)
    assert pl.hypervolume(resumed.objectives, [9, 9], maximize=False) >= 0.999 * pl.hypervolume(
        unbroken.objectives, [9, 9], maximize=False
    )


def test_without_a_seed_the_journals_is_taken(solver, bowls, path):
    problem = interrupted(solver, bowls, path, 100, seed=None)
    assert solver(problem, max_evaluations=BUDGET, journal=path).seed == table(path)["run seed"][0]


def test_a_finished_job_costs_nothing_and_a_larger_budget_extends_it(solver, bowls, path):
    solver(bowls.problem(), seed=1, max_evaluations=BUDGET, journal=path)
    first, before = list(bowls.calls), path.read_bytes()
    for budget in (BUDGET, 5):
        assert solver(bowls.problem(), seed=1, max_evaluations=budget, journal=path).evaluations == len(first)
    assert (bowls.calls, path.read_bytes()) == (first, before)
    solver(bowls.problem(), seed=1, max_evaluations=2 * BUDGET, journal=path)
    assert len(first) < len(bowls.calls) == len(table(path)) <= 2 * BUDGET
    assert set(first).isdisjoint(bowls.calls[len(first) :])


def test_another_solver_takes_the_journal_into_its_front_and_its_budget(solver, bowls, path):
    good = pl.adaptive_emrp(bowls.problem(), seed=7, max_evaluations=BUDGET, journal=path)
    result = solver(bowls.problem(), seed=1, max_evaluations=BUDGET + 50, journal=path)
    assert BUDGET < len(bowls.calls) <= result.evaluations <= BUDGET + 50
    assert pl.hypervolume_share(result.objectives, good.objectives, maximize=False) > 0.999
    assert np.array_equal(bowls.problem().evaluate(result.x)[0], result.objectives)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_failed_points_are_not_tried_again(solver, bowls, path):
    bowls.trouble = lambda x: len(bowls.calls) % 3 == 0 and [None]
    problem = interrupted(solver, bowls, path, 300, bowls.problem(constraints=lambda x: [-1, -2]))
    with pytest.warns(RuntimeWarning, match="None from objectives") as caught:
        solver(problem, seed=1, max_evaluations=BUDGET, journal=path)
    assert set(bowls.calls[:300]).isdisjoint(bowls.calls[300:])
    assert f"at {table(path).failure.count()} points" in str(caught[0].message)


def test_a_journal_of_nothing_but_failures_goes_on_once_the_simulator_works(solver, bowls, path):
    problem = bowls.problem(constraints=lambda x: [-1, -2], equalities=lambda x: 0.0)
    bowls.trouble = lambda x: len(bowls.calls) < 5 and [None]
    interrupted(solver, bowls, path, 5, problem, seed=7)
    with pytest.warns(RuntimeWarning, match="at 5 points"):
        assert len(solver(problem, seed=1, max_evaluations=BUDGET, journal=path).x)
    rows = table(path)
    assert np.array_equal(rows.iloc[:, :3], bowls.calls)
    assert rows["run seed"][:6].tolist() == [7] * 5 + [1]
    assert rows["constraint 2"].count() == len(rows) - 5


def test_rows_outside_new_bounds_stay_out_of_the_front(solver, bowls, path):
    interrupted(pl.emrp, bowls, path)
    result = solver(bowls.problem(lower=[0.5] * 3, integer=[2]), seed=1, max_evaluations=BUDGET, journal=path)
    assert min(result.x.min(), np.min(bowls.calls[700:])) >= 0.5
    assert set(result.x[:, 2]) <= {1, 2}


def test_a_last_row_without_its_line_end_is_dropped_and_made_again(solver, bowls, path):
    problem = interrupted(solver, bowls, path, 20)
    whole = path.read_bytes()
    path.write_bytes(whole[:-30])
    interrupted(solver, bowls, path, 21, problem)
    assert (bowls.calls[20], path.read_bytes()) == (bowls.calls[19], whole)


@pytest.mark.parametrize(
    "save",
    [
        {"float_format": "%.15g", "lineterminator": "\r\n", "encoding": "utf-8-sig"},
        {"float_format": "%.9g", "sep": ";", "decimal": ",", "encoding": "cp1252"},
        {"float_format": "%.9f", "sep": "\t", "encoding": "utf-16", "quoting": csv.QUOTE_ALL},
    ],
    ids=["15 digits", "9 digits", "9 decimals"],
)
@pytest.mark.slow
def test_a_journal_that_a_spreadsheet_rounded_and_saved_goes_on(solver, bowls, path, save):
    problem = interrupted(solver, bowls, path, 300, bowls.problem(names=("cost (€)", "área")))
    table(path).to_csv(path, index=False, **save)
    for _ in range(2):
        result = solver(problem, seed=1, max_evaluations=BUDGET, journal=path)
    rows = pd.read_csv(path, **{key: save[key] for key in ("sep", "decimal", "encoding") if key in save})
    assert rows.iloc[:, :3].to_numpy() == pytest.approx(np.array(bowls.calls), abs=1e-8)
    assert len(rows) <= result.evaluations <= BUDGET
    assert set(bowls.calls[:300]).isdisjoint(bowls.calls[300:])


def test_a_journal_that_was_sorted_and_given_row_numbers_and_notes_goes_on(solver, bowls, path):
    problem = interrupted(solver, bowls, path, 300)
    table(path).sort_values("f1").assign(notes="good, I think").to_csv(path, float_format="%.15g")
    solver(problem, seed=1, max_evaluations=BUDGET, journal=path)
    assert set(bowls.calls[:300]).isdisjoint(bowls.calls[300:])
    assert (len(table(path)), table(path).notes.count()) == (len(bowls.calls), 300)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lower": [0] * 4, "upper": [1] * 4}, "column 4 is 'f1', where 'x4' belongs"),
        ({"names": ("f2", "f1")}, "column 4 is 'f1', where 'f2' belongs"),
        ({"maximize": [False] * 3}, "where 'f3' belongs"),
        ({"constraints": None}, "column 6 is 'constraint 1', where 'failure' belongs"),
        ({"equalities": sum}, "where 'equalities' belongs"),
        ({"constraints": lambda x: [-1, -1]}, "do not fit the new values.*got 1, then 2"),
    ],
)
@pytest.mark.filterwarnings("ignore:the functions have changed")
def test_a_journal_of_another_problem_is_refused_and_left_untouched(bowls, path, options, message):
    interrupted(pl.emrp, bowls, path, 20, bowls.problem(constraints=lambda x: -1))
    path.write_bytes(before := path.read_bytes()[:-5])
    with pytest.raises(ValueError, match=message):
        pl.emrp(bowls.problem(**{"constraints": lambda x: -1, **options}), seed=1, journal=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("content", [b"x1,x2,x3\n1,2,3\n", b"my notes", b"x1,x2,x3,f1,f2\n", b"PK\x03\x04\xff\n\x00"])
def test_a_file_that_is_no_journal_is_refused_and_left_untouched(bowls, path, content):
    path.write_bytes(content)
    with pytest.raises(ValueError, match=r"run\.csv was left as it is, because it is no journal"):
        pl.emrp(bowls.problem(), journal=path)
    assert (path.read_bytes(), bowls.calls) == (content, [])


@pytest.mark.slow
def test_a_journal_that_another_run_is_writing_is_refused(bowls, path):
    def second_runs(now):
        before = path.read_bytes()
        with pytest.raises(ValueError, match="being written by another run"):
            pl.eorp(bowls.problem(), journal=os.path.relpath(path))
        other = subprocess.run([sys.executable, "-c", KILLED, "emrp", path], capture_output=True, text=True)
        assert "being written by another run" in other.stderr
        assert path.read_bytes() == before
        return True

    assert pl.eorp(bowls.problem(), seed=1, journal=path, callback=second_runs).status == "stopped"


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open file be replaced")
def test_a_run_goes_on_in_a_journal_that_is_saved_over_or_deleted(bowls, path):
    def meddle(x):
        if len(bowls.calls) == 10:
            path.unlink()
        elif len(bowls.calls) == 20:
            table(path).to_csv(path, index=False, float_format="%.6g")
        elif len(bowls.calls) == 30:
            table(path).to_csv(path.with_suffix(".tmp"), index=False, sep=";")
            path.with_suffix(".tmp").replace(path)

    bowls.trouble = meddle
    with pytest.warns(RuntimeWarning, match="changed by another program: 10 of its 10 rows are gone") as caught:
        pl.emrp(bowls.problem(constraints=lambda x: -1), seed=1, max_evaluations=40, journal=path)
    assert len(caught) == 1
    assert pd.read_csv(path, sep=";").iloc[:, :3].to_numpy() == pytest.approx(np.array(bowls.calls[10:]), rel=1e-5)


def test_a_simulator_may_change_the_working_folder(bowls, path, monkeypatch):
    monkeypatch.chdir(path.parent)
    bowls.trouble = lambda x: os.chdir(path.parent.parent)
    pl.emrp(bowls.problem(), max_evaluations=3, journal=path.name)
    assert len(table(path)) == 3


def test_a_short_number_does_not_answer_for_its_neighbours(bowls, path):
    for start in ([0.5, -2, 1], [0.500001, -2, 1]):
        pl.emrp(bowls.problem(), start=start, max_evaluations=2, journal=path, callback=lambda now: True)
    assert len(bowls.calls) == 2


def test_a_journal_in_a_new_folder_under_the_home_folder(bowls, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    pl.eorp(bowls.problem(), max_evaluations=3, journal="~/runs/a.csv")
    assert len(table(tmp_path / "runs/a.csv")) == 3


@pytest.mark.filterwarnings("ignore:the functions have changed")
def test_a_study_goes_on_from_its_journals(bowls, tmp_path):
    options = {"journal": tmp_path, "workers": 1, "progress": False, "max_evaluations": 50}
    with pytest.raises(KeyboardInterrupt):
        pl.study([pl.emrp], bowls.until(70).problem(), [1, 2], **options)
    assert pl.study([pl.emrp], bowls.problem(), [1, 2], **options).evaluations.sum() == len(bowls.calls) == 100
