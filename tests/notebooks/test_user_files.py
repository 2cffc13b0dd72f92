"""A user's Python files: where they fail, and which neighbours they get."""

import os
import pickle
import subprocess
import sys

import pytest

from companion import neighbours, user_files


@pytest.fixture(autouse=True)
def own_modules(monkeypatch):
    """A test's tools.py must not stay in the place of the project's."""
    monkeypatch.setattr(neighbours, "_folders", {})
    monkeypatch.setattr(neighbours, "_holders", {})
    monkeypatch.setattr(sys, "path", sys.path.copy())
    before = sys.modules.copy()
    yield
    for name in neighbours._holders:
        neighbours._take_out(name)
    sys.modules.update(before)


def write(folder, **files):
    for name, text in files.items():
        path = folder / f"{name.replace('__', '/')}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return folder / "main.py"


def test_the_failing_line_is_the_last_of_the_users_own(tmp_path):
    main = write(tmp_path, main="import faulty", faulty="import numpy as np\nnp.random.default_rng(1).normal(0, -1)")
    with pytest.raises(ValueError, match=r"^faulty.py, line 2: ValueError: scale"):
        user_files.run(main)


@pytest.mark.slow
def test_a_cell_is_named_by_its_number():
    cells = [
        "from companion.user_files import failing_line",
        "def mine():\n    1 / 0",
        "try: mine()\nexcept Exception as error: print(failing_line(error))",
    ]
    program = f"""
from IPython import InteractiveShell
from traitlets.config import Config
shell = InteractiveShell.instance(config=Config(HistoryManager={{"enabled": False}}))
for cell in {cells!r}: shell.run_cell(cell, store_history=True)"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=user_files.PROJECT / "notebooks", text=True)
    assert printed == "cell [2], line 2\n"


WAYS = {
    "at the top": "import {0}\ndef value(): return {0}.VALUE",
    "when called": "def value():\n    from {0} import VALUE\n    return VALUE",
    "through a helper, when called": "from helper import value",
    "by importlib": "import importlib\nmodule = importlib.import_module('{0}')\ndef value(): return module.VALUE",
}


@pytest.mark.parametrize("name", ["config", "tools", "benchmarks.settings"])
@pytest.mark.parametrize("way", WAYS)
def test_each_folder_gets_its_own_neighbours(tmp_path, way, name):
    values = {}
    for folder in ("model", "method"):
        files = {name.replace(".", "__"): f"VALUE = {folder!r}", "helper": WAYS["when called"].format(name)}
        values[folder] = user_files.run(write(tmp_path / folder, main=WAYS[way].format(name), **files))["value"]
    assert [value() for value in 2 * [*values.values()]] == 2 * ["model", "method"]


def test_a_package_finds_its_own_parts_when_called(tmp_path):
    values = []
    for folder in ("model", "method"):
        main = write(tmp_path / folder, main="from lab import value", lab__part=f"VALUE = {folder!r}")
        (main.parent / "lab" / "__init__.py").write_text(WAYS["when called"].format(".part"))
        values.append(user_files.run(main)["value"])
    assert [value() for value in 2 * values] == 2 * ["model", "method"]


@pytest.mark.parametrize("way", WAYS)
def test_an_edited_helper_is_run_anew_even_with_the_same_size_and_time(tmp_path, way):
    main = write(tmp_path, main=WAYS[way].format("config"), helper=WAYS["at the top"].format("config"))
    for value in (1, 2):
        write(tmp_path, config=f"VALUE = {value}")
        os.utime(tmp_path / "config.py", (0, 0))
        assert user_files.run(main)["value"]() == value


def test_a_mended_helper_runs(tmp_path):
    with pytest.raises(ValueError, match=r"config.py, line 1"):
        user_files.run(write(tmp_path, main="from config import VALUE", config="VALUE = 1 / 0"))
    assert user_files.run(write(tmp_path, config="VALUE = 1"))["VALUE"] == 1


def test_a_helper_from_a_folder_that_the_file_adds_is_run_anew_too(tmp_path):
    main = write(tmp_path / "method", main=f"import sys\nsys.path.append({str(tmp_path)!r})\nfrom common import VALUE")
    for value in (1, 2):
        write(tmp_path, common=f"VALUE = {value}")
        assert user_files.run(main)["VALUE"] == value


def test_files_of_one_folder_share_a_helper_whose_objects_can_be_pickled(tmp_path):
    main = write(tmp_path, main="from parts import Part", other="from parts import Part", parts="class Part: pass")
    part = user_files.run(main)["Part"]()
    assert isinstance(pickle.loads(pickle.dumps(part)), user_files.run(tmp_path / "other.py")["Part"])


def test_a_neighbour_does_not_replace_an_installed_module_and_is_told_so(tmp_path):
    main = write(tmp_path, main="from numpy import pi", numpy="pi = 3")
    with pytest.warns(UserWarning, match="`import numpy` gives the installed module"):
        assert user_files.run(main)["pi"] > 3
