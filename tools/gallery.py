"""The page that shows a folder of figures, each beside its number in the paper and the notebook that draws it."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

from . import provenance
from .arguments import all_notebooks

NAME = "README.md"
FIRST_WORDS = "# Figures\n\n`./run_all.sh` writes this page"
OPENING = f"""{FIRST_WORDS} with the figures. They are redrawn from our own runs, and are not copies of the paper's.
The built-in networks are stand-ins, partly fitted to the paper.
"""
TABLES = {
    "table1.csv": "Table I",
    "table1.tex": "Table I for LaTeX",
    "data/table1_runs.csv": "Every run behind Table I",
    "ledger.md": "The ledger of the paper's claims",
}


def page(folder: Path, *, coming: Iterable[str] = (), runs: list[provenance.Run] | None = None) -> str:
    """Markdown for what made `folder`, and for its pictures that a notebook names: the paper's, then the rest.

    The page is written together with a run's files, so it can be told the names that are `coming`, and the `runs`.
    """
    files = {*folder.glob("*"), *folder.glob("data/*"), *(folder / name for name in coming)}
    pictures = sorted(path for path in files if path.parent == folder and path.suffix in (".png", ".gif"))
    drawn_by: dict[Path, Path] = {}
    for notebook in all_notebooks():
        quoted = re.findall(r'\\"(\w+)(?:\.png)?\\"', notebook.read_text(encoding="utf-8"))  # JSON escapes a quote
        drawn_by |= {picture: notebook for picture in pictures if picture.stem in quoted and picture not in drawn_by}
    from_paper = [picture for picture in pictures if picture in drawn_by and _number(picture)]
    ours = [picture for picture in drawn_by if not _number(picture)]
    tables = [name for name in TABLES if folder / name in files]
    made_by = provenance.describe(
        provenance.read(folder) if runs is None else runs, [*tables, *(p.name for p in drawn_by)]
    )
    parts = [OPENING, "".join(f"- [{TABLES[name]}]({name})\n" for name in tables), made_by]
    for heading, group in (("The paper's figures", from_paper), ("Our other figures", ours)):
        if group:
            parts += [f"## {heading}\n", *(_entry(picture, drawn_by[picture], files) for picture in group)]
    return "\n".join(filter(None, parts))


def may_write(path: Path) -> bool:
    """A page of the user's own that has the same name is left alone."""
    return not path.exists() or path.read_bytes().startswith(FIRST_WORDS.encode())


def _number(picture: Path) -> int | None:
    match = re.match(r"fig(\d\d)_", picture.name)
    return int(match[1]) if match else None


def _entry(picture: Path, notebook: Path, files: set[Path]) -> str:
    words = picture.stem.replace("_", " ")
    title = f"Fig. {_number(picture)}" if _number(picture) else words.capitalize()
    beside = {"PDF": f"{picture.stem}.pdf", "data": f"data/{picture.stem}.csv"}
    links = "".join(f" · [{kind}]({name})" for kind, name in beside.items() if picture.parent / name in files)
    source = f"notebook {notebook.stem.replace('_', ' ')}"
    if picture.is_relative_to(notebook.parents[1]):  # from elsewhere, a link would spell out this machine's folders
        source = f"[{source}]({quote(Path(os.path.relpath(notebook, picture.parent)).as_posix())})"
    return f"### {title}\n\nDrawn by {source}{links}\n\n![{words}]({picture.name})\n"
