"""The fit of the paper's open settings to Table I's counts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from companion import readings
from companion.replication import counts, fit
from tools import FIGURES

TRIED = pd.read_csv(FIGURES / "data" / "fit.csv")


def row_of(reading):
    (row,) = TRIED.merge(pd.DataFrame([fit.settings(reading)])).itertuples()
    return row


def test_many_starts_is_the_reading_that_the_fit_chose():
    assert row_of(readings.BASE).chosen
    assert replace(fit.START, **fit.settings(readings.BASE)) == readings.BASE


def test_many_starts_and_its_variants_fit_the_table_and_the_text_does_not():
    for name, reading in ({readings.MANY_STARTS: readings.BASE} | readings.VARIANTS).items():
        # The two methods' counts are separate, and the fit tried each k_max alone.
        for one in replace(reading, emrp_k_max=25), replace(reading, eorp_k_max=15):
            assert row_of(one).near >= 28, name
    assert row_of(fit.START).near < 28
    assert TRIED[~TRIED.one_pass].near.max() <= 25


def test_a_count_is_near_within_its_factor_on_either_side():
    run = {"method": "EMRP", "users": 4, "points": 21 * 1.34, "evaluations": 33195 / 1.59, "iterations": 41 / 1.36}
    found = counts.beside_published(pd.DataFrame([run, run | {"users": 5}]))
    assert found.set_index("count").near.to_dict() == {"points": True, "evaluations": True, "iterations": False}
    assert counts.misfit(found) == pytest.approx(1, abs=0.02)


def test_the_search_takes_a_clear_gain_and_leaves_a_slight_one(monkeypatch, tmp_path):
    def counts_under(reading):
        off = 0.5 + abs(reading.growth - 0.8) + 0.001 * abs(reading.first_k - 7)
        return pd.DataFrame({"factor": [1.35], "off": [off], "near": [True]})

    monkeypatch.setattr(fit, "counts_under", counts_under)
    assert fit.search()[0] == replace(fit.START, growth=0.8)
    assert fit.main(["--out", str(tmp_path)]) == 0
    assert pd.read_csv(tmp_path / "data" / "fit.csv").query("chosen").growth.tolist() == [0.8]


@pytest.mark.slow
def test_the_stored_fit_is_repeatable_and_needs_no_hypervolume(monkeypatch):
    monkeypatch.delattr(pl, "hypervolume")
    monkeypatch.delattr(pl, "hypervolume_share")
    assert counts.misfit(fit.counts_under(readings.BASE)) == pytest.approx(row_of(readings.BASE).misfit, abs=0.05)


def test_emrp_starts_from_as_many_points_as_the_docs_say():
    problem, options = pl.ocdma.paper_network(32).problem(), readings.options(readings.MANY_STARTS, 32)["EMRP"]
    limit = {"max_evaluations": options["draws"], "history": True}
    starts = [len(pl.emrp(problem, seed=seed, **limit, **options).history[0].x) - 2 for seed in range(1, 201)]
    assert (min(starts), np.median(starts)) == (3, 14)
