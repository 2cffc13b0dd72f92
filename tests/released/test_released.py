"""What was written or stored with a release still works."""

import json
import pickle
from pathlib import Path

import history
import numpy as np
import pytest
from history import RELEASES

import paretolib as pl
from tools import ROOT

HERE = Path(__file__).parent

# Prints a line for each run. Its argument is the release's place in RELEASES, as each can do more than the one before.
FRONTS = """
import hashlib, sys, warnings, numpy as np, paretolib as pl
warnings.simplefilter("ignore")

def bowls(x):
    return (x @ x, (x - 1) @ (x - 1)) if x[1] < 1.5 else np.nan

def show(run):
    print(run, run.iterations, hashlib.sha256(run.x.tobytes() + run.objectives.tobytes()).hexdigest())

release, solvers = int(sys.argv[1]), (pl.eorp, pl.emrp, pl.ws_hc, pl.ws_pso)
problems = [
    pl.ocdma.paper_network(4).problem(),
    pl.ocdma.crowded_network(8).problem(),
    pl.Problem(bowls, [-2, -2, 0.5], [2, 2, 0.5], maximize=False, constraints=lambda x: 0.2 - x[0]),
]
if release >= 1:  # whole numbers, log scales, equalities, and failures that have constraints
    problems += [
        pl.Problem(bowls, [-9, 0.01, -2], [9, 2, 2], maximize=False, integer=[0], log=[1]),
        pl.Problem(bowls, [-2] * 3, [2] * 3, maximize=False, equalities=lambda x: x @ x - 3),
        pl.Problem.from_simulation(lambda x: (bowls(x), [x @ x - 1e-3, -1.0]), [-2, -0.1, -2], [2] * 3, maximize=False),
    ]
for problem in problems:
    for solver in solvers:
        for budget in (777, 30_000):
            show(solver(problem, seed=3, max_evaluations=budget))
if release >= 2:  # going on from a journal: with the same call, and then with another solver
    for number, solver in enumerate(solvers):
        for method, seed, budget in ((solver, 1, 150), (solver, None, 300), (pl.emrp, 2, 900)):
            show(method(problems[2 + number % 2], seed=seed, max_evaluations=budget, journal=f"{number}.csv"))
"""


def fronts(tree, release, folder):
    return history.run(tree, folder, FRONTS, RELEASES.index(release)).splitlines()


@pytest.fixture(scope="module")
def todays_fronts(tmp_path_factory):
    return fronts(ROOT, RELEASES[-1], tmp_path_factory.mktemp("today"))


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
import pickle, sys, warnings, paretolib as pl
warnings.simplefilter("ignore")
warnings.filterwarnings("error", "the functions")
def simulate(x):
    print("call")
    return None if x[1] > 20 else ((x[0] + x[1], 1 / x[1] - x[0]), [x[0] - 2.5])
options = {"maximize": False, "integer": [0], "log": [1], "equalities": lambda x: x[2] - x[0] / 4}
problem = pl.Problem.from_simulation(simulate, [0, 0.1, 0], [3, 30, 1], **options)
result = pl.emrp(problem, seed=1, max_evaluations=int(sys.argv[1]), journal="run.csv")
pickle.dump([result, pl.ocdma.crowded_network(4)], open(f"{sys.argv[1]}.pickle", "wb"))
"""

    def calls(tree, budget):
        return history.run(tree, tmp_path, script, budget).count("call")

    assert calls(release, 300) == 300
    versions = [json.loads(notes.read_text()).get("version", 1) for notes in tmp_path.glob("*.notes.json")]
    assert versions == {"779de79": [], "c741e47": [1], "0676a57": [2]}[release.name]
    assert calls(ROOT, 350) == 50  # and the notes raise no false alarm, which would be an error here
    result, network = pickle.loads((tmp_path / "300.pickle").read_bytes())
    assert result.to_frame().iloc[result.knee().index, :2].tolist() == result.knee().objectives.tolist()
    np.testing.assert_allclose(network.least_powers(), pl.ocdma.crowded_network(4).least_powers())


@pytest.mark.system
def test_the_papers_solvers_give_the_released_fronts_bit_for_bit(release, todays_fronts, tmp_path):
    then = fronts(release, release.name, tmp_path)
    assert len(then) == dict(zip(RELEASES, (24, 48, 60, 60), strict=True))[release.name]
    assert todays_fronts[: len(then)] == then


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_a_release_that_is_not_in_the_history_is_skipped_for_a_user_and_fails_in_ci(tmp_path, monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="history reaches") as caught:
        history.unpack("no-such-release", "paretolib", tmp_path)
    assert caught.type is outcome
