"""The stored results: that they are whole, and that the docs say what they say."""

import re

import pytest

from benchmarks import __main__ as command
from benchmarks import pages, runs, studies, tables
from benchmarks.peers import OURS, OURS_RANDOM
from benchmarks.problems import RESULTS


def test_the_docs_hold_the_stored_results_each_once():
    text = "".join(path.read_text(encoding="utf-8") for path in pages.PAGES)
    assert {text.count(f"<!-- {name} -->") for name in pages.sections()} == {1}
    assert text == pages.filled(text)
    assert not re.search(r"\b(nan|inf)\b", "".join(pages.sections().values()))


def test_a_stale_figure_is_replaced_and_the_rest_of_a_page_is_kept():
    page = "a\n<!-- other -->\nb\n<!-- end -->\n<!-- hardware -->\nstale\n<!-- end -->\nc"
    assert pages.filled(page) == page.replace("stale", f"{pages.hardware()}\n")


def test_the_page_names_every_peer():
    page = (RESULTS / "README.md").read_text(encoding="utf-8")
    described = page[page.index("## The peers") : page.index("## The networks")]
    solvers = {job.solver for job in studies.STUDIES["race"] + studies.STUDIES["small"]} - {OURS}
    assert [name for name in solvers if name not in described] == []


@pytest.mark.parametrize("study", studies.STUDIES)
def test_no_run_is_left_out_and_none_is_left_over(study):
    stored, table = command.stored(study), studies.committed(study)
    assert [job.key for i, job in enumerate(studies.STUDIES[study]) if i not in stored] == []
    assert sum(map(len, stored.values())) == len(table)
    if "share" in table and "returned" not in table:  # thousands of points may fill a reference front's gaps
        assert table.share.max() < 1.005  # more would mean that a reference front is not the best


@pytest.mark.parametrize("solver", [OURS, "SLSQP"])
def test_a_stored_race_can_be_run_again(solver):
    stored = studies.committed("networks").query("problem == 'fitted 8' and solver == @solver")
    assert runs.raced("fitted 8", solver, 1, [5000]).to_target.item() == pytest.approx(stored.to_target.item(), rel=0.3)


@pytest.mark.parametrize("solver", [OURS, "NSGA-II"])
def test_a_stored_share_can_be_made_again(solver):
    stored = studies.committed("tests").query("problem == 'bnh' and solver == @solver and seed == 1")
    assert runs.scored("bnh", solver, 1, [10_000]).share.item() == pytest.approx(stored.share.item(), abs=0.003)


def test_the_headline_names_the_strongest_peers():
    costs = tables.race_costs(pages.on("race", "crowded 32")).drop([OURS, OURS_RANDOM])
    assert costs.idxmin().startswith("SLSQP")


def test_the_headline_is_short_and_its_loss_is_one():
    costs = tables.network_costs(studies.committed("networks")).loc["fitted 4"].astype(int)
    assert costs[OURS_RANDOM] > costs["SLSQP, random start"]
    assert len(pages.headline().split()) <= 60
