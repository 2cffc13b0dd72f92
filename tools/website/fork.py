"""Links that open a teacher's fork on Binder and on Colab. Every address is derived from the fork's own.

Binder takes the whole repository as it is. Colab opens one notebook, with nothing beside it and no word of where it
came from. So it gets copies, in colab/, whose first cell knows the fork's address and fetches the rest.
"""

import posixpath
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat

from .. import ROOT
from ..arguments import all_notebooks
from ..files import write_all
from . import SiteError

FOLDER = "colab"
# As git spells them: https://github.com/USER/NAME.git, git@github.com:USER/NAME.git or ssh://git@github.com/USER/NAME
GITHUB = re.compile(
    r"(?:\w+://)?(?:[^/]*@)?(?:www\.|ssh\.)?github\.com(?::\d+/|[:/])([\w-]+/[\w.-]+?)(?:\.git)?/?", re.I
)
LOCAL_LINK = re.compile(r"(!?)\[([^][]*)]\((?![a-z]+:|#)([^)\s]+)\)")
SET_UP = """\
# Run this cell first. Colab opens a notebook alone, so this fetches the rest of the project and installs it.
import os
import subprocess
import sys
from importlib.util import find_spec

if not find_spec("companion"):  # in a checkout there is nothing to do
    project = os.path.abspath("paretolib-checkout")
    commands = [[sys.executable, "-m", "pip", "install", project, "ipywidgets", "pymoo"]]
    if not os.path.exists(project):
        commands.insert(0, ["git", "clone", "--depth=1", {branch!r}, {address!r}, project])
    for command in commands:
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError("The project could not be fetched and installed:\\n" + done.stderr)
    os.chdir(os.path.join(project, "notebooks"))
    sys.path[:0] = [os.getcwd(), project]"""


@dataclass(frozen=True)
class Fork:
    """A branch of a repository on GitHub, whose `name` is USER/REPOSITORY. A `path` counts from its top."""

    name: str
    branch: str

    def binder(self, path: str) -> str:
        return f"https://mybinder.org/v2/gh/{self.name}/{quote(self.branch, safe='')}?urlpath=lab/tree/{quote(path)}"

    def colab(self, path: str) -> str:
        return f"https://colab.research.google.com/github/{self.name}/blob/{quote(self.branch)}/{quote(path)}"

    def github(self, path: str, view: str = "blob") -> str:
        """The file's page, or with the `view` "raw" the file itself."""
        return f"https://github.com/{self.name}/{view}/{quote(self.branch)}/{path}"


def publish(remote: str = "origin") -> str:
    """Write colab/ for the fork that git knows as `remote`. Returns the links, and what the teacher has left to do."""
    fork, notebooks = find(remote), all_notebooks()
    files = {path.name: nbformat.writes(for_colab(path, fork)) + "\n" for path in notebooks}
    files["README.md"] = _list_of_links(fork, notebooks)
    write_all({ROOT / FOLDER / name: text.encode() for name, text in files.items()})
    return (
        f"Binder: {fork.binder(f'notebooks/{notebooks[0].name}')}\n"
        f"Colab:  {fork.colab(f'{FOLDER}/{notebooks[0].name}')}\n"
        f"Both, for every notebook: {fork.github(f'{FOLDER}/README.md')}\n\n"
        f"The fork must be public. The last two links work once you have pushed the new folder {FOLDER}/:\n"
        f'  git add {FOLDER}\n  git commit -m "Add the notebooks for Colab"\n  git push {remote} {fork.branch}\n'
        "Do all this again whenever you change a notebook."
    )


def find(remote: str) -> Fork:
    """The fork that `remote` names, at the branch that is checked out."""
    if _git("rev-parse", "--show-cdup") != "":
        raise SiteError(f"{ROOT} is not a clone. Fork the project on GitHub, clone your fork, and run this there.")
    address = _git("config", "--get", f"remote.{remote}.url")
    if address is None:
        known = ", ".join((_git("remote") or "none").split())
        raise SiteError(f"git knows no remote {remote!r} (it has: {known}). Name your fork's with --remote.")
    if not (match := GITHUB.fullmatch(address)):  # the address is not repeated, since it may hold a password
        raise SiteError(f"the remote {remote!r} is not on github.com, the only host whose repositories Colab opens.")
    if not (branch := _git("branch", "--show-current")):
        raise SiteError("no branch is checked out. Switch to the one that you push, as with `git switch main`.")
    return Fork(match[1], branch)


def _git(*words: str) -> str | None:
    """What git answers, or None if it fails."""
    try:
        done = subprocess.run(["git", *words], cwd=ROOT, capture_output=True, encoding="utf-8")
    except FileNotFoundError as error:
        raise SiteError("git is needed to find your fork's address, and it is not on the PATH.") from error
    return None if done.returncode else done.stdout.strip()


def for_colab(path: Path, fork: Fork) -> Any:
    """The notebook with no outputs, with a cell that fetches the project, and with links that need no neighbours."""

    def absolute(link: re.Match[str]) -> str:
        picture, words, target = link[1], link[2], posixpath.normpath(f"notebooks/{link[3]}")
        if lesson := re.fullmatch(r"notebooks/([^/]+\.ipynb)(#.*)?", target):
            return f"[{words}]({fork.colab(f'{FOLDER}/{lesson[1]}')})"
        return f"{picture}[{words}]({fork.github(target, 'raw' if picture else 'blob')})"

    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        else:
            cell.source = LOCAL_LINK.sub(absolute, cell.source)
    source = SET_UP.format(branch=f"--branch={fork.branch}", address=f"https://github.com/{fork.name}.git")
    notebook.cells.insert(0, nbformat.v4.new_code_cell(source, id="set-up-colab"))
    notebook.metadata.pop("widgets", None)
    return notebook


def _list_of_links(fork: Fork, notebooks: list[Path]) -> str:
    lines = [
        "# Open a notebook\n",
        "Neither service keeps your work by itself: download the notebook before you leave.\n",
        "| notebook | on Colab | on Binder |\n|---|---|---|",
    ]
    for path in notebooks:
        colab, binder = fork.colab(f"{FOLDER}/{path.name}"), fork.binder(f"notebooks/{path.name}")
        lines.append(f"| {path.stem.replace('_', ' ')} | [Colab]({colab}) | [Binder]({binder}) |")
    lines.append("\n`./run_all.sh links` writes this folder from `notebooks/`, so make any change there.\n")
    return "\n".join(lines)
