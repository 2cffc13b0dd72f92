"""What a site without solutions leaves out, and what becomes of the links to it."""

import re
from pathlib import Path

from .. import NOTEBOOKS, ROOT

FILES = (NOTEBOOKS / "11_solutions.ipynb", ROOT / "docs" / "teaching.md", ROOT / "tests" / "answers" / "right.py")
NOTICE = (
    "The solutions and the teaching page are left out. That is no secrecy: the exercises' checks still run on the\n"
    "student's side, where they can be read, and the repository, with the solutions, is public."
)
_NAMES = "|".join(re.escape(path.name) for path in FILES)
LINK = rf"\[([^][]+)]\((?:[^()\s]*/)?(?:{_NAMES})(?:#[^()\s]*)?\)"


def files(*, solutions: bool) -> tuple[Path, ...]:
    """The files that the site must not hold."""
    return () if solutions else FILES


def unlinked(markdown: str) -> str:
    """The text with no link to a withheld file.

    A table's row about such a file goes, and so does its entry in a line of links. In a sentence the words stay.
    """
    markdown = re.sub(rf"^\| *{LINK} *\|.*\n?", "", markdown, flags=re.MULTILINE)
    markdown = re.sub(rf"{LINK} · | · (?:Next: )?{LINK}", "", markdown)
    return re.sub(LINK, r"\1 (not on this site)", markdown)
