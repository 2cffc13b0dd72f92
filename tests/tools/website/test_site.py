"""What can be checked of the site without Pyodide: its build, its links, its server, and its notebooks run natively."""

import gzip
import html
import io
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import zipfile
from http.client import HTTPConnection
from itertools import takewhile
from unittest import mock
from urllib.parse import parse_qs, unquote, urlsplit

import pytest
import shell
from chromium import needs_chromium

from tools import FIGURES, ROOT
from tools.arguments import all_notebooks
from tools.files import write
from tools.website import SiteError, lite, markup, pages, pyodide, server, tables, wheels, withheld

LIVE = ["00", "01", "02", "03", "04", "05", "06", "09", "10", "11", "12"]
UNSCROLLED = ("index.html", "README.html", "notebooks/01_dominance_and_trust_regions.html")  # elsewhere a table may
PHONE_FAULTS = """() => {
    const faults = document.documentElement.scrollWidth > 390 ? ["the page is too wide"] : [];
    for (const formula of document.querySelectorAll("math[display=block]")) {
        if (formula.scrollWidth > formula.clientWidth) faults.push(`needs swiping: ${formula.textContent}`);
    }
    for (const table of document.querySelectorAll("table")) {
        table.scrollLeft = table.scrollWidth;
        let edge = table.getBoundingClientRect().left;
        for (const label of table.querySelector("tbody tr")?.querySelectorAll("th, :first-child:is(td)") ?? []) {
            const box = label.getBoundingClientRect();
            if (box.left < edge - 1) faults.push(`hidden by scrolling: ${label.textContent}`);
            edge = box.right;
        }
        if (table.scrollLeft && edge > 280) faults.push(`labels hide the data: ${table.textContent.slice(0, 60)}`);
    }
    return faults;
}"""
CUT_OFF = """[...document.querySelectorAll("table")].filter((table) => {
    const {left, right} = table.getBoundingClientRect();
    return table.scrollWidth > table.clientWidth || left < 0 || right > document.documentElement.clientWidth;
}).map((table) => table.innerText.slice(0, 60))"""


def static_pages(site):
    paths = [path for path in site.rglob("*.html") if not path.is_relative_to(site / lite.FOLDER)]
    return {path: path.read_text(encoding="utf-8") for path in paths}


@pytest.fixture(scope="module")
def texts(site):
    return static_pages(site)


@pytest.fixture
def distribution(tmp_path):
    """Empty files in the shape of a Pyodide release."""
    names = [*pyodide.AT_START, *pyodide.ON_IMPORT, "python-dateutil", "unused"]
    packages = {name: {"file_name": f"{name}.whl", "depends": []} for name in names}
    packages["pandas"]["depends"] = ["python_dateutil"]
    lock = {"info": {"python": f"{pyodide.PYODIDE_PYTHON_VERSION}.0"}, "packages": packages}
    for name in (*pyodide.RUNTIME, *(f"{name}.whl" for name in names)):
        write(tmp_path / "pyodide" / name, b"")
    write(tmp_path / "pyodide" / pyodide.LOCK, json.dumps(lock).encode())
    return tmp_path / "pyodide"


def broken_links(site):
    """Those that are not relative or lead nowhere, in the pages and in the notebooks that run in a browser."""
    broken, texts = set(), static_pages(site)
    for path, text in texts.items():
        for link in re.findall(r'(?:href|src)="(?![a-z]+:)([^"]+)"', text):
            parts = urlsplit(html.unescape(link))
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            opened = [site / lite.FOLDER / "files" / name for name in parse_qs(parts.query).get("path", [])]
            anchored = not parts.fragment or f'id="{unquote(parts.fragment)}"' in texts.get(target, "")
            if not (anchored and all(file.is_file() and file.is_relative_to(site) for file in (target, *opened))):
                broken.add(f"{path.relative_to(site)} links to {link}")
    for path in (site / lite.FOLDER / "files/notebooks").iterdir():
        for link in re.findall(r'\]\([^)\s]+ \\"([^"#]+)[^"]*\\"\)', path.read_text(encoding="utf-8")):
            if not (site / re.sub(r"\.(ipynb|md|py)$", ".html", link)).is_file():  # as browser/page.js follows it
                broken.add(f"{path.relative_to(site)} links to {link}")
    return sorted(broken)


@pytest.mark.system
def test_every_link_is_relative_and_leads_somewhere(site):
    assert broken_links(site) == []


@pytest.mark.system
def test_the_pages_show_everything_and_need_no_network(site, texts):
    assert all(f'src="{png.name}"' in texts[site / "figures/README.html"] for png in FIGURES.glob("*.png"))
    for notebook in all_notebooks():
        text = texts[site / "notebooks" / f"{notebook.stem}.html"]
        assert ("Run this in your browser</a>" in text) == (notebook.name[:2] in LIVE)
        assert re.search(rf'{notebook.stem}.html">{notebook.name[:2]} \w+', texts[site / "index.html"])
    for path, text in texts.items():
        assert not re.search(r'src="https?:|<link[^>]*"https?:', text), path.name
        assert ("<script" in text) == (path == site / "index.html")
        prose = re.sub(r"<(pre|code|style|script)\b.*?</\1>", "", text, flags=re.DOTALL)
        assert not re.search(r"\$|\\[a-z]{2}", prose), f"raw LaTeX in {path.name}"


