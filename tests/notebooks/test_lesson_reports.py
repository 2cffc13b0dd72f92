"""With other parameters, a lesson's cells report what that run shows."""

import json
import re

import numpy as np
import pytest
import shell

from companion.user_files import PROJECT

pytestmark = [pytest.mark.slow, pytest.mark.system]


def printed(number, *last_cells, **parameters):
    """What a lesson prints before its exercises, and then in `last_cells`."""
    (path,) = (PROJECT / "notebooks").glob(f"{number}_*.ipynb")
    cells = shell.code(path, **parameters)
    first_exercise = next(i for i, cell in enumerate(cells) if "trial = " in cell)
    done = shell.run([*cells[:first_exercise], *last_cells], path.parent, draw=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_lesson_04_finds_no_plateau_where_there_is_none():
    text = printed("04", seed=7, size=8, network="Crowded")
    assert text.count("no plateau") == 3
    assert "published" not in text
    assert "exact answer" not in text
    assert text.count("beats the best known answer at 0 of 20 weights") == 2


def test_lesson_04_sees_that_ee_still_falls_where_se_has_levelled_off():
    text = printed("04", "print('SE alone:', measures.plateau(answers[:, 0]))", size=8, network="uneven")
    assert "SE alone: 18" in text
    assert "exact: no plateau" in text


def test_in_lesson_05_a_short_wait_closes_the_holes_and_a_shorter_one_opens_a_wider():
    widths = "[measures.holes(run.objectives, front.objectives)[1].tolist() for run in runs.values()]"
    text = printed("05", f"print({widths})")
    as_printed, five, two = (np.array(run) for run in json.loads(text.splitlines()[-1]))
    assert (as_printed > 0.1).sum() > 3
    assert (five > 0.1).sum() == 1
    assert five[0] < as_printed[0] < two[0]


def test_lesson_05s_first_exercise_has_new_births_whatever_the_parameters():
    (exercise,) = (cell for cell in shell.code(PROJECT / "notebooks/05_evolution.ipynb") if "k_max=15" in cell)
    text = printed("05", exercise.replace("k_max=15", "k_max=25"), seed=3, size=4, network="crowded")
    assert "births at [1, 4, 9, 16, 25, 36, 49, 64" in text


def test_lesson_05_counts_the_starts_that_it_draws():
    stars = "print('stars:', len(next(l for l in draw_paths(emrp).axes[0].lines if l.get_marker() == '*').get_xdata()))"
    text = printed("05", stars, seed=2, size=8, reading="many starts")
    starts, stars = (int(re.search(rf"\b{word}: (\d+)", text)[1]) for word in ("starts", "stars"))
    assert 10 < starts == stars - 2  # each seeker stands on a start


def test_lesson_02_runs_on_a_changed_model_and_says_so():
    text = printed("02", "print(front.method, output.note)", size=4, network="examples/model.py")
    assert "Your model has its own consumed_w" in text
    assert "best known front Made with the network of model.py" in text
