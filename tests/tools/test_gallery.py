import re
from html import unescape

import pytest

from tools import FIGURES, gallery, provenance
from tools.website import markup


def test_the_committed_page_shows_every_figure_and_is_up_to_date():
    page = gallery.page(FIGURES)
    assert (FIGURES / gallery.NAME).read_text(encoding="utf-8") == page
    assert set(re.findall(r"!\[.*]\((.*)\)", page)) == {
        p.name for p in FIGURES.iterdir() if p.suffix in (".png", ".gif")
    }
    assert re.findall(r"### Fig. (\d+)", page) == [str(number) for number in range(1, 11)]
    assert "### Fig. 3\n\nDrawn by [notebook 03 hypervolume](../notebooks/03_hypervolume.ipynb)" in page


def test_a_page_elsewhere_names_no_folder_and_no_stranger(tmp_path):
    for name in ("fig03_hypervolume.png", "holiday (1).png"):
        (tmp_path / name).touch()
    page = gallery.page(tmp_path)
    assert "Drawn by notebook 03 hypervolume\n" in page
    assert "holiday" not in page


def test_a_users_own_page_is_left_alone(tmp_path):
    path = tmp_path / gallery.NAME
    assert gallery.may_write(path)
    path.write_text("# Figures\n\nMy own notes.")
    assert not gallery.may_write(path)
    assert gallery.may_write(FIGURES / gallery.NAME)


HEADER = "users,method,seconds,distinct_points,evaluations,iterations,hypervolume,hypervolume_vs_emrp"
OURS = f"{HEADER}\n4,EMRP,0.1,28,53880,48,7.53e10,1\n4,a|b *$c$*,inf,9,inf,,7e10,0.93".encode()
BOTH = f"{HEADER},published_evaluations,published_hypervolume\n4,EMRP,0.1,28,53880,48,7.53e10,1,33195,1.3e11".encode()


def page_of(folder, files, **parameters):
    return gallery.page(folder, coming=files, runs=[provenance.this_run(parameters, []) | {"files": list(files)}])


def test_table_one_follows_the_papers_figures_and_stands_beside_the_published_one(tmp_path):
    page = page_of(tmp_path, {"table1.csv": BOTH, "fig04_time.png": b""})
    assert re.findall("^## (.*)", page, re.MULTILINE)[:2] == ["The paper's figures", "Table I"]
    assert "| 4 | EMRP | 0.10 | 28 | 53,880 (33,195) | 48 | 7.53e+10 (1.30e+11) | 1.000 |" in page
    for words in ("ours (published)", "one run of each method, with seed 1", "`regular births`", "a stand-in for"):
        assert words in page
    html = markup.markdown(page)
    assert set(re.findall(r'href="#(.*?)"', html)) <= set(re.findall(r'id="(.*?)"', html))


def test_a_users_table_one_has_its_own_conditions_and_nothing_published(tmp_path):
    (model := tmp_path / "model.py").touch()
    page = page_of(tmp_path, {"table1.csv": OURS}, network=str(model), seed=3, repeats=5, reading="many starts")
    for words in ("medians over the 5 seeds from 3 to 7", "`many starts`", "network is that of `model.py`."):
        assert words in page
    assert "(published)" not in page
    assert ">a|b *$c$*</td>" in unescape(markup.markdown(page))


@pytest.mark.parametrize("content", [b"", b"\xff\x00", OURS.replace(b",", b";"), OURS.replace(b"0.1", b"fast")])
def test_a_table_that_another_program_has_saved_is_only_linked(tmp_path, content):
    page = page_of(tmp_path, {"table1.csv": content})
    assert "## Table I" not in page
    assert "(table1.csv)" in page


def test_a_caption_is_shown_only_with_the_picture_that_it_was_written_for(tmp_path):
    files = {"fig04_time.png": b"", "captions/fig04_time.txt": b"Not comparable.\n", "captions/fig04_time.tex": b""}
    assert "(fig04_time.png)\n\nNot comparable.\n" in page_of(tmp_path, files, style="print")
    assert "Not comparable" not in page_of(tmp_path, files)


def test_a_picture_that_a_run_made_is_shown_whatever_its_name(tmp_path):
    assert "(trace_my%20method.png)" in page_of(tmp_path, {"trace_my method.png": b""})
