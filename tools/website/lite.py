"""The notebooks as they run in a browser: JupyterLite with the Pyodide kernel, in the site's folder lite/."""

import hashlib
import json
import os
import posixpath
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat

from .. import ROOT
from ..arguments import all_notebooks
from ..files import write
from . import SiteError, pyodide, wheels, withheld

FOLDER = "lite"
DRAFT = ".draft-"
PAGES_ONLY = ("07", "08")  # they need hours of stored runs, and packages that have no build for a browser
NATIVE_ONLY = "jupyter-only"  # the tag of a cell that would be untrue on the site
PLAYGROUND = "10_playground.ipynb"
BROWSER = Path(__file__).parent / "browser"
KERNEL = "@jupyterlite/pyodide-kernel-extension"
FROM_KERNEL = "../../../../"  # from the kernel's script, in extensions/KERNEL/static/, up to lite/
LOCAL_LINK = re.compile(r"(?<![!\w])\[([^][]+)]\((?![a-z]+:|#)([^)\s]+)\)")
# A browser takes about twice as long, so the heaviest lessons start with fewer users: a parameter and its value there.
SMALLER = {"04": ("size", 8), "06": ("users", [4, 8])}
OTHER_EDITORS = ("edit/index.html", "lab/index.html")  # JupyterLite's pages for a text file, and for JupyterLab
DOCUMENTS = "@jupyterlab/docmanager-extension:plugin"
SETTINGS = {
    # On the OTHER_EDITORS: save after a second, and take any later change of the stored file for another tab's.
    DOCUMENTS: {"autosaveInterval": 1, "lastModifiedCheckMargin": 0},
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none", "codeCellConfig": {"lineWrap": True}},
    "@jupyter-notebook/notebook-extension:scroll-output": {"autoScrollOutputs": False},
}


def notebooks(*, solutions: bool = True) -> list[Path]:
    """Those that run in a browser."""
    left_out = withheld.files(solutions=solutions)
    return [path for path in all_notebooks() if path.name[:2] not in PAGES_ONLY and path not in left_out]


def read(path: Path, *, solutions: bool = True) -> Any:
    """A notebook as the site has it, both on its page and in the browser's Jupyter."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if NATIVE_ONLY not in cell.metadata.get("tags", [])]
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and not solutions:
            cell.source = withheld.unlinked(cell.source)
    return notebook


def address(notebook: Path) -> str:
    """Where a notebook opens and runs, from the top of the site."""
    return f"{FOLDER}/notebooks/index.html?path=notebooks/{notebook.name}&run"


def own_pyodide(site: Path) -> Path | None:
    """The distribution that an earlier build put into the site, if it did."""
    folder = site / FOLDER / "pyodide"
    return folder if (folder / pyodide.LOCK).exists() else None


def build(site: Path, distribution: Path | None, *, solutions: bool = True) -> None:
    """Replace the site's lite/, once the new one is complete. With no distribution, it loads the official Pyodide."""
    target = site / FOLDER
    if target.exists() and not (target / "paretolib.js").exists():
        raise SiteError(f"{target} is in the way, and is not from an earlier build; move it or choose another --out")
    carried = {f"pyodide/{name}": data for name, data in pyodide.files(distribution).items()} if distribution else {}
    # The folder is named for a wheel's content, so that no browser keeps an old one after the site is renewed.
    ours = {f"wheels/{hashlib.sha256(data).hexdigest()[:12]}/{name}": data for name, data in wheels.build().items()}
    python = f"./pyodide/{pyodide.LOADER}" if carried else pyodide.OFFICIAL
    site.mkdir(parents=True, exist_ok=True)
    for draft in site.glob(f"{DRAFT}*/files/notebooks"):  # a build that was killed left it, with its solutions
        shutil.rmtree(draft.parent.parent)
    with tempfile.TemporaryDirectory(dir=site, prefix=DRAFT) as folder:
        work, built = Path(folder), Path(folder, FOLDER)
        for name, data in contents(solutions=solutions).items():
            write(work / "files" / name, data)
        write(work / "overrides.json", json.dumps(SETTINGS).encode())
        write(work / "jupyter-lite.json", json.dumps(_configuration(list(ours), python)).encode())
        _jupyterlite(work)
        for name, data in (carried | ours | _pages(built, python, solutions)).items():
            write(built / name, data)
        if target.exists():
            shutil.rmtree(target)
        built.rename(target)


