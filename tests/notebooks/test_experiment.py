"""Table I and its figures, with added methods and several seeds."""

from dataclasses import replace
from functools import partial

import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy.stats import permutation_test, rankdata

import paretolib as pl
from companion import measures
from companion.drawing import comparison, convergence
from companion.experiment import chance, equal_terms, latex, progress
from companion.experiment.runs import LimitedRun, measured, on_a_budget
from companion.experiment.table import each_run, middle_half
from tools import NOTEBOOKS
from tools.execute import own_kernel

NETWORK = pl.ocdma.paper_network(4)
NAMES = ["my_method 50%", "_$a$ & #1 {x}^~\\", "(μ+λ) <Ω|é>", "a name that goes on and on and on and on", "five", "six"]


def levels(problem, seed, count):
    x = np.random.default_rng(seed).uniform(0.5, 1, (count, 1)) * problem.upper
    problem.evaluate(x)
    return x


@pytest.fixture(scope="module")
def fronts():
    return {4: pl.ocdma.reference_front(NETWORK, points=50)}


@pytest.fixture(scope="module")
def runs():
    problem, seeds = NETWORK.problem(), (1, 2, 3)
    four = [solve(problem, seed=seed, max_evaluations=2000) for solve in measures.METHODS.values() for seed in seeds]
    added = {name: partial(levels, count=3**i) for i, name in enumerate(NAMES)}
    return {4: four + [measured(name, method, problem, seed) for name, method in added.items() for seed in seeds]}


@pytest.fixture(scope="module")
def table(runs, fronts):
    return measures.table_one(runs, fronts)


def test_an_added_method_has_a_row_with_no_published_numbers_and_changes_no_other(runs, fronts, table):
    assert table.method.tolist() == [*measures.METHODS, *NAMES]
    assert table.filter(regex="published|iterations")[4:].isna().all(axis=None)
    alone = measures.table_one({4: runs[4][:12]}, fronts).drop(columns=["p_vs_emrp", "verdict"])
    pd.testing.assert_frame_equal(table[alone.columns][:4], alone)
    assert measures.side_by_side(table, "evaluations").columns.tolist() == table.method.tolist()
    assert measures.beside_published(table).loc[4, "six"]["evaluations"].tolist() == ["243", ""]
    assert middle_half(table).loc[4, "six"]["evaluations"] == "243"


def test_several_seeds_give_medians_and_quartiles(runs, fronts, table):
    shares = each_run(runs, fronts).query("method == 'EORP'").share
    row = table.set_index("method").loc["EORP"]
    assert [row.share_q1, row.share, row.share_q3] == pytest.approx(np.percentile(shares, [25, 50, 75]))
    assert (row.runs, table.hypervolume_vs_emrp[0]) == (3, 1)
    assert chance.verdicts(table) == "3 seeds are too few: among 9 comparisons, the test needs at least 6."


def test_one_seed_gives_the_released_columns(runs, fronts):
    ours = [
        "seconds",
        "distinct_points",
        "evaluations",
        "iterations",
        "share",
        "igd_plus",
        "hypervolume",
        "hypervolume_vs_emrp",
    ]
    published = [f"published_{name}" for name in ours if name not in ("share", "igd_plus")]
    assert list(measures.table_one({4: runs[4][::3]}, fronts)) == ["users", "method", *ours, *published]


def test_a_method_with_no_points_scores_nothing(runs, fronts):
    empty = replace(runs[4][-1], x=np.empty((0, 4)), objectives=np.empty((0, 2)))
    row = measures.table_one({4: [runs[4][0], empty]}, fronts).iloc[1]
    assert [row.distinct_points, row.share, row.hypervolume] == [0, 0, 0]


def test_a_changed_network_shows_no_published_number(runs, fronts):
    table = measures.table_one(runs, fronts, published=False)
    assert table.filter(like="published").isna().all(axis=None)
    shown = [measures.beside_published(table), measures.side_by_side(table, "evaluations")]
    assert "published" not in latex.tabular(table, "") + "".join(one.to_string() for one in shown)
    assert [len(draw(table, "").axes) for draw in (comparison.times, comparison.hypervolumes)] == [1, 2]


