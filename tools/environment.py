"""The Python environment that the commands run in. Standard library only: this runs before anything is installed."""

import hashlib
import os
import re
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

from . import ROOT, processes
from .settings import variables

VENV = ROOT / ".venv"
PINS = ROOT / "constraints.txt"
EXTRAS = ("notebooks", "dask", "test")
OPTIONAL = ("pygmo",)  # it has wheels only for Linux, and the benchmark goes on without it


def requirements(extras: tuple[str, ...]) -> list[str]:
    """What pyproject.toml asks for, with these extras."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return project["dependencies"] + [line for extra in extras for line in project["optional-dependencies"][extra]]


def prepare(*, peers: bool = False) -> str:
    """An interpreter that has the project: the running one if it does, else that of .venv, made or renewed."""
    extras = (*EXTRAS, "peers") if peers else EXTRAS
    if _installed("paretolib"):
        names = [re.split(r"[<>=!~;]", line)[0] for line in requirements(extras)]
        missing = [name for name in names if name not in OPTIONAL and not _installed(name)]
        if not missing:
            return sys.executable
        print(f"The active environment lacks {', '.join(missing)}; using .venv instead.", flush=True)
    python = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (_stamp(extras).exists() and python.exists()):
        print("Installing the pinned packages into .venv; this takes a few minutes, once.", flush=True)
        if not python.exists() or subprocess.call([python, "-I", "-c", "import pip"], stderr=subprocess.DEVNULL):
            _step("make .venv", sys.executable, "-m", "venv", "--clear", VENV)
        for old in VENV.glob("installed-*"):
            old.unlink()
        install(python, "-e", f".[{','.join(extras)}]")
        for done in {EXTRAS, extras}:
            _stamp(done).touch()
    return str(python)


def install(python: Path, *targets: str) -> None:
    """Install pinned packages for `python`. A user's pip settings say where they come from, not where they go."""
    listed = subprocess.run([python, "-m", "pip", "config", "list"], env=_variables(), capture_output=True).stdout
    if found := re.search(rb"^(global|install)\.(target|prefix|root)=", listed, re.MULTILINE):
        name = found[0].decode().rstrip("=")
        sys.exit(f"pip's setting {name} would put the packages outside .venv. `pip config debug` shows its file.")
    _step("install the packages", python, "-m", "pip", "install", "--quiet", "-c", PINS.name, *targets)


def _variables() -> dict[str, str]:
    """The variables for pip, without our import path, which would get into the environments in which it builds."""
    left_out = ("PYTHONPATH", "PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_PYTHON")
    kept = {name: value for name, value in variables().items() if name not in left_out}
    return kept | dict.fromkeys(["PIP_USER", "PIP_NO_DEPS", "PIP_DRY_RUN"], "0")


def _stamp(extras: tuple[str, ...]) -> Path:
    """The file that says what .venv holds. It is written last, so that a broken install is tried again."""
    wanted = hashlib.sha256(f"{ROOT}{requirements(extras)}".encode() + PINS.read_bytes()).hexdigest()
    return VENV / f"installed-{wanted[:16]}"


def _installed(name: str) -> bool:
    return any(True for _ in metadata.distributions(name=name))


def _step(what: str, *command: str | os.PathLike[str]) -> None:
    if processes.call(command, cwd=ROOT, env=_variables()):
        sys.exit(f"Could not {what}; the messages above say why. Run the same command to try again.")
