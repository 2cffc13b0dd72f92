"""The paper's four solvers: against known fronts, and against the steps of its algorithms."""

import itertools
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paretolib as pl
from companion import measures, toys
from paretolib.solvers.run import BATCH_VALUES

every_solver = pytest.mark.parametrize("solver", measures.METHODS.values())
both_walks = pytest.mark.parametrize("solver", [pl.eorp, pl.emrp])
both_sums = pytest.mark.parametrize("solver", [pl.ws_hc, pl.ws_pso])


@st.composite
def problems(draw):
    """Two bowls on any box, each minimised or turned over and maximised, with or without a half-space constraint."""
    rng, n = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, 4))
    maximize = draw(st.tuples(st.booleans(), st.booleans()))
    lower = rng.uniform(-10, 10, n)
    upper = lower + rng.uniform(0.1, 10, n)
    centres, factors = (
        rng.uniform(lower - 1, upper + 1, (2, n)),
        np.where(maximize, -1, 1) * 10 ** rng.uniform(-6, 6, 2),
    )
    normal = rng.normal(size=n)

    def objectives(x):
        assert ((lower <= x) & (x <= upper)).all()
        return factors * ((x[:, None] - centres) ** 2).sum(axis=2)

    constraints = (lambda x: ((x - (lower + upper) / 2) * normal).sum(axis=1)) if draw(st.booleans()) else None
    return pl.Problem(objectives, lower, upper, maximize=maximize, constraints=constraints, vectorized=True)


@every_solver
@given(problem=problems(), seed=st.integers(0, 99), budget=st.integers(50, 2500))
def test_a_result_is_feasible_non_dominated_and_repeatable(solver, problem, seed, budget):
    result = solver(problem, seed=seed, max_evaluations=budget)
    objectives, constraints = problem.evaluate(result.x)
    assert len(result.x) >= 1
    assert np.array_equal(objectives, result.objectives)
    assert (constraints <= 0).all()
    assert (np.diff(objectives[:, 0]) > 0).all()
    gains = np.diff(objectives, axis=0) * np.where(problem.maximize, 1, -1)
    assert (np.sign(gains).prod(axis=1) < 0).all()
    assert result.evaluations <= budget
    assert np.array_equal(solver(problem, seed=seed, max_evaluations=budget).x, result.x)


@both_walks
@given(problem=problems(), seed=st.integers(0, 99))
def test_an_accepted_move_dominates_and_stays_in_its_trust_region(solver, problem, seed):
    history = solver(problem, seed=seed, radius=0.1, max_evaluations=2500, history=True).history
    for before, after in itertools.pairwise(history):
        count = len(before.x)
        gain = (after.objectives[:count] - before.objectives) * np.where(problem.maximize, 1, -1)
        step = np.linalg.norm((after.x[:count] - before.x) / (problem.upper - problem.lower), axis=1)
        assert (step <= 0.1 + 1e-12).all()
        assert np.array_equal(gain.diagonal() > 0, step[:2] > 0)  # a seeker gains in its own objective
        assert (gain[2:] >= 0).all()
        assert np.array_equal(gain[2:].max(axis=1) > 0, step[2:] > 0)


@every_solver
def test_the_front_of_two_hills_is_found(solver):
    toy = toys.two_hills()
    result = solver(toy.problem, seed=1)
    assert result.status == "converged"
    assert np.sqrt(1 - result.objectives).sum(axis=1) == pytest.approx(np.hypot(0.7, 0.15), abs=5e-3)
    assert result.objectives.max(axis=0) == pytest.approx([1, 1], abs=1e-3)
    assert pl.hypervolume_share(result.objectives, toy.front) > 0.85


@every_solver
def test_a_front_that_lies_on_a_constraint_is_approached_from_inside(solver):
    disc = pl.Problem(
        lambda x: x, [0, 0], [2, 2], maximize=True, constraints=lambda x: (x**2).sum(axis=1) - 1, vectorized=True
    )
    radii = np.linalg.norm(solver(disc, seed=1).objectives, axis=1)
    assert len(radii) >= 5
    assert ((radii > 0.98) & (radii <= 1)).all()


@both_sums
def test_a_weak_penalty_never_lets_an_infeasible_point_into_the_front(solver):
    problem = pl.Problem(
        lambda x: x, [0, 0], [1, 1], maximize=True, constraints=lambda x: x.sum(axis=1) - 1, vectorized=True
    )
    result = solver(problem, seed=1, penalty=1e-6)
    assert len(result.x) > 0
    assert result.x.sum(axis=1).max() <= 1


