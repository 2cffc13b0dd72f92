import re

from tools import FIGURES, gallery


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
