"""Asking git about a checkout."""

import os
import subprocess
from pathlib import Path


def ask(checkout: Path, *words: str) -> str | None:
    """What `git WORDS` answers in `checkout`. None if git fails or is missing, or if the folder is no clone's top.

    The answer is never about another repository: neither one around the folder, nor one that a variable such as
    GIT_DIR names. The user's configuration still counts.
    """
    if not (checkout / ".git").exists():
        return None
    variables = {
        name: value
        for name, value in os.environ.items()
        if name.startswith("GIT_CONFIG") or not name.startswith("GIT_")
    }
    try:
        done = subprocess.run(["git", "--no-optional-locks", *words], cwd=checkout, env=variables, capture_output=True)
    except OSError:
        return None
    return None if done.returncode else done.stdout.decode(errors="replace").strip()
