"""Which notebooks run side by side, and how many."""

from types import SimpleNamespace

import joblib
import nbformat
import pytest

from tools import NOTEBOOKS, job, schedule
from tools.arguments import all_notebooks
from tools.files import write

GB = 2**30
OURS = [path for path in all_notebooks() if path.stem in schedule.LONGEST_FIRST]


def numbers(groups):
    return [" ".join(path.name[:2] for path in group) for group in groups]


def test_our_notebooks_are_one_group_which_table_one_opens():
    (group,) = schedule.groups(OURS, {}, jobs=2)
    assert tuple(path.stem for path in schedule.longest_first(group)) == schedule.LONGEST_FIRST
    assert schedule.LONGEST_FIRST[0] == "06_comparison"


def test_the_runs_of_table_one_are_timed_with_no_other_notebook_running():
    cells = nbformat.read(NOTEBOOKS / "06_comparison.ipynb", as_version=4).cells
    first = next(cell for cell in cells if cell.cell_type == "code" and "measured(" in cell.source)
    assert job.TIMED in first.metadata.get("tags", [])


def test_one_job_keeps_the_order_of_the_numbers():
    assert schedule.groups(OURS, {}, jobs=1) == [[path] for path in OURS]


def test_a_notebook_that_we_do_not_know_comes_after_those_before_it():
    notebooks = [*OURS[:2], NOTEBOOKS / "02_mine.ipynb", *OURS[3:5]]
    assert numbers(schedule.groups(notebooks, {}, jobs=4)) == ["00 01", "02", "03 04"]


def test_two_notebooks_never_work_in_a_users_folder_at_once():
    assert numbers(schedule.groups(OURS[8:], {"folder": "mine"}, jobs=4)) == ["08 09 10 11", "12"]


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sets the cores, the free memory, our control groups and their files."""

    def describe(cores, free, own=None, files=None):
        monkeypatch.setattr(joblib, "cpu_count", lambda: cores)
        monkeypatch.setattr(schedule.psutil, "virtual_memory", lambda: SimpleNamespace(available=int(free)))
        monkeypatch.setattr(schedule, "CGROUPS", tmp_path)
        monkeypatch.setattr(schedule, "OWN_CGROUPS", tmp_path / "own")
        for name, text in ({"own": own} | files if own else {}).items():
            write(tmp_path / name, f"{text}\n".encode())

    return describe


@pytest.mark.parametrize(
    ("cores", "free", "own", "files", "jobs"),
    [
        (2, 24 * GB, None, None, 2),
        (8, 3.5 * GB, None, None, 3),
        (8, 0.1 * GB, None, None, 1),
        (8, 64 * GB, "0::/", {"memory.max": "max"}, 8),
        (8, 64 * GB, "0::/", {"memory.max": 2 * GB}, 2),
        (8, 64 * GB, "0::/batch/job", {"batch/memory.max": 3 * GB, "batch/job/memory.max": "max"}, 3),
        (8, 64 * GB, "5:cpu:/\n4:memory:/docker/a:b", {"memory/memory.limit_in_bytes": 4 * GB}, 4),
    ],
)
def test_the_default_suits_the_cores_the_memory_and_a_containers_limit(machine, cores, free, own, files, jobs):
    machine(cores, free, own, files)
    assert schedule.default_jobs({}) == jobs


@pytest.mark.parametrize(("network", "jobs"), [("my/model.py", 1), ("my/users.csv", 4), ("crowded", 4)])
def test_a_users_model_is_called_from_one_notebook_at_a_time_by_default(machine, network, jobs):
    machine(4, 24 * GB)
    assert schedule.default_jobs({"network": network}) == jobs