@pytest.mark.system
def test_the_site_names_no_folder_of_this_computer(site):
    files = {path: path.read_bytes() for path in site.rglob("*") if path.suffix in (".json", ".html", ".ipynb")}
    folders = [str(folder).encode() for folder in (ROOT, site, sys.prefix + os.sep + "lib")]
    assert [path for path, content in files.items() if any(folder in content for folder in folders)] == []


@pytest.mark.browser
@needs_chromium
def test_on_a_phone_nothing_is_cut_off_and_a_figure_can_be_enlarged(site, texts, browser):
    page, faults = browser.new_page(viewport={"width": 390, "height": 844}), []
    for path in (path for path in texts if path.name not in pages.FORWARDS):
        page.goto(path.as_uri())
        faults += [f"{path.relative_to(site)}: {fault}" for fault in page.evaluate(PHONE_FAULTS)]
        if path.relative_to(site).as_posix() in UNSCROLLED:
            assert page.evaluate("[...document.querySelectorAll('table')].every(t => t.scrollWidth <= t.clientWidth)")
    assert faults == []

    page.goto((site / "figures/README.html").as_uri())
    figure = page.locator("img[src^=fig02]")
    figure.click()
    assert figure.bounding_box()["width"] > 2 * 390
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.goto((site / "playground.html").as_uri())
    page.get_by_text("This page needs a server").wait_for()


@pytest.mark.browser
@needs_chromium
def test_on_a_wide_screen_every_table_shows_whole(site, texts, browser):
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    for path in (path for path, text in texts.items() if "<table" in text):
        page.goto(path.as_uri())
        assert page.evaluate(CUT_OFF) == [], path.name


@pytest.mark.parametrize(("size", "labels"), [("4", ["K", "method", "4", "EMRP", "4", "EORP"]), ("8", ["K", "4", "8"])])
def test_the_columns_that_name_a_row_are_pinned(size, labels):
    table = markup.markdown(f"| K | method | points |\n|---|---|---|\n| 4 | EMRP | 21 |\n| {size} | EORP | 17 |\n")
    assert re.findall(r"data-label[^>]*>([^<]*)", tables.pinned(table)) == labels


@pytest.fixture(scope="module")
def as_in_a_browser(tmp_path_factory):
    """A folder with the student's files, and with the site's wheel unpacked in packages/."""
    folder = tmp_path_factory.mktemp("browser")
    zipfile.ZipFile(io.BytesIO(wheels.build()[f"{wheels.OURS}-py3-none-any.whl"])).extractall(folder / "packages")
    for hidden in ("moocore", "pymoo", "distributed", "benchmarks", "tools"):  # none is there in a browser
        write(folder / "packages" / f"{hidden}.py", f"raise ModuleNotFoundError(name={hidden!r})".encode())
    for name, content in lite.contents().items():
        write(folder / name, content)
    return folder


@pytest.mark.system
@pytest.mark.parametrize("name", [path.name for path in lite.notebooks()], ids=LIVE)
def test_a_notebook_runs_from_the_sites_wheel_without_moocore(name, as_in_a_browser):
    folder, env = as_in_a_browser / "notebooks", os.environ | {"PYTHONPATH": str(as_in_a_browser / "packages")}
    cells = [*shell.code(folder / name), "print(__import__('paretolib').__file__)"]
    done = shell.run(cells, folder, env=env, draw=False)  # moocore has no part in drawing
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1].startswith(str(as_in_a_browser))


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("[Solutions](11_solutions.ipynb) · Next: [02](02.ipynb)", "Next: [02](02.ipynb)"),
        ("[01](01.ipynb) · Next: [Solutions](11_solutions.ipynb#one)", "[01](01.ipynb)"),
        ("| a | b |\n| [11](notebooks/11_solutions.ipynb) | c |\n| d | e |", "| a | b |\n| d | e |"),
        ("See [the plan](../docs/teaching.md#homework).", "See the plan (not on this site)."),
        ("Add to [the answers](tests/answers/right.py).", "Add to the answers (not on this site)."),
        ("[Mine](my_teaching.md)", "[Mine](my_teaching.md)"),
    ],
)
def test_a_link_to_what_is_withheld_goes(text, left):
    assert withheld.unlinked(text) == left


@pytest.mark.parametrize(("number", "line"), [("04", "size = 8"), ("06", "users = [4, 8]")])
def test_a_browser_gets_fewer_users_and_no_stored_output(number, line):
    cells = lite.for_browser(lite.notebooks()[LIVE.index(number)]).cells
    assert sum(f"\n{line}  #" in cell.source for cell in cells) == 1
    assert not any(cell.get("outputs") for cell in cells)


