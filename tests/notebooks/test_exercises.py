"""The checks accept the solutions, tell typical wrong answers apart, and never give the answer or a traceback."""

import re
import sys

import nbformat
import numpy as np
import pytest
from answers import FIRST_RELEASE, MUTANTS, TABLE
from answers.page import NAMES, PAGE, SOLUTIONS

from companion import exercises, toys
from tools import NOTEBOOKS

LESSONS = [nbformat.read(path, as_version=4).cells for path in sorted(NOTEBOOKS.glob("0[1-6]_*.ipynb"))]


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
def test_the_solutions_notebook_stops_if_a_solution_does_not_pass(name):
    assert f"\nassert exercises.check_{name}({name})" in SOLUTIONS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES)
def test_a_right_answer_draws_one_word_and_leaves_the_page_as_it_was(name, capsys):
    exec(PAGE, page := {})
    before = dict(page)
    assert getattr(exercises, f"check_{name}")(page[name]) is True
    assert capsys.readouterr().out == "Correct.\n"
    assert all(page[key] is before[key] for key in before)


def misjudged(answers, capsys):
    """Each of these answers that gets the wrong verdict or the wrong advice, with what the check said."""
    exec(PAGE, page := {})
    found = []
    for answer in answers:
        exec(answer.source, scope := dict(page))
        verdict = getattr(exercises, f"check_{answer.name}")(scope[answer.name])
        said = " ".join(capsys.readouterr().out.split())
        if verdict is not answer.right or answer.advice not in said:
            found.append(f"{answer.source}\n{said}")
    return "\n\n".join(found)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # which wrong answers draw
@pytest.mark.parametrize("name", NAMES)
def test_right_answers_pass_and_likely_mistakes_get_their_own_advice(name, capsys):
    answers = [answer for answer in TABLE if answer.name == name]
    assert min(sum(answer.right is right for answer in answers) for right in (True, False)) >= 4
    assert not (found := misjudged(answers, capsys)), found


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", NAMES)
def test_a_mutant_of_the_solution_fails_unless_it_is_known_to_be_harmless(name, capsys):
    answers = [answer for answer in MUTANTS if answer.name == name]
    assert sum(not answer.right for answer in answers) >= 5
    assert not (found := misjudged(answers, capsys)), found


@pytest.mark.parametrize("name", NAMES)
def test_no_answer_ends_in_a_traceback(name, feedback):
    assert "returns None" in feedback(name, lambda *_: None)
    assert "ZeroDivisionError" in feedback(name, lambda *_: 1 / 0)
    assert "SystemExit" in feedback(name, lambda *_: sys.exit())
    assert "without calling it" in feedback(name, 3.0)
    assert "TypeError" in feedback(name, lambda: 0)
    for nonsense in ("text", [[1], [1, 2]], np.zeros((3, 3, 3)), np.nan, {}, []):
        assert feedback(name, lambda *_, nonsense=nonsense: nonsense).startswith("Not yet")


def test_a_blank_starter_and_an_argument_used_in_an_inner_scope_draw_no_remark(feedback):
    def starter(points, pareto_set):
        return None

    assert feedback("distance_left", starter).endswith("Write your code in it, and return the answer.")
    assert "never uses" not in feedback("distance_left", lambda p, s: min(abs(s - x).min() for x in p))


@pytest.mark.parametrize("toy", [toys.two_hills(), toys.dented()])
def test_a_toy_asks_for_a_batch_when_given_one_point(toy):
    with pytest.raises(ValueError, match=r"batch of one with x\[None\]"):
        toy.problem.objectives(np.array([0.5, 0.5]))


@pytest.mark.slow
def test_the_released_check_tells_right_from_wrong():
    exec(PAGE, page := {})
    for answer in FIRST_RELEASE:
        exec(answer.source, page)
        said = exercises.check_step(page["step"])
        assert ("agrees" in said) is answer.right, answer.source
        assert answer.advice in said
