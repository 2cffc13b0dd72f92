"""Links that open a teacher's fork on Binder and on Colab. Every address is derived from the fork's own.

Binder takes the whole repository as it is. Colab opens one notebook, with nothing beside it and no word of where it
came from. So it gets copies, in colab/, whose first cell knows the fork's address and fetches the rest.
"""

import posixpath
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat

from .. import ROOT, git
from ..arguments import all_notebooks
from ..files import write_all
from . import SiteError

FOLDER = "colab"
# As git spells them: https://github.com/USER/NAME.git, git@github.com:USER/NAME.git or ssh://git@github.com/USER/NAME
ADDRESS = re.compile(
    r"(?:(?P<scheme>[\w+]+)://)?(?:[^/]*@)?(?P<host>\w[\w.-]*)(?::\d+/|:/?|/)(?P<name>[\w-]+/[\w.-]+?)(?:\.git)?/?"
)
GITHUB = re.compile(r"(www\.|ssh\.)?github\.com([-_][\w-]+)?", re.I)  # github.com-work is the usual form of an alias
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
    """The fork that `git push REMOTE` writes to, at the branch that is checked out."""
    if not shutil.which("git"):
        raise SiteError("git is needed to find your fork's address, and it is not on the PATH.")
    if (remotes := git.ask(ROOT, "remote")) is None:
        raise SiteError(f"{ROOT} is not a clone. Fork the project on GitHub, clone your fork, and run this there.")
    if remote not in remotes.split():
        known = ", ".join(remotes.split()) or "none"
        raise SiteError(f"git knows no remote {remote!r} (it has: {known}). Name your fork's with --remote.")
    name = next(filter(None, map(_name_on_github, _push_addresses(remote))), None)
    if not name:  # the address is not repeated, since it may hold a password
        raise SiteError(
            f"the remote {remote!r} pushes to an address that is not on github.com, the only host whose repositories "
            "Colab opens. If your fork is there, give git its plain address with `git remote add fork "
            "https://github.com/USER/REPOSITORY`, and run this again with --remote fork."
        )
    if not (branch := git.ask(ROOT, "branch", "--show-current")):
        raise SiteError("no branch is checked out. Switch to the one that you push, as with `git switch main`.")
    return Fork(name, branch)


def _push_addresses(remote: str) -> list[str]:
    """First as git rewrites them by `insteadOf`, and then as they are written, since a rule may lead to a mirror."""
    rewritten = git.ask(ROOT, "remote", "get-url", "--push", "--all", "--", remote)
    written = git.ask(ROOT, "config", f"remote.{remote}.pushurl") or git.ask(ROOT, "config", f"remote.{remote}.url")
    return [*(rewritten or "").splitlines(), written or ""]


def _name_on_github(address: str) -> str | None:
    """USER/REPOSITORY, if the address is on GitHub."""
    if not (parts := ADDRESS.fullmatch(address)):
        return None
    host, by_ssh = parts["host"], "ssh" in (parts["scheme"] or "ssh")
    return parts["name"] if GITHUB.fullmatch(host) or (by_ssh and GITHUB.fullmatch(_behind_alias(host))) else None


def _behind_alias(host: str) -> str:
    """The host that this name stands for in the user's SSH configuration. `ssh -G` does not connect."""
    try:
        done = subprocess.run(["ssh", "-G", "-o", "CanonicalizeHostname=no", host], capture_output=True)
    except OSError:
        return host
    found = re.search(r"^hostname (\S+)", done.stdout.decode(errors="replace"), re.MULTILINE)
    return found[1] if found else host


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
