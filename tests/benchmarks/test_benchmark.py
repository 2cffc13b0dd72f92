"""The benchmark: that it scores fairly, and that the docs say what the committed results say."""

from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from benchmarks import __main__ as command
from benchmarks import runs, tables
from benchmarks.peers import OURS, SOLVERS, Scaled
from benchmarks.problems import DESIGN, HELD_OUT, STANDARD, closed_form, problem, reference
from benchmarks.variants import ABLATIONS, UNITS

PACKAGES = {"MOEA/D": "pygmo", "MOEA/D, unbatched": "pygmo", "COMO-CMA-ES": "comocma"}


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_keeps_its_budget_and_reports_points_that_it_evaluated(solver):
    if solver in PACKAGES and not find_spec(PACKAGES[solver]):
        pytest.skip("needs the peers extra")
    seen, reports = [], []

    def objectives(x):
        seen.extend(f := np.column_stack([1e6 * x[:, 0], x[:, 0] ** 2 + x[:, 1]]))
        return f

    task = pl.Problem(
        objectives, [1, 0], [2, 3], maximize=(True, False), constraints=lambda x: x[:, 0] - 1.8, vectorized=True
    )
    SOLVERS[solver](task, np.array([[1e6, 1], [1.8e6, 3.24]]), 1, 400, lambda *report: reports.append(report) or False)
    spent, found = reports[-1]
    assert 300 < spent <= 400
    assert len(seen) - spent in (0, 1)  # the pymoo wrapper looks at one point to count the constraints
    assert 1.5e6 < found[:, 0].max() <= 1.8e6
    assert all(np.isclose(seen, point).all(axis=1).any() for point in found)


def test_scaling_puts_the_front_on_the_unit_square_and_the_infeasible_behind():
    task = pl.Problem(lambda x: x, [0, 0], [10, 10], maximize=(True, False), constraints=lambda x: x[0] - 8)
    scaled = Scaled(task, np.array([[2.0, 1.0], [8.0, 5.0]]))
    values = scaled(np.array([[0.2, 0.1], [0.8, 0.5], [0.9, 0.0], [1.0, 0.0]]))
    assert values[:2] == pytest.approx(np.array([[1, 0], [0, 1]]))
    assert 1 < values[2, 0] < values[3, 0]
    assert scaled.objectives(values) == pytest.approx(np.array([[2, 1], [8, 5]]))


@pytest.mark.parametrize("name", STANDARD + DESIGN + HELD_OUT)
def test_no_random_point_beats_a_reference_front(name):
    task, front = problem(name), reference(name)
    f, c = task.evaluate(np.random.default_rng(1).uniform(task.lower, task.upper, (200, len(task.lower))))
    both = np.vstack([front, f[(c <= 0).all(axis=1)]])
    assert pl.hypervolume_share(both, front, maximize=False) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "best"), [("zdt6", 0), ("dtlz3", 0.5), ("dtlz7", 0), ("ripples", 0.42), ("valley", 0.75)]
)
def test_a_formula_is_the_front_of_the_known_best_points(name, best):
    x = np.full((5000, 10), float(best))
    x[:, 0] = np.linspace(0, 1, len(x))
    found = problem(name).evaluate(x)[0]
    assert pl.hypervolume_share(found, closed_form(name), maximize=False) == pytest.approx(1, abs=3e-3)


def test_each_ablation_changes_the_run_and_other_units_do_not():
    shares = runs.compare({"tnk": 1000}, [OURS, *ABLATIONS], [1]).set_index("solver").share
    assert shares.is_unique
    assert runs.compare({"bnh": 1000}, list(UNITS), [1]).share.min() > 0.99


def test_a_loss_is_reported_by_its_kind():
    ours = {"fine": [0.99] * 3, "beaten": [0.96] * 3, "hard": [0.6] * 3, "unlucky": [0.99, 0.99, 0.5]}
    peer = {"fine": 0.992, "beaten": 0.99, "hard": 0.1, "unlucky": 0.9}
    rows = [(name, OURS, share) for name in ours for share in ours[name]] + [(n, "NSGA-II", peer[n]) for n in peer]
    found = pd.DataFrame(rows, columns=["problem", "solver", "share"])
    assert list(tables.weak_spots(found).values()) == [["beaten"], ["hard"], ["unlucky"]]
    assert tables.standing(found) == "ahead of the best peer on 2, level (within 0.005) on 1 and behind on 1"


def test_an_unknown_name_is_refused(capsys):
    with pytest.raises(ValueError, match="no front is known"):
        reference("zdt9")
    with pytest.raises(SystemExit):
        command.main(["rase"])
    assert "no study is called rase" in capsys.readouterr().err
