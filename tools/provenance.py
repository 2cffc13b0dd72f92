"""What made the files in an output folder: the parameters that were set, the user's files, the commit and the versions.

A run of some notebooks leaves the other files in a folder as they were, so the record lists each run with the files
that still come from it. It holds no date and no path, so the same run gives the same bytes on another day or elsewhere.
"""

import hashlib
import json
import platform
import re
import shlex
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from . import FIGURES, NOTEBOOKS, ROOT, git
from .arguments import FILES, FOLDERS, STAND_INS, all_notebooks, defaults

NAME = "made_by.json"
PACKAGES = ("numpy", "scipy", "pandas", "matplotlib", "pillow", "moocore", "pymoo")  # those that results depend on
EXPERIMENT = NOTEBOOKS / "06_comparison.ipynb"  # it makes Table I
Run = dict[str, Any]


def this_run(parameters: dict[str, Any], notebooks: Iterable[Path]) -> Run:
    """What is about to run: these `notebooks` with these `parameters`."""
    versions = {"paretolib": version(), "Python": platform.python_version()}
    return {
        "parameters": {name: _shown(name, value) for name, value in sorted(parameters.items())},
        "reading": parameters.get("reading", table_defaults()["reading"]),  # the default has changed before
        "notebooks": sorted(path.name[:2] for path in notebooks),
        "commit": commit(),
        "versions": versions | {name: metadata.version(name) for name in PACKAGES},
        "system": f"{platform.system()} {platform.machine()}",
    }


def of_sources(places: dict[str, str], copies: dict[str, bytes], changed: set[str]) -> Run:
    """A run's record of the user's files: each parameter's copy, every copy's hash, and what was edited meanwhile."""
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in copies.items()}
    return {"sources": {"given": places, "sha256": hashes, "changed": sorted(changed)}} if copies else {}


def record(folder: Path, run: Run, files: list[str]) -> list[Run]:
    """The runs behind `folder`, once `run` has written these `files` there. Runs set up alike count as one."""
    runs, own, notebooks = [], set(files), set(run["notebooks"])
    extent: Run = {"files": [], "notebooks": []}
    for earlier in read(folder):
        left = [name for name in earlier["files"] if name not in files and (folder / name).exists()]
        if earlier | extent == run | extent:
            own.update(left)
            notebooks.update(earlier.get("notebooks", []))
        elif left:
            runs.append(earlier | {"files": left})
    return [run | {"notebooks": sorted(notebooks), "files": sorted(own)}, *runs] if own else runs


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
    """The record as Markdown, for a page on which these files are `shown`."""
    parts = []
    for number, run in enumerate(runs):
        files = ", ".join(map(code, run["files"]))
        if len(runs) > 1:
            parts.append(f"{'An earlier' if number else 'The latest'} run made {files}.\n")
        parameters = ", ".join(code(f"{name}={value}") for name, value in run["parameters"].items())
        versions = ", ".join(f"{name} {version}" for name, version in run["versions"].items())
        parts.append(
            f"- Parameters that were set: {parameters or 'none'}.\n"
            f"- Commit: {run['commit']}.\n"
            f"- Versions: {versions}, on {run['system']}.\n"
        )
        if run.get("notebooks"):  # a record from before version 1.0 does not say which ran
            parts.append(_how_to_repeat(run))
    if runs and (unknown := sorted(set(shown).difference(*(run["files"] for run in runs)))):
        parts.append(f"There is no record of what made {', '.join(map(code, unknown))}.\n")
    return "\n".join(parts)


def command(run: Run) -> str:
    """The command that repeats `run` from its copies in sources/. It names no folder of earlier work."""
    numbers = [path.name[:2] for path in all_notebooks()]
    words = ["./run_all.sh"]
    if run["notebooks"] == [number for number in numbers if number < "07"]:
        words += ["paper"]
    elif run["notebooks"] != numbers:
        words += ["--only", *run["notebooks"]]
    for name, value in (run["parameters"] | run.get("sources", {}).get("given", {})).items():
        if name not in FOLDERS:
            words += ["--set", f"{name}={value}"]
    return shlex.join([*words, "--out", "repeated"])


def _how_to_repeat(run: Run) -> str:
    block = f"```sh\n{command(run)}\n```\n"
    if not (sources := run.get("sources")):
        return f"To repeat this run, give this command in a clone of paretolib at that commit:\n\n{block}"
    text = (
        f"The run loaded files of yours, and these are their copies: {', '.join(map(code, sources['sha256']))}. "
        "Data files that your code opens are not copied, and neither are the packages that you installed.\n\n"
        "To repeat the run, copy `sources/` into a clone of paretolib at that commit, add any such files and "
        f"packages, and give this command there:\n\n{block}"
    )
    if sources["changed"]:
        changed = ", ".join(map(code, sources["changed"]))
        text += f"\n**{changed} changed while the run went on**, so the command may give other results.\n"
    return text


def version() -> str:
    """`paretolib.__version__`, read as text, since the tools do not import the library."""
    text = (ROOT / "paretolib" / "__init__.py").read_text(encoding="utf-8")
    return re.findall(r'^__version__ = "(.+?)"', text, flags=re.MULTILINE)[0]


def table_defaults() -> dict[str, Any]:
    """The default parameters of the notebook that makes Table I."""
    return defaults(EXPERIMENT)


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


def code(text: str) -> str:
    """`text` as code in Markdown."""
    return f"`` {text} ``" if "`" in text else f"`{text}`"
