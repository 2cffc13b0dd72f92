import re
import zlib

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import papermill
import pytest

from companion import output
from companion.drawing import canvas, comparison
from tools import NOTEBOOKS, ROOT
from tools.execute import own_kernel

NOTE = "Made with the network of $1_a.csv. Not comparable with the published results."


@pytest.fixture(autouse=True)
def own_settings(monkeypatch):
    monkeypatch.setattr(output, "display", lambda *_, **__: None)
    with plt.rc_context():
        yield


def width(pdf):
    return float(re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1]) / 72


def font_sizes(pdf):
    streams = re.findall(rb"/FlateDecode[^>]*>>\nstream\n(.*?)\nendstream", pdf, re.DOTALL)
    return {float(size) for stream in streams for size in re.findall(rb"/F\d+ ([\d.]+) Tf", zlib.decompress(stream))}


def check_fit_to_print(path):
    pdf = path.read_bytes()
    assert round(width(pdf), 6) in (3.5, 7.16), path.name
    assert min(font_sizes(pdf)) >= 7, path.name
    fonts = re.findall(rb"/FontName /(?:[A-Z]{6}\+)?(\S+)", pdf)
    assert fonts, path.name
    assert all(font.startswith((b"STIX", b"DejaVuSerif")) for font in fonts), path.name
    assert pdf.count(b"/FontFile2") == len(fonts), f"{path.name} has a font that is not embedded"
    assert b"/Type3" not in pdf, path.name
    assert (path.parent / "captions" / f"{path.stem}.txt").read_text(encoding="utf-8").endswith(".\n")


def panels(count):
    figure, axes = canvas(count, squeeze=False)
    for ax, title in zip(axes.flat, ("left", "right"), strict=False):
        ax.plot([1e11, 3e11], [1, 1000], label="a line")
        ax.set(title=title, xlabel="$x_1$", yscale="log")
    figure.suptitle(r"16 users, \$1.csv")
    figure.legend(loc="outside lower center", title="medians of 6 seeds", fontsize=4)
    return figure


@pytest.mark.parametrize("style", ["Print", "paper", "", None, ["print"]])
def test_an_unknown_style_is_refused(style):
    with pytest.raises(ValueError, match='style must be "screen" or "print"'):
        output.Output(None, style=style)


def test_a_figure_fills_one_column_or_two():
    with pytest.raises(ValueError, match="columns must be 1 or 2"):
        output.Output(None).figure("line", panels(1), {"y": [1]}, columns=3)


@pytest.mark.slow
@pytest.mark.parametrize(("count", "columns", "inches"), [(1, None, 3.5), (2, None, 7.16), (1, 2, 7.16), (2, 1, 3.5)])
def test_a_printed_figure_has_a_journals_width_and_exponents_of_seven_points(tmp_path, count, columns, inches):
    output.Output(tmp_path, style="print").figure("line", panels(count), {"y": [1]}, columns=columns)
    check_fit_to_print(tmp_path / "line.pdf")
    pdf = (tmp_path / "line.pdf").read_bytes()
    assert (width(pdf), font_sizes(pdf)) == (pytest.approx(inches), {7, 9, 10})


def test_titles_and_notes_move_into_the_caption(tmp_path):
    saver = output.Output(tmp_path, style="print", note=NOTE)
    saver.figure("line", figure := panels(2), {"y": [1]}, alt="Two lines")
    caption = f"Two lines. 16 users, $1.csv. (a) left; (b) right. Medians of 6 seeds. {NOTE}\n"
    assert (tmp_path / "captions/line.txt").read_text(encoding="utf-8") == caption
    assert (
        (tmp_path / "captions/line.tex").read_text(encoding="utf-8").startswith(r"\caption{Two lines. 16 users, $\$$1")
    )
    assert [ax.get_title() for ax in figure.axes] == ["(a)", "(b)"]
    assert figure.get_suptitle() == figure.legends[0].get_title().get_text() == ""


@pytest.mark.slow
def test_the_screen_is_the_default_and_keeps_nothing_from_print(tmp_path):
    for folder, options in (("before", {}), ("print", {"style": "print"}), ("after", {"style": "screen"})):
        output.Output(tmp_path / folder, **options).figure("line", panels(1), {"y": [1]})
    assert (tmp_path / "before/line.pdf").read_bytes() == (tmp_path / "after/line.pdf").read_bytes()
    assert not (tmp_path / "after/captions").exists()


@pytest.mark.slow
def test_many_methods_can_be_told_apart_without_colour(tmp_path):
    names = ["EMRP", "EORP", "WS-PSO", "WS-HC", *(f"a variant of EMRP, number {i}" for i in range(10))]
    table = pd.DataFrame(
        {"method": names, "users": 4, "seconds": [np.inf, *range(1, 14)], "published_hypervolume": None}
    )
    saver = output.Output(tmp_path, style="print")
    saver.figure("times", figure := comparison.times(table, "fitted network"), table)
    check_fit_to_print(tmp_path / "times.pdf")
    (legend,) = figure.legends
    assert len({line.get_marker() for line in legend.legend_handles}) == len(names)
    assert [line.is_dashed() for line in legend.legend_handles[:10]] == [False, *[True] * 9]
    assert 0 < legend.get_window_extent().x0 < legend.get_window_extent().x1 < figure.bbox.width
    assert figure.axes[0].bbox.height / figure.dpi > 1.5


@pytest.mark.parametrize(
    "form", ["EMRP with a much longer first step, {}", "x" * 40 + "{}", "y" * 30 + "{}" + "y" * 30]
)
@pytest.mark.parametrize("letters", [14, 30])
def test_long_names_are_never_cut_to_the_same_label(form, letters):
    labels = comparison.short_names(["EMRP", *map(form.format, "ABC")], letters)
    assert (labels[0], len(set(labels))) == ("EMRP", 4)
    assert max(map(len, labels)) <= letters + 4


def test_no_committed_pdf_has_type_3_fonts():
    pdfs = list((ROOT / "figures").glob("*.pdf"))
    assert len(pdfs) > 10
    assert not [path.name for path in pdfs if b"/Type3" in path.read_bytes()]


@pytest.mark.system
@pytest.mark.parametrize(
    ("number", "parameters", "figures"),
    [
        ("01", {}, ["fig01", "fig02"]),
        ("03", {"size": 4}, ["fig03"]),
        ("04", {"size": 4, "weights": 5}, ["fig07", "fig08"]),
        ("05", {"size": 4}, ["fig09", "fig10"]),
        (
            "06",
            {"users": [4], "methods": str(ROOT / "examples/my_emrp.py")},
            ["fig04", "fig05", "fig06", "equal_terms", "convergence", "trace"],
        ),
    ],
)
def test_every_figure_of_the_papers_notebooks_is_fit_to_print(tmp_path, number, parameters, figures):
    (notebook,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
    parameters = parameters | {"style": "print", "out": str(tmp_path)}
    with own_kernel():
        papermill.execute_notebook(notebook, None, parameters, kernel_name="python3", cwd=NOTEBOOKS, progress_bar=False)
    assert all(list(tmp_path.glob(f"*{name}*.pdf")) for name in figures)
    for path in tmp_path.glob("*.pdf"):
        check_fit_to_print(path)
