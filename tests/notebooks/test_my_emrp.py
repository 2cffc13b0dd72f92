"""The plain EMRP in examples/ makes the very moves of Table I's, so that any difference is its user's own."""

import re

import numpy as np
import pytest

import paretolib as pl
from companion import networks, readings
from companion.experiment.runs import MethodError, measured
from companion.methods import load_methods
from tools import ROOT

EXAMPLE = ROOT / "examples/my_emrp.py"


def run(problem, reading="regular births", seed=1, path=EXAMPLE):
    ((name, method),) = load_methods(path).items()
    return measured(name, method, problem, seed, settings=readings.options(reading, len(problem.lower)))


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("reading", readings.MAIN)
@pytest.mark.parametrize(("network", "users", "seed"), [("fitted", 4, 1), ("uneven", 3, 2), ("crowded", 16, 3)])
def test_it_makes_the_moves_of_the_tables_emrp(reading, network, users, seed):
    problem = networks.STAND_INS[network](users).problem()
    theirs = pl.emrp(problem, seed=seed, history=True, **readings.options(reading, users)["EMRP"])
    mine = run(problem, reading, seed)
    assert (mine.iterations, mine.evaluations) == (theirs.iterations, theirs.evaluations)
    for ours, step in zip(mine.history, theirs.history[1:], strict=True):
        np.testing.assert_array_equal(ours.x, step.x)
    np.testing.assert_array_equal(mine.x, theirs.x)


@pytest.mark.parametrize(
    ("users", "reading", "reason"), [(4, "defaults", "draws again"), (48, "regular births", "no draw is feasible")]
)
def test_it_refuses_what_it_cannot_follow(users, reading, reason):
    with pytest.raises(MethodError, match=rf"my_emrp.py, line \d+: .*{reason}"):
        run(networks.STAND_INS["crowded"](users).problem(), reading)


@pytest.mark.slow
def test_the_change_on_the_page_fits_the_file_and_changes_the_front(tmp_path):
    page, source = (path.read_text(encoding="utf-8") for path in (ROOT / "docs/building.md", EXAMPLE))
    for old, new in re.findall(r"^-(.*)\n\+(.*)", page, flags=re.MULTILINE):
        assert source.count(old) == 1
        source = source.replace(old, new)
    (tmp_path / "mine.py").write_text(source, encoding="utf-8")
    problem = pl.ocdma.paper_network(4).problem()
    assert run(problem, path=tmp_path / "mine.py").x.tolist() != run(problem).x.tolist()
