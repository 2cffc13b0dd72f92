"""The front page and the folded code, as a student meets them."""

import re

import nbformat
import numpy as np
import pytest
from chromium import needs_chromium
from playwright.sync_api import expect

import paretolib as pl
from companion import toys
from companion.playground import walks
from tools.arguments import all_notebooks
from tools.website import folding, front
from tools.website.front import picture

SCREENS = [{"width": 1280, "height": 800}, {"width": 390, "height": 844}]
LESSON = "notebooks/01_dominance_and_trust_regions.html"


@pytest.mark.parametrize(
    ("source", "shows", "tags", "label"),
    [
        ("seed = 1", None, ["parameters"], "Settings"),
        ("import numpy as np", None, [], "Set-up"),
        ("import paretolib as pl\npl.emrp(problem)", "text/plain", [], None),
        ("def axes():\n    return plt.subplots()", None, [], "Code for drawing"),
        ("draw()", "image/png", [], "Code for the picture"),
        ("Markdown(text)", "text/markdown", [], "Code"),
        ("def walk(x):\n    return x", None, [], None),
        ("def exercise():\n    plt.show()", "text/plain", [], None),
        ("draw()", "image/png", ["show-input"], None),
        ("save(table)", None, ["hide-input"], "Code"),
    ],
)
def test_set_up_and_drawing_are_folded_and_methods_are_not(source, shows, tags, label):
    outputs = [nbformat.v4.new_output("display_data", {shows: ""})] if shows else []
    assert folding.label(nbformat.v4.new_code_cell(source, outputs=outputs, metadata={"tags": tags})) == label


def test_no_exercise_is_folded():
    cells = [cell for path in all_notebooks() for cell in nbformat.read(path, as_version=4).cells]
    assert {folding.label(cell) for cell in cells if "# your code here" in cell.source} == {None}


def test_the_front_page_lists_every_notebook_in_order():
    listed = re.findall(r"\]\(notebooks/(.*?)\)", (front.HERE / "page.md").read_text(encoding="utf-8"))
    assert listed == [path.name for path in all_notebooks()]


def test_every_point_of_every_run_is_inside_its_panel():
    points = [point for run in walks.walks()["runs"].values() for now in run for point in now["points"]]
    places = np.array([panel.place(point) for panel in (picture.CHOSEN, picture.GAINED) for point in points])
    assert 0 < places.min() < places.max() < picture.SIDE


@pytest.fixture(scope="module")
def visit(site, browser):
    def opened(name, **options):
        page = browser.new_page(**options)
        page.goto((site / name).as_uri())
        return page

    return opened


def drawn(page):
    """The places of the seekers and walkers that the left panel shows now."""
    paths = page.locator(".panels:visible > svg").first.locator(".now path")
    return np.array(re.findall(r"M(\S+) (\S+?)h0", "".join(p.get_attribute("d") for p in paths.all())), dtype=float)


def computed(start, iteration):
    run = pl.eorp(toys.two_hills().problem, seed=walks.SEED, radius=walks.RADIUS, start=start, history=True)
    return [picture.CHOSEN.place(x) for x in run.history[iteration].x.tolist()]


@pytest.mark.browser
@needs_chromium
@pytest.mark.parametrize("screen", SCREENS)
def test_the_keyboard_moves_the_picture_through_the_librarys_runs(visit, screen):
    page = visit("index.html", viewport=screen, reduced_motion="reduce")
    expect(page.get_by_role("button")).to_have_text("Play")  # it has not begun by itself
    expect(page.get_by_role("slider")).to_be_in_viewport()
    page.get_by_role("button").focus()
    page.keyboard.press("Tab")
    for start in walks.STARTS.values():
        np.testing.assert_allclose(drawn(page), computed(start, -1), atol=0.11)
        for key in ("Home", *["ArrowRight"] * 4):
            page.keyboard.press(key)
        np.testing.assert_allclose(drawn(page), computed(start, 4), atol=0.11)
        expect(page.locator("figcaption")).to_contain_text("Iteration 4: 5 walkers")
        for key in ("Tab", "ArrowRight", "Shift+Tab"):  # to the next start, and back to the slider
            page.keyboard.press(key)


@pytest.mark.browser
@needs_chromium
def test_the_picture_plays_once_by_itself(visit):
    page = visit("index.html")
    page.wait_for_function("document.querySelector('figcaption').textContent.includes('the run stops')")
    expect(page.get_by_role("button")).to_have_text("Play")
    assert (
        page.evaluate("document.querySelector('button').click(), document.querySelector('[type=range]').value") == "0"
    )


@pytest.mark.browser
@needs_chromium
@pytest.mark.parametrize("screen", SCREENS)
def test_without_scripts_the_picture_is_a_still_and_a_lesson_soon_shows_one(visit, screen):
    page = visit("index.html", viewport=screen, java_script_enabled=False)
    np.testing.assert_allclose(drawn(page), computed(toys.FOOT, -1), atol=0.11)
    expect(page.locator(".controls")).to_be_hidden()

    page = visit(LESSON, viewport=screen, java_script_enabled=False)
    box = page.locator("img").first.bounding_box()
    assert box["y"] + box["height"] < 2 * screen["height"]
    fold = page.locator("details.code").first
    expect(fold.locator("pre")).to_be_hidden()
    fold.locator("summary").press("Enter")
    expect(fold.locator("pre")).to_be_visible()
