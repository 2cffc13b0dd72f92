"""The page that shows an output folder: the paper's figures, Table I, our other figures, and what made them."""

import csv
import os
import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

from . import provenance
from .arguments import STAND_INS, all_notebooks

NAME = "README.md"
FIRST_WORDS = "# Figures\n\n`./run_all.sh` writes this page"
OPENING = f"""{FIRST_WORDS} with the figures. They are redrawn from our own runs, and are not copies of the paper's.
The built-in networks are stand-ins, partly fitted to the paper.
"""
TABLE = "table1.csv"
TABLES = {
    TABLE: "Table I with all its columns",
    "table1.tex": "Table I for LaTeX",
    "data/table1_runs.csv": "Every run behind Table I",
    "verdict.txt": "Each method's lead over EMRP, and the tests' verdicts",
    "equal_terms.tex": "The comparison on equal terms for LaTeX",
    "ledger.md": "The ledger of the paper's claims",
}
# The columns of table1.csv that the page shows: the heading of each, and how its numbers are written.
COLUMNS = {
    "seconds": ("time (s)", "{:.2f}"),
    "distinct_points": ("points", "{:.0f}"),
    "evaluations": ("evaluations", "{:,.0f}"),
    "iterations": ("iterations", "{:.0f}"),
    "hypervolume": ("hypervolume", "{:.2e}"),
    "hypervolume_vs_emrp": ("hypervolume ÷ EMRP's", "{:.3f}"),
}
TITLES = {  # any other figure is called by its file's name
    "convergence": "Convergence: each method's share against its evaluations",
    "traces": "Traces: how each method's points move",
    "lesson_equal_terms": "The comparison on equal terms",
}


class Folder:
    """An output folder, as it will be once a run's files, which are `coming`, have been written."""

    def __init__(self, path: Path, coming: Mapping[str, bytes], runs: list[provenance.Run]) -> None:
        self.path, self.coming, self.runs = path, coming, runs

    def has(self, name: str) -> bool:
        return name in self.coming or (self.path / name).is_file()

    def text(self, name: str) -> str:
        content = self.coming[name] if name in self.coming else (self.path / name).read_bytes()
        return content.decode("utf-8-sig", errors="replace")

    def maker(self, name: str) -> provenance.Run | None:
        return next((run for run in self.runs if name in run["files"]), None)

    def pictures(self) -> dict[str, Path | None]:
        """The pictures that are ours, each with the notebook that names it. A user's other pictures are left out."""
        names = {*self.coming, *(path.name for path in self.path.glob("*"))}
        pictures = sorted(name for name in names if "/" not in name and name.endswith((".png", ".gif")))
        drawn_by: dict[str, Path | None] = {}
        for notebook in all_notebooks():
            quoted = re.findall(r'\\"(\w+)(?:\.png)?\\"', notebook.read_text(encoding="utf-8"))  # JSON escapes a quote
            drawn_by |= {name: notebook for name in pictures if Path(name).stem in quoted and name not in drawn_by}
        return drawn_by | {name: None for name in pictures if name not in drawn_by and self.maker(name)}


def page(path: Path, *, coming: Mapping[str, bytes] | None = None, runs: list[provenance.Run] | None = None) -> str:
    """The page's Markdown. It is written together with a run's files, so it can be told those, and the `runs`."""
    folder = Folder(path, coming or {}, provenance.read(path) if runs is None else runs)
    pictures = folder.pictures()
    of_the_paper = sorted(filter(_number, pictures))
    compared = [name for name, by in pictures.items() if by in (None, provenance.EXPERIMENT) and not _number(name)]
    others = [name for name in pictures if name not in of_the_paper + compared]
    tables = [name for name in TABLES if folder.has(name)]

    def entries(names: list[str]) -> str:
        return "\n".join(_entry(folder, name, pictures[name]) for name in names)

    sections = {
        "The paper's figures": entries(of_the_paper),
        "Table I": _table_one(folder) if folder.has(TABLE) else "",
        "Tables as files": "".join(f"- [{TABLES[name]}]({name})\n" for name in tables),
        "More from the experiment": entries(compared),
        "Our other figures": entries(others),
        "What made these files": provenance.describe(folder.runs, [*tables, *pictures]),
    }
    headings = [heading for heading in sections if sections[heading]]
    contents = " · ".join(f"[{heading}](#{_anchor(heading)})" for heading in headings) + "\n"
    return "\n".join([OPENING, contents, *(f"## {heading}\n\n{sections[heading]}" for heading in headings)])


