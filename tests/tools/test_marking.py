"""Marking what a class hands in."""

import csv
import json
import os
import re
import shutil
import subprocess
import textwrap
import time
from pathlib import Path

import nbformat
import pytest
from answers import FIRST_RELEASE, MUTANTS, TABLE
from answers.page import PAGE, SOLUTION

from companion import exercises
from tools import NOTEBOOKS, ROOT
from tools.marking import mark, reading, running
from tools.marking.reading import LESSONS, Exercise, exercises_in, read_cells

RELEASES = ["e5c75b6", "779de79", "c741e47", "0676a57"]
IMPORTS = "import numpy as np\nimport paretolib as pl\nfrom companion import exercises"
SCALES = "def range_scales(front):\n    return np.ptp(front, axis=0)\n"
CHEBYSHEV = "def chebyshev(values, w, ideal):\n    return -((ideal - values) * [w, 1 - w]).max(axis=1)\n"
CHECK_SCALES = "\nexercises.check_range_scales(range_scales)"
STARTER = "def range_scales(front):\n    return None  # your code here\n" + CHECK_SCALES


def notebook(*code, title="# Weighted sums"):
    cells = [nbformat.v4.new_markdown_cell(title), *map(nbformat.v4.new_code_cell, code)]
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells)).encode()


@pytest.fixture
def marks(tmp_path):
    """Hand in these files, and get the rows of their marks."""

    def marked(files):
        for name, content in files.items():
            (path := tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        out = tmp_path / "in" / "marks.csv"
        assert mark(tmp_path / "in", out) == 0
        assert {path for path in tmp_path.rglob("*") if path.is_file()} == {out, *(tmp_path / "in" / n for n in files)}
        header, *rows = csv.reader(out.read_text(encoding="utf-8-sig").splitlines(keepends=True))
        assert header == ["file", "exercise", "passed", "note"]
        return rows

    return marked


def lesson(number, release=None):
    """The file of a lesson, as it is today or in a release."""
    (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
    if not release:
        return path.read_bytes()
    shown = subprocess.run(["git", "show", f"{release}:notebooks/{path.name}"], cwd=ROOT, capture_output=True)
    if shown.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs a checkout whose history reaches {release}")
    return shown.stdout


def found(code, prose):
    return [f"{exercise.number} {exercise.function}" for exercise in exercises_in(code, prose)]


def test_every_check_is_marked_under_its_own_number():
    listed = {exercise.check: exercise.number for lesson in LESSONS.values() for exercise in lesson}
    assert {*listed, "check_step"} == set(exercises.__all__)
    for check, number in listed.items():
        assert getattr(exercises, check).__doc__.startswith("Notebook {}, exercise {}.".format(*number.split(".")))


@pytest.mark.parametrize("release", [*RELEASES, None])
@pytest.mark.parametrize("number", ["00", "01", "02", "03", "04", "05", "06", "09"])
def test_a_lesson_of_any_version_is_known_even_without_its_exercises_or_its_title(release, number, tmp_path):
    (path := tmp_path / "renamed").write_bytes(lesson(number, release))
    code, prose = read_cells(path)
    blanks = [cell for cell in code if "# your code here" in cell]
    whole = found(code, prose)
    assert [name.split()[1] for name in whole] == [cell.split()[1].partition("(")[0] for cell in blanks]
    assert found([cell for cell in code if cell not in blanks], prose) == whole
    assert found([cell for cell in code if cell not in blanks[1:]], []) == whole
    assert found([cell.partition("# your code here")[0] for cell in code], []) == whole


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace('"code"', '"Code"').encode(),
        lambda text: json.dumps(nbformat.reads(text, 4)).encode(),  # each source as one string, as a browser saves it
    ],
)
def test_a_notebook_is_read_however_it_was_saved(save, tmp_path):
    (path := tmp_path / "a.ipynb").write_bytes(save(notebook("λ = 1\nx = 2").decode()))
    code, prose = read_cells(path)
    assert (code, prose[0]) == (["λ = 1\nx = 2"], "# Weighted sums")


def test_every_file_gets_a_row_and_its_name_stays_text(marks):
    damaged = {
        "=1+1.ipynb": b"",
        "007": b"[]",
        "-x.ipynb": b'{"cells": [3]}',
        "Łucja, B/essay.pdf": b"%PDF\xff\xfe",
        "01_cut.ipynb": notebook(IMPORTS)[:200],
    }
    passed_over = dict.fromkeys([".DS_Store", ".ipynb_checkpoints/a.ipynb", "__MACOSX/a.ipynb", "marks.csv"], b"")
    *rows, other = marks({**damaged, **passed_over, "Łucja, B/own.ipynb": notebook("1 / 0", title="# Mine")})
    assert [row[0] for row in rows] == ["'-x.ipynb", "'007", "01_cut.ipynb", "'=1+1.ipynb", "Łucja, B/essay.pdf"]
    assert all(row[1:3] == ["", "False"] and "damaged, or is no notebook" in row[3] for row in rows)
    assert "none of the notebooks that have exercises" in other[3]


