"""`adaptive_emrp` on the problems that people bring: mixed variables, equalities, failures, workers and a journal."""

import itertools

import numpy as np
import pytest

import paretolib as pl
from paretolib.indicators import front_rows
from paretolib.problem import from_joint
from paretolib.solvers.run import Run

T = np.linspace(0, 1, 500)
TWO_WELLS = np.column_stack([T**2, (1 - T) ** 2])  # the front of the squared distances to two points 1 apart


@pytest.fixture(params=[pytest.param(1, marks=pytest.mark.slow), 2, 3])
def seed(request):
    """Three seeds for a budget that turns the surrogate on. The first runs it at its full length."""
    if request.param > 1:
        request.getfixturevalue("short_surrogate")
    return request.param


def wells(x, a, b):
    """The squared distances to `a` and to `b`, in units of the distance between them."""
    return np.column_stack([((x - centre) ** 2).sum(axis=1) for centre in (a, b)]) / np.sum(np.subtract(a, b) ** 2)


def bowls(x):
    return wells(x, np.zeros(3), np.ones(3))


def problem(objectives=bowls, lower=(-2,) * 3, upper=(2,) * 3, **options):
    return pl.Problem(objectives, lower, upper, maximize=False, vectorized=True, **options)


def share(result, front=TWO_WELLS):
    return pl.hypervolume_share(result.objectives, front, maximize=False)


def recorded(objectives):
    """`objectives`, and the list of the points that it gets."""
    seen = []
    return lambda x: seen.extend(map(tuple, x)) or objectives(x), seen


def gears(x):
    return np.column_stack([np.abs(np.log(x[:, 0] * x[:, 1] / (x[:, 2] * x[:, 3]) / 6.931)), x @ [1, 1.3, 1.7, 2.1]])


@pytest.mark.parametrize("measure", [np.log, np.positive], ids=["in the logarithm", "in the variables"])
def test_log_variables_find_wells_at_a_millionth_of_the_box(measure, seed):
    a, b = measure(np.full(3, 1e-6)), measure(np.full(3, 5e-6))
    decades = problem(lambda x: wells(measure(x), a, b), [1e-9] * 3, [1] * 3, log=[0, 1, 2])
    assert share(pl.adaptive_emrp(decades, seed=seed, max_evaluations=2000)) > 0.99


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_few_whole_designs_give_the_exact_front_and_the_run_ends(seed):
    designs = np.array(list(itertools.product(range(1, 7), repeat=4)), dtype=float)
    exact = gears(designs)[front_rows(-gears(designs))]
    objectives, seen = recorded(gears)
    result = pl.adaptive_emrp(problem(objectives, [1] * 4, [6] * 4, integer=range(4)), seed=seed)
    assert result.status == "converged"
    assert result.evaluations == len(seen) == len(set(seen)) <= len(designs)
    assert set(seen) <= set(map(tuple, designs))
    np.testing.assert_allclose(result.objectives, exact[::-1])


def test_many_whole_designs_end_too():
    result = pl.adaptive_emrp(problem(lambda x: bowls(x / 3), [-50] * 3, [50] * 3, integer=range(3)), patience=1000)
    assert (result.status, len(result.x)) == ("converged", 10)  # each step along the diagonal raises one variable
    assert result.evaluations < 5000


def test_whole_and_real_variables_together(seed):
    def mixed(x):
        return wells(x[:, :2], [0, 0], [1, 1]) + ((x[:, 2:] - [17, 4]) ** 2).sum(axis=1, keepdims=True) / 50

    result = pl.adaptive_emrp(
        problem(mixed, [-2, -2, 1, 1], [3, 3, 20, 20], integer=[2, 3]), seed=seed, max_evaluations=1500
    )
    assert share(result) > 0.99


@pytest.mark.parametrize("surface", ["plane", "sphere"])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_an_equality_holds_all_along_the_front(surface, seed):
    angle = np.pi / 2 * T
    objectives, equality, front = {
        "plane": (bowls, lambda x: x[:, 0] - x[:, 1] - 0.5, TWO_WELLS + 0.125 / 3),
        "sphere": (lambda x: -x[:, :2], lambda x: (x**2).sum(axis=1) - 1, -np.c_[np.sin(angle), np.cos(angle)]),
    }[surface]
    result = pl.adaptive_emrp(problem(objectives, equalities=equality), seed=seed, max_evaluations=3000)
    assert share(result, front) > 0.98
    assert np.abs(equality(result.x)).max() <= 1e-6


@pytest.mark.filterwarnings("ignore:.*NaN")
def test_a_start_leads_into_the_only_place_where_the_function_works(seed):
    rng = np.random.default_rng(seed)
    known, (a, b) = rng.uniform(0.2, 0.8, 10), rng.normal(size=(2, 10))
    a, b = known + 0.2 * a / np.linalg.norm(a), known + 0.2 * b / np.linalg.norm(b)
    fragile, seen = recorded(
        lambda x: np.where(np.linalg.norm(x - known, axis=1)[:, None] < 0.25, wells(x, a, b), np.nan)
    )
    result = pl.adaptive_emrp(problem(fragile, [0] * 10, [1] * 10), seed=seed, max_evaluations=2000, start=known)
    assert seen[0] == tuple(known)
    assert share(result) > 0.98


