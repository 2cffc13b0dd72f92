"""Labelled values go by name or are refused: they are never swapped in silence."""

import dataclasses
import pickle
from collections import namedtuple

import numpy as np
import pandas as pd
import pytest

import paretolib as pl

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ("cost (USD)", "mass (kg)")
Point = namedtuple("Point", "depth width")


def answered(answer, **options):
    return pl.Problem(lambda x: answer, 0, 1, **{"maximize": False, **options}).evaluate([[0]])[0][0].tolist()


def test_a_unit_may_be_part_of_a_label():
    assert answered(namedtuple("Answer", "mass_kg cost_usd")(1.0, 2.0), names=NAMES) == [2, 1]


@pytest.mark.parametrize("keys", [("mass_g", "cost_eur"), ("dry_mass", "price"), ("mass (g)", "cost (EUR)")])
def test_a_label_that_resembles_the_name_of_another_place_is_refused(keys):
    with pytest.raises(ValueError, match="no single entry"):
        answered(pd.Series([1.0, 2.0], keys), names=NAMES)


def test_unrelated_labels_go_by_position_with_a_warning_unless_there_are_no_names():
    answer = pd.Series({"weight": 1.0, "price": 2.0})
    with pytest.warns(RuntimeWarning, match="taken in order"):
        assert answered(answer, names=NAMES) == [1, 2]
    assert answered(answer) == answered(answer.reset_index(drop=True), names=NAMES) == [1, 2]


def test_a_series_of_directions_is_held_against_the_objectives():
    answer, maximize = pd.Series({"cost": 1.0, "gain": 2.0}), pd.Series({"gain": True, "cost": False})
    with pytest.raises(ValueError, match="stated with 'gain', 'cost'"):
        answered(answer, maximize=maximize)
    assert answered(answer, maximize=maximize[::-1]) == [1, 2]
    assert answered(answer, maximize=maximize, names=("gain", "cost")) == [2, 1]


@pytest.mark.parametrize("copy", [lambda it: it, dataclasses.replace, lambda it: pickle.loads(pickle.dumps(it))])
@pytest.mark.parametrize("start", [pd.Series({"depth": 2, "width": 1}), Point(2, 1), [Point(2, 1), Point(3, 1)]])
def test_a_series_of_bounds_is_held_against_the_start(start, copy):
    lower = pd.Series({"width": 0, "depth": 0})
    problem = copy(pl.Problem(np.array, lower, lower + 5, maximize=True))
    assert problem.variable_names == ("x1", "x2")
    with pytest.raises(ValueError, match="stated with 'width', 'depth'"):
        pl.emrp(problem, start=start, max_evaluations=1)
    named = dataclasses.replace(problem, variable_names=("width", "depth"))
    assert pl.emrp(named, start=start, max_evaluations=1).x.tolist() == [[1, 2]]


def test_scales_and_the_knees_weights_are_held_against_a_series_of_directions():
    maximize, swapped = pd.Series({"gain": True, "cost": False}), pd.Series({"cost": 1.0, "gain": 2.0})
    with pytest.raises(ValueError, match="stated with 'gain', 'cost'"):
        pl.Problem(np.array, [0, 0], [1, 1], maximize=maximize, scales=swapped)
    result = pl.emrp(pl.Problem(np.array, [0, 0], [1, 1], maximize=maximize), seed=1, max_evaluations=20)
    for front in (result, pl.pareto_front([result])):
        with pytest.raises(ValueError, match="stated with 'gain', 'cost'"):
            front.knee(weights=swapped)


def test_names_that_an_earlier_release_pickled_still_open():
    stored = (
        b"\x80\x04\x95I\x00\x00\x00\x00\x00\x00\x00\x8c\x11paretolib._labels\x94\x8c\x08Numbered\x94\x93\x94\x8c\x02f1\x94\x8c"
        b"\x02f2\x94\x86\x94\x85\x94\x81\x94}\x94\x8c\x06labels\x94\x8c\x01a\x94\x8c\x01b\x94\x86\x94sb."
    )
    assert pickle.loads(stored) == ("f1", "f2")