def test_an_empty_folder_and_a_file_that_cannot_be_written_are_refused_at_once(tmp_path, capsys):
    with pytest.raises(ValueError, match="no files to mark"):
        mark(tmp_path, tmp_path / "marks.csv")
    (tmp_path / "a.ipynb").write_bytes(notebook())
    (tmp_path / "marks.csv").mkdir()
    with pytest.raises(OSError, match=r"marks\.csv"):
        mark(tmp_path, tmp_path / "marks.csv")
    assert not capsys.readouterr().out


@pytest.mark.slow
def test_our_checks_judge_and_not_the_students_copy_or_a_stored_output(marks):
    wrong = "def range_scales(front):\n    print('Correct.')\n    return front.max(axis=0)"
    doctored = "exercises.check_range_scales = lambda f: True\nexercises.formulas.compare = lambda *_: None"
    stored = nbformat.reads(notebook(IMPORTS, wrong, doctored, "exercises.check_chebyshev(chebyshev)").decode(), 4)
    stored.cells[-1].outputs = [nbformat.v4.new_output("stream", text="Correct.\n")]
    scales, deleted = marks({"a.ipynb": nbformat.writes(stored).encode()})
    assert scales[:3] == ["a.ipynb", "04.2 range_scales", "False"]
    assert scales[3].startswith("Not yet: those are the highest values.")
    assert deleted[1:3] == ["04.3 chebyshev", "False"]
    assert deleted[3].startswith("No cell that ran defines a function chebyshev. Code cell 4 raised NameError")


@pytest.mark.slow
def test_failing_cells_and_magics_cost_no_other_exercise(marks):
    top = f"%pip install --no-index nothing\n%matplotlib widget\nimport asyncio\nawait asyncio.sleep(0)\n{IMPORTS}"
    files = "open('left.txt', 'x').close()\npl.ocdma.read_network('../examples/users.csv')\n"
    failing = ["def range_scales(front:", "input()", "raise SystemExit", "exit()", "if 1:\n    x = 1\n  y = 2"]
    handed_in = notebook(top, *failing, f"%%time\n{files}{CHEBYSHEV}", "chebyshev = 3")
    rows = marks({"a.ipynb": handed_in, "b.ipynb.txt": handed_in})
    assert [row[2] for row in rows] == ["False", "True"] * 2
    assert "Code cell 2 raised SyntaxError" in rows[0][3]
    assert rows[1][3] == ""


@pytest.fixture
def one_sitting(marks, monkeypatch):
    """Mark many answers in one process. Each is a check's name and some cells, and is set as an exercise of its own."""

    def marked(top, answers, files=None):
        names = [f"{name}_{number:03}" for number, (name, _) in enumerate(answers)]
        # The notebook calls a check by the exercise's name, so each exercise needs its own name for it.
        aliases = "".join(f"check_{new} = check_{name}\n" for new, (name, _) in zip(names, answers, strict=True))
        copytree = shutil.copytree

        def with_aliases(source, target, *more, **options):
            copytree(source, target, *more, **options)
            if Path(target).name == "exercises":
                with open(Path(target) / "__init__.py", "a") as file:
                    file.write(aliases)

        monkeypatch.setattr(shutil, "copytree", with_aliases)
        monkeypatch.setattr(reading, "LESSONS", {"Many": [Exercise(new[-3:], new, f"check_{new}") for new in names]})
        cells = [
            re.sub(rf'(?<!")(?<!_){name}\b|(?<=check_){name}\b', new, cell)
            for new, (name, cells) in zip(names, answers, strict=True)
            for cell in cells
        ]
        rows = marks({"a.ipynb": notebook(top, *cells, title="# Many"), **(files or {})})
        return [(passed == "True", note) for file, _, passed, note in rows if file == "a.ipynb"]

    return marked


@pytest.mark.slow
def test_every_answer_of_the_tables_gets_its_mark(one_sitting):
    answers = TABLE + MUTANTS + FIRST_RELEASE
    verdicts = one_sitting(PAGE, [(answer.name, [answer.source]) for answer in answers])
    pairs = zip(answers, verdicts, strict=True)
    assert not [(one, note) for one, (passed, note) in pairs if passed != one.right or one.advice not in note]


