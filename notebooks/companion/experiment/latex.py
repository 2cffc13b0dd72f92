r"""Table I and the comparison on equal terms as LaTeX that needs no package, each to \input in a table* environment."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from ..markup import for_latex, latex_file
from ..scores import POINTS
from .chance import KEYS, LEVEL
from .equal_terms import TERMS
from .table import HEADINGS, has_published, written

if TYPE_CHECKING:
    from pandas import DataFrame

MARKS = {"better": "$+$", "worse": "$-$"}
SHARE = "The share is the hypervolume as a fraction of the reference front's."
LONG_NAME = 24  # letters; a longer name takes more lines, so that the table stays within the page


def tabular(table: "DataFrame", note: str) -> str:
    """Table I. `note` says under it which network `table` is for."""
    power = int(np.log10(max(table.hypervolume.max(), 1)))
    table = table.assign(**{name: table[name] / 10.0**power for name in table.filter(regex="hypervolume(_q.)?$")})
    papers = {column: form for column, (_, form) in HEADINGS.items()} | {"hypervolume": "{:.3f}"}
    ours = papers | {"share": "{:.3f}"}
    headings = ["time (s)", "points", "evaluations", "iter.", f"HV/$10^{{{power}}}$"]
    groups = {"ours": [*headings, "share"]}
    cells = {column: written(table[column], form) for column, form in ours.items()}
    notes, beneath = [note, "HV is the hypervolume.", SHARE], []
    if has_published(table):
        groups["published"] = headings
        cells |= {f"published_{name}": written(table[f"published_{name}"], form) for name, form in papers.items()}
    if "runs" in table:
        cells["hypervolume"] += _marks(table)
        beneath = [_quartiles(table, column, form) for column, form in ours.items()]
        notes.append(_about_seeds(table, "beneath", "an HV"))
    return _layout(table, groups, list(cells.values()), beneath, notes)


def equal_terms(table: "DataFrame", budget_per_user: int, note: str) -> str:
    """A `table` of equal terms, with its three shares side by side. `note` says under it which network it is for."""
    keys = table[KEYS].drop_duplicates()
    whole, thinned, limited = (keys.merge(table[table.terms == terms], how="left", on=KEYS) for terms in TERMS)
    best = f"share, best {POINTS} points"
    groups = {
        "own budget": ["evaluations", "share, all points", best],
        f"budget of {budget_per_user:,}$\\,K$ evaluations": ["evaluations", best],
    }
    cells = [_evaluations(whole), _shares(whole), _shares(thinned), _evaluations(limited), _shares(limited)]
    notes = [note, SHARE]
    if "runs" in table:
        notes.append(_about_seeds(table, "beside them", "a share"))
    return _layout(whole, groups, cells, [], notes)


def _evaluations(table: "DataFrame") -> Any:
    return written(table.evaluations, "{:,.0f}")


def _shares(table: "DataFrame") -> Any:
    shares = written(table.share, "{:.3f}")
    if "runs" not in table:
        return shares
    return shares + _marks(table) + r" \makebox[5em][r]{" + _quartiles(table, "share", "{:.3f}") + "}"


def _marks(table: "DataFrame") -> Any:
    """A box for each verdict. One with no mark is as wide, so that the numbers stay in line."""
    return table.verdict.map(lambda verdict: rf"\makebox[1em][r]{{{MARKS.get(verdict, '')}}}")


def _quartiles(table: "DataFrame", column: str, form: str) -> Any:
    low, high = (written(table[f"{column}_{quartile}"], form) for quartile in ("q1", "q3"))
    return (r"{\scriptsize " + low + "--" + high + "}").where(low != high, "")


def _about_seeds(table: "DataFrame", where: str, score: str) -> str:
    return (
        f"Medians of {table.runs.min()} seeds, with the quartiles {where}. A + or − marks {score} above or below "
        f"EMRP's (Mann-Whitney U test with Holm's correction, p < {LEVEL})."
    )


def _layout(
    table: "DataFrame", groups: dict[str, list[str]], cells: list[Any], beneath: list[Any], notes: list[str]
) -> str:
    """A row for each size and method of `table`, with the columns `cells`, and under it a row of any `beneath`.

    `groups` has the columns' headings, under a heading for each group. The `notes` close the table.
    """
    width, columns = 2 + len(cells), "".join("|" + "r" * len(headings) for headings in groups.values())
    lines = [r"{\footnotesize\setlength{\tabcolsep}{4pt}%", rf"\begin{{tabular}}{{rl{columns}}}", r"\hline"]
    if len(groups) > 1:
        above = [rf"\multicolumn{{{len(headings)}}}{{c}}{{{group}}}" for group, headings in groups.items()]
        lines += [_row(["", "", *above]), r"\hline"]
    lines.append(_row([r"\rule{0pt}{1.1em}$K$", "method", *(name for names in groups.values() for name in names)]))
    for users, rows in table.groupby("users", sort=False):
        lines.append(r"\hline")
        for i, method in rows.method.items():
            name = textwrap.wrap(method, LONG_NAME)
            lines.append(_row([str(users), for_latex(name.pop(0)), *(column[i] for column in cells)]))
            under = [column[i] for column in beneath]
            while name or any(under):  # the quartiles, and the rest of a long name, belong to the line above them
                lines[-1] += "[-1.5pt]"
                rest = r"\quad " + for_latex(name.pop(0)) if name else ""
                lines.append(_row(["", rest, *under, *[""] * (len(cells) - len(under))]))
                under = []
    lines.append(r"\hline")
    wrapped = textwrap.wrap(
        " ".join(notes), 110 if len(groups) > 1 else 70
    )  # about as many letters as the table is wide
    lines += [_row([rf"\multicolumn{{{width}}}{{l}}{{{for_latex(line)}}}"]) for line in wrapped]
    return latex_file([*lines, r"\end{tabular}}"])


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
