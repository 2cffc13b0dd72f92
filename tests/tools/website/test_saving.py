"""The bar says that a student's edits are kept only when they are. Editing needs no Python, so none is loaded."""

import json
import re
from urllib.parse import quote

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
KEPT, CLASH = "Your edits are kept in this browser.", "Not saved: another tab"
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
def context(browser):
    """One browser's tabs and storage."""
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE_MS)
        context.route(f"{PYODIDE_CDN_URL}/*", lambda route: route.abort())
        yield context


@pytest.fixture
def tab(context, host, site):
    """Opens the notebook in a new tab."""

    def opened():
        page = context.new_page()
        page.goto(f"{host.url}{site.name}/{lite.address(NOTEBOOK)}")
        says(page, KEPT)
        return page

    return opened


def says(page, words):
    expect(page.locator("#paretolib-edits")).to_contain_text(words, timeout=PATIENCE_MS)


def write(page, note):
    page.bring_to_front()
    page.locator(".jp-CodeCell .cm-content").first.focus()
    page.keyboard.press("Control+End")
    page.keyboard.insert_text(f"\n# note {note}")


def stored(page, path=PATH):
    """The notes in the browser's storage."""
    file = page.evaluate("path => jupyterapp.serviceManager.contents.get(path, {content: true})", path)
    return re.findall(r"# note (\w+)", json.dumps(file["content"]))


def press(page, button, *, agree=True):
    """Press one of the bar's buttons, and answer its question."""
    page.once("dialog", lambda question: question.accept() if agree else question.dismiss())
    page.get_by_role("button", name=button, exact=True).click()


def rename(page, name):
    page.locator("#jp-title").click()
    page.locator(".jp-Dialog input").fill(name)
    page.keyboard.press("Enter")


def dismiss(page, words):
    expect(page.locator(".jp-Dialog")).to_contain_text(words, timeout=PATIENCE_MS)
    page.locator(".jp-Dialog").get_by_role("button", name="Close").click()


def save_as(page, name):
    page.once("dialog", lambda question: question.accept(name))
    page.get_by_role("menuitem", name="File", exact=True).click()
    page.get_by_role("menuitem", name="Save Notebook As").click()


def test_with_two_tabs_no_key_discards_work_and_one_answer_settles_it(tab):
    first, second = tab(), tab()
    write(first, "one")
    says(first, KEPT)

    write(second, "two")
    says(second, CLASH)
    press(second, "Keep this one", agree=False)
    for key in ("Control+s", "Space", "Enter", "Tab", "Enter", "Space"):
        second.keyboard.press(key, delay=200)
    second.keyboard.type("# note three")
    says(second, CLASH)
    assert stored(second) == ["one"]
    rename(second, "mine")  # which would move the other tab's version, and then replace it
    dismiss(second, CLASH)
    with second.expect_download() as download:
        second.get_by_role("button", name="Download", exact=True).click()
    downloaded = nbformat.writes(nbformat.read(download.value.path(), as_version=4))
    assert re.findall(r"# note (\w+)", downloaded) == ["two", "three"]

    press(second, "Keep this one")
    says(second, KEPT)
    says(first, CLASH)  # though nobody has touched it
    write(first, "lost")
    write(second, "four")  # the stored version moves on before the first tab answers
    says(second, KEPT)
    first.bring_to_front()
    press(first, "Keep the other")
    says(first, KEPT)
    first.wait_for_timeout(2500)  # longer than the pause between two saves
    assert [page.locator("body").get_attribute("data-edits") for page in (first, second)] == ["saved", "saved"]
    first.keyboard.type("x")  # the cell that had the cursor is gone, and no other may be cut
    write(first, "five")
    says(first, KEPT)
    assert stored(first) == ["two", "three", "four", "five"]


def test_after_a_renaming_or_a_copy_the_tab_goes_on_under_the_new_name(tab):
    page = tab()
    write(page, "one")
    rename(page, lite.notebooks()[1].name)
    dismiss(page, "already a file")
    rename(page, "Zoë & Ada #1")
    renamed, copy = "notebooks/Zoë & Ada #1.ipynb", "notebooks/copy.ipynb"
    expect(page.locator("#jp-title")).to_have_text("Zoë & Ada #1", timeout=PATIENCE_MS)
    expect(page.get_by_role("button", name="Reset")).to_have_count(0)  # the site has no copy to go back to
    write(page, "two")
    says(page, KEPT)
    page.reload()
    says(page, KEPT)
    expect(page.locator(".jp-CodeCell").first).to_contain_text("note two")

    with page.expect_event("load"):
        save_as(page, "copy")
    says(page, KEPT)
    assert page.url.endswith(quote(copy, safe=""))
    write(page, "three")
    says(page, KEPT)
    with page.expect_event("dialog", lambda said: "already a file" in said.message) as refusal:
        save_as(page, "Zoë & Ada #1")
    refusal.value.accept()
    assert (stored(page, renamed), stored(page, copy)) == (["one", "two"], ["one", "two", "three"])
    assert len(page.context.pages) == 1


@pytest.mark.parametrize("editor", lite.OTHER_EDITORS)
def test_where_jupyter_saves_by_itself_its_question_takes_no_typing(editor, context, host, site):
    page, path = context.new_page(), "examples/methods.py"
    page.goto(f"{host.url}{site.name}/{lite.FOLDER}/{editor}?path={path}&factory=Editor")
    page.locator(".jp-FileEditor .cm-content").click()
    another_tabs = {"type": "file", "format": "text", "content": "# note one"}
    page.evaluate("([path, file]) => jupyterapp.serviceManager.contents.save(path, file)", [path, another_tabs])
    page.keyboard.type("two")
    page.get_by_text("File Changed").wait_for()
    page.keyboard.type(" \n")
    page.locator(".jp-Dialog").get_by_role("button", name="Revert").click()
    expect(page.locator(".jp-FileEditor .cm-content")).to_have_text("# note one", timeout=PATIENCE_MS)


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
    page.evaluate("window.full = false")
    write(page, "again")
    says(page, KEPT)
    assert stored(page) == ["one", "meanwhile", "late", "again"]