def test_only_the_packages_in_use_are_carried(distribution):
    files = pyodide.files(distribution)
    assert "python-dateutil.whl" in files
    assert "unused.whl" not in files
    assert "unused" not in json.loads(files[pyodide.LOCK])["packages"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (pyodide.LOCK, None, "cannot read"),
        (pyodide.LOCK, b"<html>", "is not Pyodide's list"),
        (pyodide.LOCK, b"[]", "is not Pyodide's list"),
        (pyodide.LOCK, b'{"info": {"python": "3.14.0"}, "packages": {}}', "has no entry"),
        ("scipy.whl", None, "lacks 1 of the files needed, such as scipy.whl"),
    ],
)
def test_a_bad_distribution_is_refused_and_the_old_site_stays(distribution, tmp_path, name, content, message):
    write(old := tmp_path / "site" / lite.FOLDER / "paretolib.js", b"old")
    (distribution / name).unlink()
    if content:
        write(distribution / name, content)
    with pytest.raises(SiteError, match=f"PYODIDE_DIR.* {message}"):
        lite.build(tmp_path / "site", distribution)
    assert old.read_bytes() == b"old"


def test_a_distribution_for_another_python_is_refused(distribution):
    lock = json.loads((distribution / pyodide.LOCK).read_bytes()) | {"info": {"python": "3.12.7"}}
    write(distribution / pyodide.LOCK, json.dumps(lock).encode())
    with pytest.raises(SiteError, match=r"holds Python 3\.12\.7"):
        pyodide.files(distribution)


def test_a_folder_of_the_users_is_not_replaced(tmp_path):
    write(notes := tmp_path / lite.FOLDER / "notes.txt", b"mine")
    with pytest.raises(SiteError, match="in the way"):
        lite.build(tmp_path, None)
    assert notes.exists()


def test_the_docs_name_the_pyodide_that_the_kernel_expects():
    versions = re.findall(r"pyodide-([\d.]+)\.tar", (ROOT / "docs/browser.md").read_text(encoding="utf-8"))
    assert set(versions) == {pyodide.PYODIDE_VERSION}


@pytest.mark.parametrize(("room", "address"), [(False, "127.0.0.1"), (True, "0.0.0.0")])
def test_other_computers_are_let_in_only_when_asked(tmp_path, capsys, room, address):
    with mock.patch.object(server, "Server") as made, mock.patch.object(server, "public_ips", return_value=["a"]):
        server.serve(tmp_path, 8000, room=room)
    assert made.call_args.args[0] == (address, 8000)
    assert ("For the room: http://a:" in capsys.readouterr().out) == room


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server((server.LOOPBACK, 0)) as taken, pytest.raises(SiteError, match="another with --port"):
        server.serve(tmp_path, taken.getsockname()[1], room=False)


def solutions_in(site):
    """The files, wheels' included, that name a withheld file or hold a line of it."""
    files = {str(path.relative_to(site)): path.read_bytes() for path in site.rglob("*") if path.is_file()}
    for wheel in site.glob(f"{lite.FOLDER}/wheels/*/paretolib*"):
        with zipfile.ZipFile(wheel) as archive:
            files |= {name: archive.read(name) for name in archive.namelist()}
    traces = [b"11_solutions", b"teaching.md", b"teaching.html", b"Where students stumble"]
    return [name for name, content in files.items() if any(trace in name.encode() + content for trace in traces)]


@pytest.mark.system
@pytest.mark.skipif(os.name != "posix", reason="stops the server with a POSIX signal")
def test_serve_renews_a_site_keeps_its_python_and_withholds_the_solutions(site, distribution, tmp_path):
    assert solutions_in(site)
    shutil.copytree(site, tmp_path / "site")
    shutil.copytree(site / lite.FOLDER / "files", tmp_path / "site" / f"{lite.DRAFT}killed" / "files")
    write(tmp_path / "site" / lite.FOLDER / "paretolib.js", b"old")
    distribution.rename(tmp_path / "site" / lite.FOLDER / "pyodide")
    command = [sys.executable, ROOT / "run_all.py", "serve", "--out", "site", "--port", "0", "--no-solutions"]
    env = os.environ | {"PYODIDE_DIR": ""}
    with subprocess.Popen(command, cwd=tmp_path, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = "".join(takewhile(lambda line: "Ctrl-C" not in line, process.stdout))
            assert withheld.NOTICE in printed
            assert "needs no internet" in printed
            connection = HTTPConnection(re.search(r"http://(127\.0\.0\.1:\d+)/", printed)[1])

            def get(path, **headers):
                connection.request("GET", path, headers={"Accept-Encoding": "gzip", **headers})
                return (answer := connection.getresponse()), answer.read()

            answer, body = get("/lite/paretolib.js")
            assert gzip.decompress(body) == (lite.BROWSER / "page.js").read_bytes()
            assert get("/lite/paretolib.js", **{"If-None-Match": answer.headers["ETag"]})[0].status == 304
            assert get("/lite/pyodide/pyodide.asm.wasm")[0].headers["Content-Type"] == "application/wasm"
            assert b"Begin with lesson 00" in get("/")[1]
            assert get("/missing.html")[0].status == 404
        finally:
            process.send_signal(signal.SIGTERM)
    assert process.returncode == 0
    assert solutions_in(tmp_path / "site") == []
    assert broken_links(tmp_path / "site") == []
