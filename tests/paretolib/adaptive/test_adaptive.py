"""`adaptive_emrp`: quality at a fixed number of evaluations, and its parts against known answers."""

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem

import paretolib as pl
from paretolib.extras.adaptive import differences, geometry, quadratic
from paretolib.extras.adaptive.scan import summits
from paretolib.front import dominance

T = np.linspace(0, 1, 500)
FRONT = np.column_stack([T, (1 - T) ** 2])


def bowl(x):
    """Its front is FRONT, where every variable but the first is 0.3."""
    return np.column_stack([x[:, 0], (1 - x[:, 0]) ** 2 + ((x[:, 1:] - 0.3) ** 2).sum(axis=1)])


def box(objectives, n, constraints=None):
    return pl.Problem(objectives, np.zeros(n), np.ones(n), maximize=False, constraints=constraints, vectorized=True)


def share(problem, budget, front=FRONT):
    result = pl.adaptive_emrp(problem, seed=1, max_evaluations=budget)
    return pl.hypervolume_share(result.objectives, front, maximize=problem.maximize)


@pytest.mark.parametrize(
    ("network", "budget"),
    [
        (pl.ocdma.paper_network(4), 2500),
        (pl.ocdma.paper_network(48, seed=3), 5000),
        (pl.ocdma.crowded_network(48), 10_000),
    ],
    ids=["paper 4", "paper 48", "crowded 48"],
)
def test_it_reaches_the_front_of_a_network(network, budget):
    assert share(network.problem(), budget, pl.ocdma.reference_front(network, points=100, starts=0).objectives) > 0.99


@pytest.mark.parametrize(("build", "most"), [(pl.ocdma.paper_network, 178), (pl.ocdma.crowded_network, 1079)])
def test_it_needs_no_more_evaluations_than_slsqp(build, most):
    """`most` is what the benchmark's SLSQP takes to a share of 0.99, at its best setting."""
    network = build(32)
    front = pl.ocdma.reference_front(network, points=100, starts=0).objectives
    result = pl.adaptive_emrp(network.problem(), seed=1, callback=lambda now: now.evaluations >= most, history=True)
    within = [now for now in result.history if now.evaluations <= most]
    assert pl.hypervolume_share(within[-1].objectives, front) > 0.99


@pytest.mark.slow
def test_it_finds_the_piece_beyond_a_jump_in_the_front():
    """On OSY the piece through (-116, 6) starts at an end of the front, and no chord from another piece leads to it."""
    osy = pl.Problem.from_pymoo(get_problem("osy"))
    fronts = [pl.adaptive_emrp(osy, seed=seed, max_evaluations=10_000).objectives for seed in range(1, 6)]
    assert sum((front < [-100, 7]).all(axis=1).any() for front in fronts) >= 3


def test_it_crosses_local_fronts():
    def rippled(x):
        return bowl(x) + (1 - np.cos(40 * np.pi * (x[:, 1:] - 0.3))).sum(axis=1, keepdims=True)

    assert share(box(rippled, 6), 5000) > 0.99


def test_it_does_not_collapse_on_a_concave_front():
    def concave(x):
        distance = 1 + 9 * x[:, 1:].mean(axis=1)
        return np.column_stack([x[:, 0], distance - x[:, 0] ** 2 / distance])

    assert share(box(concave, 10), 3000, np.column_stack([T, 1 - T**2])) > 0.98


def test_it_slides_along_a_curved_constraint():
    in_a_ball = box(lambda x: x[:, :2] - 0.5, 10, lambda x: ((x - 0.5) ** 2).sum(axis=1) - 0.4**2)
    assert share(in_a_ball, 4000, -0.4 * np.column_stack([np.sin(np.pi / 2 * T), np.cos(np.pi / 2 * T)])) > 0.97


def test_it_slides_round_the_outside_of_a_ball():
    outside_the_ball = box(lambda x: x[:, :2], 5, lambda x: 0.5 - (x[:, :2] ** 2).sum(axis=1) + x[:, 2:].sum(axis=1))
    arc = np.sqrt(0.5) * np.column_stack([np.sin(np.pi / 2 * T), np.cos(np.pi / 2 * T)])
    assert share(outside_the_ball, 5000, arc) > 0.95


def test_it_descends_plateaus():
    def terraced(x):
        return bowl(x[:, :1]) + np.floor(20 * np.linalg.norm(x[:, 1:] - 0.3, axis=1, keepdims=True))

    assert share(box(terraced, 7), 6000) > 0.99


