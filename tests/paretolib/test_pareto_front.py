"""The front of a table, and of pooled results."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import paretolib as pl
from paretolib.front import dominance

pytestmark = pytest.mark.filterwarnings("error")

CARS = pd.DataFrame(
    {"range": [500, 300, 280, 450, 450], "maker": list("vwxyz"), "price": [60, 20, 25, 30, 30]}, index=[9, 7, 7, 3, 1]
)
GOALS = {"price": False, "range": True}


def test_a_table_gives_its_own_rows():
    front = pickle.loads(pickle.dumps(pl.pareto_front(CARS, maximize=GOALS)))
    pd.testing.assert_frame_equal(front.to_frame(), CARS.iloc[[1, 3, 0]])
    assert repr(front) == "Pareto front of 5 rows: 3 points, price 20 to 60, range 300 to 500"
    assert (front.knee().index, front.best("range", limit=25).index) == (1, 0)
    (line,) = front.plot(ax=Figure().subplots()).lines
    assert (line.get_xydata().tolist(), line.get_linestyle()) == ([[20, 300], [30, 450], [60, 500]], "None")


@pytest.mark.parametrize("moocore", [True, False])
@pytest.mark.parametrize("count", [2, 3, 5])
def test_the_front_is_what_comparing_all_pairs_gives(count, moocore, monkeypatch):
    if not moocore:
        monkeypatch.setattr(dominance, "load_moocore", lambda: None)
    values = np.random.default_rng(count).integers(0, 12, (300, count))
    maximize = {i: i % 2 == 1 for i in range(count)}
    gains = np.where(list(maximize.values()), values, -values)
    best = [row for row, f in zip(values, gains, strict=True) if not (gains[(gains >= f).all(axis=1)] > f).any()]
    front = pl.pareto_front(pd.DataFrame(values), maximize=maximize)
    assert sorted(front.objectives.tolist()) == np.unique(best, axis=0).tolist()


def test_rows_with_a_missing_value_are_counted_in_one_warning():
    with pytest.warns(RuntimeWarning, match="left out 2 rows") as caught:
        front = pl.pareto_front(CARS.assign(price=[None, " ", 25, 30, 30]), maximize=GOALS)
    assert (len(caught), caught[0].filename, front.to_frame()["maker"].tolist()) == (1, __file__, ["x", "y"])


def test_equalities_hold_within_the_tolerance():
    table = CARS.assign(**{"equality 1": [0.5, -0.01, 0.5, 0.5, 0.5]})
    assert pl.pareto_front(table, maximize=GOALS).status == "infeasible"
    assert pl.pareto_front(table, maximize=GOALS, tolerance=0.1).to_frame()["maker"].tolist() == ["w"]


def test_a_row_that_breaks_a_column_headed_constraint_is_not_on_the_front():
    front = pl.pareto_front(CARS.assign(constraint=[0, 2, -1, 0, 0]), maximize=GOALS)
    assert front.to_frame()["maker"].tolist() == ["x", "y", "v"]
    with pytest.raises(ValueError, match="True or False"):
        pl.pareto_front(CARS.assign(constraint=[0, False, -1, 0, 0]), maximize=GOALS)


def test_a_journal_gives_its_feasible_front(bowls, tmp_path):
    bowls.trouble = lambda x: [None] if x[1] > 1 else None
    problem = bowls.problem(constraints=lambda x: 0.5 - x[0])
    with pytest.warns(RuntimeWarning):
        pl.emrp(problem, seed=1, max_evaluations=200, journal=tmp_path / "run.csv")
    front = pl.pareto_front(pd.read_csv(tmp_path / "run.csv"), maximize={"f1": False, "f2": False})
    f, c = problem.evaluate(bowls.calls)
    feasible = f[c[:, 0] <= 0]
    best = np.unique([row for row in feasible if not (feasible < row).all(axis=1).any()], axis=0)
    assert front.objectives == pytest.approx(best)


def test_pooled_points_keep_their_variables(bowls):
    runs = [pl.emrp(bowls.problem(), seed=seed, max_evaluations=300) for seed in range(3)]
    pooled = pl.pareto_front(pd.Series(runs))
    assert np.array_equal(bowls.problem().evaluate(pooled.x)[0], pooled.objectives)
    assert (np.diff(pooled.objectives, axis=0) * [1, -1] > 0).all()
    together = np.vstack([run.objectives for run in runs])
    assert all((pooled.objectives <= point).all(axis=1).any() for point in together)
    assert (pooled.evaluations, pooled.status) == (900, "budget")


def test_a_studys_failed_runs_are_left_out_with_a_warning(bowls):
    def fragile(problem, seed):
        return pl.emrp(problem, seed=seed, max_evaluations=50 * seed)  # seed 0 asks for no evaluations, and fails

    with pytest.warns(RuntimeWarning, match="1 of 3 runs failed"):
        table = pl.study([fragile], bowls.problem(), range(3), workers=1, progress=False)
    with pytest.warns(RuntimeWarning, match="left out 1 run that failed, and pooled the other 2") as caught:
        pooled = pl.pareto_front(table.result)
    assert caught[0].filename == __file__
    assert np.array_equal(pooled.x, pl.pareto_front(table.result[1:]).x)
    with pytest.raises(ValueError, match="every run failed"):
        pl.pareto_front(table.result[:1])


@pytest.mark.parametrize("other", [{"maximize": True}, {"names": ("a", "b")}, {"lower": [0], "upper": [1]}])
def test_results_of_different_problems_are_refused(bowls, other):
    runs = [pl.emrp(bowls.problem(**options), seed=1, max_evaluations=20) for options in ({}, other)]
    with pytest.raises(ValueError, match="not of one problem"):
        pl.pareto_front(runs)


@pytest.mark.parametrize(
    ("points", "maximize", "message"),
    [
        (CARS, None, "must name two columns"),
        (CARS, (False, True), "must name two columns"),
        (CARS, {"price": "min", "range": "max"}, "True, False"),
        (CARS, {"price": False, "maker": True}, "column 'maker', row 9 holds 'v'"),
        (CARS, {"price": False, "mass": True}, "needs one column 'mass'"),
        (CARS.to_numpy(), GOALS, "takes a pandas DataFrame"),
        ("cars.csv", GOALS, "got 'cars.csv'"),
        (None, None, "got None"),
        ([], None, "list of Results"),
    ],
)
def test_bad_input_is_explained(points, maximize, message):
    with pytest.raises(ValueError, match=message):
        pl.pareto_front(points, maximize=maximize)


def test_a_pooled_front_has_no_single_runs_sweep_or_history():
    problem = pl.ocdma.paper_network(3).problem()
    pooled = pl.pareto_front([pl.ws_hc(problem, seed=seed, history=True) for seed in (1, 2)])
    assert (pooled.sweep, pooled.history) == (None, ())
