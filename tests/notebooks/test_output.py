import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import paretolib as pl
from companion import output

COLUMNS = {"a, b": [1 / 3, np.nan, np.inf], "count": [1, 2, 3], "kept": [True, False, True], "role": ["x", 'y"', "z"]}


@pytest.fixture
def shown(monkeypatch):
    calls = []
    monkeypatch.setattr(output, "display", lambda bundle, metadata, raw: calls.append((bundle, metadata)))
    return calls


def test_plain_columns_are_saved_and_summed_up_as_a_data_frame_is(tmp_path):
    saver = output.Output(tmp_path)
    saver.table("plain", COLUMNS)
    saver.table("frame", pd.DataFrame(COLUMNS))
    assert (tmp_path / "plain.csv").read_bytes() == (tmp_path / "frame.csv").read_bytes()
    assert output.digest(COLUMNS, 4) == output.digest(pd.DataFrame(COLUMNS), 4) == "3 rows of data; means: a, b 0.3333"


@pytest.mark.parametrize("columns", [{"x": [1, 2], "y": [1]}, {"x": np.ones((2, 2))}, {}])
def test_columns_that_are_no_table_are_refused(columns):
    with pytest.raises(ValueError, match="columns of one length"):
        output.Output(None).table("table", columns)


def test_a_figure_shows_as_one_picture_whose_hidden_text_notices_one_percent_more_noise(shown):
    usual = pl.ocdma.paper_network(32)
    for network in (usual, pl.ocdma.paper_network(32, noise_w=1.01 * usual.noise_w)):
        figure = Figure(figsize=(2, 2))
        figure.subplots().set(xlabel="power", ylabel="SE")
        output.Output(None).figure("full_power", figure, {"SE": [network.spectral_efficiency(network.p_max_w)]})
    (before, metadata), (after, _) = shown
    assert set(before) == {"image/png", "text/plain"}
    assert before["text/plain"] != after["text/plain"]
    assert metadata["image/png"]["alt"] == "full power; SE against power"
