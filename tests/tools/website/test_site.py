"""What can be checked of the site without Pyodide: its build, its links, its server, and its notebooks run natively."""

import gzip
import html
import io
import json
import os
import re
import signal
import socket
import subprocess
import sys
import zipfile
from http.client import HTTPConnection
from unittest import mock
from urllib.parse import parse_qs, unquote, urlsplit

import nbclient
import nbformat
import pytest
from chromium import launched, needs_chromium

from tools import FIGURES, ROOT
from tools.arguments import all_notebooks
from tools.execute import own_kernel
from tools.files import write
from tools.website import SiteError, lite, pages, pyodide, server, wheels

LIVE = ["00", "01", "02", "03", "04", "05", "06", "09", "10", "11"]


@pytest.fixture(scope="module")
def texts(site):
    """The static pages."""
    paths = [path for path in site.rglob("*.html") if not path.is_relative_to(site / lite.FOLDER)]
    return {path: path.read_text(encoding="utf-8") for path in paths}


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


@pytest.mark.system
def test_every_link_is_relative_and_leads_somewhere(site, texts):
    broken = set()
    for path, text in texts.items():
        for link in re.findall(r'(?:href|src)="(?![a-z]+:)([^"]+)"', text):
            parts = urlsplit(html.unescape(link))
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            opened = [site / lite.FOLDER / "files" / name for name in parse_qs(parts.query).get("path", [])]
            anchored = not parts.fragment or f'id="{unquote(parts.fragment)}"' in texts.get(target, "")
            if not (anchored and all(file.is_file() and file.is_relative_to(site) for file in (target, *opened))):
                broken.add(f"{path.relative_to(site)} links to {link}")
    assert sorted(broken) == []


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
def test_on_a_phone_nothing_is_cut_off_and_a_figure_can_be_enlarged(site, texts):
    with launched() as browser:
        page = browser.new_page(viewport={"width": 390, "height": 844})
        for path in (path for path in texts if path.name not in pages.FORWARDS):
            page.goto(path.as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, path.name

        for name in ("index", "README", "notebooks/01_dominance_and_trust_regions"):  # elsewhere a table may scroll
            page.goto((site / f"{name}.html").as_uri())
            assert page.evaluate("[...document.querySelectorAll('table')].every(t => t.scrollWidth <= t.clientWidth)")

        page.goto((site / "figures/README.html").as_uri())
        figure = page.locator("img[src^=fig02]")
        figure.click()
        assert figure.bounding_box()["width"] > 2 * 390
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

        page.goto((site / "playground.html").as_uri())
        page.get_by_text("This page needs a server").wait_for()


@pytest.mark.system
@pytest.mark.parametrize("path", lite.notebooks(), ids=LIVE)
def test_a_notebook_runs_from_the_sites_wheel_without_moocore(path, tmp_path, monkeypatch):
    zipfile.ZipFile(io.BytesIO(wheels.build()[f"{wheels.OURS}-py3-none-any.whl"])).extractall(tmp_path / "packages")
    for hidden in ("moocore", "pymoo", "distributed", "benchmarks", "tools"):  # none is there in a browser
        write(tmp_path / "packages" / f"{hidden}.py", f"raise ModuleNotFoundError(name={hidden!r})".encode())
    for name, content in lite.contents().items():
        write(tmp_path / name, content)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "packages"))
    monkeypatch.delenv("MPLBACKEND")
    notebook = lite.for_browser(path)
    notebook.cells.append(nbformat.v4.new_code_cell("print(__import__('paretolib').__file__)"))
    with own_kernel():
        nbclient.execute(notebook, cwd=tmp_path / "notebooks", kernel_name="python3", timeout=900)
    assert notebook.cells[-1].outputs[0].text.startswith(str(tmp_path))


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


@pytest.mark.system
@pytest.mark.skipif(os.name != "posix", reason="stops the server with a POSIX signal")
def test_serve_renews_a_site_and_keeps_its_python(distribution, tmp_path):
    write(tmp_path / "site" / lite.FOLDER / "paretolib.js", b"old")
    distribution.rename(tmp_path / "site" / lite.FOLDER / "pyodide")
    command = [sys.executable, ROOT / "run_all.py", "serve", "--out", "site", "--port", "0"]
    env = os.environ | {"PYODIDE_DIR": ""}
    with subprocess.Popen(command, cwd=tmp_path, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = "".join(process.stdout.readline() for _ in range(3))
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
