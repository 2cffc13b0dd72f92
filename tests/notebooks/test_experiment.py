"""Table I and its figures, with added methods and several seeds."""

import shutil
import subprocess
from dataclasses import replace
from functools import partial

import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

import paretolib as pl
from companion import measures
from companion.drawing import comparison
from companion.experiment import chance, equal_terms, latex
from companion.experiment.runs import LimitedRun, measured
from companion.experiment.table import each_run
from tools import NOTEBOOKS
from tools.execute import own_kernel

NETWORK = pl.ocdma.paper_network(4)
NAMES = ["my_method 50%", "_$a$ & #1 {x}^~\\", "(μ+λ) <Ω|é>", "a name that goes on and on and on and on", "five", "six"]


def levels(problem, seed, count):
    return np.random.default_rng(seed).uniform(0.5, 1, (count, 1)) * problem.upper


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
    assert measures.beside_published(table).loc[4, "six"]["evaluations"].tolist() == ["243", "", ""]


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
    alone = mannwhitneyu(values["nearly"], emrp).pvalue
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
    assert account[1::2] == ["  K = 4: six", "  K = 4: EMRP, six", "  K = 4: EMRP"]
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


def test_the_latex_table_escapes_names_and_has_whole_rows(table):
    text = latex.tabular(table, "Made with p_max_w = 0.02.")
    assert r"4 & my\_method 50\% & " in text
    assert r"p\_max\_w" in text
    rows = [line for line in text.splitlines() if r"\\" in line and "multicolumn" not in line]
    assert [line.replace(r"\&", "").count("&") for line in rows] == [11] * 21


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_table_compiles_with_no_package(table, tmp_path):
    marked = table.assign(verdict=["", *["better", "worse", "unclear"] * 3])
    (tmp_path / "table1.tex").write_text(latex.tabular(marked, "p_max_w"), encoding="utf-8")
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}\begin{document}\input{table1}\end{document}")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout.decode(errors="replace")


def run_notebook(settings):
    notebook = nbformat.read(NOTEBOOKS / "06_comparison.ipynb", as_version=4)
    (parameters,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    parameters.source += f"\nusers, budget_per_user, reading = [3, 4], 200, 'defaults'\n{settings}"
    parameters.source += "\nimport companion.output; companion.output.render = lambda *_, **__: b''"  # drawing is slow
    with own_kernel():
        nbclient.execute(notebook, cwd=NOTEBOOKS, kernel_name="python3")


@pytest.mark.system
def test_the_notebook_takes_a_mapping_and_repeats(tmp_path):
    run_notebook(f"out, repeats, methods = {str(tmp_path)!r}, 2, {{'mine': lambda problem, seed: [problem.upper]}}")
    for name in ("table1", "data/fig04_time", "data/fig05_hypervolume_bars", "data/fig06_fronts"):
        assert "mine" in pd.read_csv(tmp_path / f"{name}.csv").method.tolist()
    assert pd.read_csv(tmp_path / "data/table1_runs.csv").seed.tolist() == [1, 2] * 10
    assert "mine" in (tmp_path / "table1.tex").read_text(encoding="utf-8")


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