def may_write(path: Path) -> bool:
    """A page of the user's own that has the same name is left alone."""
    return not path.exists() or path.read_bytes().startswith(FIRST_WORDS.encode())


def _number(picture: str) -> int | None:
    match = re.match(r"fig(\d\d)_", picture)
    return int(match[1]) if match else None


def _entry(folder: Folder, picture: str, notebook: Path | None) -> str:
    stem, run = Path(picture).stem, folder.maker(picture)
    words = _plain(stem.replace("_", " "))
    title = f"Fig. {_number(picture)}" if _number(picture) else TITLES.get(stem, words[:1].upper() + words[1:])
    beside, caption = {"PDF": f"{stem}.pdf", "data": f"data/{stem}.csv"}, ""
    if run and run["parameters"].get("style") == "print" and folder.has(f"captions/{stem}.txt"):
        beside["caption for LaTeX"] = f"captions/{stem}.tex"
        caption = f"\n{_plain(folder.text(f'captions/{stem}.txt'))}\n"
    links = [f"[{kind}]({quote(name)})" for kind, name in beside.items() if folder.has(name)]
    if notebook:
        source = f"notebook {notebook.stem.replace('_', ' ')}"
        if folder.path.is_relative_to(notebook.parents[1]):  # from elsewhere, a link would show this machine's folders
            source = f"[{source}]({quote(Path(os.path.relpath(notebook, folder.path)).as_posix())})"
        links.insert(0, f"Drawn by {source}")
    return f"### {title}\n\n{' · '.join(links)}\n\n![{words}]({quote(picture)})\n{caption}"


def _table_one(folder: Folder) -> str:
    """Table I with the words that it needs. Nothing if the file is not as we wrote it, as after a spreadsheet."""
    try:
        rows = list(csv.DictReader(folder.text(TABLE).splitlines()))
        lines = [[row["users"], _plain(row["method"]), *(_cell(row, name) for name in COLUMNS)] for row in rows]
    except (csv.Error, KeyError, TypeError, ValueError, AttributeError):
        return ""
    if not rows:
        return ""
    published = any(row.get("published_hypervolume") for row in rows)
    headings = [heading + "<br>ours (published)" * published for heading, _ in COLUMNS.values()]
    lines = [["users", "method", *headings], ["--:", ":--", *["--:"] * len(COLUMNS)], *lines]
    words = _conditions(folder.maker(TABLE))
    if published:
        words += (
            " The published value stands in brackets beside ours. Times and hypervolumes come from other computers "
            "and other networks, so compare the counts and the last column. We chose our default reading with the "
            "published table in view, so agreement shows that it can be reproduced, and does not confirm it."
        )
    else:
        words += " No published value is shown, since the paper has none for this network at these sizes."
    return f"{words}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _cell(row: dict[str, str], column: str) -> str:
    form, ours, published = COLUMNS[column][1], row[column], row.get(f"published_{column}")
    return (form.format(float(ours)) if ours else "") + (f" ({form.format(float(published))})" if published else "")


def _conditions(run: provenance.Run | None) -> str:
    """The seeds, the reading and the network with which `run` made Table I."""
    if run is None:
        return "There is no record of the seeds, the reading or the network behind this table."
    values = provenance.table_defaults() | run["parameters"]
    seed, repeats, network = int(values["seed"]), int(values["repeats"]), values["network"]
    seeds = f"Our numbers come from one run of each method, with seed {seed}."
    if repeats > 1:
        seeds = f"Our numbers are medians over the {repeats} seeds from {seed} to {seed + repeats - 1}."
    reading = run.get("reading", run["parameters"].get("reading"))  # an older record has it only if it was set
    reading = f"the reading {provenance.code(reading)}" if reading else "the default reading of their commit"
    where = f"The network is that of {provenance.code(network.rpartition(' (SHA-256')[0])}"
    if network in STAND_INS:
        where = f"The network is our {'fitted' if network == 'paper' else network} one, a stand-in for the paper's"
    changed = ", with changed values" if values["overrides"] not in ({}, "{}") else ""
    return f"{seeds} The settings that the paper leaves open follow {reading}. {where}{changed}."


def _plain(text: str) -> str:
    """One line of Markdown that shows `text` as it stands, though it may hold a user's names."""
    return re.sub(r"[\\`*_\[\]<>|$&~]", lambda sign: f"&#{ord(sign[0])};", " ".join(text.split()))


def _anchor(heading: str) -> str:
    return heading.lower().replace("'", "").replace(" ", "-")
