"""Each written finding is held to the stored runs, and the paper has one Table I."""

import nbformat
import pandas as pd
import pytest

import paretolib as pl
from companion import readings, toys
from companion.readings import CLOSEST
from companion.replication import report, runs, verdicts
from companion.replication.protocol import CLAIMS, NETWORKS
from tools import FIGURES, NOTEBOOKS, ROOT
from tools.arguments import all_notebooks, defaults

FINDINGS = report.words("findings")
OVER_EORP, OVER_SUMS, POINTS, SPREAD, CHEAPEST, REACH, DISTANT, RARE, THREE, EORP_COST, *_ = CLAIMS


def prose(number):
    (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
    return "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown")


def said(text, words):
    return words in " ".join(text.split())


@pytest.fixture(scope="module")
def ledger():
    return report.Ledger(runs.read(FIGURES / "data" / "replication_runs.csv"), runs.Plan())


@pytest.fixture(scope="module")
def by_size(ledger):
    return verdicts.by_size(ledger.runs, ledger.plan).set_index(["claim", "users"])


def cases(ledger, claim):
    return ledger.cases(claim).set_index(["network", "reading"]).sort_index()


def test_the_findings_open_the_readme_the_notebook_and_the_ledger():
    for text in (
        *((ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "figures/ledger.md")),
        prose("07"),
    ):
        assert 0 < text.index(FINDINGS) < text.index("\n## ", text.index("## What we found"))
        assert text.index("\n## ") == text.index("\n## What we found")


def test_finding_1_emrp_finds_the_best_front_on_large_fitted_networks(ledger, by_size):
    assert said(FINDINGS, "With 32 users or more, EMRP finds the best front on the fitted network")
    for claim in (OVER_EORP, OVER_SUMS, POINTS, SPREAD):
        assert (by_size.loc[claim.title].outcome[[4, 8, 32, 48]] == "yes").tolist() == [False, False, True, True]
    shares = runs.select(ledger.runs, ledger.plan.table_one()).query("users == 32").groupby("method").share.mean()
    lead = shares["EMRP"] / shares.drop("EMRP").max() - 1
    assert said(FINDINGS, f"With 32, its hypervolume is {100 * lead:.0f} % above")
    for network in NETWORKS[1:]:
        own = runs.select(ledger.runs, ledger.plan.behind(OVER_SUMS, network, CLOSEST))
        assert verdicts.effect(OVER_SUMS, own.query("users == 32")).outcome != "yes"


def test_finding_2_they_reach_the_front(ledger):
    found = cases(ledger, REACH)
    assert said(FINDINGS, "stops short by less than 0.1 %")
    assert found.high[[("fitted", CLOSEST), ("uneven", CLOSEST)]].max() < 0.001
    assert found.outcome["crowded"][[CLOSEST, "half the radius"]].tolist() == ["no", "yes"]


def test_finding_3_eorp_is_the_cheaper_when_feasible_points_are_rare(ledger):
    found = cases(ledger, RARE)
    assert set(found.outcome.xs(CLOSEST, level="reading")) == {"yes"}
    assert said(FINDINGS, f"EMRP costs {found.effect['fitted', CLOSEST]:.0f} times as much")


def test_finding_4_the_lead_in_cost_rests_on_the_climbers_step(ledger):
    found = cases(ledger, CHEAPEST)
    assert set(found.outcome.xs(CLOSEST, level="reading")) == {"yes"}
    assert set(found.outcome.xs("a cheap climber", level="reading")) == {"no"}
    cheap = found.loc["fitted", "a cheap climber"]
    assert said(FINDINGS, f"{cheap.rival} is {1 / cheap.effect:.0f} times cheaper than {cheap.method}")

    def loss(network):
        grids = [ledger.plan.behind(CHEAPEST, network, reading) for reading in (CLOSEST, "a cheap climber")]
        before, after = (runs.select(ledger.runs, grid).query("method == 'WS-HC'").share.mean() for grid in grids)
        return before - after

    assert loss("fitted") < 0.002
    assert loss("crowded") > 0.2  # as notebook 07 warns


