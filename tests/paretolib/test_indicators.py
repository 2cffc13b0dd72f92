"""The hypervolume and its relatives, against values worked out on paper."""

import itertools
import sys
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paretolib as pl
from companion.scores import distinct_points, igd_plus
from paretolib.front import dominance
from paretolib.indicators import front_rows

pytestmark = pytest.mark.filterwarnings("error")

LINE = [[0, 10], [1, 5], [2, 0]]


@pytest.mark.parametrize(
    ("points", "reference", "maximize", "area"),
    [
        ([[1, 1], [2, 2], [3, 3]], (0, 4), (True, False), 6),
        ([[1, 1], [2, 2], [3, 3]], (4, 0), (False, True), 6),
        ([[1, 2], [2, 1]] * 3000, (0, 0), True, 3),
        ([[1, 2], [2, 1]], (3, 3), False, 3),
        ([[1, 2], [2, 1], [1, 1], [-5, 9]], (0, 0), True, 3),
        ([2, 3], (0, 0), True, 6),
        ([[1, 2, 3], [3, 2, 1]], (0, 0, 0), True, 10),
        ([[1, 2, 3], [3, 2, 1]], (0, 0, 4), (True, True, False), 18),
    ],
)
def test_known_areas(points, reference, maximize, area):
    assert pl.hypervolume(points, reference, maximize=maximize) == area


def without_moocore():
    return mock.patch.object(dominance, "load_moocore", return_value=None)


def clouds(values):
    return st.integers(2, 5).flatmap(lambda count: st.lists(st.tuples(*[values] * count), min_size=1, max_size=40))


@settings(derandomize=True, deadline=None, max_examples=50)
@given(clouds(st.integers(1, 5)))
def test_the_volume_is_the_number_of_unit_cubes_covered(points):
    covered = {cube for point in points for cube in itertools.product(*map(range, point))}
    origin = np.zeros(len(points[0]))
    assert pl.hypervolume(points, origin) == len(covered)
    with without_moocore():
        assert pl.hypervolume(points, origin) == len(covered)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(clouds(st.sampled_from([-1.0, -0.0, 0.0, 1.0, 2.0]) | st.floats(-3, 3)))
def test_numpy_keeps_the_rows_and_finds_the_volume_that_moocore_does(points):
    pytest.importorskip("moocore")
    f = np.array(points + points[::2])
    rows, size = front_rows(f), dominance.volume(f + 1)
    with without_moocore():
        assert front_rows(f).tolist() == rows.tolist()
        assert dominance.volume(f + 1) == pytest.approx(size)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_both_paths_keep_the_first_of_many_repeats(count):
    f = np.random.default_rng(count).multinomial(8, np.ones(count) / count, 3000).astype(float)
    first = np.sort(np.unique(f, axis=0, return_index=True)[1])  # all lie on one plane, so none dominates another
    assert np.array_equal(np.sort(front_rows(f)), first)
    with without_moocore():
        assert np.array_equal(np.sort(front_rows(f)), first)


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp, pl.ws_hc, pl.ws_pso])
def test_a_front_is_the_same_without_moocore(solver):
    problem = pl.Problem(lambda x: np.round([x @ x, (x - 1) @ (x - 1)], 1), [-2] * 3, [2] * 3, maximize=False)
    expected = solver(problem, seed=1, max_evaluations=1500)
    with without_moocore():
        assert np.array_equal(solver(problem, seed=1, max_evaluations=1500).x, expected.x)


def test_a_missing_moocore_is_no_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "moocore", None)
    assert dominance.load_moocore.__wrapped__() is None


