"""The hypervolume and its relatives, against values worked out on paper."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paretolib as pl
from paretolib.indicators import distinct_points, igd_plus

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
    ],
)
def test_known_areas(points, reference, maximize, area):
    assert pl.hypervolume(points, reference, maximize=maximize) == area


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=1))
def test_the_area_is_the_number_of_unit_squares_covered(points):
    covered = {(i, j) for x, y in points for i in range(x) for j in range(y)}
    assert pl.hypervolume(points, (0, 0)) == len(covered)


@pytest.mark.parametrize(
    ("points", "reference", "message"),
    [
        ([[1, 2], [np.nan, 1]], (0, 0), "points must be finite"),
        ([[1, np.inf]], (0, 0), "points must be finite"),
        (np.ma.masked_greater([[1, 2], [9, 9]], 5), (0, 0), "points must be finite"),
        ([[1, 2]], (0, np.nan), "reference must be finite"),
        ([[1, 2, 3], [3, 2, 1]], (0, 0), r"expected shape \(m, 2\), received shape \(2, 3\)"),
        ([[1, 2]], (0, 0, 0), r"reference: expected shape \(2,\)"),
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
