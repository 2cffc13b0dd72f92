"""What the findings and the ledger say in words is true of the stored runs. Their numbers are filled in by name."""

import re

import nbformat
import pandas as pd
import pytest

import paretolib as pl
from companion import readings
from companion.readings import LETTER, MANY_STARTS, REGULAR_BIRTHS
from companion.replication import cases, quoted, report, stored, theory
from companion.replication.ledger import Ledger
from companion.replication.plan import Plan, select
from companion.replication.protocol import BEST_TEN, CLAIMS, COST, FITS, SUMS, verdict
from tools import FIGURES, NOTEBOOKS, ROOT
from tools.arguments import all_notebooks, defaults

BOTH = pytest.mark.parametrize("reading", readings.MAIN)


def prose(number):
    (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
    return "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown")


@pytest.fixture(scope="module")
def ledger():
    return Ledger(stored.read(), Plan())


def found(ledger, claim, reading=REGULAR_BIRTHS):
    """The cases of the claim with this name under one reading, by network and size."""
    own = ledger.outcomes[(ledger.outcomes.claim == CLAIMS[claim].title) & (ledger.outcomes.reading == reading)]
    return own.set_index(["network", "users"]).sort_index()


@pytest.mark.slow
def test_the_readme_the_notebook_and_the_ledger_have_the_same_findings(ledger):
    findings = report.findings(ledger, "ADDRESS")
    assert findings.replace("ADDRESS", "figures/ledger.md") in (ROOT / "README.md").read_text(encoding="utf-8")
    assert findings.replace("ADDRESS", "../figures/ledger.md") in prose("07")
    assert findings.replace("ADDRESS", "") in (FIGURES / "ledger.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_every_named_number_is_quoted(ledger):
    assert set(quoted.quoted(ledger)) <= set(re.findall(r"{(\w+)}", report.words("findings") + report.words("page")))


def test_each_finding_links_to_its_evidence():
    headings = re.findall(r"^#+ (.*)$", report.words("page"), flags=re.MULTILINE)
    sections = {"#" + heading.lower().replace(" ", "-") for heading in headings}
    for finding in re.split(r"^\d\. ", report.words("findings"), flags=re.MULTILINE)[1:]:
        assert set() < set(re.findall(r"\((#.*?)\)", finding)) <= sections


@pytest.mark.slow
def test_regular_births_give_the_published_lead_and_many_starts_do_not(ledger):
    sums = ledger.leads[list(SUMS)].stack()
    assert sums[REGULAR_BIRTHS].between(sums["published"].min(), sums["published"].max()).all()
    assert sums[MANY_STARTS].abs().max() < 1
    for claim in "over the sums", "over EORP", "spread", "ten points":
        assert set(found(ledger, claim).outcome["fitted"]) == {"yes"}, claim
    assert "yes" not in set(found(ledger, "over the sums", MANY_STARTS).outcome["fitted"])


def test_a_lead_is_in_per_cent_of_emrps_hypervolume(ledger):
    assert ledger.leads.loc["published"].loc[48, "WS-HC"] == pytest.approx(100 * (1 - 2.8101 / 2.8989))
    runs = select(ledger.runs, ledger.plan.table_one(readings.MAIN[REGULAR_BIRTHS])).query("users == 16")
    areas = runs.groupby("method").hypervolume.median()
    assert ledger.leads.loc[REGULAR_BIRTHS].loc[16, "EORP"] == pytest.approx(100 * (1 - areas.EORP / areas.EMRP))


def test_the_counts_cannot_choose(ledger):
    near = ledger.counts.groupby("reading").near.sum()
    assert near[REGULAR_BIRTHS] == near[MANY_STARTS] >= FITS > near[LETTER]
    fitting = ledger.waits[ledger.waits.fits]
    assert sorted(set(fitting.wait)) == list(range(fitting.wait.min(), fitting.wait.max() + 1))  # "all fit"
    assert fitting.lead.min() < -10 < fitting.published_lead.min() < fitting.lead.max()
    assert not ledger.waits.fits.all()


def test_what_speaks_against_regular_births(ledger):
    assert ledger.effort(REGULAR_BIRTHS)[[32, 48]].max() < ledger.effort("published").min()
    assert ledger.leads.loc[REGULAR_BIRTHS].EORP.max() > ledger.leads.loc["published"].EORP.max() + 2
    assert select(ledger.runs, ledger.plan.table_one(readings.MAIN[REGULAR_BIRTHS])).points.max() < 25


@pytest.mark.slow
def test_without_the_network_on_which_it_was_chosen_the_lead_over_eorp_is_unclear(ledger):
    assert verdict(list(found(ledger, "over EORP").outcome[["crowded", "uneven"]])) == "unclear"


@pytest.mark.slow
@BOTH
def test_the_losses_with_32_users_and_their_conditions(ledger, reading):
    over_sums = found(ledger, "over the sums", reading)
    assert over_sums.rival[[("crowded", 32), ("uneven", 32)]].tolist() == ["WS-PSO", "WS-HC"]
    assert over_sums.outcome["crowded"].tolist() == ["yes", "yes", "yes", "no"]
    assert over_sums.outcome["uneven", 32] == "no"
    costs = ledger.behind("over the sums", reading, COST).loc["crowded"].loc[32]
    assert costs["WS-HC"] == pytest.approx(costs["EMRP"], rel=0.15)
    assert theory.sag(pl.ocdma.crowded_network(32))[1] > 1e-6


def test_with_many_starts_none_is_born_on_the_largest_uneven_network():
    options = readings.options(MANY_STARTS, 32)["EMRP"]
    limit = {"max_evaluations": options["draws"], "history": True}
    for seed in range(1, 9):
        first = pl.emrp(cases.uneven_network(32).problem(), seed=seed, **limit, **options).history[0]
        assert len(first.x) - 2 >= options["k_max"]


@pytest.mark.slow
@BOTH
def test_nsga2_wins_on_the_budget_and_is_level_with_a_finished_emrp(ledger, reading):
    assert set(found(ledger, "NSGA-II", reading).outcome) == {"no"}
    areas = ledger.medians(ledger.plan.on_the_budget(), BEST_TEN)
    assert (areas["NSGA-II"] - areas["EMRP"]).abs().max() < 1
    assert (areas["NSGA-II"] - areas["WS-PSO on the budget"]).abs().max() < 2


@pytest.mark.slow
@BOTH
def test_what_hangs_on_a_choice_of_ours(ledger, reading):
    assert set(found(ledger, "distant start", reading).outcome["fitted"]) == {"no"}
    assert set(found(ledger, "distant start, k_max 20", reading).outcome) == {"unclear"}
    assert set(found(ledger, "long steps", reading).outcome) == {"no"}
    assert set(found(ledger, "rare", reading).outcome) == {"unclear"}
    assert set(found(ledger, "rare, redrawn", reading).outcome) == {"yes"}


@pytest.mark.slow
@BOTH
def test_the_front_is_reached_and_the_sums_repeat_where_we_say(ledger, reading):
    reach, repeats = found(ledger, "reach", reading), found(ledger, "repeats", reading)
    assert reach.index[reach.outcome != "yes"].tolist() == [("crowded", 16), ("crowded", 32)]
    assert set(repeats.outcome["fitted"]) == {"yes"}
    assert set(repeats.effect[["crowded", "uneven"]]) == {1}


def test_the_lessons_draw_under_regular_births():
    chosen = {path.name[:2]: defaults(path).get("reading") for path in all_notebooks()}
    assert [chosen[number] for number in ("03", "04", "05", "06")] == [REGULAR_BIRTHS] * 4


def test_table_one_is_the_first_seed_of_the_ledgers_runs(ledger):
    runs = select(ledger.runs, ledger.plan.table_one(readings.MAIN[REGULAR_BIRTHS])).query("seed == 1")
    both = pd.read_csv(FIGURES / "table1.csv").merge(runs, on=["users", "method"], suffixes=("", "_stored"))
    assert len(both) == 20
    assert both.evaluations.to_numpy() == pytest.approx(both.evaluations_stored.to_numpy(), rel=0.05)
    assert both.distinct_points.to_numpy() == pytest.approx(both.points.to_numpy(), abs=1)
    assert set(both.method[both.groupby("users").hypervolume.idxmax()]) == {"EMRP"}


def test_table_one_costs_about_what_the_paper_prints():
    table = pd.read_csv(FIGURES / "table1.csv").set_index(["method", "users"])
    ratios = table.evaluations / table.published_evaluations
    assert list(ratios.index[~ratios.between(1 / 2.5, 2.5)]) == [("WS-HC", 4)]
    four, eight = table.loc["WS-HC", 4], table.loc["WS-HC", 8]  # notebook 06 takes the first for a misprint
    assert f"{four.published_evaluations:,.0f}" in prose("06")
    assert four.published_evaluations > 5 * eight.published_evaluations
    assert four.published_seconds < eight.published_seconds


def test_the_readme_gives_table_ones_call():
    (call,) = re.findall(r"`(pl\.emrp\(problem, .*)`", (ROOT / "README.md").read_text(encoding="utf-8"))
    problem = pl.ocdma.paper_network(16).problem()
    tabled = pl.emrp(problem, seed=1, **readings.options(REGULAR_BIRTHS, 16)["EMRP"])
    assert eval(call, {"pl": pl, "problem": problem}).x == pytest.approx(tabled.x)