@pytest.mark.parametrize(
    ("points", "reference", "message"),
    [
        ([[1, 2], [np.nan, 1]], (0, 0), "points must be finite"),
        ([[1, np.inf]], (0, 0), "points must be finite"),
        (np.ma.masked_greater([[1, 2], [9, 9]], 5), (0, 0), "points must be finite"),
        ([[1, 2]], (0, np.nan), "reference must be finite"),
        ([[1, 2, 3], [3, 2, 1]], (0, 0), r"expected shape \(m, 2\), received shape \(2, 3\)"),
        ([[1, 2]], (0, 0, 0), r"received shape \(1, 2\); reference has 3 objectives"),
        ([[1, 2]], 0, "reference: expected one value for each objective"),
    ],
)
def test_bad_points_are_refused(points, reference, message):
    with pytest.raises(ValueError, match=message):
        pl.hypervolume(points, reference)


@pytest.mark.parametrize(
    ("points", "cause"), [([[1, 2], [2, 1]], "is maximize=True right"), ([[3, 9]], "worse"), ([], "no points")]
)
def test_an_area_of_zero_comes_with_its_likely_cause(points, cause):
    with pytest.warns(RuntimeWarning, match=cause) as caught:
        assert pl.hypervolume(points, (3, 3)) == 0
    assert len(caught) == 1


def test_the_share_scales_by_the_front():
    assert pl.hypervolume_share(LINE, LINE) == 1
    assert pl.hypervolume_share([[1, 5]], LINE) == pytest.approx(0.36 / 0.46)
    assert pl.hypervolume_share([[1, 5]], LINE, maximize=False) == pytest.approx(0.36 / 0.46)
    assert pl.hypervolume_share([], LINE) == 0
    with pytest.raises(ValueError, match="front must span a range"):
        pl.hypervolume_share(LINE, [[1, 5]])


def test_igd_plus_is_the_mean_shortfall():
    assert igd_plus(LINE, LINE) == 0
    assert igd_plus([[1, 5]], LINE) == pytest.approx(1 / 3)
    assert igd_plus([], LINE) == np.inf


def test_near_and_dominated_points_are_not_distinct():
    assert distinct_points([*LINE, [1.0001, 4.9999], [0.5, 1]], LINE) == 3


def test_three_objectives():
    corners = np.eye(3)
    assert pl.hypervolume_share(corners[:1], corners) == pytest.approx(0.011 / 0.031)
    assert igd_plus(corners[:1], corners) == pytest.approx(2 / 3)
    assert distinct_points([[0, 1, 0], [1e-5, 0, 1], [2e-5, 1 - 1e-5, 0]], corners) == 2


def test_a_front_on_its_side_is_refused():
    with pytest.raises(ValueError, match="a row for each point"):
        pl.hypervolume_share(np.transpose(LINE), np.transpose(LINE))


def test_labelled_objectives_go_by_name():
    front = pd.DataFrame(LINE, columns=["cost", "loss"])
    assert pl.hypervolume(front, pd.Series({"loss": 11, "cost": 4}), maximize=False) == 29
    assert pl.hypervolume(front, {"loss": -1, "cost": 4}, maximize={"loss": True, "cost": False}) == 44
    assert pl.hypervolume_share(front, front[["loss", "cost"]]) == 1


def test_a_dominated_row_sets_no_scale():
    assert pl.hypervolume_share([[1, 5]], [*LINE, [-20, -100]]) == pytest.approx(0.36 / 0.46)


@pytest.mark.parametrize(("points", "front"), [([[3, 15]], LINE), ([[1, 5]], [*LINE, [20, 100]])])
def test_a_forgotten_direction_is_pointed_out(points, front):
    assert pl.hypervolume_share(points, front, maximize=False) < 1
    with pytest.warns(RuntimeWarning, match="is maximize=True right") as caught:
        pl.hypervolume_share(points, front)
    assert caught[0].filename == __file__


def test_any_labelled_argument_sets_the_order():
    reference, maximize = pd.Series({"cost": 4, "loss": -1}), pd.Series({"loss": True, "cost": False})
    assert pl.hypervolume(LINE, reference, maximize=maximize) == 44
    assert pl.hypervolume([{"loss": loss, "cost": cost} for cost, loss in LINE], reference, maximize=maximize) == 44
