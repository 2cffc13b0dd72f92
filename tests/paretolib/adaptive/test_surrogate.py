"""The search for small budgets: its parts against their definitions, and whole runs on awkward problems."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import approx_fprime

import paretolib as pl
from paretolib.extras.adaptive.surrogate import gaussian_process as gp
from paretolib.extras.adaptive.surrogate import improvement, loop, proposal
from paretolib.extras.adaptive.surrogate.censoring import with_sides
from paretolib.extras.adaptive.surrogate.forecast import MOST_CONSTRAINTS, MOST_POINTS
from paretolib.extras.adaptive.surrogate.improvement import Undominated
from paretolib.extras.adaptive.surrogate.warp import for_constraint, for_cost
from paretolib.front.dominance import nondominated, volume

STEPS = np.linspace(0, 1, 200)
FRONT = 0.64 * np.column_stack([STEPS**2, (1 - STEPS) ** 2])  # of `bowls` in four variables


def bowls(x):
    return np.array([((x - 0.3) ** 2).sum(), ((x - 0.7) ** 2).sum()])


def problem(objectives=bowls, lower=(0,) * 4, upper=(1,) * 4, **options):
    return pl.Problem(objectives, lower, upper, maximize=False, **options)


def solve(task, budget=40, **options):
    return pl.adaptive_emrp(task, **{"seed": 1, "max_evaluations": budget} | options)


def share(result, front=FRONT):
    return pl.hypervolume_share(result.objectives, front, maximize=False)


def recorded(objectives, calls):
    def record(x):
        calls.append(tuple(x))
        return objectives(x)

    return record


@pytest.fixture
def sample():
    u = np.random.default_rng(0).random((20, 3))
    y = np.exp(3 * u[:, 0]) * (1.5 + np.sin(4 * u[:, 1]))
    return u, y, np.array([-0.5, 0.2, 1.0, -1.0, 0.5, -3.0, 0.3]), for_cost(y)


def test_the_posterior_has_the_gradient_that_it_claims(sample):
    u, y, hyperparameters, warp = sample
    differences = approx_fprime(hyperparameters, lambda h: gp.negative_log_posterior(h, u, y, warp)[0], 1e-6)
    assert gp.negative_log_posterior(hyperparameters, u, y, warp)[1] == pytest.approx(differences, abs=1e-4)


def test_the_slope_is_the_gradient_of_the_mean(sample):
    process = gp.condition(*sample)
    point = sample[0][0] + 0.01
    differences = approx_fprime(point, lambda u: process.predict(u[None])[0][0], 1e-7)
    assert process.slope(point[None])[0] == pytest.approx(differences, abs=1e-4)


def test_a_process_is_sure_of_what_it_has_seen_and_of_nothing_else(sample):
    u, y, hyperparameters, warp = sample
    hyperparameters[gp.NUGGET] = -16
    process = gp.condition(u, y, hyperparameters, warp)
    mean, deviation = process.predict(u)
    assert process.warp.undo(mean) == pytest.approx(y, rel=1e-3)
    assert 10 * deviation.max() < process.predict(1 - u)[1].min()


def test_assuming_a_point_keeps_the_mean_and_removes_the_uncertainty_there(sample):
    process, u = gp.condition(*sample), 1 - sample[0]
    (mean, before), (same, after) = process.predict(u), process.assuming(u[:2]).predict(u)
    assert same == pytest.approx(mean)
    assert (after <= before).all()
    assert (after[:2] < before[:2] / 50).all()


def test_zeros_of_a_censored_output_are_taken_for_negative_values():
    u = np.random.default_rng(0).random((30, 2))
    true = u.sum(axis=1) - 1
    y = np.maximum(true, 0)
    process = gp.condition(u[y > 0], y[y > 0], gp.prior(2), for_constraint(y), level=0.0)
    process = with_sides(process, u, process.warp(y), -1.0 * (y == 0))
    predicted = process.warp.undo(process.predict(u)[0])
    assert predicted[true > -0.3] == pytest.approx(true[true > -0.3], abs=0.1)
    assert (predicted[true < -0.3] < -0.15).all()


def test_zeros_that_contradict_a_process_make_it_less_sure():
    u = np.array([[0.0], [0.1], [0.2], [0.9], [1.0]])
    y = np.array([1.0, 1.0, 1.0, 0.0, 0.0])
    sure = gp.condition(u[:3], y[:3], gp.prior(1), for_constraint(y), level=0.8)  # it expects values near 1 everywhere
    assert sure.excess(u[3:]).min() > 2
    told = sure, u, sure.warp(y) - sure.level, -1.0 * (y == 0)
    assert with_sides(*told, refit_variance=True).variance > sure.variance
    assert with_sides(*told).variance == sure.variance


def test_tuning_finds_the_variable_that_has_no_effect(sample):
    u, y, _, warp = sample
    lengths = gp.tune(u, y, gp.prior(3), warp)[:3]
    assert lengths[2] > lengths[:2].max() + 1


def test_a_constraint_keeps_its_sign_when_warped():
    values = np.array([-1e9, -1.0, 0.0, 1e-9, 5.0])
    assert (np.sign(for_constraint(values)(values)) == np.sign(values)).all()


@pytest.mark.parametrize("count", [2, 3, 4, 6])
def test_the_expected_gain_is_the_mean_hypervolume_added(count):
    rng = np.random.default_rng(count)
    front = rng.dirichlet(np.ones(count), 8).round(1) + 0.05  # rounded, so that some values tie
    front, outcomes = front[nondominated(front)], rng.uniform(-0.1, 0.9, (count, 3, 2))
    added = [
        np.mean([volume(np.vstack([front, point])) for point in product(*values)]) - volume(front)
        for values in outcomes.transpose(1, 0, 2)
    ]
    unit = np.arange(1.0, count + 1)
    region = Undominated(front * unit - 7, np.full(count, -7.0), unit, rng)
    assert region.expected_gain(outcomes * unit[:, None, None] - 7) == pytest.approx(added, abs=1e-12)
    assert max(added) > 0


def test_the_staircase_is_what_cutting_boxes_gives():
    first = np.linspace(1, 0.1, 30)
    front = np.column_stack([first, 1.1 - first**2])
    for quick, general in zip(improvement.staircase(front), improvement.boxes(front, rng=None), strict=True):
        assert np.array_equal(quick, general)


def test_the_surrogate_beats_the_later_stages_at_a_small_budget(monkeypatch):
    def beam(x):
        return x.prod() + x[2], (1 / x[0] / x[1] ** 3 + 1 / x[2] / x[3] ** 2)

    task = problem(beam, [0.2] * 4, [2] * 4, constraints=lambda x: [x[1] / x[0] - 3, 0.5 - x[0] * x[1] ** 2])
    front, modelled = solve(task, 10_000).objectives, solve(task)
    monkeypatch.setattr(loop, "LARGEST_BUDGET", 0)
    assert share(modelled, front) > max(0.95, share(solve(task), front))


@pytest.mark.parametrize(("n", "budget"), [(4, None), (4, loop.LARGEST_BUDGET + 1), (loop.MOST_VARIABLES + 1, 100)])
def test_no_model_is_built_for_cheap_evaluations_or_many_variables(monkeypatch, n, budget):
    monkeypatch.delattr(gp, "condition")
    assert len(solve(problem(bowls, [0] * n, [1] * n), budget, patience=100).x)


def test_a_larger_budget_begins_with_the_points_of_a_smaller_one():
    few, more = [], []
    solve(problem(recorded(bowls, few)), 12)
    solve(problem(recorded(bowls, more)), 20)
    assert len(few) == 12
    assert more[:12] == few


@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_units_do_not_matter(unit):
    assert share(solve(problem(lambda x: unit * bowls(x))), unit * FRONT) > 0.98


@pytest.mark.filterwarnings("ignore:.*got None")
@pytest.mark.parametrize("outside", [None, [1e12, 1e12], [1.7e308, 1.7e308]])
def test_it_keeps_out_of_a_region_of_failures_or_penalties(outside):
    assert share(solve(problem(lambda x: bowls(x) if abs(x[0] - x[1]) < 0.2 else outside), 50)) > 0.95


def test_objectives_may_span_decades():
    assert share(solve(problem(lambda x: np.exp(20 * bowls(x)))), np.exp(20 * FRONT)) > 0.99


def test_a_best_value_of_exactly_zero_is_no_limit():
    def losses(x):
        return bowls(x) - bowls(np.full(4, 0.5))  # both are 0 at the first point, and more at most others

    assert share(solve(problem(losses), 20), FRONT - 0.16) > 0.95


def test_a_flat_objective_leaves_the_other_to_minimise():
    assert solve(problem(lambda x: (1.0, bowls(x)[0]))).objectives[0, 1] < 1e-3


@pytest.mark.parametrize("workers", [1, pytest.param(4, marks=pytest.mark.slow)])
def test_it_finds_a_feasible_island_of_a_two_thousandth_of_the_box(workers):
    task = problem(constraints=lambda x: ((x - 0.8) ** 2).sum() - 0.01)
    assert len(solve(task, workers=workers).x)


@pytest.mark.parametrize("options", [{"objectives": lambda x: None}, {"constraints": lambda x: 1.0}])
def test_with_nothing_feasible_it_spends_the_budget_and_says_so(options):
    with pytest.warns(RuntimeWarning, match="no feasible point"):
        result = solve(problem(**options), 20)
    assert (result.status, result.evaluations) == ("infeasible", 20)


def test_it_meets_a_curved_equality():
    result = solve(problem(equalities=lambda x: x[0] ** 3 + np.sin(x[1]) - x[2] ** 3 - np.sin(x[3])), 50)
    assert share(result) > 0.95


def test_a_constraint_may_be_reported_as_its_excess_alone():
    task = problem(constraints=lambda x: np.maximum([abs(x[0] - x[1]) - 0.1, x[2] - x[3] - 0.05, x.sum() - 2.4], 0))
    assert share(solve(task, 50), FRONT[STEPS <= 0.75]) > 0.95


@pytest.mark.filterwarnings("ignore:.*got None")
def test_the_constraints_of_a_skipped_simulation_teach():
    def simulate(x):
        return None if x.sum() > 1 else bowls(0.3 + 1.6 * x), [x.sum() - 1]  # it runs in a 24th of the box

    assert share(solve(pl.Problem.from_simulation(simulate, [0] * 4, [1] * 4, maximize=False), 60)) > 0.95


@pytest.mark.parametrize(("count", "least"), [(3, 0.9), (6, 0.7)])
def test_more_objectives(count, least):
    centres = 0.2 + 0.6 * np.eye(count)

    def distances(x):
        return ((x - centres) ** 2).sum(axis=1)

    best = np.vstack([np.eye(count), np.random.default_rng(0).dirichlet(np.ones(count), 150)]) @ centres
    result = solve(pl.Problem(distances, [0] * count, [1] * count, maximize=(False,) * count), 60)
    assert share(result, [distances(x) for x in best]) > least


def test_a_sample_of_the_boxes_gives_about_the_same_gain(monkeypatch):
    rng = np.random.default_rng(0)
    front, outcomes = rng.dirichlet(np.ones(6), 60), rng.uniform(0, 0.6, (6, 5, 21))
    sampled = Undominated(front, np.zeros(6), np.ones(6), rng)
    monkeypatch.setattr(improvement, "MOST_BOXES", np.inf)
    whole = Undominated(front, np.zeros(6), np.ones(6), rng)
    assert len(sampled.weights) < len(whole.weights) / 2
    assert sampled.expected_gain(outcomes) == pytest.approx(whole.expected_gain(outcomes), rel=0.25)


def test_more_constraints_than_processes():
    normals = np.random.default_rng(0).normal(size=(3 * MOST_CONSTRAINTS, 4))
    normals -= normals.mean(axis=1, keepdims=True)  # the front's points, all on the diagonal, stay feasible
    assert share(solve(problem(constraints=lambda x: normals @ x - 0.2))) > 0.95


def test_whole_and_log_variables_and_no_point_twice():
    def objectives(x):
        return bowls(np.array([x[0] / 10, x[1] / 10, np.log10(x[2]) / 6, x[3]]))

    calls = []
    task = problem(recorded(objectives, calls), [0, 0, 1, 0], [10, 10, 1e6, 1], integer=[0, 1], log=[2])
    assert share(solve(task)) > 0.97
    assert len(set(calls)) == len(calls) == 40


def test_it_ends_when_every_design_has_been_tried():
    task = problem(lambda x: (x.sum(), -x[0] - 2 * x[1]), [0, 0], [3, 2], integer=[0, 1])
    assert solve(task).evaluations == 12


@pytest.mark.slow
def test_workers_get_whole_rounds_of_useful_points():
    result = solve(problem(), workers=4, history=True)
    assert [now.evaluations for now in result.history] == list(range(4, 41, 4))
    assert share(result) > 0.97


def test_with_many_variables_it_first_steps_along_each_axis_from_the_start():
    calls, n = [], proposal.MANY_VARIABLES
    start = np.linspace(0, 1, n)
    solve(problem(recorded(bowls, calls), [0] * n, [1] * n), n + 1, start=start)
    assert np.abs(calls[1:] - start) == pytest.approx(proposal.FIRST_STEP * np.eye(n))


def test_with_many_variables_it_follows_a_slope_across_the_box():
    n = loop.MOST_VARIABLES
    task = problem(lambda x: (x[0], 1 - x[0] + x[1:].mean()), [0] * n, [1] * n)
    assert share(solve(task, 2 * n), np.column_stack([STEPS, 1 - STEPS])) > 0.88


@pytest.mark.parametrize("n", [1, 2])
def test_one_or_two_variables(n):
    assert share(solve(problem(bowls, [0] * n, [1] * n), 20), FRONT * n / 4) > 0.95


def test_it_learns_from_more_known_points_than_a_process_holds():
    known = np.random.default_rng(0).random((MOST_POINTS + 50, 4))
    before, after = (solve(problem(), len(known) + more, start=known) for more in (0, 15))
    assert share(before) < 0.95 < share(after)


def test_it_learns_from_the_journal_of_another_solver(tmp_path):
    path = tmp_path / "run.csv"
    before = pl.eorp(problem(), seed=2, max_evaluations=40, journal=path)
    assert share(before) < 0.9 < share(solve(problem(), before.evaluations + 10, journal=path))
