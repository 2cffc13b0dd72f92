"""What people really hand to a solver, tried on all five."""

import random
import subprocess
import sys
import traceback

import numpy as np
import pytest

import paretolib as pl
from paretolib.extras.adaptive.surrogate import loop

SOLVERS = [pl.eorp, pl.emrp, pl.ws_hc, pl.ws_pso, pl.adaptive_emrp]
BUDGET = 1500

pytestmark = pytest.mark.filterwarnings("error")


def distances(x):
    """To (0, 0) and to (1, 0), squared, for one point or many."""
    return np.stack([x[..., 0] ** 2 + x[..., 1] ** 2, (x[..., 0] - 1) ** 2 + x[..., 1] ** 2], axis=-1)


def problem(objectives=distances, lower=(-2, -2), upper=(2, 2), **options):
    return pl.Problem(objectives, lower, upper, **{"maximize": False, "vectorized": True, **options})


def test_nothing_feasible_ends_without_a_budget(solver):
    impossible = problem(constraints=lambda x: 3 + x[:, 0] ** 2)
    with pytest.warns(RuntimeWarning, match="no feasible point") as caught:
        result = solver(impossible, seed=1)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert result.status == "infeasible"
    assert result.objectives.shape == result.x.shape == (0, 2)
    assert result.least_violation == pytest.approx(3, abs=1e-3)
    assert result.evaluations < 100_000
    assert "no feasible point, least violation 3" in repr(result)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("where", ["objectives", "constraints"])
def test_values_that_are_not_finite_count_as_infeasible(solver, where, bad):
    counts = []

    def spoil(x, values):
        values[x[:, 0] < 1.5, 0] = bad
        counts.append((x[:, 0] < 1.5).sum())
        return values

    spoilt = {"objectives": lambda x: spoil(x, distances(x)), "constraints": lambda x: spoil(x, x - 5)}
    with pytest.warns(RuntimeWarning) as caught:
        result = solver(problem(**{where: spoilt[where]}), seed=1, max_evaluations=BUDGET)
    assert len(caught) == 1
    assert f"NaN or infinity at {sum(counts)} points" in str(caught[0].message)
    assert result.x[:, 0].min() >= 1.5
    assert result.objectives == pytest.approx(distances(result.x))


@pytest.mark.parametrize(
    ("objectives", "vectorized"),
    [
        (lambda x: np.sqrt(x) + distances(x), True),  # NumPy's own warnings are not added to the one
        (lambda x: np.ma.sqrt(x) + distances(x), True),
        (lambda x: np.nan if x.min() < 0 else distances(x), False),
    ],
    ids=["square root", "masked array", "one NaN for both"],
)
def test_other_ways_to_have_no_value(solver, objectives, vectorized):
    with pytest.warns(RuntimeWarning, match="NaN or infinity") as caught:
        result = solver(problem(objectives, vectorized=vectorized), seed=1, max_evaluations=500)
    assert len(caught) == 1
    assert result.x.min() >= 0


def test_nan_everywhere_gives_one_warning_for_both_troubles(solver):
    with pytest.warns(RuntimeWarning, match="no feasible point.*NaN or infinity at 300 points") as caught:
        result = solver(problem(lambda x: x * np.nan), seed=1, max_evaluations=300)
    assert (len(caught), result.status, result.least_violation) == (1, "infeasible", np.inf)


@pytest.mark.parametrize("kind", [KeyError, ValueError, StopIteration, KeyboardInterrupt, np.linalg.LinAlgError])
@pytest.mark.parametrize("calls_before", [0, 6])
def test_the_users_exception_comes_through(solver, kind, calls_before):
    error, calls = kind("the simulator is down"), []

    def simulate(x):
        if len(calls) == calls_before:
            raise error
        calls.append(x)
        return distances(x)

    with pytest.raises(kind) as caught:
        solver(problem(simulate), seed=1)
    assert caught.value is error
    assert traceback.extract_tb(caught.tb)[-1].name == "simulate"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": lambda x: (1, 2, 3), "vectorized": False}, r"expected shape \(2,\), received shape \(3,\)"),
        ({"objectives": lambda x: 1.0, "vectorized": False}, r"expected shape \(2,\), received shape \(\)"),
        ({"objectives": lambda x: np.ones((len(x), 3))}, r"expected shape \((\d+), 2\), received shape \(\1, 3\)"),
        ({"objectives": lambda x: distances(x).T}, r"expected shape \((\d+), 2\), received shape \(2, \1\)"),
        ({"objectives": lambda x: distances(x).ravel()}, r"expected shape \(\d+, 2\), received shape \(\d+,\)"),
        ({"constraints": lambda x: x.T}, r"constraints: expected shape \((\d+), c\), received shape \(2, \1\)"),
    ],
)
@pytest.mark.parametrize("budget", [None, 2])  # with two points, (2, m) and (m, 2) look the same
def test_a_wrong_shape_is_never_reshaped(solver, options, message, budget):
    with pytest.raises(ValueError, match=message):
        solver(problem(**options), seed=1, max_evaluations=budget)


def test_equal_bounds_fix_a_variable(solver):
    seen = []

    def objectives(x):
        seen.append(x)
        return distances(x)

    result = solver(problem(objectives, [-2, 0.3], [2, 0.3]), seed=1, max_evaluations=BUDGET)
    assert set(np.vstack(seen)[:, 1]) == set(result.x[:, 1]) == {0.3}
    assert np.ptp(np.vstack(seen)[:, 0]) > 0


