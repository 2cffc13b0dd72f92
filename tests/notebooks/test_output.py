import matplotlib.pyplot as plt
import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import paretolib as pl
from companion import output
from tools import NOTEBOOKS
from tools.execute import own_kernel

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


def small_figure():
    figure, ax = plt.subplots(figsize=(3, 2))
    ax.plot([1, 2], label="a line")
    figure.suptitle("a title")
    figure.legend(loc="outside lower center")
    return figure


def test_what_is_saved_does_not_depend_on_a_users_settings(tmp_path, shown):
    theme = {"figure.facecolor": "black", "lines.linewidth": 9, "savefig.bbox": "tight", "pdf.compression": 0}
    for folder, settings in (("plain", {}), ("dark", theme)):
        with plt.rc_context(settings):
            output.Output(tmp_path / folder).figure("line", small_figure(), {"y": [1, 2]})
    for name in ("line.png", "line.pdf"):
        assert (tmp_path / "plain" / name).read_bytes() == (tmp_path / "dark" / name).read_bytes()


@pytest.mark.system
@pytest.mark.parametrize("backend", ["Agg", "pgf", "TkAgg"])
def test_a_kernel_shows_and_saves_the_same_figure_whatever_its_backend(tmp_path, monkeypatch, backend):
    source = """
import matplotlib.pyplot as plt
from companion.output import Output
Output({folder!r}).figure("line", plt.subplots()[0], {{"y": [1]}})
plt.plot([1, 2])
"""
    for name in ("module://matplotlib_inline.backend_inline", backend):
        monkeypatch.setenv("MPLBACKEND", name)
        cell = nbformat.v4.new_code_cell(source.format(folder=str(tmp_path / name[:3])))
        with own_kernel():
            nbclient.execute(nbformat.v4.new_notebook(cells=[cell]), cwd=NOTEBOOKS, kernel_name="python3")
        assert sum("image/png" in out.get("data", {}) for out in cell.outputs) == 2
    for name in ("line.png", "line.pdf"):
        assert (tmp_path / "mod" / name).read_bytes() == (tmp_path / backend[:3] / name).read_bytes()


def test_a_changed_network_is_named_on_the_figure_and_in_its_alt_text(shown):
    note = output.caveat("a/$1.csv", "b/gain.mat", {"p_max_w": 0.02, "tx_km": list(range(48))})
    assert note.startswith("Made with the network of $1.csv, the gains of gain.mat, p_max_w = 0.02, tx_km = [0, 1,")
    saver, noted, plain = output.Output(None, note=note), small_figure(), small_figure()
    saver.figure("line", noted, {"y": [1]})
    saver.figure("line", plain, {"y": [1]}, noted=False)
    assert noted.get_suptitle().split() == ["a", "title", *note.replace("$", r"\$").split()]
    assert noted.texts[0].get_window_extent().width < noted.bbox.width
    assert plain.get_suptitle() == "a title"
    assert [note in metadata["image/png"]["alt"] for _, metadata in shown] == [True, False]


def test_held_files_are_saved_only_once_released(tmp_path):
    saver = output.Output(tmp_path, held=True)
    saver.file("early", b"1")
    assert not list(tmp_path.iterdir())
    saver.release()
    saver.file("late", b"2")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"early": b"1", "late": b"2"}