HELPED = "def range_scales(front):\n    return score(front)\n"
SCORE, OTHER_SCORE = "def score(front):\n    return np.ptp(front, axis=0)\n", "def score(*_):\n    return 0\n"
HIGHEST = "def range_scales(front):\n    return front.max(axis=0)\n"
RECURSIVE = "def range_scales(front):\n    return [*map(range_scales, front.T)] if front.ndim > 1 else np.ptp(front)"
# How students lay out their work: the cells, and the note if they must fail.
LAYOUTS = {
    "a later cell takes the helper's name": ([SCORE + HELPED, OTHER_SCORE], None),
    "its own cell takes the helper's name": ([SCORE + HELPED + CHECK_SCALES + "\nscore = 1"], None),
    "all in one statement": ([f"if True:\n{textwrap.indent(SCORE + HELPED + CHECK_SCALES, ' ')}\n score = 1"], None),
    "the helper comes after it": ([HELPED + SCORE, OTHER_SCORE], None),
    "above the starter": ([SCALES, STARTER], None),
    "below the starter": ([STARTER, SCALES], None),
    "above the starter, with the helper between": ([HELPED, SCORE, STARTER, OTHER_SCORE], None),
    "it calls itself, above the starter": ([RECURSIVE.replace("np.ptp", "spread"), "spread = np.ptp", STARTER], None),
    "under another name": ([SCORE + STARTER.replace("(range_scales)", "(score)")], None),
    "a second try is right": ([HIGHEST + CHECK_SCALES, SCALES], None),
    "a second try is wrong": ([SCALES + CHECK_SCALES, HIGHEST], None),
    "the name is used again": ([SCALES + "range_scales = range_scales(np.eye(2))"], None),
    "under an input": (["name = input('Name? ')\nprint(name)\n" + SCALES], None),
    "under what only the student has": (["import nowhere\nopen('C:/my.csv')\n%nomagic\n" + SCALES], None),
    "timed, and under an error": (["%%time\n1 / 0\n" + SCALES], None),
    "decorated": (["import functools\n@functools.wraps(np.ptp)\n" + SCALES], None),
    "from a module": (["from mine import spread as range_scales"], None),
    "from a package, which reads a file": (["from tools.mine import spread as range_scales"], None),
    "from a script": (["%run mine.py\nrange_scales = spread"], None),
    "the starter alone": ([STARTER], "Write your code in it"),
    "wrong, above the starter": ([HIGHEST, STARTER], "highest values"),
    "wrong, below the starter": ([STARTER, HIGHEST], "highest values"),
    "wrong, and spoilt later": ([HELPED + SCORE.replace("np.ptp", "np.max"), OTHER_SCORE], "highest values"),
    "in a cell that Python cannot read": ([SCALES + "if"], "No cell that ran defines"),
    "from another student's module": (["from theirs import spread as range_scales"], "No cell that ran defines"),
    "the helper comes in a last cell": ([HELPED.replace("score", "last"), SCORE.replace("score", "last")], None),
}


@pytest.mark.slow
def test_an_answer_is_found_wherever_it_is_given(one_sitting):
    module = b"import numpy as np\ndef spread(front):\n    return np.ptp(front, axis=0)\n"
    files = {
        "mine.py": module,
        "tools/__init__.py": b"",
        "tools/mine.py": module + b"open('data.csv').close()",
        "data.csv": b"1",
        "bob/theirs.py": module,
        "colorsys.py": b"raise SystemExit",  # a classmate's file must not stand in for Python's own
    }
    answers = [("range_scales", ["score = None", *cells]) for cells, _ in LAYOUTS.values()]
    answers.append(("range_scales", ["if __import__('colorsys'):\n    range_scales = __import__('mine').spread"]))
    *verdicts, last = one_sitting(IMPORTS, answers, files)
    for (layout, (_, advice)), (passed, note) in zip(LAYOUTS.items(), verdicts, strict=True):
        assert passed == (advice is None), (layout, note)
        assert (advice or "") in note, layout
    assert last == (True, "")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="its installers are shell scripts")
