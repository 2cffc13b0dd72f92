"""Running one notebook and its checks in another process, in a scratch folder, within a time limit.

The work is a list of steps: the code cells, then the checks. If a step hangs or ends its process, the rest start again
without it. So it costs no other exercise.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from .. import NOTEBOOKS, ROOT

CELL_LIMIT_S: float = 60
NOTEBOOK_LIMIT_S: float = 300
SITTING = Path(__file__).with_name("sitting.py")
MOST_ERRORS = 3  # in a note; the later ones tend to follow from the first

Step = dict[str, str]  # a "name", and either a cell's "source", or a "function" and its "check"
Outcome = dict[str, Any]  # whether a step "passed", and a "note"


def judge(code: list[str], checks: dict[str, str]) -> dict[str, tuple[bool, str]]:
    """Run these cells. For each function in `checks`, whether it then passes its check, and a note."""
    cells = [{"name": f"Code cell {number}", "source": source} for number, source in enumerate(code, 1)]
    exams = [{"name": f"The check of {name}", "function": name, "check": check} for name, check in checks.items()]
    outcomes, dropped = _run_all([*cells, *exams])

    errors = [f"{cell['name']} raised {note}" for cell in cells if (note := outcomes.get(cell["name"], {}).get("note"))]
    left_out = [dropped[cell["name"]] for cell in cells if cell["name"] in dropped]
    out_of_time = f"Not marked: the notebook did not end within {NOTEBOOK_LIMIT_S:g} s."
    verdicts = {}
    for exam in exams:
        outcome = outcomes.get(exam["name"], {"passed": False, "note": dropped.get(exam["name"], out_of_time)})
        notes = left_out if outcome["passed"] else [outcome["note"], *left_out, *errors[:MOST_ERRORS]]
        verdicts[exam["function"]] = outcome["passed"], " ".join(" ".join(notes).split())
    return verdicts


def _run_all(steps: list[Step]) -> tuple[dict[str, Outcome], dict[str, str]]:
    """By name, the outcome of each step that ended, and a sentence on each that had to be left out."""
    deadline = time.monotonic() + NOTEBOOK_LIMIT_S
    outcomes: dict[str, Outcome] = {}
    dropped: dict[str, str] = {}
    while True:
        ended, trouble = _run(steps, deadline)
        outcomes |= {step["name"]: outcome for step, outcome in zip(steps, ended, strict=False)}
        if len(ended) == len(steps) or time.monotonic() >= deadline:
            return outcomes, dropped
        name = steps.pop(len(ended))["name"]
        dropped[name] = f"{name} {trouble}, and was left out."


def _run(steps: list[Step], deadline: float) -> tuple[list[Outcome], str]:
    """The outcomes of as many steps as one process gets through, and what went wrong with the next, if any is left."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)  # laid out like a checkout
        shutil.copytree(NOTEBOOKS / "companion", scratch / "notebooks/companion")
        shutil.copytree(ROOT / "examples", scratch / "examples")
        (plan := scratch / "steps.json").write_text(json.dumps(steps))
        with (scratch / "outcomes.jsonl").open("a+") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-X", "utf8", SITTING, plan, log.name, str(2 * NOTEBOOK_LIMIT_S)],
                cwd=scratch / "notebooks",
                env=os.environ | {"MPLBACKEND": "Agg", "IPYTHONDIR": str(scratch / "ipython"), "TMPDIR": name},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )
            try:
                trouble = _watch(process, log, len(steps), deadline)
            finally:
                _end(process)
            lines = _lines(log)
    if not lines and time.monotonic() < deadline:  # no cell has run yet, so it is no student's fault
        raise OSError("the checks could not start, so nothing was marked")
    return [json.loads(line) for line in lines[1:]], trouble


def _watch(process: "subprocess.Popen[bytes]", log: TextIO, count: int, deadline: float) -> str:
    """Wait until `count` steps have ended, or say why the next did not. The log's first line says that all is ready."""
    seen, limit = 0, deadline
    while process.poll() is None and seen <= count:
        if (lines := len(_lines(log))) > seen:
            seen, limit = lines, min(time.monotonic() + CELL_LIMIT_S, deadline)
        if time.monotonic() >= limit:
            return f"did not end within {CELL_LIMIT_S:g} s"
        time.sleep(0.05)
    return "made Python quit"


def _lines(log: TextIO) -> list[str]:
    """The whole lines that have been written so far."""
    log.seek(0)
    return log.read().split("\n")[:-1]


def _end(process: "subprocess.Popen[bytes]") -> None:
    """End the process, and those that it has started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):  # they have all gone
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
