"""Running one notebook and its checks in another process, in a scratch folder, within a time limit.

The work is done in steps: each statement of a cell is one, and so is the check of each answer. If a step hangs or ends
its process, the notebook starts again without it. So it costs no other exercise.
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

Event = dict[str, Any]  # a line of the log that sitting.py writes


def judge(code: list[str], checks: dict[str, str], beside: dict[str, Path]) -> dict[str, tuple[bool, str]]:
    """Run these cells, with copies of the files `beside`. For each function in `checks`, a verdict and a note."""
    deadline = time.monotonic() + NOTEBOOK_LIMIT_S
    left_out: dict[str, str] = {}  # for each such step, what it did
    verdicts: dict[str, tuple[bool, str]] = {}
    errors: dict[int, str] = {}  # the first of each cell
    remarks: list[str] = []
    while True:
        events, trouble = _run({"cells": code, "checks": checks, "left_out": left_out}, beside, deadline)
        now: Event = {}  # the latest word on each thing, and so what was running at the end
        for event in events:
            now |= event
            if "error" in event:
                errors.setdefault(event["cell"], f"Code cell {event['cell']} raised {event['error']}")
            if "passed" in event and not verdicts.get(event["function"], (False,))[0]:
                verdicts[event["function"]] = event["passed"], event["note"]
        if "done" in now or time.monotonic() >= deadline:
            break
        step = now.get("checking") or now["step"]
        if step in left_out:  # so leaving it out is no cure: perhaps a thread of the notebook's is the cause
            break
        left_out[step] = trouble
        if not now.get("checking") and now["cell"]:
            remarks.append(f"A statement in code cell {now['cell']} {trouble}, and was left out.")

    cut_short = f"did not end within {NOTEBOOK_LIMIT_S:g} s" if time.monotonic() >= deadline else trouble
    for function in checks:
        passed, note = verdicts.get(function, (False, f"No cell that ran defines a function {function}."))
        if not passed and "done" not in now:
            note = f"Not marked: the notebook {cut_short}."
        notes = remarks if passed else [note, *remarks, *list(errors.values())[:MOST_ERRORS]]
        verdicts[function] = passed, " ".join(" ".join(notes).split())
    return verdicts


def _run(plan: dict[str, Any], beside: dict[str, Path], deadline: float) -> tuple[list[Event], str]:
    """What happened in one process, and what went wrong with its last step, if it did not get to the end."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)  # laid out like a checkout
        shutil.copytree(NOTEBOOKS / "companion", scratch / "notebooks/companion")
        shutil.copytree(ROOT / "examples", scratch / "examples")
        for place, path in beside.items():
            with suppress(OSError):  # if the notebook needs it, its error will say so
                (copy := scratch / "notebooks" / place).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
        (plan_file := scratch / "plan.json").write_text(json.dumps(plan))
        with (scratch / "events.jsonl").open("a+") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-X", "utf8", SITTING, plan_file, log.name, str(2 * NOTEBOOK_LIMIT_S)],
                cwd=scratch / "notebooks",
                env=os.environ | {"MPLBACKEND": "Agg", "IPYTHONDIR": str(scratch / "ipython"), "TMPDIR": name},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )
            try:
                trouble = _watch(process, log, deadline)
            finally:
                _end(process)
            events = [json.loads(line) for line in _lines(log)]
    if not events and time.monotonic() < deadline:  # no cell has run yet, so it is no student's fault
        raise OSError("the checks could not start, so nothing was marked")
    return events, trouble


def _watch(process: "subprocess.Popen[bytes]", log: TextIO, deadline: float) -> str:
    """Wait until the log says that all is done, or else say why it never will."""
    seen, limit = 0, deadline
    while process.poll() is None:
        for line in _lines(log)[seen:]:
            seen, event = seen + 1, json.loads(line)
            if "done" in event:
                return ""
            if "step" in event:
                limit = min(time.monotonic() + CELL_LIMIT_S, deadline)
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
