import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from companion import measures
from companion.replication import ledger, runs, theory
from companion.replication.claims import Claim
from tools import FIGURES, NOTEBOOKS, ROOT
from tools.arguments import defaults

A_BEATS_B = Claim("A beats B", "", "", "share", ("A",), ("B",))


def judged(leads, claim=A_BEATS_B, seeds=30):
    """The verdict when A's share is B's plus one of `leads` at each size."""
    noise = np.linspace(0, 0.01, seeds)
    parts = [
        pd.DataFrame({"method": method, "users": users, "share": noise + offset})
        for users, lead in enumerate(leads, 1)
        for method, offset in (("A", lead), ("B", 0))
    ]
    table = pd.concat(parts).assign(arm="default", evaluations=1, plateau=1)
    return ledger._judged(claim, ledger.comparisons(table, [claim]))


@pytest.mark.parametrize(
    ("leads", "verdict"),
    [
        ([0.1, 0.1], "holds"),
        ([0.1, -0.1], "holds in part"),
        ([0.1, 0.0], "holds in part"),
        ([-0.1, 0.0], "does not hold"),
        ([0.0, 0.0], "cannot be tested here"),
    ],
)
def test_verdicts_follow_the_data(leads, verdict):
    assert judged(leads) == verdict


def test_too_few_seeds_refute_nothing():
    assert judged([-0.1, -0.1], seeds=2) == "cannot be tested here"


def test_most_margins_and_thresholds():
    assert judged([0.1, 0.1, -0.1], Claim("", "", "", "share", ("A",), ("B",), most=True)) == "holds"
    assert judged([-0.02], Claim("", "", "", "share", ("A",), ("B",), margin=0.05)) == "holds"
    assert judged([0.1], Claim("", "", "", "share", ("A",), (0.05,))) == "holds"
    assert judged([0.1], Claim("", "", "", "share", (0.05,), ("A",))) == "does not hold"


def test_holm():
    assert ledger.holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_the_counterexample_to_concavity_is_feasible_and_real():
    crowded = pl.ocdma.crowded_network(32)
    ends, depth = theory.sag(crowded)
    assert crowded.problem().evaluate(ends)[1].max() <= 0
    assert crowded.spectral_efficiency(ends.mean(axis=0)) < crowded.spectral_efficiency(ends).mean() - depth / 2 > 0
    assert depth > 1e-6
    assert theory.sag(pl.ocdma.paper_network(32))[1] < 0


@pytest.fixture(scope="module")
def stored():
    return pd.read_csv(FIGURES / "data" / "replication_runs.csv")


def test_the_ledger_follows_from_the_stored_runs_and_the_readme_agrees(stored):
    values = defaults(NOTEBOOKS / "07_replication.ipynb")
    plan = runs.Plan(*(values[name] for name in ("users", "size", "seed", "seeds", "side_seeds")))
    committed = pd.read_csv(FIGURES / "ledger.csv")
    rebuilt = ledger.build(ledger.comparisons(stored), plan)
    assert rebuilt[["claim", "verdict"]].to_numpy().tolist() == committed[["claim", "verdict"]].to_numpy().tolist()
    readme = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    stated = [line for line in readme if line.lower().startswith(tuple(f"- **{v}" for v in ledger.VERDICTS))]
    assert stated == ledger.summary(committed).splitlines()


def test_stale_runs_are_noticed(stored):
    runs.verify(stored.head(), stored)
    with pytest.raises(AssertionError, match="out of date"):
        runs.verify(stored.head().assign(best_se=lambda table: table.best_se * 1.001), stored)


def test_costs_and_shares_are_in_the_range_of_table_one(stored):
    medians = stored[stored.arm == "default"].groupby(["users", "method"])[["evaluations", "share"]].median()
    table = measures.published_table().merge(medians.reset_index())
    walks = table[table.method.isin(["EORP", "EMRP"])]
    assert len(table) == 20
    assert (walks.evaluations / walks.published_evaluations).between(0.4, 2.5).all()
    assert (table.share >= np.where(table.method == "EORP", 0.85, 0.9)).all()


def test_table_one_takes_one_reference_point_for_all_methods():
    network = pl.ocdma.paper_network(5)
    results = [solver(network.problem(), seed=1, max_evaluations=3000) for solver in measures.METHODS.values()]
    table = measures.table_one({5: results}, {5: pl.ocdma.reference_front(network)})
    corner = [min(result.objectives[:, i].min() for result in results) for i in (0, 1)]
    areas = np.array([pl.hypervolume(result.objectives, corner) for result in results])
    assert table.hypervolume_vs_emrp.to_numpy() == pytest.approx(areas / areas[0])
    assert table.published_hypervolume.isna().all()


@pytest.fixture(autouse=True)
def _beside_the_notebooks(monkeypatch):
    monkeypatch.chdir(NOTEBOOKS)
