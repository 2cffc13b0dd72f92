"""The stages of `./run_all.sh test`."""

import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

from . import ROOT, arguments, processes
from .files import require_writable

LINT = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["tools.imports"]]

# A file's tests stay together, as do a notebook's cells. tests/conftest.py puts the files that take longest first.
TWO_AT_ONCE = ["-n", "2", "--dist", "loadfile", "--no-loadscope-reorder", "--durations=10"]
NBVAL = ["--nbval", "--nbval-current-env", "--nbval-cell-timeout=900"]
TOGETHER = "unit, system, notebooks and browser"  # run as one, so that neither core waits for the other between them
PYTEST_OPTIONS = {
    "unit": TWO_AT_ONCE,
    "system": [*TWO_AT_ONCE, "-m", "system"],
    "notebooks": [*TWO_AT_ONCE, *NBVAL],
    "browser": ["-m", "browser"],
    "lite": ["-s", "-m", "lite", "tests/tools"],  # -s: it prints what it measures
    "conda": ["-m", "conda", "tests/tools/test_conda.py"],
    "pins": ["-m", "pins", "tests/tools/test_pins.py"],
    "quick": [*TWO_AT_ONCE, "-m", "not (slow or system or browser or lite or conda or pins)"],
    TOGETHER: [*TWO_AT_ONCE, "-m", "not (lite or conda or pins)", "--ignore-glob=tests/*.ipynb", *NBVAL, "tests"],
}


def run(stages: list[str]) -> int:
    """Run these stages, or else the usual ones, and return an exit status. One that fails does not stop the rest."""
    stages = stages or ["lint", TOGETHER, "lite"]
    with ThreadPoolExecutor() as beside:  # lint would leave a core idle, so it runs beside the tests
        lint = beside.submit(_lint) if {"lint", "quick"} & set(stages) else None
        failed = [stage for stage in stages if stage != "lint" and not _pytest(stage)]
    if lint and not lint.result():
        failed.append("lint")
    print(f"FAILED: {'; '.join(failed)}" if failed else "No check failed.")
    return 1 if failed else 0


def _lint() -> bool:
    """Whether lint passes. Its report is printed in one piece, since the tests are printing too."""
    started, report, passed = time.perf_counter(), "", True
    for command in LINT:
        done = subprocess.run([sys.executable, "-m", *command], cwd=ROOT, capture_output=True, encoding="utf-8")
        report += done.stdout + done.stderr
        passed &= done.returncode == 0
    print(f"\n== lint\n{report}== lint: {time.perf_counter() - started:.0f} s")
    return passed


def _pytest(stage: str) -> bool:
    """Whether a stage of tests passes."""
    print(f"== {stage}")
    started, options = time.perf_counter(), PYTEST_OPTIONS[stage]
    require_writable(ROOT / "build")
    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as elsewhere:  # nbval runs a notebook where it finds it
        notebooks = arguments.all_notebooks() if "--nbval" in options else []
        paths = [shutil.copy(path, elsewhere) if arguments.keeps_work(path) else path for path in notebooks]
        status = processes.call([sys.executable, "-m", "pytest", "-q", *options, *paths], cwd=ROOT)
    print(f"== {stage}: {time.perf_counter() - started:.0f} s")
    return status == 0
