"""Reading a result: its line, its table, its plot, and choosing a point."""

import itertools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from openpyxl import load_workbook

import paretolib as pl
from paretolib.front.penalties import penalties

pytestmark = pytest.mark.filterwarnings("error")

# Cost against delay, both minimised. The knee is the second point.
FRONT = np.array([[1.0, 900.0], [2.0, 300.0], [5.0, 200.0], [9.0, 100.0]])


def result(
    objectives=FRONT, maximize=(False, False), names=("cost (EUR)", "delay (ms)"), variable="servers", method="EMRP"
):
    return pl.Result(
        method=method,
        x=np.arange(len(objectives), dtype=float)[:, None],
        objectives=np.reshape(objectives, (-1, len(names))),
        maximize=maximize,
        names=names,
        variable_names=(variable,),
        status="converged",
        evaluations=12345,
        iterations=7,
        seconds=0.5,
        seed=3,
    )


def test_a_result_prints_as_one_line():
    found = "EMRP: 4 points, cost (EUR) 1 to 9, delay (ms) 100 to 900"
    assert repr(result()) == f"{found}; converged after 12,345 evaluations, seed 3"
    assert "\n" not in repr(result(names=("cost\n(EUR)", "delay")))
    assert "100.001 to 100.009" in repr(result(FRONT / 1000 + 100))


@pytest.mark.parametrize("units", [(1, 1), (1e9, 1e-9), (1, -1), (-1, -1)])
def test_the_knee_depends_on_neither_units_nor_direction(units):
    knee = result(FRONT * units, maximize=tuple(unit < 0 for unit in units)).knee()
    assert (knee.index, knee.x.tolist(), knee.objectives.tolist()) == (1, [1], (FRONT[1] * units).tolist())


@pytest.mark.parametrize(
    ("front", "index"), [([[0, 4], [1, 3], [2, 2], [4, 0]], 2), ([[0, 4], [3, 3], [4, 0]], 1), ([[1, 1]], 0)]
)
def test_a_front_without_a_knee_gives_its_most_balanced_point(front, index):
    assert result(front).knee().index == index


@pytest.mark.parametrize(
    ("objective", "limit", "index"),
    [(0, None, 0), (1, None, 3), ("cost", 250, 2), ("cost (EUR)", 300, 1), ("delay", 4.99, 1), (1, 1, 0)],
)
def test_the_best_of_one_objective_within_a_limit_on_the_other(objective, limit, index):
    assert result().best(objective, limit=limit).index == index


def test_a_limit_on_a_maximised_objective_is_a_floor():
    choice = result([[1, 10], [2, 30], [5, 40]], (False, True), ("cost", "yield")).best("cost", limit=25)
    assert repr(choice) == "cost = 2, yield = 30"


@pytest.mark.parametrize(
    ("objective", "limit", "message"),
    [
        ("cost", 50, r"no point meets limit=50: the best delay \(ms\) is 100"),
        ("price", None, "objective must be 0, 1 or one of"),
        (2, None, "objective must be"),
        (0, np.nan, "limit must be finite"),
        (0, (1, 2), "limit must be one number"),
    ],
)
def test_an_impossible_choice_is_explained(objective, limit, message):
    with pytest.raises(ValueError, match=message):
        result().best(objective, limit=limit)


def bowls(count=21):
    """The front of (|x|², |x − 1|²) in three variables. Its knee is at (0.75, 0.75)."""
    t = np.linspace(0, 1, count)
    return 3 * np.c_[t**2, (1 - t) ** 2]


