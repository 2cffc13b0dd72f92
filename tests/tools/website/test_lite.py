"""The site as a class meets it: served under a sub-path, in a browser that can reach no other address.

It also measures the figures in docs/browser.md. Sizes are asserted; times depend on the machine and are only printed.
"""

import json
import re
import statistics
import time
from urllib.parse import urlsplit

import firefox
import nbformat
import numpy as np
import pytest
from chromium import ROOM, needs_chromium
from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL
from playwright.sync_api import expect

import paretolib as pl
from tools.website import lite, pages, pyodide, server

NO_PYODIDE = "PYODIDE_DIR is not set; docs/browser.md says how to get the Pyodide that it should name"
pytestmark = [pytest.mark.lite, pytest.mark.skipif(not pyodide.folder(), reason=NO_PYODIDE), needs_chromium]

NOTEBOOKS = {path.name[:2]: path for path in lite.notebooks()}
PATIENCE_MS = 600_000
PHONE, DESK = {"width": 390, "height": 844}, {"width": 1280, "height": 800}
FIRST_LOAD_MB = 40
PICTURES = ".jp-OutputArea img"
FAULTS = "[data-mime-type$='jupyter.stderr'], [data-mime-type$='jupyter.error'], .jupyter-widgets-error-widget"


@pytest.fixture(scope="module")
def url(host):
    """The address of a site that carries its own Python."""
    lite.build(host.folder / "class", pyodide.folder())
    pages.export(host.folder / "class")
    return f"{host.url}class/"


@pytest.fixture(scope="module")
def report():
    """Lines to print when all has run."""
    yield (lines := [])
    print("\n\nTargets: first load under 40 MB, first figure under 30 s, a panel's answer under 1 s", *lines, sep="\n")


@pytest.fixture
def page(browser, host, request):
    """A first visit: nothing cached and nothing stored. It must not even ask for another address."""
    context, asked = browser.new_context(viewport=DESK), set()
    context.set_default_timeout(PATIENCE_MS)
    context.on("request", lambda request: asked.add(request.url))
    host.sent.clear()
    yield context.new_page()
    context.close()
    official = PYODIDE_CDN_URL if "site" in request.fixturenames else ()
    elsewhere = {url for url in asked if urlsplit(url).hostname not in (server.LOOPBACK, ROOM, None)}
    assert {url for url in elsewhere if not url.startswith(official)} == set()


def finish(page):
    """Wait until the page has done what it does on arrival, which must have gone well."""
    page.wait_for_selector("body[data-state=ready], body[data-state=failed]", state="attached")
    assert not (faults := page.locator(FAULTS).all_inner_texts()), faults[0]
    assert page.locator("body").get_attribute("data-state") == "ready", page.locator("#paretolib-bar").inner_text()


def cells(page):
    return nbformat.from_dict(page.evaluate("jupyterapp.shell.currentWidget.context.model.toJSON()")).cells


def python(page, code):
    """What `code` prints in the page's kernel."""
    return page.evaluate(
        """async code => {
            const future = jupyterapp.shell.currentWidget.sessionContext.session.kernel.requestExecute({code});
            let printed = "";
            future.onIOPub = ({content}) => { printed += content.text ?? content.evalue ?? "" };
            await future.done;
            return printed;
        }""",
        code,
    )


def shown(cells):
    """How many pictures the cells show, and what the exercises' checks say."""
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    printed = "\n".join("".join(output.get("text", "")) for output in outputs)
    return sum("image/png" in output.get("data", {}) for output in outputs), re.findall(r"Correct\.|Not yet", printed)


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_notebook_runs_from_its_link(number, page, host, url, report):
    path = NOTEBOOKS[number]
    page.goto(f"{url}notebooks/{path.stem}.html")
    clicked = time.perf_counter()
    page.get_by_role("link", name="Run this in your browser").click()
    page.wait_for_selector("body[data-state=running], body[data-state=failed]", state="attached")
    started, loaded_mb = time.perf_counter() - clicked, sum(host.sent) / 1e6
    page.wait_for_selector(f"{PICTURES}, body[data-state=ready], body[data-state=failed]", state="attached")
    drawn, drawn_mb = time.perf_counter() - clicked, sum(host.sent) / 1e6
    finish(page)
    figure = f"{drawn:.0f} s, {drawn_mb:.1f} MB" if page.locator(PICTURES).count() else "none"
    end = f"{time.perf_counter() - clicked:.0f} s, {sum(host.sent) / 1e6:.1f} MB"
    report.append(f"| {number} | {started:.0f} s, {loaded_mb:.1f} MB | {figure} | {end} |")

    for cell in (cell for cell in cells(page) if cell.cell_type == "code"):
        assert cell.execution_count
        assert all(out.execution_count == cell.execution_count for out in cell.outputs if "execution_count" in out)
    assert shown(cells(page)) == shown(nbformat.read(path, as_version=4).cells)
    assert page.evaluate("[...document.querySelectorAll('.jp-Notebook img')].every(img => img.naturalWidth)")
    expect(page.get_by_role("heading", level=1).first).to_be_in_viewport()
    assert loaded_mb < FIRST_LOAD_MB


