"""Pyodide, the Python that runs in a browser: which of its packages we use, and a copy for a site with no internet."""

import json
import os
from pathlib import Path

from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL, PYODIDE_PYTHON_VERSION, PYODIDE_VERSION

from . import SiteError

AT_START = ("micropip", "ipython", "jedi", "numpy", "matplotlib")  # the kernel or every notebook needs these
ON_IMPORT = ("scipy", "pandas", "joblib", "threadpoolctl", "tqdm")  # browser/start.py fetches these when first used
LOADER = "pyodide.mjs"
OFFICIAL = f"{PYODIDE_CDN_URL}/{LOADER}"
RUNTIME = (LOADER, "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
LOCK = "pyodide-lock.json"
ADVICE = f"Unpack Pyodide's full release, pyodide-{PYODIDE_VERSION}.tar.bz2, and name the folder that holds {LOCK}."


def folder() -> Path | None:
    """The distribution that PYODIDE_DIR names, if it is set."""
    name = os.environ.get("PYODIDE_DIR")
    return Path(name).expanduser() if name else None


def files(distribution: Path) -> dict[str, bytes]:
    """What the site needs of a distribution, by file name. The lock file is cut down to list just that."""
    try:
        lock = json.loads((distribution / LOCK).read_bytes())
        python = lock["info"]["python"]
        lock["packages"] = _with_dependencies(lock["packages"], [*AT_START, *ON_IMPORT])
        names = [*RUNTIME, *(package["file_name"] for package in lock["packages"].values())]
    except OSError as error:
        raise SiteError(f"PYODIDE_DIR: cannot read {distribution / LOCK}: {error.strerror}. {ADVICE}") from error
    except (ValueError, KeyError, TypeError) as error:
        fault = f"has no entry {error}" if isinstance(error, KeyError) else "is not Pyodide's list of packages"
        raise SiteError(f"PYODIDE_DIR: {distribution / LOCK} {fault}. {ADVICE}") from error
    if not str(python).startswith(f"{PYODIDE_PYTHON_VERSION}."):
        raise SiteError(f"PYODIDE_DIR holds Python {python}, but the site needs {PYODIDE_PYTHON_VERSION}. {ADVICE}")
    if missing := [name for name in names if not (distribution / name).is_file()]:
        raise SiteError(f"PYODIDE_DIR lacks {len(missing)} of the files needed, such as {missing[0]}. {ADVICE}")
    return {name: (distribution / name).read_bytes() for name in names} | {LOCK: json.dumps(lock).encode()}


def _with_dependencies(packages: dict[str, dict], names: list[str]) -> dict[str, dict]:
    found: dict[str, dict] = {}
    while names:
        if (name := names.pop().lower().replace("_", "-")) not in found:
            found[name] = packages[name]
            names += packages[name]["depends"]
    return found
