"""What made the files in an output folder: the parameters that were set, the commit and the versions.

A run of some notebooks leaves the other files in a folder as they were, so the record lists each run with the files
that still come from it. It holds no date and no path, so the same run gives the same bytes on another day or elsewhere.
"""

import hashlib
import json
import platform
import re
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from . import FIGURES, ROOT, git
from .arguments import FILES, FOLDERS, STAND_INS

NAME = "made_by.json"
PACKAGES = ("numpy", "scipy", "pandas", "matplotlib", "pillow", "moocore", "pymoo")  # those that results depend on
Run = dict[str, Any]


def this_run(parameters: dict[str, Any]) -> Run:
    """What is about to run with these `parameters`."""
    return {
        "parameters": {name: _shown(name, value) for name, value in sorted(parameters.items())},
        "commit": commit(),
        "versions": {"Python": platform.python_version()} | {name: metadata.version(name) for name in PACKAGES},
        "system": f"{platform.system()} {platform.machine()}",
    }


def record(folder: Path, run: Run, files: list[str]) -> list[Run]:
    """The runs behind `folder`, once `run` has written these `files` there."""
    runs, own = [], set(files)
    for earlier in read(folder):
        left = [name for name in earlier["files"] if name not in files and (folder / name).exists()]
        if earlier | {"files": []} == run | {"files": []}:
            own.update(left)
        elif left:
            runs.append(earlier | {"files": left})
    return [run | {"files": sorted(own)}, *runs] if own else runs


def read(folder: Path) -> list[Run]:
    """The runs that `folder` records, the latest first. A record that is missing or damaged tells of none."""
    try:
        runs = json.loads((folder / NAME).read_bytes())["runs"]
        describe(runs)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return []
    return runs


def encode(runs: list[Run]) -> bytes:
    return (json.dumps({"runs": runs}, indent=1) + "\n").encode()


def describe(runs: list[Run], shown: Iterable[str] = ()) -> str:
    """The record as a section of Markdown, for a page on which these files are `shown`."""
    parts = ["## What made these files\n"] if runs else []
    for number, run in enumerate(runs):
        files = ", ".join(map(_code, run["files"]))
        if len(runs) > 1:
            parts.append(f"{'An earlier' if number else 'The latest'} run made {files}.\n")
        parameters = ", ".join(_code(f"{name}={value}") for name, value in run["parameters"].items())
        versions = ", ".join(f"{name} {version}" for name, version in run["versions"].items())
        parts.append(
            f"- Parameters that were set: {parameters or 'none'}.\n"
            f"- Commit: {run['commit']}.\n"
            f"- Versions: {versions}, on {run['system']}.\n"
        )
    if runs and (unknown := sorted(set(shown).difference(*(run["files"] for run in runs)))):
        parts.append(f"There is no record of what made {', '.join(map(_code, unknown))}.\n")
    return "\n".join(parts)


def commit() -> str:
    """The checkout's commit, and whether its files differ from it. Those in figures/ are output, and do not count."""
    head = git.ask(ROOT, "rev-parse", "HEAD")
    changes = git.ask(ROOT, "status", "--porcelain", "--untracked-files=no", "--", ".", f":!{FIGURES.name}")
    if head and changes is not None:
        return f"{head}, with changes that were not committed" if changes else head
    if archived := re.search(r"\b[0-9a-f]{40}\b", (ROOT / "tools" / "commit.txt").read_text(encoding="utf-8")):
        return f"{archived[0]}, from an archive; any later changes are unknown"
    return "unknown, as git could not tell"


def _shown(name: str, value: Any) -> str:
    """A file is known by its name and its content, and a folder by its name. Neither shows where it lies."""
    if name in FILES and value not in STAND_INS:
        return f"{Path(value).name} (SHA-256 {hashlib.sha256(Path(value).read_bytes()).hexdigest()[:12]})"
    if name in FOLDERS:
        return Path(value).name
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=repr)


def _code(text: str) -> str:
    return f"`` {text} ``" if "`" in text else f"`{text}`"
