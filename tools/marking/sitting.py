"""The program in which a student's code runs: `sitting.py STEPS LOG SECONDS`.

It adds a line to LOG as each step ends. After SECONDS it ends itself, in case nobody is left to end it.
"""

import asyncio
import faulthandler
import importlib
import io
import json
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from IPython.core.interactiveshell import InteractiveShell

SKIPPED_MAGICS = ("pip", "conda", "mamba", "matplotlib")  # they would change the teacher's Python, or need a screen


def our_checks() -> ModuleType:
    """A copy of the checks for us alone. The notebook imports another, so what it does to that one changes no mark."""
    exercises = importlib.import_module("companion.exercises")
    for name in [name for name in sys.modules if name.partition(".")[0] == "companion"]:
        del sys.modules[name]
    return exercises


def run_cell(shell: InteractiveShell, source: str) -> dict[str, Any]:
    with suppress(SyntaxError):  # a wrong indentation, which running the cell will report
        source = shell.transform_cell(source)
    # As a kernel does it. `run_cell` would also keep all that the cell prints, which may have no end.
    result = asyncio.run(shell.run_cell_async(source, transformed_cell=source))
    error = result.error_before_exec or result.error_in_exec
    if error is None:
        return {"note": ""}
    kind = next(kind.__name__ for kind in type(error).__mro__ if not kind.__name__.startswith("_"))  # a public name
    return {"note": f"{kind}: {str(error)[:200].rstrip('.')}."}


class LastWords(io.StringIO):
    """Keeps only what was printed last, which is the check's advice, and none of the answer's own output."""

    words = ""

    def write(self, text: str) -> int:
        self.words = text.strip() or self.words
        return len(text)


def run_check(check: Callable[[Any], bool | str], answer: Any) -> dict[str, Any]:
    with redirect_stdout(said := LastWords()):
        verdict = check(answer)
    if isinstance(verdict, str):  # the check of version 0.1.0 returns its words
        return {"passed": verdict.startswith("Your step agrees"), "note": verdict}
    return {"passed": verdict, "note": said.words[:1000]}


def main(plan: str, log: str, seconds: str) -> None:
    faulthandler.dump_traceback_later(float(seconds), exit=True)
    sys.path.insert(0, os.getcwd())  # as in Jupyter
    checks, steps = our_checks(), json.loads(Path(plan).read_text())
    shell: Any = InteractiveShell.instance()
    for name in SKIPPED_MAGICS:
        shell.register_magic_function(lambda _line: None, magic_name=name)
    os.dup2(sys.stdout.fileno(), sys.stderr.fileno())  # from here on, nothing that is printed is kept
    wanted = [step["function"] for step in steps if "function" in step]
    answers: dict[str, Any] = {}  # as last defined, even if a later cell uses the name for a number
    with open(log, "a") as outcomes:
        print("ready", file=outcomes, flush=True)
        for step in steps:
            if "source" in step:
                outcome = run_cell(shell, step["source"])
                answers |= {name: shell.user_ns[name] for name in wanted if callable(shell.user_ns.get(name))}
            elif step["function"] in answers:
                outcome = run_check(getattr(checks, step["check"]), answers[step["function"]])
            else:
                outcome = {"passed": False, "note": f"No cell that ran defines a function {step['function']}."}
            print(json.dumps(outcome), file=outcomes, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
