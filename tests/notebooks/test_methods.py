"""A method of one's own: how it is loaded, counted and judged."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import paretolib as pl
from companion import readings
from companion.experiment.runs import MethodError, Remarks, measured, on_a_budget
from companion.methods import METHODS, load_methods
from paretolib.indicators import front_rows
from tools import NOTEBOOKS, ROOT

PROBLEM = pl.ocdma.paper_network(4).problem()
LEVELS = np.linspace(0.5, 1, 6)[:, None] * PROBLEM.upper  # feasible, and none dominates another
SETTINGS = readings.options("regular births", 4)

pytestmark = pytest.mark.filterwarnings("ignore:.*(never went through|other settings)")


def test_a_file_may_import_its_neighbours_and_its_main_part_is_not_run(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "my_helper.py").write_text("def f(problem, seed): return [problem.upper]")
    source = "from my_helper import f\nMETHODS = {'mine': f}\nif __name__ == '__main__': raise SystemExit"
    (tmp_path / "mine.py").write_text(source)
    assert len(measured("mine", load_methods(tmp_path / "mine.py")["mine"], PROBLEM, 1).x) == 1


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("methods = {}", "mine.py has no METHODS"),
        ("METHODS = {}", "must be a mapping"),
        ("METHODS = [print]", "must be a mapping"),
        ("METHODS = {'a': 3}", "'a' must be a function"),
        ("METHODS = {'a': lambda problem: 1}", "'a' cannot be called as f.problem, seed"),
        ("METHODS = {'emrp': lambda problem, seed: 1}", "already has a method called 'emrp'"),
        ("METHODS = {3: lambda problem, seed: 1}", "one line of text"),
        ("METHODS = {'a\\nb': lambda problem, seed: 1}", "one line of text"),
        ("\nimport no_such_package", "mine.py, line 2.*no_such_package"),
        ("def f(:", "mine.py.*SyntaxError"),
    ],
)
def test_a_file_with_no_valid_methods_is_refused(tmp_path, monkeypatch, source, reason):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(ValueError, match=reason):
        load_methods(str(tmp_path / "mine.py"))


@pytest.mark.parametrize("methods", [pl.eorp, [pl.eorp], "mine.ipynb"])
def test_what_is_neither_a_mapping_nor_a_python_file_is_refused(methods):
    with pytest.raises(ValueError, match=r"path of a \.py file, or a mapping"):
        load_methods(methods)


@pytest.mark.slow
def test_the_dry_run_refuses_a_missing_file_in_one_line():
    command = [sys.executable, "-m", "companion.methods", "missing.py"]
    done = subprocess.run(command, cwd=NOTEBOOKS, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("methods: there is no file")
    assert len(done.stderr.splitlines()) == 1


@pytest.mark.parametrize("name", METHODS)
def test_the_papers_methods_get_their_own_count_and_front_when_they_are_added(name):
    def method(problem, seed):
        return METHODS[name](problem, seed=seed, max_evaluations=3000)

    direct, added = method(PROBLEM, 3), measured("again", method, PROBLEM, 3)
    assert (added.method, added.seed, added.evaluations) == ("again", 3, direct.evaluations)
    np.testing.assert_array_equal(added.x, direct.x)


def test_a_result_is_not_taken_at_its_word():
    def boaster(problem, seed):
        result = pl.eorp(problem, seed=seed, max_evaluations=900)
        return replace(result, objectives=2 * result.objectives, evaluations=1, seconds=1e6, method="EMRP")

    result = measured("boaster", boaster, PROBLEM, 1)
    np.testing.assert_allclose(result.objectives, PROBLEM.evaluate(result.x)[0])
    assert (result.method, result.evaluations) == ("boaster", 900)
    assert 0 < result.seconds < 1e6


def test_only_feasible_and_non_dominated_points_are_kept_once_each():
    uneven = PROBLEM.upper * [1, 1, 1, 0.3]
    assert (PROBLEM.evaluate([uneven])[1] <= 0).all()
    x = [*LEVELS, *LEVELS, uneven, 2 * PROBLEM.upper, -PROBLEM.upper, PROBLEM.lower, np.full(4, np.nan)]
    with pytest.warns(UserWarning, match="'mine' with 4 users returned infeasible points"):
        result = measured("mine", lambda problem, seed: x, PROBLEM, 1)
    np.testing.assert_array_equal(result.x, LEVELS)


@pytest.mark.parametrize("x", [[], [PROBLEM.lower]])
def test_a_method_that_finds_nothing_has_an_empty_front(x):
    with pytest.warns(UserWarning, match="no feasible point"):
        assert measured("mine", lambda problem, seed: x, PROBLEM, 1).objectives.shape == (0, 2)


def in_threads(problem):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(problem.evaluate, LEVELS[:, None]))


@pytest.mark.parametrize(
    ("ask", "count"),
    [
        (lambda problem: [problem.evaluate(LEVELS) for _ in range(3)], 18),
        (lambda problem: [problem.objectives(LEVELS) for _ in range(2)], 12),
        (lambda problem: [(problem.objectives(x)[1], problem.constraints(x)[7]) for x in LEVELS], 6),
        (lambda problem: (problem.constraints(LEVELS), problem.objectives(LEVELS)), 6),
        (lambda problem: (problem.objectives(LEVELS), problem.constraints(LEVELS / 2)), 12),
        (lambda problem: copy.deepcopy(problem).evaluate(LEVELS), 6),
        (in_threads, 6),
        (lambda problem: None, 2),  # the two points that it returns
    ],
)
def test_each_way_to_ask_for_values_is_counted(ask, count):
    assert measured("mine", lambda problem, seed: [ask(problem), LEVELS[:2]][1], PROBLEM, 1).evaluations == count


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (lambda problem, seed: 1 / 0, r"raised ZeroDivisionError in test_methods.py, line \d+: division by zero"),
        (lambda problem, seed: sys.exit("enough"), "raised SystemExit.*enough"),
        (lambda problem, seed: pickle.dumps(problem), "raised TypeError.*another process cannot be counted"),
        (lambda problem, seed: None, "returned None"),
        (lambda problem, seed: (x for x in LEVELS), r"yielded an array of shape \(4,\); it must yield"),
        (lambda problem, seed: (1 / 0 for _ in LEVELS), "raised ZeroDivisionError in test_methods.py"),
        (lambda problem, seed: LEVELS.T, r"returned an array of shape \(4, 6\); it must return .* shape \(m, 4\)"),
        (lambda problem, seed: LEVELS[0], r"returned an array of shape \(4,\)"),
        (lambda problem, seed: (LEVELS, LEVELS[:, :2]), "returned .array"),
        (lambda problem, seed: LEVELS * 1j, "returned array"),
        (lambda problem, seed: {"x": 1}, "returned {'x': 1}"),
    ],
)
def test_a_method_that_fails_is_named_with_its_size_and_seed(method, reason):
    for run in (measured, lambda *arguments: on_a_budget(*arguments, 100)):
        with pytest.raises(MethodError, match=f"^'mine' with 4 users and seed 7 {reason}"):
            run("mine", method, PROBLEM, 7)


def test_a_method_that_would_never_end_is_judged_on_the_points_within_its_budget():
    x = np.random.default_rng(1).uniform(PROBLEM.lower, 1.1 * PROBLEM.upper, (1000, 4))

    def stubborn(problem, seed):
        for batch in x.reshape(-1, 50, 4):
            try:
                problem.evaluate(batch)
            except Exception:
                continue
        raise AssertionError("it was not stopped")

    objectives, constraints = PROBLEM.evaluate(x[:170])
    usable = objectives[(constraints <= 0).all(axis=1) & (x[:170] <= PROBLEM.upper).all(axis=1)]
    run = on_a_budget("stubborn", stubborn, PROBLEM, 1, 170)
    np.testing.assert_allclose(run.objectives, usable[front_rows(usable)])
    assert run.evaluations == 170


def test_a_method_is_told_the_budget_if_it_asks_and_pays_for_what_it_returns():
    def method(problem, seed, max_evaluations=None):
        problem.evaluate(np.tile(LEVELS[0], (max_evaluations - 3, 1)))
        return LEVELS

    np.testing.assert_allclose(on_a_budget("mine", method, PROBLEM, 1, 20).objectives, PROBLEM.evaluate(LEVELS[:3])[0])


@pytest.mark.slow
def test_the_example_finds_a_good_front():
    result = measured("NSGA-II", load_methods("examples/methods.py")["NSGA-II"], PROBLEM, 1)
    front = pl.ocdma.reference_front(pl.ocdma.paper_network(4), points=50).objectives
    assert result.evaluations == 2000
    assert pl.hypervolume_share(result.objectives, front) > 0.95


def test_the_method_on_the_page_runs_as_it_stands():
    source = (ROOT / "docs/building.md").read_text(encoding="utf-8").split("```python")[1].partition("```")[0]
    exec(source, names := {})
    ((name, method),) = load_methods(names["METHODS"]).items()
    assert measured(name, method, PROBLEM, 1).evaluations == 5000
    assert on_a_budget(name, method, PROBLEM, 1, 300).evaluations == 300


def test_more_methods_join_those_of_the_parameter():
    assert list(load_methods({"a": pl.eorp}, more={"b": pl.emrp})) == ["a", "b"]
    with pytest.raises(ValueError, match="more: the table already has a method called 'A'"):
        load_methods({"a": pl.eorp}, more={"A": pl.emrp})


def remarks_on(method, name="mine", seeds=(1, 2)):
    remarks = Remarks()
    for seed in seeds:
        measured(name, method, PROBLEM, seed, settings=SETTINGS, say=remarks.add)
    return remarks


def test_a_method_that_takes_the_settings_starts_level_and_cannot_change_them():
    def method(problem, seed, settings):
        return pl.emrp(problem, seed=seed, max_evaluations=2000, **settings.pop("EMRP"))

    assert load_methods({"mine": method})
    assert remarks_on(method) == []
    theirs = pl.emrp(PROBLEM, seed=1, max_evaluations=2000, **SETTINGS["EMRP"])
    np.testing.assert_array_equal(measured("mine", method, PROBLEM, 1, settings=SETTINGS).x, theirs.x)
    assert on_a_budget("mine", method, PROBLEM, 1, 300, settings=SETTINGS).evaluations == 300


@pytest.mark.parametrize(("default", "given"), [(None, SETTINGS), ({}, SETTINGS), ({"steps": 3}, {"steps": 3})])
def test_a_method_with_settings_of_its_own_keeps_them(default, given):
    received = []
    remarks_on(lambda problem, seed, settings=default: received.append(settings) or LEVELS, seeds=[1])
    assert received == [given]


def test_it_is_said_once_that_one_of_the_four_ran_with_other_settings(capsys):
    def method(problem, seed):
        return pl.emrp(problem, seed=seed, max_evaluations=600)

    (remark,) = remarks_on(method)
    assert "'mine' returns a Result of EMRP, but ran with other settings" in remark
    assert capsys.readouterr().err == remark + "\n"
    assert remarks_on(method, name="EMRP") == []


def test_each_yield_is_an_iteration_and_the_last_is_the_result():
    def method(problem, seed):
        x = np.array([LEVELS[0], problem.lower])  # the second is infeasible
        for level in LEVELS[:3]:
            x[0] = level  # in place
            problem.evaluate(x)
            yield x
        yield LEVELS[1:3]

    result = measured("mine", method, PROBLEM, 1)
    assert (result.iterations, result.evaluations) == (4, 6)
    assert [step.evaluations for step in result.history] == [2, 4, 6, 6]
    np.testing.assert_array_equal(np.vstack([step.x for step in result.history[:3]]), LEVELS[:3])
    np.testing.assert_array_equal(result.x, LEVELS[1:3])
    assert on_a_budget("mine", method, PROBLEM, 1, 3).evaluations == 3


def test_what_a_generator_returns_is_its_result():
    def method(problem, seed):
        yield LEVELS[:1]
        return LEVELS

    assert len(measured("mine", method, PROBLEM, 1).x) == 6


def test_a_history_gives_iterations_and_its_objectives_are_our_own():
    theirs = pl.eorp(PROBLEM, seed=1, max_evaluations=900, history=True)
    boast = replace(theirs, history=tuple(replace(step, objectives=2 * step.objectives) for step in theirs.history))
    result = measured("mine", lambda problem, seed: boast, PROBLEM, 1)
    assert result.iterations == theirs.iterations > 0
    np.testing.assert_allclose(result.history[-1].objectives, theirs.history[-1].objectives)


def test_points_that_went_round_the_problem_are_noticed():
    def method(problem, seed, counted):
        problem.evaluate(LEVELS[:counted])
        return LEVELS * (1 - 1e-15)  # rounding makes no new point

    assert remarks_on(lambda problem, seed: method(problem, seed, 3)) == []
    (remark,) = remarks_on(lambda problem, seed: method(problem, seed, 2))
    assert "Most of the points that 'mine' returned never went through `problem`" in remark


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
def test_evaluations_in_a_forked_process_are_refused():
    def method(problem, seed):
        context = multiprocessing.get_context("fork")
        answers = context.SimpleQueue()
        worker = context.Process(target=lambda: answers.put(problem.evaluate(LEVELS)))
        worker.start()
        answers.get()
        worker.join()
        return LEVELS

    for run in (measured, lambda *arguments: on_a_budget(*arguments, 3)):
        with pytest.raises(MethodError, match="'mine' with 4 users and seed 1 used `problem` in a forked process"):
            run("mine", method, PROBLEM, 1)


def retry(problem):
    while True:
        try:
            return problem.evaluate(LEVELS)
        except:  # noqa: E722
            continue


def for_ever(problem, seed):
    while True:
        try:  # noqa: SIM105
            problem.evaluate(LEVELS)
        except:  # noqa: E722
            pass


def in_a_helper(problem, seed):
    while True:
        retry(problem)
        yield LEVELS


def twice_over(problem, seed):
    for _ in range(2000):
        try:  # noqa: SIM105
            retry(problem)
        except:  # noqa: E722
            pass
    return LEVELS


def round_a_solver(problem, seed):
    while True:
        try:
            return pl.eorp(problem, seed=seed)
        except BaseException:
            seed += 1


@pytest.mark.parametrize("method", [for_ever, in_a_helper, twice_over, round_a_solver])
def test_a_method_that_catches_everything_is_stopped_and_named(method):
    debugger = sys.gettrace()
    with pytest.warns(UserWarning, match="'mine' went on past its budget, and had to be stopped by force"):
        run = on_a_budget("mine", method, PROBLEM, 1, 20)
    assert run.evaluations == 20
    assert len(run.objectives)
    assert (sys.gettrace(), sys.exception()) == (debugger, None)


def test_a_method_that_is_stopped_in_its_threads_is_not_blamed():
    remarks = Remarks()
    assert on_a_budget("mine", lambda problem, seed: in_threads(problem), PROBLEM, 1, 2, say=remarks.add)[2] == 2
    assert remarks == []


@pytest.mark.parametrize(("maximize", "best"), [(False, [[1, 1]]), (True, [[3, 3]]), ((True, False), [[1, 1], [3, 3]])])
def test_the_senses_of_a_problem_are_honoured(maximize, best):
    problem = pl.Problem(lambda x: (x[0], x[0]), [0], [5], maximize=maximize)
    assert measured("mine", lambda problem, seed: [[1], [3]], problem, 1).objectives.tolist() == best
    assert on_a_budget("mine", lambda problem, seed: [[1], [3]], problem, 1, 9).objectives.tolist() == best


def test_a_run_on_a_budget_knows_its_front_at_each_smaller_budget():
    def method(problem, seed):
        return pl.ws_hc(problem, seed=seed)

    progress = on_a_budget("mine", method, PROBLEM, 1, 1000).progress
    for budget in (10, 100, 1000):
        np.testing.assert_array_equal(progress[budget], on_a_budget("mine", method, PROBLEM, 1, budget).objectives)