@pytest.mark.parametrize(
    "extra",
    [
        [[-0.01, 1e12]],
        [[-0.01, 9999]],
        [[-0.01, np.finfo(float).max]],
        [[-100, 1e12]],
        [[-0.01, 1e12], [1e9, -0.01]],
        [[-0.01, 1e6], [-0.02, 1e12]],
        [[-0.001 * i, 1e12 + i] for i in range(1, 40)],
    ],
)
@pytest.mark.parametrize("sign", [1, -1, 1e-15])
def test_penalty_values_move_neither_the_knee_nor_the_axes(extra, sign):
    found = result(sign * np.vstack([extra, bowls()]), maximize=(sign < 0,) * 2)
    with pytest.warns(RuntimeWarning, match="knee left out .* penalty"):
        assert found.knee().objectives == pytest.approx([sign * 0.75] * 2, rel=1e-9, abs=0)
    assert np.array_equal(found.plot(ax=Figure().subplots()).lines[0].get_xydata(), sign * bowls())
    assert len(found.to_frame()) == len(extra) + 21


def test_the_legend_says_what_the_plot_leaves_out():
    ax = result(np.vstack([[-0.01, 1e12], bowls()])).plot(ax=Figure().subplots())
    assert ax.get_legend().get_texts()[0].get_text() == "EMRP\nnot shown: 1 point with delay (ms) = 1e+12"


@pytest.mark.parametrize(
    "front",
    [
        np.c_[np.logspace(-6, 6, 13), np.logspace(6, -6, 13)],
        bowls(1001)[[0, 1, 2, 3, 4, 500, 1000]],
        bowls(1001)[[0, 1, 2, 3, 1000]],
        np.c_[np.r_[0:1:500j, 5:6:500j], np.r_[6:5:500j, 1:0:500j]],
    ],
    ids=["many decades", "a huddle at one end", "a huddle and the other end", "two pieces"],
)
def test_an_uneven_front_has_no_penalties(front):
    assert len(result(front).plot(ax=Figure().subplots()).lines[0].get_xydata()) == len(front)


@pytest.mark.parametrize("lag", [0, 0.2])
@pytest.mark.parametrize("seed", range(5))
def test_the_knee_of_a_straight_front_with_a_solvers_scatter_is_near_the_middle(seed, lag):
    t = np.linspace(0, 1, 21)
    front = np.c_[t, 1 - t + np.random.default_rng(seed).uniform(0, 0.02, 21)]
    front[0, 1] += lag
    assert result(front).knee().objectives[0] == pytest.approx(0.5, abs=0.11)


def test_a_real_knee_near_one_end_is_kept():
    t = np.linspace(0, 1, 21)
    assert result(np.c_[t, np.interp(t, [0, 0.05, 1], [1, 0.5, 0])]).knee().index == 1
    assert result(np.c_[t, np.interp(t, [0, 0.2, 1], [1, 0.7, 0])]).knee().index == 4


@pytest.mark.parametrize(("style", "colour"), [("dark_background", "#ffffff"), ("default", "#000000")])
def test_the_black_markers_turn_white_in_the_dark(style, colour):
    with plt.style.context(style):
        ax = result(method="adaptive EMRP (ours)").plot(ax=Figure().subplots())
    assert to_hex(ax.lines[0].get_markeredgecolor()) == colour


SIMPLEX = np.array([point for point in itertools.product(range(7), repeat=3) if sum(point) == 6], dtype=float)
THREE = {"maximize": (False,) * 3, "names": ("cost (EUR)", "mass", "delay")}


@pytest.mark.parametrize("power", [0.5, 1, 2], ids=["hollow", "flat", "bulging"])
def test_the_knee_of_three_objectives(power):
    front = np.vstack([SIMPLEX**power, [-0.01, 0, 1e12]]) * [1, 1e3, -1]
    with pytest.warns(RuntimeWarning, match=r"1 point with delay = -1e\+12"):
        knee = result(front, (False, False, True), THREE["names"]).knee()
    assert SIMPLEX[knee.index].tolist() == [2, 2, 2]


def test_limits_on_several_objectives():
    found = result(SIMPLEX, **THREE)
    assert list(found.to_frame()) == [*THREE["names"], "servers"]
    assert found.best("delay", limit={"cost": 1, 1: 2.5}).objectives.tolist() == [1, 2, 3]
    assert result().best(0, limit={"delay": 250}).index == 2
    with pytest.raises(ValueError, match=r"must say which, as in limit=\{'mass': 2\}"):
        found.best("delay", limit=2)
    with pytest.raises(ValueError, match=r"the best delay is 3, within the limit on cost .* on mass"):
        found.best(0, limit={"cost": 1, "mass": 2, "delay": 2})