def test_a_difference_counts_only_if_it_outlasts_the_correction():
    emrp = np.arange(8.0)
    values = {"EMRP": emrp, "up": emrp + 9, "down": emrp - 9, "nearly": emrp + 3, "same": emrp}
    runs = pd.DataFrame([(4, name, v) for name in values for v in values[name]], columns=["users", "method", "share"])
    table = chance.summary(runs, ["share"], tested="share")
    alone = chance.compare(values["nearly"], emrp)[0]
    assert alone < chance.LEVEL
    assert table.p_vs_emrp[1:].tolist() == pytest.approx([4 * 2 / 12870] * 2 + [2 * alone, 1])  # 16 choose 8 orders
    assert table.verdict.tolist() == ["", "better", "worse", "unclear", "unclear"]
    assert chance.verdicts(table).splitlines()[1] == "down: worse than EMRP at K = 4"


def test_equal_terms_take_away_a_lead_that_is_only_more_points(runs, fronts):
    front = fronts[4].objectives
    many = replace(runs[4][-1], objectives=front)
    few = replace(runs[4][0], objectives=equal_terms.best_points(front, front))
    limited = {4: [LimitedRun("EMRP", front, 100), LimitedRun("six", front[:3], 10)]}
    table = equal_terms.table({4: [few, many]}, limited, fronts)
    lead = table.groupby("terms", sort=False).share.diff().dropna().tolist()
    assert lead[0] > 0.03
    assert lead[1] == 0
    assert lead[2] < -0.3
    account = equal_terms.account(table, 25).splitlines()
    assert account[1::2] == [
        f"  K = 4: six ({100 * lead[0] / table.share[0]:+.1f} %), EMRP",
        "  K = 4: EMRP, six (+0.0 %)",
        f"  K = 4: EMRP, six ({100 * lead[2] / table.share[4]:+.1f} %)",
    ]
    assert account[-1] == "six ended with over half of the budget unspent at K = 4."


@pytest.mark.slow
def test_six_added_methods_have_looks_of_their_own_and_fit_in_each_legend(runs, fronts, table):
    looks = comparison.styles(table.method).values()
    assert len({look["color"] for look in looks}) == len({look["marker"] for look in looks}) == 10
    bars = comparison.hypervolumes(table, "")
    assert sum(getattr(drawn, "has_yerr", False) for drawn in bars.axes[0].containers) == 10
    for figure in (bars, comparison.times(table, ""), comparison.fronts(runs[4][::3], fronts[4], "")):
        figure.draw_without_rendering()
        (legend,) = figure.legends
        assert legend.get_texts()[-6].get_text() == NAMES[0]
        assert figure.bbox.contains(*legend.get_window_extent().min)
        assert legend.get_window_extent().y1 <= min(ax.get_tightbbox().y0 for ax in figure.axes)


def test_a_run_that_finds_nothing_is_the_worst_in_every_column(runs, fronts):
    emrp, good = runs[4][:3], runs[4][-3:]
    empty = replace(good[0], x=np.empty((0, 4)), objectives=np.empty((0, 2)), evaluations=1, seconds=0.0)
    mostly, once = [replace(run, method="mostly") for run in (empty, empty, good[0])], [empty, *good[1:]]
    table = measures.table_one({4: emrp + mostly + once}, fronts).set_index("method")
    assert table.loc["mostly", ["igd_plus", "seconds", "evaluations"]].tolist() == [np.inf] * 3
    assert table.loc["mostly", ["share", "hypervolume", "distinct_points"]].tolist() == [0] * 3
    worse_of_two = each_run({4: emrp + once}, fronts).igd_plus[-2:].max()
    assert table.loc["six", ["igd_plus", "igd_plus_q3", "evaluations"]].tolist() == [worse_of_two, np.inf, 243]


def summary_of(**scores):
    rows = [(4, name, value) for name, values in scores.items() for value in values]
    return chance.summary(pd.DataFrame(rows, columns=["users", "method", "share"]), ["share"], tested="share")


def test_runs_that_are_all_the_same_count_as_one():
    table = summary_of(EMRP=[1, 2, 3, 4, 5, 9], same=[6] * 6, ahead=[10] * 6, failed=[0] * 6)
    assert table.test.tolist() == ["", "signs", "signs", "ranks"]
    assert table.p_vs_emrp[1:].tolist() == pytest.approx([14 / 64, 2 * 2 / 64, 3 * 2 / 924])
    assert table.verdict.tolist() == ["", "unclear", "unclear", "worse"]
    assert "ahead: its runs were all the same at K = 4" in chance.verdicts(table)
    assert summary_of(EMRP=[1] * 9, same=[2] * 9).p_vs_emrp[1] == 1


