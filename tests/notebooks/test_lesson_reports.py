"""With other parameters, a lesson's cells report what that run shows."""

import re

import pytest
import shell

from companion.user_files import PROJECT

pytestmark = [pytest.mark.slow, pytest.mark.system]


def printed(number, *last_cells, **parameters):
    """What a lesson prints before its exercises, and then in `last_cells`."""
    (path,) = (PROJECT / "notebooks").glob(f"{number}_*.ipynb")
    cells = shell.code(path, **parameters)
    exercises = next(i for i, cell in enumerate(cells) if cell.startswith("trial = "))
    done = shell.run([*cells[:exercises], *last_cells], path.parent, draw=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_lesson_04_finds_no_plateau_where_there_is_none():
    text = printed("04", seed=7, size=8, network="Crowded")
    assert text.count("no plateau") == 3
    assert "published" not in text


def test_lesson_05_counts_the_starts_that_it_draws():
    stars = "print('stars:', len(next(l for l in draw_paths(emrp).axes[0].lines if l.get_marker() == '*').get_xdata()))"
    text = printed("05", stars, seed=2, size=8)
    starts, stars = (int(re.search(rf"\b{word}: (\d+)", text)[1]) for word in ("starts", "stars"))
    assert 10 < starts == stars - 2  # each seeker stands on a start


def test_lesson_02_runs_on_a_changed_model_and_says_so():
    text = printed("02", "print(front.method, output.note)", size=4, network="examples/model.py")
    assert "Your model has its own consumed_w" in text
    assert "best known front Made with the network of model.py" in text