def test_it_finds_a_feasible_set_that_no_draw_would_hit():
    assert share(box(bowl, 20, lambda x: ((x[:, 1:] - 0.3) ** 2).sum(axis=1) - 1e-6), 5000) > 0.98


def test_it_reaches_a_front_at_the_edge_of_where_there_are_values():
    with pytest.warns(RuntimeWarning, match="NaN"):
        assert share(box(lambda x: np.where(x[:, 1:2] < 0.3, np.nan, bowl(x)), 3), 3000) > 0.99


@pytest.mark.usefixtures("short_surrogate")
def test_strict_floating_point_errors_hold_for_the_users_function_alone():
    with np.errstate(all="raise"):
        assert share(box(bowl, 3), 2000) > 0.99
        with pytest.raises(FloatingPointError):
            share(box(lambda x: bowl(x) / 0, 3), 2000)


def test_it_climbs_in_blocks_when_there_are_many_variables(monkeypatch):
    monkeypatch.setattr(differences, "MODEL_VARIABLES", 15)
    assert share(box(bowl, 20), 5000) > 0.97


def test_units_do_not_change_the_run():
    """Powers of two scale a float exactly, so without the surrogate the two runs must agree to the last bit."""

    def limits(x):
        return np.column_stack([0.8 - x[:, 1] - x[:, 2], x[:, 0] ** 2 - x[:, 3] - 0.2])

    plain, scaled = (
        pl.adaptive_emrp(box(lambda x, k=k: bowl(x) * k, 4, lambda x, k=k: limits(x) * k), seed=1, max_evaluations=2500)
        for k in (1.0, np.array([2.0**40, 2.0**-40]))
    )
    np.testing.assert_array_equal(plain.x, scaled.x)


def test_a_shifted_objective_costs_no_quality():
    assert share(box(lambda x: bowl(x) + np.array([0, 1e9]), 5), 2500, FRONT + np.array([0, 1e9])) > 0.99


@pytest.mark.parametrize("budget", [1, 2, 7, 40, 41, 45, 333])
@pytest.mark.usefixtures("short_surrogate")
def test_every_evaluation_is_counted_and_in_bounds(budget):
    seen = []
    problem = box(lambda x: seen.extend(x) or bowl(x), 3, lambda x: x[:, 1] - 2)
    result = pl.adaptive_emrp(problem, seed=1, max_evaluations=budget)
    assert (result.status, result.evaluations, len(seen)) == ("budget", budget, budget)
    assert 0 <= np.min(seen) <= np.max(seen) <= 1
    np.testing.assert_array_equal(result.objectives, bowl(result.x))


@pytest.mark.parametrize("points", [2, 10])
def test_it_stops_by_itself_with_as_many_points_as_asked(points):
    result = pl.adaptive_emrp(box(bowl, 1), seed=1, max_points=points, patience=500)
    assert (result.method, result.status, len(result.x)) == ("adaptive EMRP (ours)", "converged", points)
    np.testing.assert_allclose(result.objectives[[0, -1]], [[0, 1], [1, 0]], atol=1e-6)


def test_patience_sets_how_long_it_goes_on_without_a_gain():
    result = pl.adaptive_emrp(box(lambda x: np.ones((len(x), 2)), 3), seed=1, patience=700)
    assert (result.status, len(result.x)) == ("converged", 1)
    assert 700 < result.evaluations < 1000


@pytest.mark.parametrize("option", [{"max_points": 1}, {"max_points": 2.5}, {"patience": 0}, {"patience": "long"}])
def test_a_bad_option_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        pl.adaptive_emrp(box(bowl, 2), **option)


def test_a_step_slides_along_a_constraint():
    """Raise x + y - (x^2 + y^2) / 2 while x <= 0.2: the top is at (0.2, 1), less a little for the t^2 term."""
    slope, room = np.array([[1.0, -1.0], [1.0, 0.0]]), np.array([[-5.0, -5.0], [5.0, 5.0]])
    step, weights = quadratic.best_step(np.array([0.0, 0.2]), slope, 1, np.eye(2), room)
    assert step[0] == pytest.approx(0.2)
    assert step[1] == pytest.approx(1, abs=0.07)
    assert weights == pytest.approx([1, 0.8], abs=0.02)


