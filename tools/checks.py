"""The stages of `./run_all.sh test`."""

import shutil
import sys
import tempfile
import time

from . import ROOT, arguments, processes

PYTEST = ["pytest", "-q"]
# A file's tests stay together, as do a notebook's cells. tests/conftest.py puts the files that take longest first.
TWO_AT_ONCE = ["-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"]
NBVAL = ["--nbval", "--nbval-current-env", "--nbval-cell-timeout=900"]
LINT = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["tools.imports"]]
# Run as one, these four stages leave neither core waiting for the other between them.
TOGETHER = "unit, system, notebooks and browser"
PLAIN = ["lint", TOGETHER, "lite"]
COMMANDS = {
    "lint": LINT,
    "unit": [[*PYTEST, *TWO_AT_ONCE]],
    "system": [[*PYTEST, *TWO_AT_ONCE, "-m", "system"]],
    "notebooks": [[*PYTEST, *TWO_AT_ONCE, *NBVAL]],
    "browser": [[*PYTEST, "-m", "browser"]],
    "lite": [[*PYTEST, "-s", "-m", "lite", "tests/tools"]],  # -s: it prints what it measures
    "conda": [[*PYTEST, "-m", "conda", "tests/tools/test_conda.py"]],
    "quick": [*LINT, [*PYTEST, *TWO_AT_ONCE, "-m", "not (slow or system or browser or lite or conda)"]],
    TOGETHER: [[*PYTEST, *TWO_AT_ONCE, "-m", "not (lite or conda)", "--ignore-glob=tests/*.ipynb", *NBVAL, "tests"]],
}


def run(stages: list[str]) -> int:
    """Run these stages, or else all but conda, and return an exit status. One that fails does not stop the rest."""
    failed = []
    for stage in stages or PLAIN:
        print(f"== {stage}", flush=True)
        started = time.perf_counter()
        statuses = [_call(command) for command in COMMANDS[stage]]
        if any(statuses):
            failed.append(stage)
        print(f"== {stage}: {time.perf_counter() - started:.0f} s", flush=True)
    print(f"FAILED: {'; '.join(failed)}" if failed else "No check failed.")
    return 1 if failed else 0


def _call(command: list[str]) -> int:
    """Run a module of Python. nbval is given the notebooks, and runs each in the folder where it finds it."""
    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as elsewhere:
        notebooks = arguments.all_notebooks() if "--nbval" in command else []
        paths = [shutil.copy(path, elsewhere) if arguments.keeps_work(path) else path for path in notebooks]
        return processes.call([sys.executable, "-m", *command, *paths], cwd=ROOT)