def test_three_objectives_are_drawn_in_space():
    ax = result(SIMPLEX, **THREE).plot()
    plt.close(ax.figure)
    assert ax.get_zlabel() == "delay"
    assert np.array_equal(np.transpose(ax.lines[0].get_data_3d()), SIMPLEX)


def test_fronts_in_parallel_coordinates_share_their_scales():
    options = {"maximize": (False,) * 4, "names": tuple("abcd")}
    ax = result([[0, 10, 0, 7], [2, 0, 4, 7]], **options).plot(ax=Figure().subplots())
    result([[1, 5, 8, 7]], **options).plot(ax=ax, label="other")
    result([], **options).plot(ax=ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == list("abcd")
    assert ax.lines[1].get_ydata()[:4].tolist() == [0.5, 0.5, 2, 0]


def test_an_empty_front_has_a_table_and_a_plot_but_no_choice():
    empty = result([])
    assert empty.to_frame().shape == (0, 3)
    assert empty.plot(ax=Figure().subplots()).lines[0].get_xydata().shape == (0, 2)
    with pytest.raises(ValueError, match="the front is empty"):
        empty.knee()


def test_names_reach_the_table_and_the_plot():
    names = {"names": ("area", "rest"), "variable_names": ["side"]}
    found = pl.emrp(pl.Problem(lambda x: (x[0] ** 2, 1 - x[0]), 0, 1, maximize=True, **names), seed=1, draws=5)
    frame, ax = found.to_frame(), found.plot(ax=Figure().subplots())
    assert list(frame) == ["area", "rest", "side"]
    assert np.array_equal(frame, np.hstack([found.objectives, found.x]))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("area", "rest")
    assert np.array_equal(ax.lines[0].get_xydata(), found.objectives)


def test_names_stay_text_in_a_plot():
    figure = Figure()
    ax = result(names=("US$ per $^", r"$\nonsense$")).plot(ax=figure.subplots(), label="_draft $_$")
    figure.draw_without_rendering()  # any of the three would fail as mathematics
    assert ax.get_xlabel() == r"US\$ per \$^"
    assert [text.get_text().strip() for text in ax.get_legend().get_texts()] == [r"_draft \$_\$"]


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    network = pl.ocdma.paper_network(4, user_names=["=1+1", "+A1", "@home", "a=b"])
    network.user_table(network.p_max_w).to_excel(tmp_path / "users.xlsx", index=False)
    names = next(load_workbook(tmp_path / "users.xlsx").active.iter_cols(min_row=2))
    assert [cell.value for cell in names] == ["'=1+1", "'+A1", "'@home", "a=b"]
    assert {cell.data_type for cell in names} == {"s"}
    assert list(result(names=("=1+1", "-loss"), variable=" =B2").to_frame()) == ["'=1+1", "'-loss", "' =B2"]


def test_the_user_table_by_hand():
    values = {"gain": [[1, 0.1], [0.2, 1]], "code_length": 100, "noise_w": 1e-3, "sinr_target_db": 20}
    network = pl.ocdma.paper_network(2, ber=np.exp(-1.5) / 5, min_rate_bps=[0, 80e9], **values)  # theta is 1
    table = network.user_table([0.02, 0.01])
    sinr, needed = np.array([1000, 200]), np.array([100, 2**8 - 1])
    assert table["user"].tolist() == ["user 1", "user 2"]
    assert table["power_mw"].tolist() == pytest.approx([20, 10])
    assert table["sinr_db"].tolist() == pytest.approx(10 * np.log10(sinr))
    assert table["rate_gbps"].tolist() == pytest.approx(10 * np.log2(1 + sinr))
    assert table["margin_db"].tolist() == pytest.approx(10 * np.log10(sinr / needed))
    assert network.user_table([0, 0.01])["margin_db"][0] == -np.inf


def test_a_chosen_point_serves_every_user():
    network = pl.ocdma.crowded_network(8)
    knee = pl.emrp(network.problem(), seed=1, max_evaluations=5000).knee()
    table = network.user_table(knee.x)
    assert table["margin_db"].min() >= 0
    assert table["rate_gbps"].sum() / 10 == pytest.approx(knee.objectives[0])
    with pytest.raises(ValueError, match="p must be 8 powers"):
        network.user_table(knee.objectives)


@pytest.mark.parametrize("objective", ["delay (ms)", "Delay", "delay [ms]", np.int64(1)])
def test_an_objective_is_named_as_in_a_problem(objective):
    assert result().best(objective).index == 3


@pytest.mark.parametrize(("rings", "unit"), [(1, 1), (6, 1), (6, 1e6)])
def test_an_edge_where_one_objective_is_almost_0_does_not_make_penalties_of_the_rest(rings, unit):
    """An eighth of a sphere. Along two of its edges, cos(π / 2) leaves rounding errors."""
    up, around = np.array(
        list(itertools.product(np.linspace(0, 1.2, rings + 1), np.linspace(0, np.pi / 2, 2 * rings)))
    ).T
    up, around = np.r_[up, 0.3, 0.9], np.r_[around, np.pi / 2, np.pi / 2]
    front = unit * np.c_[np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)]
    found = result(front, maximize=(False,) * 3, names=("a", "b", "c"))
    assert len(found.plot(ax=Figure().add_subplot(projection="3d")).lines[0].get_data_3d()[0]) == len(front)


