"""Each number in the written findings is held to the stored runs, and the paper has one Table I."""

import re

import nbformat
import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from companion import readings
from companion.readings import FEASIBLE_DRAWS, FITTED, LETTER
from companion.replication import cases, report, runs
from companion.replication.protocol import CLAIMS, LONG_STEPS, REACHED, SUMS
from tools import FIGURES, NOTEBOOKS, ROOT
from tools.arguments import all_notebooks, defaults

OVER_EORP, OVER_SUMS, TEN_POINTS, _, _, _, CLIMBER, REACH, DISTANT, RARE, THREE, SAME_COST, *_ = CLAIMS
FINDINGS = dict(enumerate(re.split(r"^\d\. ", report.findings(), flags=re.MULTILINE)))


def numbers(finding):
    """The numbers that a finding quotes, outside the addresses of its links."""
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", re.sub(r"\(#.*?\)", "", FINDINGS[finding]))]


def prose(number):
    (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
    return "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown")


@pytest.fixture(scope="module")
def ledger():
    return report.Ledger(runs.read(FIGURES / "data" / "replication_runs.csv"), runs.Plan())


def found(ledger, claim, reading=FITTED):
    """A claim's cases under one reading, by network and size."""
    return ledger.cases(claim).query("reading == @reading").set_index(["network", "users"]).sort_index()


def test_the_readme_the_notebook_and_the_ledger_have_the_same_findings():
    page = (FIGURES / "ledger.md").read_text(encoding="utf-8")
    assert report.findings("figures/ledger.md") in (ROOT / "README.md").read_text(encoding="utf-8")
    assert report.findings("../figures/ledger.md") in prose("07")
    assert report.findings() in page


@pytest.mark.slow
def test_each_finding_links_to_its_evidence(ledger):
    sections = set(map(report.anchor, re.findall(r"^#+ (.*)$", ledger.page(), flags=re.MULTILINE)))
    for finding in list(FINDINGS.values())[1:]:
        assert set() < set(re.findall(r"\((#.*?)\)", finding)) <= sections


def test_finding_1_the_text_and_the_table(ledger):
    near = ledger.counts.groupby("reading").near.sum()
    assert near[FITTED] >= 28 > near[LETTER]
    assert numbers(1) == [8, 19, 8, near[FITTED], len(ledger.counts) / 2]

    problem, options = pl.ocdma.paper_network(8).problem(), {"seed": 1, "k_max": 99, "radius": 1e-3, "history": True}
    after_41 = [len(pl.eorp(problem, first_k=k, max_evaluations=10**5, **options).history[41].x) for k in (18, 19)]
    assert after_41[0] < 25 <= after_41[1]  # the published points and iterations


def test_finding_2_no_lead_over_the_weighted_sums(ledger):
    sums = ledger.hypervolumes().set_index("method").loc[list(SUMS)]
    least, most = np.round(100 * (1 - sums.published.agg(["max", "min"])))
    ours = np.ceil(100 * (sums.ours - 1).abs().max())
    assert numbers(2) == [least, most, ours, found(ledger, OVER_SUMS, LETTER).effect.max().round(3)]


def test_finding_3_clear_losses_with_32_users(ledger):
    over_sums = found(ledger, OVER_SUMS)
    assert numbers(3) == [32, *-over_sums.effect[[("crowded", 32), ("uneven", 32)]].round(3), readings.BASE.emrp_k_max]
    assert over_sums.rival[[("crowded", 32), ("uneven", 32)]].tolist() == ["WS-PSO", "WS-HC"]
    assert over_sums.outcome["crowded"].tolist() == ["yes", "yes", "yes", "no"]
    assert over_sums.outcome["uneven", 32] == "no"


@pytest.mark.slow
@pytest.mark.parametrize("users", [16, 32])
def test_finding_3_our_k_max_makes_more_than_half_of_the_loss_on_the_uneven_network(ledger, users):
    case, loss = cases.case("uneven", users), found(ledger, OVER_SUMS).loc["uneven", users]
    options = readings.options(FITTED, users)["EMRP"] | {"k_max": 1000}
    fronts = [pl.emrp(case.problem, seed=seed, **options).objectives for seed in range(1, 9)]
    assert loss.effect / 2 < np.mean([pl.hypervolume_share(f, case.front) for f in fronts]) - loss.rival_value < -0.01


def test_finding_4_emrp_against_eorp(ledger):
    over_eorp, ten_points = found(ledger, OVER_EORP), found(ledger, TEN_POINTS)
    assert numbers(4) == [32, over_eorp.effect["fitted", 32].round(3)]
    assert found(ledger, OVER_EORP, "k_max 20 for both").effect["fitted", 32] < 0
    assert over_eorp.outcome["fitted"][[8, 32, 48]].tolist() == ["no", "yes", "yes"]
    assert over_eorp.outcome["uneven"][[16, 32]].tolist() == ["no", "no"]
    assert {network for network, _ in ten_points.index[ten_points.outcome == "yes"]} == {"crowded"}


def test_finding_5_they_reach_the_front(ledger):
    reach = found(ledger, REACH)
    assert numbers(5) == [REACHED, 16, 32, *reach.effect["crowded"][[16, 32]].round(3)]
    assert reach.index[reach.outcome != "yes"].tolist() == [("crowded", 16), ("crowded", 32)]


def test_finding_6_a_climber_with_long_steps_is_cheaper(ledger):
    assert numbers(6) == found(ledger, CLIMBER).effect[["fitted", "uneven"]].agg(["min", "max"]).round(2).tolist()
    shares = ledger.means(CLIMBER).pivot(index="network", columns="method", values="share")
    lead = shares["WS-HC" + LONG_STEPS] - shares[["EMRP", "EORP"]].max(axis=1)
    assert lead[["fitted", "uneven"]].abs().max() < 0.01
    assert lead["crowded"] < -0.2


def test_finding_7_a_distant_start_does_harm_on_one_network(ledger):
    distant = found(ledger, DISTANT)
    assert numbers(7) == [8, 32, 100, *-distant.effect["fitted"][[8, 16, 32]].agg(["max", "min"]).round(3)]
    assert set(distant.outcome["fitted"][[8, 16, 32]]) == {"no"}
    assert "no" not in set(ledger.cases(DISTANT).query("network != 'fitted'").outcome)


def test_the_conclusion_of_notebook_07(ledger):
    verdict = ledger.entries.set_index("claim").verdict
    assert {verdict[REACH.title], verdict[THREE.title]} <= {"usually", "nearly always", "always"}
    assert set(ledger.cases(SAME_COST).outcome) == {"no"}
    assert verdict.index[verdict == "depends on the reading"].tolist() == [RARE.title]
    assert set(found(ledger, RARE, FEASIBLE_DRAWS).outcome) == {"yes"}
    assert "yes" not in set(found(ledger, RARE).outcome)


def test_the_lessons_draw_under_the_ledgers_reading():
    chosen = {path.name[:2]: defaults(path).get("reading") for path in all_notebooks()}
    assert [chosen[number] for number in ("03", "04", "05", "06")] == [FITTED] * 4


def test_table_one_is_the_first_seed_of_the_ledgers_runs(ledger):
    drawn, stored = pd.read_csv(FIGURES / "table1.csv"), ledger.table_one()
    assert drawn[["users", "method"]].to_numpy().tolist() == stored[["users", "method"]].to_numpy().tolist()
    assert drawn.evaluations.to_numpy() == pytest.approx(stored.evaluations.to_numpy(), rel=0.05)
    assert drawn.share.to_numpy() == pytest.approx(stored.share.to_numpy(), abs=1e-3)


def test_notebook_06_says_how_unlucky_its_seed_is(ledger):
    shares = runs.select(ledger.runs, ledger.plan.table_one()).query("users == 48 and method == 'EMRP'")
    assert shares.seed[shares.share.idxmin()] == 1
    assert all(f"{share:.2f}" in prose("06") for share in (shares.share.min(), shares.share.median()))


def test_table_one_costs_about_what_the_paper_prints():
    table = pd.read_csv(FIGURES / "table1.csv").set_index(["method", "users"])
    ratios = table.evaluations / table.published_evaluations
    assert list(ratios.index[~ratios.between(1 / 2.5, 2.5)]) == [("WS-HC", 4)]
    four, eight = table.loc["WS-HC", 4], table.loc["WS-HC", 8]  # notebook 06 takes the first for a misprint
    assert f"{four.published_evaluations:,.0f}" in prose("06")
    assert four.published_evaluations > 5 * eight.published_evaluations
    assert four.published_seconds < eight.published_seconds