def test_all_variables_fixed(solver):
    result = solver(problem(lower=[1, 2], upper=[1, 2]), seed=1)
    assert (result.x.tolist(), result.objectives.tolist(), result.evaluations) == ([[1, 2]], [[5, 4]], 1)


@pytest.mark.parametrize(
    ("lower", "upper", "message"),
    [
        ([0, 3], [1, 2], r"lower\[1\] = 3 is above upper\[1\] = 2"),
        ([0, -np.inf], [1, 1], "lower must be finite"),
        ([0, 0], [1, np.inf], "upper must be finite"),
        ([0, 0], [np.nan, 1], "upper must be finite"),
        ([0, None], [1, 1], "lower must be finite"),
        ([0, 0], [1, 1, 1], r"lower and upper .* \(2,\), \(3,\)"),
        ([], [], "lower and upper"),
        ([-1e308], [1e308], "upper - lower"),
        (["a"], [1], "lower must be real numbers"),
    ],
)
def test_bad_bounds_are_named(lower, upper, message):
    with pytest.raises(ValueError, match=message):
        problem(lower=lower, upper=upper)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("max_evaluations", value) for value in (0, -1, 2.5, np.nan, "100", True)),
        *(("seed", value) for value in (-1, 0.5, "1")),
        ("callback", "print"),
    ],
)
def test_a_bad_option_is_named(solver, name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        solver(problem(), **{name: value})


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp, pl.ws_hc])
@pytest.mark.parametrize("radius", [0, -0.1, np.nan, np.inf])
def test_a_bad_radius_is_named(solver, radius):
    with pytest.raises(ValueError, match=r"^radius must be"):
        solver(problem(), radius=radius)


def test_a_network_in_place_of_its_problem(solver):
    with pytest.raises(ValueError, match=r"network\.problem\(\)"):
        solver(pl.ocdma.paper_network(4))


@pytest.mark.slow
@pytest.mark.usefixtures("short_surrogate")
def test_the_same_seed_in_two_processes():
    script = (
        "import paretolib as pl\n"
        f"import {loop.__name__} as loop; loop.ALLOWANCE = {loop.ALLOWANCE}\n"
        f"for name in {[solver.__name__ for solver in SOLVERS]}:\n"
        "    result = getattr(pl, name)(pl.ocdma.paper_network(4).problem(), seed=7, max_evaluations=1500)\n"
        "    print(result.x.tobytes().hex(), result.objectives.tobytes().hex())"
    )
    there = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    here = [solver(pl.ocdma.paper_network(4).problem(), seed=7, max_evaluations=1500) for solver in SOLVERS]
    assert there.splitlines() == [f"{r.x.tobytes().hex()} {r.objectives.tobytes().hex()}" for r in here]


def test_the_seed_of_an_unseeded_run_repeats_it(solver):
    first, other = (solver(problem(), max_evaluations=500) for _ in range(2))
    again = solver(problem(), seed=first.seed, max_evaluations=500)
    assert first.seed != other.seed
    assert np.array_equal(first.x, again.x)
    assert np.array_equal(first.objectives, again.objectives)


def test_global_state_is_untouched(solver):
    def state():
        _, keys, *rest = np.random.get_state()  # noqa: NPY002
        return keys.tolist(), rest, random.getstate(), np.geterr()

    before = state()
    solver(problem(), max_evaluations=500)
    assert state() == before


def test_a_function_may_write_into_its_argument_and_reuse_its_answer(solver):
    answer = np.empty(2)

    def careless(x):
        answer[:] = distances(x)
        x[:] = 99
        return answer

    result = solver(problem(careless, vectorized=False, constraints=lambda x: x - 5), seed=1, max_evaluations=300)
    assert len(result.x)
    assert result.objectives == pytest.approx(distances(result.x))


@pytest.mark.parametrize("maximize", [(True, True), (True, False), (False, True)])
def test_either_objective_may_be_maximised(solver, maximize):
    signs = np.where(maximize, -1, 1)
    plain = solver(problem(), seed=1, max_evaluations=BUDGET)
    mirrored = solver(problem(lambda x: signs * distances(x), maximize=maximize), seed=1, max_evaluations=BUDGET)
    assert np.array_equal(mirrored.objectives, (signs * plain.objectives)[:: signs[0]])


def test_a_callback_stops_the_run_and_keeps_the_front_so_far(solver):
    seen = []

    def enough(snapshot):
        seen.append(snapshot)
        return snapshot.iterations == 2

    result = solver(problem(), seed=1, callback=enough)
    assert (result.status, result.iterations, result.evaluations) == ("stopped", 2, seen[-1].evaluations)
    assert [snapshot.iterations for snapshot in seen] == [0, 1, 2]
    areas = [pl.hypervolume(found.objectives, (20, 20), maximize=False) for found in (result, seen[-1])]
    assert areas[0] == pytest.approx(areas[1])


@pytest.mark.parametrize(("answer", "status"), [(np.True_, "stopped"), (17, "budget"), (np.ones(3), "budget")])
def test_only_true_stops_a_run(solver, answer, status):
    assert solver(problem(), seed=1, max_evaluations=300, callback=lambda _: answer).status == status