def test_a_name_may_be_cut_off_at_its_unit():
    assert result(names=("cost (EUR) a year", "delay")).best("cost").index == 0


@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
@pytest.mark.parametrize("dear", [(9000, 12000), (900_000, 900_300)])
def test_values_that_differ_among_themselves_are_no_penalty(unit, dear):
    cost = np.r_[np.linspace(1000, 1050, 13), np.linspace(*dear, 87)]
    loss = np.r_[np.linspace(10, 9, 13), np.linspace(1, 0.9, 87)]
    pumps = result(np.c_[cost * unit, loss])
    assert pumps.knee().index == result(np.c_[cost, loss]).knee().index
    assert len(pumps.plot(ax=Figure().subplots()).lines[0].get_xydata()) == 100


@pytest.mark.parametrize(
    "weights", [(0.8, 0.2), (4, 1), {"delay": 0.2, "cost": 0.8}, pd.Series({"delay": 1, "cost": 4})]
)
def test_weights_move_the_knee(weights):
    x = np.linspace(0, 2, 101)
    assert x[result(np.c_[1000 * x**2, (x - 2) ** 2]).knee(weights=weights).index] == pytest.approx(0.4)


def test_weights_move_the_choice_along_a_straight_front_too():
    x = np.linspace(0, 1, 101)
    assert [result(np.c_[x, 1 - x]).knee(weights=w).index for w in [(1, 0), (0.8, 0.2), (0, 1)]] == [0, 20, 100]


@pytest.mark.parametrize("weights", [1, (1, 2, 3), (-1, 2), (0, 0), (1, np.nan), {"cost": 1}])
def test_bad_weights_are_refused(weights):
    with pytest.raises(ValueError, match=r"^weights"):
        result().knee(weights=weights)


def test_a_last_bit_decides_nothing():
    items = result([[0.1, 2], [0.2, 3], [0.3, 4], [0.1 + 0.2, 5], [0.3000001, 6]], (False, True))
    assert items.best(1, limit=0.3).objectives[1] == 5
    assert items.best(0, limit=4).objectives[1] == 5
    assert items.best(1, limit=pd.Series({"cost": 0.2})).objectives[1] == 3


@pytest.mark.parametrize("objectives", [2, 3])
def test_a_penalty_in_every_objective_is_one(objectives):
    f = np.vstack([np.random.default_rng(0).random((9, objectives)), np.full((2, objectives), -1e12)])
    assert penalties(f).all(axis=1).tolist() == [False] * 9 + [True] * 2
