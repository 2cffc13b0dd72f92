"""Learning from a table: `suggest`, and `adaptive_emrp` with `known`."""

import io

import numpy as np
import pandas as pd
import pytest

import paretolib as pl

STEPS = np.linspace(0, 1, 500)
FRONT = 3 * np.column_stack([STEPS**2, (1 - STEPS) ** 2])
VARIABLES = ["a", "b", "c"]
EMPTY = pd.DataFrame()


def bench(lower=(-2,) * 3, upper=(2,) * 3, objectives=None, **options):
    return pl.Problem(objectives, lower, upper, **{"maximize": False, "variable_names": VARIABLES} | options)


def bowls(points):
    x = points[VARIABLES].to_numpy(dtype=float)
    return points.assign(f1=(x**2).sum(axis=1), f2=((x - 1) ** 2).sum(axis=1))


def earlier(count):
    return bowls(pd.DataFrame(np.random.default_rng(0).uniform(-2, 2, (count, 3)), columns=VARIABLES))


def campaign(problem, measure, rounds=12, table=EMPTY):
    for _ in range(rounds):
        table = pd.concat([table, measure(pl.suggest(problem, table, count=4, seed=1))], ignore_index=True)
    return table


def share(table, front=FRONT):
    return pl.hypervolume_share(table[["f1", "f2"]].dropna(), front, maximize=False)


def test_twelve_rounds_of_four_rounded_points_find_the_front():
    table = campaign(bench(), lambda points: bowls(points.round(2)))
    assert share(table) > 0.95
    assert not table.duplicated(VARIABLES).any()


@pytest.mark.parametrize("step", [0.25, 0.5])
def test_coarse_rounding_does_not_make_it_ask_again_and_again(step):
    table = campaign(bench(), lambda points: bowls((points / step).round() * step))
    assert table.value_counts(VARIABLES).max() <= 2
    assert table.duplicated(VARIABLES).sum() <= 5


def test_a_table_that_fills_its_grid_gets_points_in_between():
    grid = pd.DataFrame({"a": np.linspace(-2, 2, 21), "b": 0.0, "c": 0.0})
    points = pl.suggest(bench((-2, 0, 0), (2, 0, 0)), bowls(grid), count=3, seed=1)
    assert points["a"].between(0, 1).all()
    assert len({*points["a"], *grid["a"]}) == 24


def test_the_answer_depends_on_the_table_and_the_seed_alone():
    table = earlier(12)
    first = pl.suggest(bench(), table, count=3, seed=1)
    shuffled = table[table.columns[::-1]].assign(note="text")
    pd.testing.assert_frame_equal(pl.suggest(bench(), shuffled, count=3, seed=1), first)
    pd.testing.assert_frame_equal(table, earlier(12))
    assert list(first.columns) == VARIABLES
    assert not first.equals(pl.suggest(bench(), table, count=3, seed=2))


@pytest.mark.parametrize("rows", [0, 30])
def test_points_that_are_still_being_run_are_not_suggested_again(rows):
    first = pl.suggest(bench(), earlier(rows), count=4, seed=1)
    second = pl.suggest(bench(), pd.concat([earlier(rows), first.round(2)]), count=4, seed=1)
    assert np.linalg.norm(first.to_numpy()[:, None] - second.to_numpy(), axis=2).min() > 0.05


def test_it_keeps_away_from_failures():
    def measure(points):
        return bowls(points).assign(failure=np.where(points["a"] > points["b"] + 0.2, "burnt", ""))

    table = campaign(bench(), measure)
    assert (table["failure"][16:] != "").mean() < 0.1  # nearly half of the box fails, up to the side of the front
    assert share(table[table["failure"] == ""]) > 0.95


def test_whole_numbers_log_scales_and_a_measured_constraint():
    def measure(points):
        plain = pd.DataFrame({"a": points["a"] / 10, "b": np.log10(points["b"]), "c": points["c"]})
        return bowls(plain).assign(**points, **{"constraint 1": plain.sum(axis="columns") - 2.4})

    table = campaign(bench((-20, 0.01, -2), (20, 100, 2), integer=["a"], log=["b"]), measure)
    assert table["a"].dtype.kind == "i"
    assert share(table[table["constraint 1"] <= 0], FRONT[STEPS <= 0.8]) > 0.95
    assert (table["constraint 1"][24:] > 0).mean() < 0.25


