"""The bar says that a student's edits are kept only when they are. Editing needs no Python, so none is loaded."""

import json
import re

import nbformat
import pytest
from chromium import needs_chromium
from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL
from playwright.sync_api import expect

from tools.website import lite

pytestmark = [pytest.mark.browser, needs_chromium]

PATIENCE_MS = 60_000
NOTEBOOK = lite.notebooks()[0]
PATH = f"notebooks/{NOTEBOOK.name}"
KEPT = "Your edits are kept in this browser."
# Lets a test hold each write to the storage, as a slow machine does, or refuse it, as a full one does.
STORAGE = """() => {
    const contents = jupyterapp.serviceManager.contents, save = contents.save.bind(contents);
    contents.save = async (...request) => {
        if (window.full) throw new DOMException("The quota is used up.", "QuotaExceededError");
        const saved = await save(...request);
        if (window.slow) await new Promise((resolve) => (window.release = resolve));
        return saved;
    };
}"""


@pytest.fixture
def tab(browser, host, site):
    """Opens the notebook in a new tab of one browser."""
    context = browser.new_context()
    context.set_default_timeout(PATIENCE_MS)
    context.route(f"{PYODIDE_CDN_URL}/*", lambda route: route.abort())

    def opened():
        page = context.new_page()
        page.goto(f"{host.url}{site.name}/{lite.address(NOTEBOOK)}")
        says(page, KEPT)
        return page

    yield opened
    context.close()


def says(page, words):
    expect(page.locator("#paretolib-edits")).to_contain_text(words, timeout=PATIENCE_MS)


def write(page, note):
    page.bring_to_front()
    page.locator(".jp-CodeCell .cm-content").first.focus()
    page.keyboard.press("Control+End")
    page.keyboard.insert_text(f"\n# note {note}")


def stored(page):
    """The notes in the browser's storage."""
    file = page.evaluate("path => jupyterapp.serviceManager.contents.get(path, {content: true})", PATH)
    return re.findall(r"# note (\w+)", json.dumps(file["content"]))


def answer(page, button):
    page.locator(".jp-Dialog").get_by_role("button", name=button).click()


def test_with_two_tabs_each_bar_tells_the_truth_and_a_long_dialog_costs_no_edit(tab):
    first, second = tab(), tab()
    write(first, "one")
    says(first, KEPT)
    assert stored(first) == ["one"]

    write(second, "two")
    second.get_by_text("File Changed").wait_for()
    says(second, "Not saved: another tab")
    answer(second, "Cancel")
    says(second, "Not saved: another tab")
    assert stored(second) == ["one"]
    with second.expect_download() as download:  # the way out that the bar names
        second.get_by_role("button", name="Download", exact=True).click()
    assert "note two" in nbformat.writes(nbformat.read(download.value.path(), as_version=4))

    # The dialog stays for an hour, by the page's clock. Jupyter's autosave would then pause for ten.
    write(second, "three")
    second.get_by_text("File Changed").wait_for()
    second.clock.set_system_time(second.evaluate("Date.now()") / 1000 + 3600)
    answer(second, "Overwrite")
    says(second, KEPT)
    says(first, "Not saved: another tab")  # though nobody has touched it
    write(second, "four")
    says(second, KEPT)
    second.reload()
    expect(second.locator(".jp-CodeCell").first).to_contain_text("note four", timeout=PATIENCE_MS)
    assert stored(second) == ["two", "three", "four"]
    second.close()

    first.keyboard.press("Control+s")
    answer(first, "Revert")
    says(first, KEPT)
    write(first, "five")
    says(first, KEPT)
    assert stored(first) == ["two", "three", "four", "five"]


def test_a_slow_save_is_no_other_tabs_and_a_failed_one_is_reported(tab):
    page = tab()
    page.evaluate(STORAGE)
    page.evaluate("window.slow = true")
    write(page, "one")
    page.wait_for_function("'release' in window")
    write(page, "meanwhile")
    page.keyboard.press("Control+s")
    page.wait_for_timeout(1500)  # longer than the pause between two saves
    says(page, "Saving")
    page.evaluate("window.slow = false, window.release()")
    says(page, KEPT)
    assert stored(page) == ["one", "meanwhile"]
    assert page.locator(".jp-Dialog").count() == 0

    page.evaluate("window.full = true")
    write(page, "late")
    says(page, "Not saved: the browser's storage")
    page.keyboard.press("Escape")  # Jupyter's own message
    page.evaluate("window.full = false")
    write(page, "again")
    says(page, KEPT)
    assert stored(page) == ["one", "meanwhile", "late", "again"]