def test_bounds_under_the_default_names_go_by_them():
    assert pl.Problem(np.array, [0, 0], pd.Series({"x2": 2, "x1": 1}), maximize=True).upper.tolist() == [1, 2]


def test_the_rows_of_a_vectorised_answer_go_by_name():
    options = {"maximize": True, "names": ("width", "depth"), "vectorized": True}
    problem = pl.Problem(lambda x: [Point(2.0, 1.0)] * len(x), 0, 1, **options)
    assert problem.evaluate([[0], [1], [1]])[0].tolist() == [[1, 2]] * 3


@pytest.mark.parametrize("option", ["integer", "log"])
@pytest.mark.parametrize("holder", [dict, pd.Series])
@pytest.mark.parametrize(("no", "yes"), [(False, True), (np.False_, np.True_), (0, 1), (0.0, np.int8(1)), (0, True)])
def test_a_dict_or_a_series_may_mark_the_variables(option, holder, no, yes):
    def marked(**marks):
        return getattr(pl.Problem(np.array, [1, 1], [2, 2], maximize=True, **{option: holder(marks)}), option)

    assert (marked(x1=no, x2=yes), marked(x1=no, x2=0)) == ((1,), ())


@pytest.mark.parametrize(
    "integer", [{"x1": "False"}, {"x1": "no"}, {"x1": None}, {"x1": np.nan}, {"x1": pd.NA}, {"x1": float}, [0, 1, 1]]
)
def test_a_mark_that_may_mean_no_is_refused(integer):
    with pytest.raises(ValueError, match=r"^integer must"):
        pl.Problem(np.array, [0] * 3, [1] * 3, maximize=True, integer=integer)


@pytest.mark.parametrize("mark", [int, bool, np.int64, "int", "yes", 8, (1, 8), range(8), np.arange(8)])
def test_any_other_mark_chooses_its_variable(mark):
    problem = pl.Problem(np.array, [1] * 3, [8] * 3, maximize=True, integer={"x2": mark, "x3": False}, log={"x1": 10})
    assert (problem.integer, problem.log) == ((1,), (0,))


def test_a_variable_may_be_named_twice():
    assert pl.Problem(np.array, [0, 0], [1, 1], maximize=True, integer=["x1", "x1"]).integer == (0,)


def test_a_direction_is_read_rightly_or_refused():
    assert pl.Problem(np.array, 0, 1, maximize={"a": np.False_, "b": np.True_}).maximize == (False, True)
    for unclear in (0, "False", None):
        with pytest.raises(ValueError, match=r"^maximize must"):
            pl.Problem(np.array, 0, 1, maximize={"a": np.False_, "b": unclear})


def test_a_networks_values_and_powers_go_by_the_users_names():
    limits, lengths = pd.Series({"b": 0.02, "a": 0.01}), pd.Series({"b": 9, "a": 3})
    network = pl.ocdma.paper_network(2, user_names=["a", "b"], p_max_w=limits, tx_km=lengths)
    plain = pl.ocdma.paper_network(2, p_max_w=[0.01, 0.02], tx_km=[3, 9])
    for name in ("p_min_w", "p_max_w", "gain"):
        assert np.array_equal(getattr(network, name), getattr(plain, name))
    assert dataclasses.replace(network, p_max_w=2 * limits).p_max_w.tolist() == [0.02, 0.04]
    assert network.energy_efficiency(limits) == plain.energy_efficiency([0.01, 0.02])
    assert network.user_table(limits)["power_mw"].tolist() == [10, 20]
    with pytest.raises(ValueError, match="keep to one order"):
        pl.ocdma.paper_network(2, p_max_w=limits, tx_km=lengths[::-1])
