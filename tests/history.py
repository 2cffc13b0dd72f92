"""The released commits, and their files from the checkout's history."""

import os
import shutil
import subprocess
import sys

import pytest

from tools import ROOT

RELEASES = ["e5c75b6", "779de79", "c741e47", "0676a57"]


def unpack(release, part, folder):
    """Put that release's folder `part` into `folder`, and return `folder`.

    A user's copy may have no history, so the test is then skipped. In CI that would hide a broken promise, so it fails.
    """
    folder.mkdir(parents=True, exist_ok=True)
    command = ["git", "archive", "--output", folder / "tree.zip", release, part]
    if not shutil.which("git") or subprocess.run(command, cwd=ROOT, capture_output=True).returncode:
        give_up = pytest.skip if os.environ.get("CI", "").lower() in ("", "0", "false") else pytest.fail
        give_up(f"needs git, and a checkout whose history reaches {release}; try git fetch --unshallow")
    shutil.unpack_archive(folder / "tree.zip", folder)
    return folder


def run(tree, folder, script, *arguments):
    """What `script` prints, when it is run in `folder` with the library that is in `tree`."""
    check = f"import paretolib; assert paretolib.__file__.startswith({str(tree)!r}), paretolib.__file__\n"
    command = [sys.executable, "-c", check + script, *map(str, arguments)]
    return subprocess.check_output(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(tree)}, text=True)