def test_only_dominance_reaches_into_a_dent():
    def inside(solver):
        return (np.abs(solver(toys.dented().problem, seed=1).objectives[:, 0] - 0.5) < 0.15).sum()

    assert (inside(pl.ws_pso), inside(pl.ws_hc)) == (0, 0)
    assert inside(pl.emrp) > 0


@every_solver
def test_every_evaluation_is_counted_and_the_path_is_kept_only_when_asked(solver):
    toy, seen = toys.two_hills(), []
    result = solver(replace(toy.problem, objectives=lambda x: seen.append(len(x)) or toy.problem.objectives(x)), seed=1)
    assert result.evaluations == sum(seen)
    assert result.history == ()
    kept = solver(toy.problem, seed=1, history=True)
    assert [step.iterations for step in kept.history] == list(range(result.iterations + 1))
    assert np.array_equal(kept.x, result.x)


def test_eorp_inserts_the_seekers_at_the_squares():
    history = pl.eorp(toys.two_hills().problem, seed=1, radius=0.01, start=toys.FOOT, history=True).history
    births = [after for before, after in itertools.pairwise(history) if len(after.x) > len(before.x)]
    assert [step.iterations for step in births] == [1, 4, 9, 16, 25, 36, 49]
    assert all(np.array_equal(step.x[-2:], step.x[:2]) for step in births)
    assert len(history[-1].x) == 17


def test_a_first_k_sends_that_many_walkers_from_the_first_point():
    history = pl.eorp(toys.two_hills().problem, seed=1, radius=0.01, start=toys.FOOT, first_k=4, history=True).history
    births = [after for before, after in itertools.pairwise(history) if len(after.x) > len(before.x)]
    assert history[0].x == pytest.approx(np.tile(toys.FOOT, (6, 1)))
    assert len(np.unique(history[1].x, axis=0)) == 6
    assert [step.iterations for step in births] == [4, 10, 18, 28, 40, 54]


def test_emrp_starts_from_the_non_dominated_draws():
    toy, seen = toys.two_hills(), []
    problem = replace(toy.problem, objectives=lambda x: seen.append(toy.problem.objectives(x)) or seen[-1])
    start = pl.emrp(problem, seed=1, draws=50, history=True).history[0]
    drawn = np.vstack(seen)[: start.evaluations]
    kept = sorted(f.tolist() for f in drawn if not (drawn > f).all(axis=1).any())
    assert start.evaluations == 50
    assert start.objectives.tolist() == [kept[-1], kept[0], *kept]


@both_sums
def test_the_sweep_follows_the_exact_optima_and_has_the_plateau(solver):
    network = pl.ocdma.paper_network(32)
    problem, front = network.problem(), pl.ocdma.reference_front(network)
    table = measures.sweep_table(solver(problem, seed=1), problem, front)
    assert table["lambda"].to_numpy() == pytest.approx(np.arange(20) / 19)
    assert table.SE.to_numpy() == pytest.approx(table["exact SE"].to_numpy(), rel=5e-3)
    assert measures.plateau(table.SE) == 10


@both_sums
def test_a_budget_is_shared_among_all_the_weights(solver):
    result = solver(pl.ocdma.paper_network(8).problem(), seed=1, max_evaluations=5000)
    assert (result.status, len(result.sweep.weights)) == ("budget", 20)


@pytest.mark.slow
def test_stopping_a_collapsed_swarm_loses_nothing():
    network = pl.ocdma.paper_network(8)
    early, full = (pl.ws_pso(network.problem(), seed=1, stop_early=flag) for flag in (True, False))
    assert full.evaluations == pytest.approx(64_000 * 8, abs=10)
    assert early.evaluations < full.evaluations
    np.testing.assert_allclose(early.sweep.objectives, full.sweep.objectives, rtol=1e-5)


@every_solver
def test_a_start_is_found_where_no_random_point_is_feasible(solver):
    problem = pl.ocdma.crowded_network(48).problem()
    result = solver(problem, seed=1, max_evaluations=70_000)
    assert len(result.x) > 0
    assert problem.evaluate(result.x)[1].max() <= 0


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp, pl.ws_hc])
def test_batches_are_bounded(solver):
    sizes = []
    problem = pl.Problem(
        lambda x: sizes.append(x.size) or x[:, :2], [0] * 480, [1] * 480, maximize=True, vectorized=True
    )
    solver(problem, seed=1, max_evaluations=6000)
    assert BATCH_VALUES / 2 < max(sizes) <= BATCH_VALUES


def test_importing_the_library_stays_light():
    code = "import sys, paretolib; print([*{'matplotlib', 'pandas', 'IPython', 'companion'} & set(sys.modules)])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
