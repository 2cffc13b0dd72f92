"""An output folder says what made it."""

import hashlib
import json
import platform
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import paretolib as pl
from companion import user_files
from tools import FIGURES, ROOT, NotebookError, arguments, execute, provenance
from tools.files import write

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


@pytest.fixture
def make(tmp_path, monkeypatch):
    """Publishes a run in which the notebooks save the files named, and returns the folder's page."""

    def run(*names, notebooks=(provenance.EXPERIMENT,), meanwhile=None, **parameters):
        def save(_notebooks, given, **_):
            for name in names:
                write(Path(given["out"], name), b"saved")
            if "methods" in given:
                user_files.run(Path(given["methods"]))
            if meanwhile:
                meanwhile()
            if "fails" in given:
                raise NotebookError
            return []

        monkeypatch.setattr(execute, "execute", save)
        execute.make_figures(list(notebooks), parameters, tmp_path / "out")
        return (tmp_path / "out" / "README.md").read_text(encoding="utf-8")

    return run


def test_the_page_lists_parameters_commit_and_versions_but_no_path(make, tmp_path):
    write(tmp_path / "mine.py", b"METHODS = {}")
    paths = {"methods": str(tmp_path / "mine.py"), "folder": str(tmp_path / "work")}
    page = make("table1.csv", network="uneven", overrides={"p_max_w": 0.02}, users=[4, 8], **paths)
    digest = hashlib.sha256(b"METHODS = {}").hexdigest()[:12]
    listed = f'`folder=work`, `methods=mine.py (SHA-256 {digest})`, `network=uneven`, `overrides={{"p_max_w": 0.02}}`'
    assert f"set: {listed}, `users=[4, 8]`." in page
    assert f"Commit: {provenance.commit()}." in page
    assert f"paretolib {pl.__version__}, Python {platform.python_version()}, numpy {np.__version__}," in page
    assert tmp_path.name not in page + (tmp_path / "out" / provenance.NAME).read_text()


def test_each_file_is_put_down_to_the_run_that_wrote_it(make):
    make("a.csv", "data/b.csv", seed=7)
    page = make("a.csv")
    assert "The latest run made `a.csv`.\n\n- Parameters that were set: none." in page
    assert "An earlier run made `data/b.csv`.\n\n- Parameters that were set: `seed=7`." in page
    assert "seed=7" not in make("data/b.csv")


def test_running_a_part_again_changes_no_byte(make):
    assert make("a.csv", "b.csv", seed=7) == make("b.csv", seed=7)


@pytest.mark.parametrize("damaged", [b"", b"<<<<<<< HEAD", b"[]", b'{"runs": [{}]}', b'{"runs": 3}', b"\xff\xfe{"])
def test_a_damaged_record_is_made_anew(make, tmp_path, damaged):
    page = make("a.csv")
    write(tmp_path / "out" / provenance.NAME, damaged)
    assert make("a.csv") == page


def test_a_file_that_was_there_before_any_record_is_put_down_to_no_run(make, tmp_path):
    write(tmp_path / "out" / "fig03_hypervolume.png", b"old")
    assert "There is no record of what made `fig03_hypervolume.png`." in make("table1.csv")
    assert "no record" not in make("fig03_hypervolume.png")


def test_a_failed_run_does_not_even_make_the_folder(make, tmp_path):
    with pytest.raises(NotebookError):
        make("a.csv", fails=True)
    assert not (tmp_path / "out").exists()


def test_a_record_from_before_version_1_still_opens(make, tmp_path):
    old = {"parameters": {"seed": "7"}, "commit": "c741e47", "versions": {"Python": "3.11.7"}, "system": "Linux x86_64"}
    write(tmp_path / "out" / "old.csv", b"old")
    write(tmp_path / "out" / provenance.NAME, json.dumps({"runs": [old | {"files": ["old.csv"]}]}).encode())
    assert "An earlier run made `old.csv`.\n\n- Parameters that were set: `seed=7`.\n- Commit: c741e47." in make(
        "a.csv"
    )


@pytest.fixture
def mine(tmp_path):
    """A file of methods that loads a helper and a package, and has a neighbour that it does not load."""
    files = {"mine.py": b"import step_size, moves.long", "step_size.py": b"STEP = 1", "unused.py": b""}
    for name, content in (files | {"moves/__init__.py": b"", "moves/long.py": b"import numpy"}).items():
        write(tmp_path / "work" / name, content)
    return tmp_path / "work" / "mine.py"


def copies(tmp_path):
    folder = tmp_path / "out" / "sources"
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def test_the_files_that_were_loaded_are_copied_and_no_others(make, mine, tmp_path):
    for _ in range(2):  # the second time, this process has the helpers already
        page = make("a.csv", methods=str(mine))
        names = ["mine.py", "step_size.py", "moves/__init__.py", "moves/long.py"]
        assert copies(tmp_path) == {f"methods/{name}": (mine.parent / name).read_bytes() for name in names}
    assert "Data files that your code opens are not copied" in page