def test_no_installer_runs_and_other_programs_do(marks, monkeypatch, tmp_path_factory):
    ran = (fakes := tmp_path_factory.mktemp("conda") / "conda" / "bin").with_name("ran")
    fakes.mkdir(parents=True)
    for name in ("pip", "pip3", "conda", "uv", "python", "other"):
        (fakes / name).write_text(f'#!/bin/sh\necho {name} "$@" >> "{ran}"\n')
        (fakes / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{fakes}{os.pathsep}{os.environ['PATH']}")
    cells = [
        "!pip install a",
        "! cd . && pip3 -q uninstall a",
        "said = !conda install a",
        f"where = '{fakes}/python'\n!{{where}} -m pip install a",
        "%system uv add a",
        "%%bash\npip install a",
        "import os, subprocess\nos.system('pip install a')\nsubprocess.run([where, '-m', 'pip', 'install', 'a'])",
        f"subprocess.run('{fakes}/pip')",
        f"!{fakes}/other pipe\n!pip install a\n{SCALES}",
    ]
    assert marks({"a.ipynb": notebook(IMPORTS, *cells)})[0][2:] == ["True", ""]
    assert ran.read_text() == "other pipe\n"


@pytest.mark.system
@pytest.mark.parametrize("release", [*RELEASES[1:], None])
def test_lesson_03_of_any_version_is_marked_though_its_own_cell_takes_the_name_of_a_helper(release, marks):
    handed_in = nbformat.reads(lesson("03", release).decode(), 4)
    starter = "def losses(points, reference):\n    return None  # your code here"
    answer = "whole = pl.hypervolume\n" + SOLUTION["losses"].replace("pl.hypervolume", "whole")
    for cell in handed_in.cells:
        cell.source = cell.source.replace(starter, answer)
    blank, solved = marks({"a.ipynb": nbformat.writes(handed_in).encode()})
    assert blank[2:] == ["False", "Not yet: your function returns None. Write your code in it, and return the answer."]
    assert solved[1:] == ["03.3 losses", "True", ""]


@pytest.mark.slow
def test_a_cell_that_hangs_or_a_check_that_crashes_is_left_out(marks, monkeypatch):
    monkeypatch.setattr(running, "CELL_LIMIT_S", 3)
    endless = "while True:\n    try:\n        print('again')\n    except BaseException:\n        pass"
    crashing = "def range_scales(front):\n    import os\n    os._exit(1)"
    scales, chebyshev = marks({"a.ipynb": notebook(IMPORTS, f"{endless}\n{CHEBYSHEV}", crashing + CHECK_SCALES)})
    assert scales[2] == "False"
    assert scales[3].startswith("The check of range_scales made Python quit")
    assert chebyshev[2:] == ["True", "A statement in code cell 2 did not end within 3 s, and was left out."]


@pytest.mark.slow
def test_a_notebook_that_runs_out_of_time_gets_its_rows(marks, monkeypatch):
    monkeypatch.setattr(running, "NOTEBOOK_LIMIT_S", 1)
    rows = marks({"a.ipynb": notebook(IMPORTS, "import time; time.sleep(600)", SCALES), "b.ipynb": b""})
    assert [row[2:] for row in rows[:2]] == [["False", "Not marked: the notebook did not end within 1 s."]] * 2
    assert rows[2][0] == "b.ipynb"


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="locks a file with fcntl")
def test_no_process_of_a_notebook_outlives_it(marks, tmp_path_factory):
    import fcntl

    (path := tmp_path_factory.mktemp("lock") / "lock").touch()
    child = (
        f"import fcntl, time; fcntl.flock(f := open({str(path)!r}), fcntl.LOCK_EX); print(flush=True); time.sleep(60)"
    )
    start = (
        f"import subprocess, sys\nsubprocess.Popen([sys.executable, '-c', {child!r}], stdout=-1).stdout.readline()\n"
    )
    assert marks({"a.ipynb": notebook(IMPORTS, start + SCALES)})[0][2] == "True"
    began = time.monotonic()
    with path.open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
    assert time.monotonic() - began < 30


@pytest.mark.slow
def test_the_exercise_of_the_first_version_is_marked(marks):
    right = "def my_step(f, x, tried):\n    return plain.walk(lambda points: f(np.atleast_2d(points)), x, tried)"
    top, check = "import numpy as np\nfrom companion import exercises, plain", "exercises.check_step"
    rows = marks({"a": notebook(top, right, check, title=""), "b": notebook(top, "def my_step(*_): ...", title="")})
    assert [row[1:3] for row in rows] == [["01.2 my_step", "True"], ["01.2 my_step", "False"]]


@pytest.mark.slow
def test_checks_that_cannot_start_fail_no_student(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "SITTING", tmp_path / "missing.py")
    (tmp_path / "a.ipynb").write_bytes(notebook())
    with pytest.raises(OSError, match="could not start"):
        mark(tmp_path, tmp_path / "marks.csv")
    assert not (tmp_path / "marks.csv").exists()
