"""The program in which a student's code runs: `sitting.py PLAN LOG SECONDS`.

It adds a line to LOG for each event: a step begins, a cell raises an error, a check gives a verdict, or all is done.
After SECONDS it ends itself, in case nobody is left to end it.
"""

import ast
import asyncio
import faulthandler
import importlib
import io
import json
import os
import re
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO

from IPython.core.interactiveshell import InteractiveShell

# They would change the teacher's Python, or need a screen.
SKIPPED_MAGICS = ("pip", "uv", "conda", "mamba", "micromamba", "matplotlib")
INSTALLER = re.compile(
    r"""(?:^|[\s/\\"';&|(]|-m)(?:pip[\d.]*|pipx|uv|conda|(?:micro)?mamba|apt|apt-get|brew)(?:\.exe)?["']?\s"""
)
SCRIPT = re.compile(r"\s*%%(?:bash|sh|cmd|script|python\d?)\b")  # a cell that is fed to another program
WRAPPER = re.compile(r"\A\s*%%(?:time|capture)\b.*")  # a cell that is plain Python but for this line

Answer = Callable[..., Any]


def our_checks() -> ModuleType:
    """A copy of the checks for us alone. The notebook imports another, so what it does to that one changes no mark."""
    exercises = importlib.import_module("companion.exercises")
    for name in [name for name in sys.modules if name.partition(".")[0] == "companion"]:
        del sys.modules[name]
    return exercises


def refuse_installers(event: str, arguments: tuple[Any, ...]) -> None:
    """An audit hook. Python calls it before it starts a program, whether for `!pip`, `os.system` or `subprocess`."""
    if event in ("subprocess.Popen", "os.system"):
        command = arguments[1 if event == "subprocess.Popen" else 0]
        words = command if isinstance(command, list | tuple) else [command]
        if INSTALLER.search(" ".join(map(os.fsdecode, words)) + " "):
            raise PermissionError("no installer is run while marking")


def new_shell() -> Any:
    """What runs the cells, as a kernel would. It installs nothing."""
    shell: Any = InteractiveShell.instance()
    for name in SKIPPED_MAGICS:
        shell.register_magic_function(lambda _line: None, magic_name=name)
    shell.system = shell.system_raw  # the default forks, which the audit hook would not see
    shell.showtraceback = lambda *_, **__: None  # nobody reads them, and they are slow to make
    sys.addaudithook(refuse_installers)
    sys.modules["pip"] = None  # type: ignore[assignment]  # so `import pip` fails
    return shell


def statements(shell: Any, cell: str) -> list[str]:
    """The cell as plain Python, in statements. Each runs by itself, so that one that fails costs no `def` below it."""
    if SCRIPT.match(cell) and INSTALLER.search(cell):
        return []
    try:
        cell = shell.transform_cell(WRAPPER.sub("", cell))
        return [ast.unparse(statement) for statement in ast.parse(cell).body]
    except Exception:  # mostly a SyntaxError, which running the cell will report
        return [cell]


def error_of(shell: Any, statement: str) -> str | None:
    """Run it, and describe its error, if there is one."""
    # As a kernel does it. `run_cell` would also keep all that is printed, which may have no end.
    result = asyncio.run(shell.run_cell_async(statement, transformed_cell=statement, silent=True))
    error = result.error_before_exec or result.error_in_exec
    if error is None:
        return None
    kind = next(kind.__name__ for kind in type(error).__mro__ if not kind.__name__.startswith("_"))  # a public name
    return f"{kind}: {str(error)[:200].rstrip('.')}."


class LastWords(io.StringIO):
    """Keeps only what was printed last, which is the check's advice, and none of the answer's own output."""

    words = ""

    def write(self, text: str) -> int:
        self.words = text.strip() or self.words
        return len(text)


def verdict_of(check: Callable[[Answer], bool | str], answer: Answer) -> tuple[bool, str]:
    with redirect_stdout(said := LastWords()):
        verdict = check(answer)
    if isinstance(verdict, str):  # the check of commit e5c75b6 returns its words
        return verdict.startswith("Your step agrees"), verdict
    return verdict, said.words[:1000]