def test_the_record_changes_with_a_helper_and_no_copy_is_replaced(make, mine, tmp_path):
    make("a.csv", methods=str(mine))
    before = (tmp_path / "out" / provenance.NAME).read_text()
    write(mine.with_name("step_size.py"), b"STEP = 2")
    assert "--set methods=sources/methods-2/mine.py" in make("a.csv", methods=str(mine))
    assert hashlib.sha256(b"STEP = 1").hexdigest() in before
    assert hashlib.sha256(b"STEP = 2").hexdigest() in (tmp_path / "out" / provenance.NAME).read_text()
    write(tmp_path / "out" / "sources" / "methods-2" / "step_size.py", b"STEP = 3")  # the user works on the copy
    make("a.csv", methods=str(mine))
    steps = [copies(tmp_path)[f"methods{suffix}/step_size.py"] for suffix in ("", "-2", "-3")]
    assert steps == [b"STEP = 1", b"STEP = 3", b"STEP = 2"]


def test_the_copy_is_what_ran_and_an_edit_between_two_loads_is_owned_up_to(make, mine, tmp_path):
    def edit(content):
        write(mine.with_name("step_size.py"), content)

    assert "changed while" not in make("a.csv", methods=str(mine), meanwhile=lambda: edit(b"STEP = 2"))
    assert copies(tmp_path)["methods/step_size.py"] == b"STEP = 1"
    page = make("a.csv", methods=str(mine), meanwhile=lambda: (edit(b"STEP = 3"), user_files.run(mine)))
    assert "`step_size.py` changed while the run went on" in page


def test_the_command_asks_for_the_same_run_from_the_copies(make, mine, tmp_path, monkeypatch):
    write(table := tmp_path / "lab" / "Ada's users.csv", b"tx_km,rx_km")
    values = {"users": [4, 8], "reading": "many starts", "overrides": {"p_max_w": 0.02, "gain_unit": "dB"}}
    page = make("a.csv", methods=str(mine), network=str(table), **values)
    monkeypatch.chdir(tmp_path / "out")
    request = arguments.parse(shlex.split(page.split("```sh\n./run_all.sh")[1].split("```")[0]))
    files = {"methods": "sources/methods/mine.py", "network": "sources/network/Ada's users.csv"}
    assert request.parameters == values | {name: str(Path(file).resolve()) for name, file in files.items()}
    assert request.notebooks == [provenance.EXPERIMENT]


def test_the_command_covers_the_notebooks_of_runs_that_were_set_up_alike(make):
    every = arguments.all_notebooks()
    assert "./run_all.sh --only 00 01 --out" in make("a.csv", notebooks=every[:2])
    assert "./run_all.sh paper --out" in make("b.csv", notebooks=every[2:7])
    assert "./run_all.sh --out" in make("c.csv", notebooks=every[7:])


def test_the_committed_figures_were_made_with_the_defaults():
    assert not [run["parameters"] for run in provenance.read(FIGURES) if run["parameters"]]


def git(folder, *words):
    command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false", *words]
    return subprocess.check_output(command, cwd=folder, text=True).strip()


@pytest.fixture
def repository(tmp_path, monkeypatch):
    folder = tmp_path / "repository"
    for name in (".gitattributes", "run_all.sh", "figures/table1.csv"):
        write(folder / name, (ROOT / name).read_bytes())
    write(folder / "tools" / "commit.txt", b"$Format:%H$\n")
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "First"]):
        git(folder, *words)
    monkeypatch.setattr(provenance, "ROOT", folder)
    return folder


@needs_git
def test_a_change_to_the_code_is_owned_up_to_and_new_output_is_no_change(repository):
    head = git(repository, "rev-parse", "HEAD")
    for name in ("figures/table1.csv", "my-paper/table1.csv"):
        write(repository / name, b"new")
    assert provenance.commit() == head
    write(repository / "run_all.sh", b"new")
    assert provenance.commit() == f"{head}, with changes that were not committed"


@needs_git
def test_an_archive_knows_its_commit_and_a_bare_copy_takes_no_other(repository, tmp_path, monkeypatch):
    git(repository, "archive", "--output", tmp_path / "download.zip", "HEAD")
    shutil.unpack_archive(tmp_path / "download.zip", tmp_path / "download")
    monkeypatch.setattr(provenance, "ROOT", tmp_path / "download")
    assert provenance.commit().startswith(git(repository, "rev-parse", "HEAD") + ", from an archive")
    shutil.copytree(repository / "tools", repository / "inside" / "tools")
    monkeypatch.setattr(provenance, "ROOT", repository / "inside")
    assert provenance.commit().startswith("unknown")


def test_without_git_the_commit_is_unknown(tmp_path, monkeypatch):
    write(tmp_path / "tools" / "commit.txt", b"$Format:%H$\n")
    (tmp_path / ".git").mkdir()
    monkeypatch.setattr(provenance, "ROOT", tmp_path)
    monkeypatch.setenv("PATH", "")
    assert provenance.commit().startswith("unknown")


@needs_git
def test_a_clone_with_windows_settings_has_a_script_that_starts(repository, tmp_path):
    git(tmp_path, "clone", "-q", "--config", "core.autocrlf=true", "--config", "core.eol=crlf", repository, "clone")
    assert b"\r" not in (tmp_path / "clone" / "run_all.sh").read_bytes()
