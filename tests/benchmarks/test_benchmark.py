"""The benchmark: that it counts every evaluation and scores fairly."""

from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from benchmarks import bbob, runs, tables
from benchmarks.designs import DESIGNS
from benchmarks.many import MANY
from benchmarks.peers import LARGEST_BUDGET, OURS, SOLVERS, Scaled, plans
from benchmarks.problems import TESTS, closed_form, network, problem, reference, share, turned
from benchmarks.samplers import SAMPLERS
from benchmarks.sqp import BEST_OF, SETTINGS
from benchmarks.variants import ABLATIONS

PACKAGES = {"MOEA/D": "pygmo", "MOEA/D, unbatched": "pygmo", "COMO-CMA-ES": "comocma"}
PACKAGES |= {"Optuna TPE": "optuna", "Optuna GP": "torch"}
BUDGETS = dict.fromkeys(SOLVERS, 400) | dict.fromkeys([*SAMPLERS, BEST_OF["SLSQP"][-1]], 20)
BUDGETS |= {name: 20 for name in SOLVERS if name in runs.OWN}
MARKS = {"NSGA-III": pytest.mark.slow}  # spreading its directions takes seconds


def needs(package):
    if package and not find_spec(package):
        pytest.skip(f"needs {package}")


@pytest.mark.parametrize(
    ("solver", "budget"), [pytest.param(*one, marks=MARKS.get(one[0], ())) for one in BUDGETS.items()]
)
def test_a_solver_keeps_its_budget_and_reports_points_that_it_evaluated(solver, budget):
    needs(PACKAGES.get(solver))
    seen, reports = [], []

    def objectives(x):
        seen.extend(f := np.column_stack([1e6 * x[:, 0], x[:, 0] ** 2 + x[:, 1]]))
        return f

    task = pl.Problem(
        objectives, [1, 0], [2, 3], maximize=(True, False), constraints=lambda x: x[:, 0] - 1.8, vectorized=True
    )
    front = np.array([[1e6, 1], [1.8e6, 3.24]])
    runs.EVERY[solver](task, front, 1, budget, lambda *report: reports.append(report) or False)
    spent, found = reports[-1]
    assert 0.75 * budget < spent <= budget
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


@pytest.mark.parametrize("name", [*TESTS, *DESIGNS])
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


@pytest.mark.parametrize("name", MANY)
def test_random_points_add_little_to_a_reference_front_of_more_objectives(name):
    task, front = problem(name), reference(name)
    f, c = task.evaluate(np.random.default_rng(1).uniform(task.lower, task.upper, (100, len(task.lower))))
    assert front.shape[1] == int(name.split()[1])
    assert share(name, np.vstack([front, f[(c <= 0).all(axis=1)]])) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("name", "error"), [("inductor 3", 1e-9), ("beam 6", 0.01)])
def test_the_score_is_the_librarys_share(name, error):
    front = reference(name)
    assert share(name, front[:30]) == pytest.approx(pl.hypervolume_share(front[:30], front, maximize=False), abs=error)


def test_every_point_scores_above_the_population_that_is_left():
    rows = runs.scored_whole("dtlz2 3", "NSGA-II", 1, [100, 1500])
    assert rows.share[0] == rows.returned[0] < rows.returned[1] < rows.share[1]


@pytest.mark.slow
def test_each_ablation_changes_the_run():
    shares = pd.concat(runs.scored("tnk", solver, 1, [2500]) for solver in (OURS, *ABLATIONS)).share
    assert shares.is_unique


def test_a_loss_is_reported_by_its_kind():
    ours = {"fine": [0.99] * 3, "beaten": [0.96] * 3, "hard": [0.6] * 3, "unlucky": [0.99, 0.99, 0.5]}
    peer = {"fine": 0.992, "beaten": 0.99, "hard": 0.1, "unlucky": 0.9}
    rows = [(name, OURS, share) for name in ours for share in ours[name]] + [(n, "NSGA-II", peer[n]) for n in peer]
    found = pd.DataFrame(rows, columns=["problem", "solver", "share"])
    assert list(tables.weak_spots(found).values()) == [["beaten"], ["hard"], ["unlucky"]]
    assert tables.standing(found) == "ahead of the best peer on 2, level (within 0.005) on 1 and behind on 1"


def test_an_unknown_problem_is_refused():
    with pytest.raises(ValueError, match="no front is known"):
        reference("zdt9")


def test_a_mirrored_network_is_the_network_with_equal_powers_off_the_diagonal():
    plain, task = network("fitted 8").problem(), problem("fitted 8")
    x = np.random.default_rng(1).uniform(task.lower, task.upper, (5, 8))
    assert turned(8).sum() == 4
    assert task.evaluate(np.where(turned(8), task.lower + task.upper - x, x))[0] == pytest.approx(plain.evaluate(x)[0])
    diagonal = task.evaluate(np.linspace(task.lower, task.upper, 100))
    assert pl.hypervolume_share(diagonal[0], reference("fitted 8")) < 0.9
    assert runs.scored("fitted 8", "equal powers", 1, [100]).share.item() > 0.95


def test_slsqp_finds_a_smooth_front_and_gets_the_best_of_its_settings():
    each = [runs.read(runs.trace("bnh", name, 1, 400), [400]).to_target.item() for name in BEST_OF["SLSQP"]]
    assert len(SETTINGS) == 2 * len(each) == 16
    assert runs.scored("bnh", "SLSQP", 1, [400]).to_target.item() == min(each) < 100


def test_a_run_is_read_by_the_last_batch_that_fits_each_budget():
    path = pd.DataFrame({"evaluations": [0, 40, 80, 120], "share": [0, 0.5, 0.995, 0.999], "seconds": [0, 1, 2, 3]})
    rows = runs.read(path, [10, 79, 80, 500])
    assert list(rows.share) == [0, 0.5, 0.995, 0.999]
    assert list(rows.to_target) == [np.inf, np.inf, 80, 80]


@pytest.mark.parametrize("budgets", [(12, LARGEST_BUDGET), (LARGEST_BUDGET + 1, 100_000)])
def test_one_run_of_ours_stands_for_the_smaller_budgets_of_its_plan(budgets):
    def first_points(budget):
        seen = []
        task = pl.Problem(lambda x: seen.append(x) or (x @ x, (x - 1) @ (x - 1)), [-2] * 3, [3] * 3, maximize=False)
        pl.adaptive_emrp(task, seed=1, max_evaluations=budget, callback=lambda now: now.evaluations >= budgets[0])
        return np.array(seen[: budgets[0]])

    assert plans(budgets) == [list(budgets)]
    assert np.array_equal(*map(first_points, budgets))


def test_an_expected_running_time_charges_the_misses():
    first_hits = np.array([[10, 40, np.inf], [30, np.inf, np.inf], [20, 150, np.inf]])
    assert list(bbob.expected_running_times(first_hits, 100)) == [20, 240, np.inf]
    assert bbob.fitting(first_hits, 200, ended=200) == 2
    assert bbob.fitting(first_hits, 200, ended=1000) == 1


@pytest.mark.slow
def test_coco_scores_a_good_solver_above_a_blind_one_and_near_the_record():
    needs("cocoex")
    needs("cocopp")
    blind, good = (bbob.solved(runs.EVERY[name], 1, 5, 2500, [1]) for name in ("Latin hypercube", OURS))
    assert 0 < blind < good
    assert good == pytest.approx(bbob.virtual_best(1, 5).solved.max(), abs=3)