def test_the_nearest_point_of_a_polyhedron():
    z, _ = quadratic.nearest(np.array([[1.0, 1.0], [-1.0, 0.0]]), np.array([2.0, -0.5]))
    assert z == pytest.approx([0.5, 1.5])
    assert quadratic.nearest(np.array([[1.0], [-1.0]]), np.array([1.0, 1.0])) is None


def test_the_axes_reproduce_the_last_secant():
    hessian = np.array([[2.0, 1.0, 0.0], [1.0, 2.0, 1.0], [0.0, 1.0, 2.0]])
    steps = np.array([[1.0, 0.5, 0.0], [0.2, -1.0, 0.7]])
    secants = [(step, hessian @ step) for step in steps]
    axes = quadratic.metric(np.ones((3, 1)), np.full((3, 1), 2.0), np.ones(1), secants, 1.0)
    assert axes @ axes.T @ hessian @ steps[-1] == pytest.approx(steps[-1])


def test_summits_are_exact_on_a_parabola():
    x = np.array([0.0, 0.2, 0.5, 1.0])
    assert summits(x, -((x - 0.3) ** 2), 3) == pytest.approx([0.3])


def sphere(objectives, count):
    """Random points of a concave front, by rising first objective."""
    f = np.abs(np.random.default_rng(1).normal(size=(count, objectives)))
    f /= np.linalg.norm(f, axis=1, keepdims=True)
    return f[f[:, 0].argsort()]


def exact(f):
    return moocore.hypervolume(-f, ref=np.zeros(f.shape[1]))


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_thinning_keeps_the_ends_and_more_hypervolume_than_chance(objectives):
    f = sphere(objectives, 500)
    rows = geometry.thin(f, 50)
    assert len(set(rows)) == 50
    assert set(f.argmax(axis=0)) <= set(rows)
    rng = np.random.default_rng(1)
    assert exact(f[rows] + 0.1) > max(exact(rng.choice(f, 50, replace=False) + 0.1) for _ in range(20))


@pytest.mark.parametrize(("objectives", "error"), [(2, 1e-12), (3, 0.04), (6, 0.15)])
def test_the_hypervolume_is_near_the_exact_one(objectives, error):
    f = sphere(objectives, 60)
    assert geometry.hypervolume(f) == pytest.approx(exact(f), rel=error)


def test_a_constant_third_objective_changes_neither_neighbours_nor_gaps():
    flat = sphere(2, 30)
    raised = np.column_stack([flat, np.ones(30)])
    np.testing.assert_array_equal(geometry.neighbours(raised)[:, :2], geometry.neighbours(flat))
    pairs, areas = geometry.gaps(raised)
    np.testing.assert_array_equal(pairs, [[i, i + 1] for i in range(29)])
    np.testing.assert_allclose(areas, -np.diff(flat, axis=0).prod(axis=1))


def corners(objectives):
    """The squared distances to as many corners of a box, whose best points fill the simplex between them."""
    sites = np.eye(objectives, objectives + 2)
    distances = lambda x: ((x[:, None] - sites) ** 2).sum(axis=2)  # noqa: E731
    problem = pl.Problem(
        distances, [-1] * (objectives + 2), [3] * (objectives + 2), maximize=[False] * objectives, vectorized=True
    )
    return problem, distances(np.vstack([sites, np.random.default_rng(1).dirichlet([1] * objectives, 100) @ sites]))


@pytest.mark.parametrize("objectives", [3, 4, 6])
def test_it_covers_a_front_of_more_objectives(objectives):
    problem, front = corners(objectives)
    result = pl.adaptive_emrp(problem, seed=1, max_evaluations=4000)
    assert result.objectives.shape == (100, objectives)
    assert result.objectives.min(axis=0) == pytest.approx(0, abs=1e-3)
    assert pl.hypervolume_share(result.objectives, front, maximize=False) > 0.93


def test_it_stops_by_itself_with_three_objectives_and_fewer_points_than_ends():
    result = pl.adaptive_emrp(corners(3)[0], seed=1, patience=500, max_points=2)
    assert (result.status, len(result.x)) == ("converged", 2)


def test_ten_objectives_give_the_same_run_without_moocore(monkeypatch):
    problem, _ = corners(10)
    with_it = pl.adaptive_emrp(problem, seed=1, max_evaluations=2001)
    monkeypatch.setattr(dominance, "load_moocore", lambda: None)
    np.testing.assert_array_equal(pl.adaptive_emrp(problem, seed=1, max_evaluations=2001).x, with_it.x)