@pytest.mark.parametrize("scores", [[0, 0, 1, 2, 3, 4], [5, 5, 6, 7, 11, 12], [7, 9, 9, 12, 13, 13]])
def test_the_test_of_ranks_is_exact_when_runs_tie(scores):
    emrp = [5, 6, 7, 8, 9, 10]
    ranks = rankdata([scores, emrp]).reshape(2, -1)
    exact = permutation_test(ranks, lambda ours, theirs, axis: ours.sum(axis), n_resamples=np.inf).pvalue
    assert summary_of(EMRP=emrp, mine=scores).p_vs_emrp[1] == pytest.approx(exact)


def test_the_scores_are_the_same_for_a_problem_that_minimises(runs, fronts):
    def mirrored(result):
        return replace(result, objectives=-result.objectives, maximize=(False, False))

    theirs = each_run({4: [mirrored(run) for run in runs[4][:6]]}, {4: mirrored(fronts[4])})
    pd.testing.assert_frame_equal(theirs, each_run({4: runs[4][:6]}, fronts))


@pytest.mark.slow
def test_the_convergence_rises_to_the_share_of_all_the_points_evaluated(fronts):
    limited = [on_a_budget("EORP", pl.eorp, NETWORK.problem(), seed, 1000) for seed in (1, 2, 3)]
    curves = progress.shares({4: limited}, fronts)
    ends = [pl.hypervolume_share(run.objectives, fronts[4].objectives) for run in limited]
    last = curves.iloc[-1]
    assert curves.share.is_monotonic_increasing
    assert curves.share[0] < last.share
    assert [last.evaluations, last.share_q1, last.share] == pytest.approx([1000, *np.percentile(ends, [25, 50])])
    (ax,) = convergence.shares(curves, "").axes
    assert ax.lines[0].get_ydata().tolist() == curves.share.tolist()
    assert len(ax.collections) == 1  # the band


def test_a_trace_has_each_place_once(fronts):
    result = pl.eorp(NETWORK.problem(), seed=1, max_evaluations=900, history=True)
    visits = progress.visits([result])
    (ax,) = convergence.traces(visits, [result], fronts[4], "").axes
    _, later, first, last = (line.get_xydata() for line in ax.lines)
    everywhere = np.unique(np.vstack([step.objectives for step in result.history[1:]]), axis=0)
    assert sorted(np.vstack([first, later]).tolist()) == everywhere.tolist()
    np.testing.assert_array_equal(np.unique(first, axis=0), np.unique(result.history[1].objectives, axis=0))
    np.testing.assert_array_equal(last, result.objectives)


def run_notebook(settings):
    notebook = nbformat.read(NOTEBOOKS / "06_comparison.ipynb", as_version=4)
    (parameters,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    parameters.source += f"\nusers, budget_per_user, reading = [3, 4], 200, 'defaults'\n{settings}"
    parameters.source += "\nimport companion.output; companion.output.render = lambda *_, **__: b''"  # drawing is slow
    for cell in notebook.cells:
        cell.source = cell.source.replace("# more[", "more[")  # as the notebook invites its reader to
    with own_kernel():
        nbclient.execute(notebook, cwd=NOTEBOOKS, kernel_name="python3")


@pytest.mark.system
def test_the_notebook_takes_a_mapping_and_repeats(tmp_path):
    method = "lambda problem, seed, settings: ([problem.upper] for _ in settings)"
    run_notebook(f"out, repeats, methods = {str(tmp_path)!r}, 2, {{'mine': {method}}}")
    for name in ("table1", "data/fig04_time", "data/fig05_hypervolume_bars", "data/fig06_fronts", "data/traces"):
        assert "mine" in pd.read_csv(tmp_path / f"{name}.csv").method.tolist()
    assert pd.read_csv(tmp_path / "data/table1_runs.csv").seed.tolist() == [1, 2] * 12
    assert pd.read_csv(tmp_path / "table1.csv").iterations.tolist()[2:5] == [20, 20, 4]
    for name in ("table1.tex", "equal_terms.tex", "verdict.txt", "data/convergence.csv"):
        assert all(method in (tmp_path / name).read_text(encoding="utf-8") for method in ("mine", "equal powers"))


@pytest.mark.system
def test_the_notebook_saves_nothing_if_a_method_fails_in_its_last_run(tmp_path):
    method = "lambda problem, seed, max_evaluations=0: [problem.upper] if max_evaluations < 800 else None"
    with pytest.raises(nbclient.exceptions.CellExecutionError, match="'mine' with 4 users and seed 1, given max_"):
        run_notebook(f"out, methods = {str(tmp_path)!r}, {{'mine': {method}}}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("repeats", [0, 2.5, "10"])
def test_a_bad_number_of_repeats_is_refused(repeats):
    with pytest.raises(ValueError, match="repeats must be a whole number"):
        chance.seeds_from(1, repeats)
