"""What was written or stored with a release still works."""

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

RELEASES = ["e5c75b6", "779de79"]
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

# What only the second release can state: whole numbers, log scales, equalities, and failures that have constraints.
SECOND_PROBLEMS = """
    pl.Problem(bowls, [-9, 0.01, -2], [9, 2, 2], maximize=False, integer=[0], log=[1]),
    pl.Problem(bowls, [-2] * 3, [2] * 3, maximize=False, equalities=lambda x: x @ x - 3),
    pl.Problem.from_simulation(lambda x: (bowls(x), [x @ x - 1e-3, -1.0]), [-2, -0.1, -2], [2] * 3, maximize=False),
"""


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    """A released tree, from the checkout's history."""
    archive = tmp_path_factory.mktemp("release") / "tree.zip"
    command = ["git", "archive", "--output", archive, request.param]
    if not shutil.which("git") or subprocess.run(command, cwd=ROOT, capture_output=True).returncode:
        pytest.skip(f"needs git, and a checkout whose history reaches {request.param}")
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
@pytest.mark.parametrize("release", RELEASES[1:], indirect=True)
def test_a_released_journal_and_pickles_open_and_the_run_goes_on(release, tmp_path):
    script = """
import pickle, sys, paretolib as pl
def simulate(x):
    print("call")
    return None if x[1] > 20 else ((x[0] + x[1], 1 / x[1] - x[0]), [x[0] - 2.5])
options = {"maximize": False, "integer": [0], "log": [1], "equalities": lambda x: x[2] - x[0] / 4}
problem = pl.Problem.from_simulation(simulate, [0, 0.1, 0], [3, 30, 1], **options)
result = pl.emrp(problem, seed=1, max_evaluations=int(sys.argv[1]), journal="run.csv")
pickle.dump([result, pl.ocdma.crowded_network(4)], open(f"{sys.argv[1]}.pickle", "wb"))
"""

    def calls(tree, budget):
        command = [sys.executable, "-W", "ignore", "-W", "error:the functions", "-c", script, str(budget)]
        env = os.environ | {"PYTHONPATH": str(tree)}
        return subprocess.check_output(command, cwd=tmp_path, env=env).count(b"call")

    assert (calls(release, 300), calls(ROOT, 350)) == (300, 50)
    result, network = pickle.loads((tmp_path / "300.pickle").read_bytes())
    assert result.to_frame().iloc[result.knee().index, :2].tolist() == result.knee().objectives.tolist()
    np.testing.assert_allclose(network.least_powers(), pl.ocdma.crowded_network(4).least_powers())


@pytest.mark.system
def test_the_papers_solvers_give_the_released_fronts_bit_for_bit(release):
    second = (release / "paretolib/journal").exists()
    script = FRONTS.replace("problems = [", f"problems = [{SECOND_PROBLEMS * second}")

    def fronts(folder):
        env = os.environ | {"PYTHONPATH": str(folder)}
        return subprocess.check_output([sys.executable, "-W", "ignore", "-c", script], cwd=folder, env=env, text=True)

    then = fronts(release).splitlines()
    assert len(then) == (48 if second else 24)
    assert fronts(ROOT).splitlines() == then


@pytest.mark.system
@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_students_copy_of_a_released_notebook_still_runs(release, checkout, tmp_path, monkeypatch, number):
    (notebook,) = (release / "notebooks").glob(f"{number}_*.ipynb")
    copy = Path(shutil.copy(notebook, checkout / "notebooks" / f"my {notebook.name}"))
    monkeypatch.setattr(execute, "ROOT", tmp_path)  # where the executed copy goes
    ((_, executed),) = execute.execute([copy], {"size": 8, "users": [4, 8], "out": str(tmp_path / "figures")})
    assert all(cell.execution_count for cell in executed.cells if cell.cell_type == "code")