def test_three_objectives():
    def measure(points):
        return bowls(points).assign(f3=((points - [1, -1, 0]) ** 2).sum(axis="columns"))

    weights = np.random.default_rng(0).dirichlet([0.5] * 3, 500)
    front = measure(pd.DataFrame(weights @ [[0, 0, 0], [1, 1, 1], [1, -1, 0]], columns=VARIABLES))
    table, names = campaign(bench(maximize=(False,) * 3), measure), ["f1", "f2", "f3"]
    assert pl.hypervolume_share(table[names], front[names], maximize=False) > 0.9


def test_a_csv_file_between_the_rounds_changes_nothing():
    table = pd.concat([earlier(12).round(3), pd.DataFrame([[1.0, 1, 1]], columns=VARIABLES)], ignore_index=True)
    read = pd.read_csv(io.StringIO(table.to_csv(sep=";", decimal=",")), sep=";", decimal=",")
    pd.testing.assert_frame_equal(pl.suggest(bench(), read, seed=1), pl.suggest(bench(), table, seed=1))


def test_it_says_when_few_designs_are_left():
    problem = bench((0, 0, 1), (1, 1, 1), integer=VARIABLES)
    with pytest.warns(RuntimeWarning, match="only 3 points"):
        points = pl.suggest(problem, bowls(pd.DataFrame([[0, 0, 1]], columns=VARIABLES)), count=5, seed=1)
    assert sorted(points.to_numpy().tolist()) == [[0, 1, 1], [1, 0, 1], [1, 1, 1]]


def test_it_says_what_it_leaves_out_and_where_its_limit_is():
    with pytest.warns(RuntimeWarning, match="left out 1 row, outside the bounds"):
        pl.suggest(bench(), bowls(pd.DataFrame([[3, 0, 0]], columns=VARIABLES)))
    with pytest.warns(RuntimeWarning, match="more than 30 variables"):
        pl.suggest(pl.Problem(None, [0] * 31, [1] * 31, maximize=False), EMPTY)


@pytest.mark.parametrize(
    ("table", "count", "message"),
    [
        (EMPTY, 0, "count"),
        ("runs.csv", 1, "table must be a pandas DataFrame"),
        (earlier(3).drop(columns="b"), 1, "'b'"),
    ],
)
def test_bad_input_is_refused(table, count, message):
    with pytest.raises(ValueError, match=message):
        pl.suggest(bench(), table, count=count)


@pytest.mark.parametrize(("rows", "budget", "least"), [(40, 20, 0.95), (5000, 20, 0.97), (40, 2500, 0.99)])
def test_a_run_learns_from_known_points_and_repeats_none(rows, budget, least):
    calls, table = [], earlier(rows)

    def objectives(x):
        calls.append(tuple(x))
        return x @ x, (x - 1) @ (x - 1)

    result = pl.adaptive_emrp(bench(objectives=objectives), known=table, max_evaluations=budget, seed=1)
    assert len(set(calls) - set(table[VARIABLES].itertuples(index=False))) == len(calls) == budget
    assert pl.hypervolume_share(result.objectives, FRONT, maximize=False) > least > share(table)


def test_known_points_work_beside_a_journal(tmp_path):
    problem = bench(objectives=lambda x: (x @ x, (x - 1) @ (x - 1)))
    options = {"known": earlier(40), "seed": 1}
    pl.adaptive_emrp(problem, max_evaluations=10, journal=tmp_path / "run.csv", **options)
    resumed = pl.adaptive_emrp(problem, max_evaluations=20, journal=tmp_path / "run.csv", **options)
    assert len(pd.read_csv(tmp_path / "run.csv")) == resumed.evaluations == 20
    assert resumed.x == pytest.approx(pl.adaptive_emrp(problem, max_evaluations=20, **options).x)