def contents(*, solutions: bool = True) -> dict[str, bytes]:
    """What a student finds in the file browser, laid out as in a checkout."""
    files = {f"examples/{path.name}": path.read_bytes() for path in ROOT.glob("examples/*.*")}
    for path in notebooks(solutions=solutions):
        text = nbformat.writes(for_browser(path, solutions=solutions))
        files[f"notebooks/{path.name}"] = text.encode()
        files |= {name: (ROOT / name).read_bytes() for name in re.findall(r"!\[[^]]*]\(\.\./([^)]+)\)", text)}
    return files


def for_browser(path: Path, *, solutions: bool = True) -> Any:
    """The notebook without outputs, so that all that a student sees was computed on their own machine."""
    notebook = read(path, solutions=solutions)
    notebook.metadata.kernelspec = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
            if "parameters" in cell.metadata.get("tags", []) and path.name[:2] in SMALLER:
                cell.source = _cut_down(cell.source, *SMALLER[path.name[:2]])
        else:
            cell.source = LOCAL_LINK.sub(_titled, cell.source)
    return notebook


def _cut_down(source: str, name: str, value: object) -> str:
    line = re.compile(rf"^{name} = (.*?)  # (.*)", re.MULTILINE)
    return line.sub(rf"{name} = {value}  # \2, cut down for a browser from \1", source)


def _titled(link: re.Match[str]) -> str:
    """The link with its target, from the top of the site, as its title. That is where browser/page.js takes it."""
    target = posixpath.normpath(f"notebooks/{link[2]}")
    return f'[{link[1]}]({link[2]} "{target}")'


def _configuration(our_wheels: list[str], python: str) -> dict[str, Any]:
    options = {
        "packages": [*pyodide.AT_START, *(FROM_KERNEL + name for name in our_wheels)],
        "env": {"FETCH_ON_IMPORT": " ".join(pyodide.ON_IMPORT)},
    }
    kernel = {"pyodideUrl": python, "loadPyodideOptions": options, "disablePyPIFallback": python != pyodide.OFFICIAL}
    data = {"appName": "paretolib", "exposeAppInBrowser": True, "litePluginSettings": {f"{KERNEL}:kernel": kernel}}
    return {"jupyter-lite-schema-version": 0, "jupyter-config-data": data}


def _jupyterlite(work: Path) -> None:
    command = [sys.executable, "-m", "jupyterlite_core", "build", f"--output-dir={FOLDER}", "--no-sourcemaps"]
    variables = {name: value for name, value in os.environ.items() if not name.startswith("JUPYTERLITE_")}
    run = subprocess.run(command, cwd=work, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if run.returncode:
        raise SiteError(f"JupyterLite could not build the notebooks:\n{run.stdout.decode(errors='replace')[-3000:]}")


def _pages(built: Path, python: str, solutions: bool) -> dict[str, bytes]:
    """JupyterLite's page for one notebook with our script added, a copy for the playground, and its other editors."""
    names = json.dumps([f"notebooks/{path.name}" for path in notebooks(solutions=solutions)])
    script = f"<script defer src='../paretolib.js' data-live='{names}' data-python='{python}'></script>"
    ours = f"<link rel='stylesheet' href='../paretolib.css'>{script}"
    page = (built / "notebooks/index.html").read_text(encoding="utf-8").replace("</head>", f"{ours}</head>")
    notebook, playground = (json.loads((built / "notebooks/jupyter-lite.json").read_bytes()) for _ in range(2))
    notebook["jupyter-config-data"]["settingsOverrides"] = {DOCUMENTS: {"autosave": False}}  # browser/saving.js saves
    # It stores nothing, so it neither shows nor overwrites a student's edits to the playground's notebook.
    stores = (f"{kind}StorageDrivers" for kind in ("contents", "settings", "workspaces"))
    playground["jupyter-config-data"] |= dict.fromkeys(stores, ("memoryStorageDriver",))
    playground["jupyter-config-data"] |= {"enableMemoryStorage": True, "faviconUrl": "../notebooks/favicon.ico"}
    guard = b"<script src='../dialogs.js'></script></head>"
    return {
        **{name: (built / name).read_bytes().replace(b"</head>", guard) for name in OTHER_EDITORS},
        "notebooks/index.html": page.encode(),
        "notebooks/jupyter-lite.json": json.dumps(notebook).encode(),
        "playground/index.html": page.replace("<body", f'<body data-panels="notebooks/{PLAYGROUND}"').encode(),
        "playground/jupyter-lite.json": json.dumps(playground).encode(),
        "playground/jupyter-lite.ipynb": (built / "notebooks/jupyter-lite.ipynb").read_bytes(),
        **{f"paretolib.{kind}": (BROWSER / f"page.{kind}").read_bytes() for kind in ("js", "css")},
        **{name: (BROWSER / name).read_bytes() for name in ("saving.js", "running.js", "dialogs.js")},
    }