def test_the_playground_hides_its_code_and_each_panel_answers_on_a_phone(page, url, report):
    page.set_viewport_size(PHONE)
    page.goto(f"{url}playground.html")
    expect(page.get_by_role("status").filter(has_text="Loading Python")).to_be_visible(timeout=PATIENCE_MS)
    finish(page)
    panels = page.locator(".paretolib-panel")
    expect(panels).to_have_count(4, timeout=PATIENCE_MS)
    expect(page.locator(".jp-CodeCell .cm-editor, #jp-MainMenu, .jp-Toolbar").filter(visible=True)).to_have_count(0)
    for number, panel in enumerate(panels.all(), 1):
        seconds = []
        for handle in panel.locator(".noUi-handle").all():
            handle.scroll_into_view_if_needed()
            picture, pressed = panel.locator("img").element_handle(), time.perf_counter()
            before = picture.get_attribute("src")
            handle.press("ArrowRight")
            page.wait_for_function("([img, before]) => img.src != before && img.complete", arg=[picture, before])
            seconds.append(time.perf_counter() - pressed)
        report.append(f"panel {number}: median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s")
        for part in panel.locator("img, .widget-slider, button:visible").all():
            box = part.bounding_box()
            assert 0 <= box["x"] < box["x"] + box["width"] <= PHONE["width"]
        assert min(track.bounding_box()["width"] for track in panel.locator(".noUi-base").all()) > 180
        drawn = panel.locator("img").evaluate("img => img.width / img.naturalWidth")
        assert 9 * 192 / 72 * drawn > 11.5  # a label's height in pixels: 9 points, at 192 dots an inch
    assert "Run All" not in page.locator(".jp-Notebook").inner_text()
    finish(page)


def test_in_a_room_edits_are_kept_downloaded_and_reset_and_a_front_is_the_native_one(page, url):
    page.goto(url.replace(server.LOOPBACK, ROOM) + lite.address(NOTEBOOKS["00"]).removesuffix("&run"))
    finish(page)
    assert not page.evaluate("isSecureContext")

    solve = "pl.eorp(pl.ocdma.paper_network(8).problem(), seed=1)"
    there = json.loads(python(page, f"import paretolib as pl; print({solve}.objectives.tolist())"))
    np.testing.assert_allclose(there, eval(solve, {"pl": pl}).objectives, rtol=1e-9)
    assert python(page, "print(len(pl.ocdma.read_network('../examples/users.csv')))") == "12\n"

    note = "# a student's note"
    page.locator(".jp-CodeCell .cm-content").first.click()
    page.keyboard.press("Control+End")
    page.keyboard.type(f"\n{note}", delay=150)  # slowly, so that saves begin and end meanwhile
    page.wait_for_selector("body[data-edits=saved]", state="attached")  # unasked
    assert note in json.dumps(cells(page))
    page.reload()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    assert download.value.suggested_filename == NOTEBOOKS["00"].name
    assert note in "".join(cell.source for cell in nbformat.read(download.value.path(), as_version=4).cells)

    page.once("dialog", lambda dialog: dialog.accept())
    with page.expect_event("load"):
        page.get_by_role("button", name="Reset", exact=True).click()
    finish(page)
    assert note not in json.dumps(cells(page))

    with page.expect_popup() as popup:
        page.get_by_role("link", name="07 Replication").first.click()
    popup.value.wait_for_url("**/class/notebooks/07_replication.html")