@pytest.mark.parametrize("lower", [-2, -6], ids=["the centre works", "the centre fails"])
def test_most_of_the_box_may_fail(lower, seed):
    def simulate(x):
        if x[0] < -0.3:
            raise RuntimeError("the mesh broke")
        return None if x[1] < -0.3 else bowls(x[None])[0]

    fragile = pl.Problem(simulate, [lower] * 3, [2] * 3, maximize=False)
    with pytest.warns(RuntimeWarning, match="the mesh broke") as caught:
        result = pl.adaptive_emrp(fragile, seed=seed, max_evaluations=2000, catch=RuntimeError)
    assert len(caught) == 1
    assert share(result) > 0.99


def test_a_huge_penalty_costs_no_quality(seed):
    penalised = problem(lambda x: np.where((x[:, :1] < 0.05) & [False, True], 1e12, bowls(x)))
    result = pl.adaptive_emrp(penalised, seed=seed, max_evaluations=2000)
    assert share(result, TWO_WELLS[T >= 0.05]) > 0.99


@pytest.mark.parametrize("budget", [60, 4000])
@pytest.mark.parametrize("objectives", [bowls, np.floor, lambda x: x * [1, -1, 0]], ids=["bowls", "steps", "an edge"])
def test_no_point_is_evaluated_twice(objectives, budget):
    objectives_, seen = recorded(lambda x: objectives(x)[:, :2])
    result = pl.adaptive_emrp(problem(objectives_), seed=1, max_evaluations=budget)
    assert result.evaluations == len(seen) == len(set(seen)) == budget


@pytest.mark.slow
def test_four_workers_need_a_third_of_the_rounds_for_as_good_a_front(monkeypatch):
    """A round is the time of one evaluation, in which each worker makes one."""
    rounds, evaluate = [], Run.evaluate

    def counted(run, u):
        before = run.evaluations
        points = evaluate(run, u)
        rounds.append(-(-(run.evaluations - before) // run.workers))
        return points

    alone = pl.adaptive_emrp(problem(), seed=1, max_evaluations=300)
    monkeypatch.setattr(Run, "evaluate", counted)
    together = pl.adaptive_emrp(problem(), seed=1, max_evaluations=300, workers=4)
    assert 75 <= sum(rounds) <= 90
    assert share(together) > share(alone) - 0.005


@pytest.mark.filterwarnings("ignore:the functions have changed")  # rightly so, as the test clears `crashes`
@pytest.mark.parametrize(("crash", "budget"), [(30, 50), (251, 400), (900, 1500)])
@pytest.mark.usefixtures("short_surrogate")
def test_the_same_call_finishes_the_job_and_a_larger_budget_extends_it(tmp_path, crash, budget):
    seen, crashes = [], [crash]

    def simulate(x):
        if len(seen) + 1 in crashes:
            raise KeyboardInterrupt
        seen.append(tuple(x))
        return bowls(x[None])[0]

    fragile, options = (
        pl.Problem(simulate, [-2] * 3, [3] * 3, maximize=False),
        {"seed": 1, "journal": tmp_path / "j.csv"},
    )
    with pytest.raises(KeyboardInterrupt) as caught:
        pl.adaptive_emrp(fragile, max_evaluations=budget, **options)
    assert caught.value.result.evaluations == crash - 1
    crashes.clear()
    finished = pl.adaptive_emrp(fragile, max_evaluations=budget, **options)
    assert finished.evaluations == len(seen) == budget
    extended = pl.adaptive_emrp(fragile, max_evaluations=2 * budget, **options)
    assert extended.evaluations == len(seen) == len(set(seen)) == 2 * budget
    assert len(extended.x) <= 100
    unbroken = pl.adaptive_emrp(fragile, max_evaluations=budget, seed=1)
    assert share(extended) > share(finished) - 1e-3
    assert share(finished) == pytest.approx(share(unbroken), abs=1e-3)


def reported(network, report, budget):
    """The true share of a run on `network` that sees `report(objectives, constraints)`."""
    true = network.problem()
    seen = from_joint(lambda x: report(*true.evaluate(x)), true.lower, true.upper, maximize=True)
    result = pl.adaptive_emrp(seen, seed=1, max_evaluations=budget)
    front = pl.ocdma.reference_front(network, points=100, starts=0).objectives
    return pl.hypervolume_share(true.evaluate(result.x)[0], front)


@pytest.mark.parametrize(
    "budget", [pytest.param(2000, marks=pytest.mark.slow), 2001], ids=["with the surrogate", "without it"]
)
def test_constraints_may_be_clipped_at_zero(budget):
    assert reported(pl.ocdma.crowded_network(16), lambda f, c: (f, np.maximum(c, 0)), budget) > 0.99


def test_objectives_may_be_printed_to_four_digits():
    printed = np.vectorize(lambda value: float(f"{value:.4g}"), otypes=[float])
    assert reported(pl.ocdma.crowded_network(16), lambda f, c: (printed(f), c), 3000) > 0.9


def test_a_long_run_goes_on_from_the_known_front():
    earlier = pl.adaptive_emrp(problem(), seed=1, max_evaluations=2500)
    objectives, seen = recorded(bowls)
    result = pl.adaptive_emrp(problem(objectives), seed=2, known=earlier.to_frame(), callback=lambda _: len(seen) > 0)
    assert share(result) >= share(earlier) - 1e-4
    assert (0.0, 0.0, 0.0) not in seen[:1]  # the centre of the box
    assert set(seen).isdisjoint(map(tuple, earlier.x))