@dataclass
class Exam:
    """One exercise, as the notebook runs."""

    function: str
    check: Callable[[Answer], bool | str]
    answer: Answer | None = None  # as last defined, even if the name has since been used for a number
    passed: bool = False
    tried: dict[int, tuple[Answer, str]] = field(default_factory=dict)  # by id, each answer and its step's name


class Sitting:
    """Runs the cells, and tries the answers at the moments that docs/homework.md names."""

    def __init__(self, checks: dict[str, str], left_out: dict[str, str], log: TextIO) -> None:
        ours = our_checks()
        self.exams = [Exam(function, getattr(ours, check)) for function, check in checks.items()]
        self.is_blank = ours.feedback.is_blank
        self.left_out, self.log, self.shell = left_out, log, new_shell()
        self.step = "start"
        theirs = importlib.import_module("companion.exercises")
        for exam in self.exams:
            setattr(theirs, checks[exam.function], partial(self.called_by_the_notebook, exam))

    def report(self, **event: Any) -> None:
        print(json.dumps(event), file=self.log, flush=True)

    def begin(self, step: str, cell: int | None = None) -> None:
        """Say what runs now. It gets the whole time that a step may take."""
        self.step = step
        self.report(step=step, cell=cell, checking=None)

    def run(self, cells: list[str]) -> None:
        for number, cell in enumerate(cells, 1):
            before = [exam.answer for exam in self.exams]
            for place, statement in enumerate(statements(self.shell, cell)):
                if (step := f"{number}.{place}") not in self.left_out:
                    self.begin(step, number)
                    if error := error_of(self.shell, statement):
                        self.report(error=error, cell=number)
                    self.note_definitions()
            for exam, earlier in zip(self.exams, before, strict=True):
                if exam.answer is not earlier:
                    self.begin(f"after {number}")
                    self.judge(exam, exam.answer)
        for exam in self.exams:
            if exam.answer is not None:
                self.begin("after all")
                self.judge(exam, exam.answer)
        self.report(done=True)

    def note_definitions(self) -> None:
        names = self.shell.user_ns
        for exam in self.exams:
            if callable(defined := names.get(exam.function)) and defined is not exam.answer:
                if exam.answer is not None and self.is_blank(defined):  # a starter does not replace an answer
                    names[exam.function] = exam.answer
                else:
                    exam.answer = defined

    def called_by_the_notebook(self, exam: Exam, *arguments: Any, **named: Any) -> bool:
        """What the notebook gets for its own call of a check."""
        (answer,) = *arguments, *named.values()
        self.judge(exam, answer)
        return exam.passed

    def judge(self, exam: Exam, answer: Any) -> None:
        """Try the answer, unless the exercise is passed. The note is from an answer's first try, where it was given."""
        is_new = id(answer) not in exam.tried
        _, step = exam.tried.setdefault(id(answer), (answer, f"{exam.function} {self.step}"))
        if exam.passed:
            return
        if step in self.left_out:
            note = f"The check of {exam.function} {self.left_out[step]}."
        else:
            self.report(checking=step)
            exam.passed, note = verdict_of(exam.check, answer)
            self.report(checking=None)
        if exam.passed or (is_new and (len(exam.tried) == 1 or not self.is_blank(answer))):
            self.report(function=exam.function, passed=exam.passed, note=note)


def main(plan_file: str, log_file: str, seconds: str) -> None:
    faulthandler.dump_traceback_later(float(seconds), exit=True)
    sys.path.insert(0, os.getcwd())  # as in Jupyter
    plan = json.loads(Path(plan_file).read_text())
    with open(log_file, "a") as log:
        sitting = Sitting(plan["checks"], plan["left_out"], log)
        os.dup2(sys.stdout.fileno(), sys.stderr.fileno())  # from here on, nothing that is printed is kept
        sitting.run(plan["cells"])


if __name__ == "__main__":
    main(*sys.argv[1:])