def test_a_failed_run_is_reported_and_after_a_reload_a_check_asks_for_the_cells_above(page, url):
    bar, address = page.locator("#paretolib-run"), url + lite.address(NOTEBOOKS["00"])
    sources = ["from companion import exercises", "1 / 0", "exercises.check_losses(lambda *_: None)"]
    lesson = lite.for_browser(NOTEBOOKS["00"])
    lesson.cells = list(map(nbformat.v4.new_code_cell, sources))
    page.context.route(f"**/files/notebooks/{NOTEBOOKS['00'].name}", lambda route: route.fulfill(json=lesson))

    def run(number):
        page.locator(".jp-CodeCell .cm-content").nth(number).click()
        page.keyboard.press("Control+Enter")

    page.goto(address)
    page.wait_for_selector("body[data-state=ready], body[data-state=failed]", state="attached")
    assert (page.locator("body").get_attribute("data-state"), bar.inner_text()) == ("failed", "Cell [2] failed.")
    page.locator(".jp-CodeCell .cm-content").nth(1).fill("1 / 1")
    run(1)
    expect(page.locator("body")).to_have_attribute("data-state", "ready", timeout=PATIENCE_MS)

    page.wait_for_selector("body[data-edits=saved]", state="attached")
    page.reload()
    expect(bar).to_contain_text("Run All Cells", timeout=PATIENCE_MS)
    run(2)
    expect(page.locator(".jp-CodeCell").nth(2)).to_contain_text("Run the cells above", timeout=PATIENCE_MS)
    expect(bar).to_contain_text("Run the cells above")
    for number in range(3):
        run(number)
    expect(page.locator(".jp-CodeCell").nth(2)).to_contain_text("Not yet", timeout=PATIENCE_MS)
    expect(page.locator("body")).to_have_attribute("data-state", "ready")


def test_typing_on_arrival_stays_in_its_cell_and_reopened_panels_show_their_stills(page, url):
    held = []
    page.context.route(f"**/{pyodide.LOADER}", lambda route: held.append(route))  # Python loads slowly
    page.goto(url + lite.address(NOTEBOOKS["10"]))
    page.locator(".jp-CodeCell .cm-content").first.click()
    page.keyboard.press("Control+End")
    for route in held:
        route.continue_()
    page.context.unroute_all()
    finish(page)
    page.keyboard.type(" add x")  # as commands, these would delete cells
    assert next(cell for cell in cells(page) if cell.cell_type == "code").source.endswith(" add x")

    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(page.locator(".paretolib-panel")).to_have_count(4, timeout=PATIENCE_MS)
    page.wait_for_selector("body[data-edits=saved]", state="attached")
    page.reload()
    expect(page.locator(".jp-RenderedImage img")).to_have_count(4, timeout=PATIENCE_MS)


@firefox.needs_firefox
def test_in_firefox_a_lesson_runs_and_is_kept(url, tmp_path):
    expected = shown(nbformat.read(NOTEBOOKS["01"], as_version=4).cells)
    with firefox.launched(tmp_path) as tab:
        tab.go(url + lite.address(NOTEBOOKS["01"]))
        tab.wait_for("body:is([data-state=ready][data-edits=saved], [data-state=failed])")
        assert tab.evaluate("document.body.dataset.state") == "ready", tab.evaluate("document.body.innerText")
        assert tab.evaluate("document.querySelectorAll(arguments[0]).length", FAULTS) == 0
        tab.reload()
        tab.wait_for("body[data-edits=saved]")
        kept = tab.evaluate("jupyterapp.shell.currentWidget.context.model.toJSON().cells")
    assert shown(kept) == expected


def test_by_default_python_comes_from_the_official_address(page, host, site):
    """PYODIDE_DIR answers in that address's place."""
    url = f"{host.url}{site.name}/{lite.address(NOTEBOOKS['00'])}"
    page.context.route(f"{PYODIDE_CDN_URL}/*", lambda route: route.abort())
    page.goto(url)
    expect(page.locator("#paretolib-bar")).to_contain_text("could not be fetched", timeout=PATIENCE_MS)

    def answer(route):
        name = route.request.url.rpartition("/")[2]
        kind = server.TYPES.get("." + name.rpartition(".")[2], "application/zip")
        route.fulfill(path=pyodide.folder() / name, content_type=kind, headers={"Access-Control-Allow-Origin": "*"})

    page.context.route(f"{PYODIDE_CDN_URL}/*", answer)
    page.goto(url)
    finish(page)
    assert python(page, "import paretolib as pl; print(len(result.to_frame().columns))") == "18\n"  # fetches pandas
