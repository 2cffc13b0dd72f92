"""Small notebooks, run side by side. They wait for each other's marks, so no test hangs on how long a cell takes."""

import nbformat
import psutil
import pytest

from tools import NotebookError, execute, schedule

pytestmark = pytest.mark.system

HELPERS = """
import os, subprocess, sys, time
from pathlib import Path

def mark(name, text=""):
    Path(name + ".draft").write_text(str(text))
    Path(name + ".draft").replace(name)

def wait_for(name):
    for _ in range(3000):
        if Path(name).exists():
            return
        time.sleep(0.1)
    raise TimeoutError(name)
"""


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """Writes a notebook with these cells. The schedule knows those called a, b and c, and starts them as c, b, a."""
    monkeypatch.setattr(execute, "COPIES", tmp_path / "copies")
    monkeypatch.setattr(schedule, "LONGEST_FIRST", ("c", "b", "a"))

    def make(name, *sources):
        cells = [nbformat.v4.new_code_cell(source) for source in ("out = None", HELPERS, *sources)]
        cells[0].metadata.tags = ["parameters"]
        for cell in cells:
            if cell.source.startswith("# timed"):
                cell.metadata.tags = ["timed"]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), tmp_path / f"{name}.ipynb"
        )
        return tmp_path / f"{name}.ipynb"

    return make


def has_ended(pid):
    try:
        psutil.Process(pid).wait(10)
    except psutil.NoSuchProcess:
        pass
    except psutil.TimeoutExpired:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def test_the_files_are_those_of_a_run_in_turn_though_the_earlier_notebook_ends_last(notebook, tmp_path, capsys):
    notebooks = [
        notebook("a", "mark('a began')\nwait_for('b saved')", "mark(out + '/both', 'a')\nmark(out + '/own', 'a')"),
        notebook("b", "wait_for('a began')\nmark(out + '/both', 'b')\nmark('b saved')", "print('hm', file=sys.stderr)"),
        notebook("mine", "mark(out + '/read', Path(out, 'both').read_text() + Path(out, 'own').read_text())"),
    ]
    execute.make_figures(notebooks, {}, tmp_path / "out", jobs=3)
    assert [(tmp_path / "out" / name).read_text() for name in ("both", "own", "read")] == ["b", "a", "ba"]
    printed = capsys.readouterr().out
    assert printed.index("b ...") < printed.index("a ...") < printed.index("[2/3]") < printed.index("mine ...")
    assert "From b:\nhm\n" in printed


def test_a_notebook_is_alone_until_its_timed_cell_has_ended_and_the_jobs_are_never_more(notebook):
    others = {child.pid for child in psutil.Process().children()} | {0}
    kernels = (
        f"import psutil\nkernels = lambda: len({{p.pid for p in psutil.Process().parent().children()}} - {others})"
    )
    notebooks = [
        notebook("a"),
        notebook("b", kernels, "assert kernels() == 2\nmark('b began')"),
        notebook("c", kernels, "# timed\ntime.sleep(0.5)\nassert kernels() == 1", "wait_for('b began')"),
    ]
    assert set(execute.execute(notebooks, {}, jobs=2)) == set(notebooks)


def test_a_failure_names_its_cell_ends_the_other_kernels_and_changes_no_notebook(notebook, tmp_path, monkeypatch):
    monkeypatch.setattr(execute, "GRACE_S", 0.5)
    stubborn = """
program = subprocess.Popen(["sh", "-c", "trap '' INT TERM; sleep 600"])
mark('pids', f"{os.getpid()} {program.pid}")
while True:
    try:
        time.sleep(600)
    except BaseException:
        pass
"""
    notebooks = [notebook("a", "wait_for('pids')", "1 / 0"), notebook("b", stubborn), notebook("c")]
    before = [path.read_bytes() for path in notebooks]
    with pytest.raises(NotebookError, match=r"a\.ipynb failed in code cell 4:\n    1 / 0\nZeroDivisionError"):
        execute.refresh(notebooks, jobs=2)  # a starts once c has succeeded
    assert [path.read_bytes() for path in notebooks] == before
    assert all(has_ended(int(pid)) for pid in (tmp_path / "pids").read_text().split())
