"""What was written or stored with the first release still works."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import paretolib as pl
from tools import ROOT, execute

RELEASE = "e5c75b6"
HERE = Path(__file__).parent
NOTEBOOKS = ["00", "01", "02", "03", "04", "05", "06", "09", "10", "11"]

FRONTS = """
import hashlib, numpy as np, paretolib as pl

def bowls(x):
    return (x @ x, (x - 1) @ (x - 1)) if x[1] < 1.5 else np.nan

problems = [
    pl.ocdma.paper_network(4).problem(),
    pl.ocdma.crowded_network(8).problem(),
    pl.Problem(bowls, [-2, -2, 0.5], [2, 2, 0.5], maximize=False, constraints=lambda x: 0.2 - x[0]),
]
for problem in problems:
    for solver in (pl.eorp, pl.emrp, pl.ws_hc, pl.ws_pso):
        for budget in (777, 30_000):
            run = solver(problem, seed=3, max_evaluations=budget)
            print(run, run.iterations, hashlib.sha256(run.x.tobytes() + run.objectives.tobytes()).hexdigest())
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """The released tree, from the checkout's history."""
    archive = tmp_path_factory.mktemp("release") / "tree.zip"
    command = ["git", "archive", "--output", archive, RELEASE]
    if not shutil.which("git") or subprocess.run(command, cwd=ROOT, capture_output=True).returncode:
        pytest.skip(f"needs git, and a checkout whose history reaches {RELEASE}")
    shutil.unpack_archive(archive, archive.parent)
    return archive.parent


def stored(name):
    return pickle.loads((HERE / f"{name}.pickle").read_bytes())


def test_a_stored_result_opens_whole():
    """It is ws_hc(paper_network(4).problem(), seed=1, weights=5, history=True)."""
    old = stored("result")
    new = pl.ws_hc(pl.ocdma.paper_network(4).problem(), seed=1, weights=5, history=True)
    assert repr(old) == repr(new)
    np.testing.assert_allclose(old.to_frame(), new.to_frame())
    np.testing.assert_allclose(old.sweep.objectives, new.sweep.objectives)
    assert [now.evaluations for now in old.history] == [now.evaluations for now in new.history]
    assert (old.knee().index, old.best("SE").index) == (new.knee().index, new.best("SE").index)
    assert old.plot().get_xlabel() == "SE (bit/s/Hz)"


def test_a_stored_network_opens_whole():
    """It is examples/users.csv, read with p_max_w=0.02, after a use."""
    old, new = stored("network"), pl.ocdma.read_network(ROOT / "examples/users.csv", p_max_w=0.02)
    assert old.user_names == new.user_names
    np.testing.assert_allclose(old.least_powers(), new.least_powers())
    np.testing.assert_allclose(*(pl.eorp(one.problem(), seed=1, max_evaluations=999).x for one in (old, new)))


@pytest.mark.system
def test_the_papers_solvers_give_the_released_fronts_bit_for_bit(release):
    def fronts(folder):
        env = os.environ | {"PYTHONPATH": str(folder)}
        return subprocess.check_output([sys.executable, "-W", "ignore", "-c", FRONTS], cwd=folder, env=env, text=True)

    then = fronts(release).splitlines()
    assert len(then) == 24
    assert fronts(ROOT).splitlines() == then


@pytest.mark.system
@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_students_copy_of_a_released_notebook_still_runs(release, checkout, tmp_path, monkeypatch, number):
    (notebook,) = (release / "notebooks").glob(f"{number}_*.ipynb")
    copy = Path(shutil.copy(notebook, checkout / "notebooks" / f"my {notebook.name}"))
    monkeypatch.setattr(execute, "ROOT", tmp_path)  # where the executed copy goes
    ((_, executed),) = execute.execute([copy], {"size": 8, "users": [4, 8], "out": str(tmp_path / "figures")})
    assert all(cell.execution_count for cell in executed.cells if cell.cell_type == "code")
