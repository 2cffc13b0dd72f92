"""Keep a user's own settings out of a run. Standard library only: this is used before anything is installed.

The rule is that Python, Jupyter and the packages run as they do when newly installed. They read settings from two
places: `variables` leaves out the shell's variables that are addressed to them, and `empty_folders` takes the place of
their folders in the user's home. All else is passed on, so that a user's own method still finds its programs, its
licence and the network.
"""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import NOTEBOOKS, ROOT
from .files import write

# How the names of the variables that are left out begin.
PYTHON = ("PYTHON", "SOURCE_DATE_EPOCH", "COLUMNS", "LINES")
PACKAGES = (
    *("MPL", "MATPLOTLIB", "NUMPY_", "SCIPY_", "PANDAS_", "OPENPYXL_", "JOBLIB_", "LOKY_", "DASK_", "TQDM_"),
    *("IPY", "TRAITLETS_", "NBFORMAT_", "PAPERMILL_", "PYTEST_"),
)
JUPYTER = ("JUPYTER",)

FIXED = {
    "PYTHONPATH": os.pathsep.join([str(ROOT), str(NOTEBOOKS)]),  # this checkout, before any installed copy
    "PYTHONNOUSERSITE": "1",
    "PYTHONUTF8": "1",  # whatever the locale
    # One thread for linear algebra: the matrices are small, and sums then come out the same each time.
    **dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"),
}
# Dask has no such variable: DASK_CONFIG adds a folder to ~/.config/dask. No notebook of ours uses Dask.
FOLDERS = ("MPLCONFIGDIR", "IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")


def variables(*, keep_jupyter: bool = False) -> dict[str, str]:
    """The variables for a run. JupyterLab needs `keep_jupyter`, since its own say who may connect to it."""
    left_out = PYTHON + PACKAGES + (() if keep_jupyter else JUPYTER)
    kept = {name: value for name, value in os.environ.items() if not name.startswith(left_out)}
    if pyodide := kept.get("PYODIDE_DIR"):  # the checks run in the checkout, not in the caller's folder
        kept["PYODIDE_DIR"] = str(Path(pyodide).expanduser().resolve())
    return kept | FIXED


def has_own_import_path() -> bool:
    """Whether PYTHONPATH names a folder that a run will not import from."""
    folders = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return any(Path(folder).resolve() not in (ROOT, NOTEBOOKS) for folder in folders)


@contextmanager
def empty_folders() -> Iterator[None]:
    """Give the programs started from here no matplotlibrc, fonts, IPython start-up files or Jupyter configuration."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        folders = {name: tempfile.mkdtemp(dir=home) for name in FOLDERS}
        with _exported(folders | {"MPL_IGNORE_SYSTEM_FONTS": "1"}):
            yield


@contextmanager
def own_kernel() -> Iterator[None]:
    """Make the kernel called python3 this very interpreter, whatever kernels the user has installed."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"]
        spec = {"argv": command, "display_name": "Python 3", "language": "python"}
        write(Path(folder, "kernels/python3/kernel.json"), json.dumps(spec).encode())
        with _exported({"JUPYTER_PATH": os.pathsep.join(filter(None, [folder, os.environ.get("JUPYTER_PATH")]))}):
            yield


@contextmanager
def _exported(values: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            os.environ.pop(name, None)
        os.environ.update(before)