def test_finding_5_a_distant_start_does_harm(ledger):
    found = cases(ledger, DISTANT)
    assert set(found.outcome.xs(CLOSEST, level="reading")) == {"no"}
    usual, more_points = found.loc["fitted", CLOSEST], found.loc["fitted", "k_max 25 for both"]
    assert said(FINDINGS, f"costs it {100 * (1 - usual.value / usual.rival_value):.0f} % of its hypervolume")
    assert more_points.effect / usual.effect < 0.5


def test_the_lessons_draw_under_the_ledgers_reading():
    chosen = {path.name[:2]: defaults(path).get("reading") for path in all_notebooks()}
    assert [chosen[number] for number in ("03", "04", "05", "06")] == [CLOSEST] * 4


def test_table_one_is_the_first_seed_of_the_ledgers_runs(ledger):
    drawn, stored = pd.read_csv(FIGURES / "table1.csv"), ledger.table_one()
    assert drawn[["users", "method"]].to_numpy().tolist() == stored[["users", "method"]].to_numpy().tolist()
    assert drawn.evaluations.to_numpy() == pytest.approx(stored.evaluations.to_numpy(), rel=0.05)
    assert drawn.share.to_numpy() == pytest.approx(stored.share.to_numpy(), abs=1e-3)


def test_table_one_costs_about_what_the_paper_prints():
    table = pd.read_csv(FIGURES / "table1.csv").set_index(["method", "users"])
    ratios = table.evaluations / table.published_evaluations
    assert list(ratios.index[~ratios.between(1 / 2.5, 2.5)]) == [("EORP", 4), ("WS-HC", 4)]
    four, eight = table.loc["WS-HC", 4], table.loc["WS-HC", 8]
    assert said(prose("06"), f"published as {four.published_evaluations:,.0f}. That is over five times")
    assert four.published_evaluations > 5 * eight.published_evaluations
    assert four.published_seconds < eight.published_seconds


def test_the_rest_of_notebook_07s_account(ledger, by_size):
    text, verdict = prose("07"), ledger.entries.set_index("claim").verdict
    assert said(text, f"{verdict[OVER_SUMS.title]} beat the weighted sums")

    assert said(text, "by 48 users WS-HC is the cheapest")
    assert by_size.loc[CHEAPEST.title, 48][["outcome", "rival"]].tolist() == ["no", "WS-HC"]

    assert said(text, "Much of its lead over EORP comes from the larger")
    over_eorp = cases(ledger, OVER_EORP).effect["fitted"]
    assert over_eorp["k_max 25 for both"] < over_eorp[CLOSEST] / 2

    assert said(text, "reach the front, even with a third objective")
    assert set(cases(ledger, THREE).outcome.xs(CLOSEST, level="reading")) == {"yes"}

    assert said(text, "less well than random search on two networks of the three")
    for claim in CLAIMS[-2:]:
        assert cases(ledger, claim).outcome.xs(CLOSEST, level="reading")[list(NETWORKS)].tolist().count("no") == 2

    assert said(text, "turns on two step lengths")
    choices = ledger.entries.set_index("claim").matters_most
    assert choices[[CHEAPEST.title, EORP_COST.title]].tolist() == ["the climber's step", "the radius"]


def test_notebook_07_gives_the_true_cause_of_the_hole_in_the_dent():
    assert said(prose("07"), "One of the two draws falls in the middle, and the other at the right end")
    result = pl.emrp(toys.dented().problem, seed=1, history=True, **readings.options(CLOSEST, 2)["EMRP"])
    middle, end = sorted(result.history[0].objectives[2:, 0])
    assert (middle, end) == pytest.approx((0.45, 1), abs=0.05)
    assert not any(middle + 0.1 < f < end for now in result.history for f in now.objectives[:, 0])
