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
# A median with its quartiles beneath it. The definition ends with the table.
STACKED = r"\def\stacked#1#2{\begin{tabular}[t]{@{}r@{}}#1\\[-1.5pt]\scriptsize#2\end{tabular}}%"
RULE = r"\hline\rule{0pt}{1.1em}%"  # with room under it
LONG_NAME = 16  # letters; a longer name takes more lines, so that the table stays within the page


def tabular(table: "DataFrame", note: str) -> str:
    """Table I. `note` says under it which network `table` is for."""
    power = int(np.log10(max(table.hypervolume.max(), 1)))
    table = table.assign(**{name: table[name] / 10.0**power for name in table.filter(regex="hypervolume(_q.)?$")})
    forms = {column: form for column, (_, form) in HEADINGS.items()} | {"hypervolume": "{:.3f}"}
    headings = ["time", "points", "evals", "iter.", "HV"]
    groups = {"ours": [*headings, "share"]}
    cells = [_stacked(table, column, form) for column, form in (forms | {"share": "{:.3f}"}).items()]
    if has_published(table):
        groups["published"] = headings
        cells += [_numbers(table[f"published_{column}"], form) for column, form in forms.items()]
    key = f"Time is in seconds, evals are evaluations, and HV is the hypervolume divided by $10^{{{power}}}$."
    return _layout(table, groups, cells, [for_latex(note), key, SHARE, *_about_runs(table, "beneath", "an HV")])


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
    return _layout(
        whole, groups, cells, [for_latex(note), SHARE, *_about_runs(table, "of the shares in brackets", "a share")]
    )


def _numbers(values: Any, form: str) -> Any:
    return written(values, form).replace("inf", r"$\infty$")


def _evaluations(table: "DataFrame") -> Any:
    return _numbers(table.evaluations, "{:,.0f}")


def _stacked(table: "DataFrame", column: str, form: str) -> Any:
    medians = _numbers(table[column], form)
    if "runs" not in table:
        return medians
    if column == "hypervolume":
        medians += _marks(table)
    quartiles = _quartiles(table, column, form)
    return (r"\stacked{" + medians + "}{" + quartiles + "}").where(quartiles != "", medians)


def _shares(table: "DataFrame") -> Any:
    shares = _numbers(table.share, "{:.3f}")
    if "runs" not in table:
        return shares
    quartiles = _quartiles(table, "share", "{:.3f}").map(lambda ends: f"({ends})" if ends else "")
    return shares + _marks(table) + r" \makebox[5.8em][r]{\scriptsize " + quartiles + "}"


def _marks(table: "DataFrame") -> Any:
    """A box for each verdict. One with no mark is as wide, so that the numbers stay in line."""
    return table.verdict.map(lambda verdict: rf"\makebox[1em][r]{{{MARKS.get(verdict, '')}}}")


def _quartiles(table: "DataFrame", column: str, form: str) -> Any:
    low, high = (_numbers(table[f"{column}_{quartile}"], form) for quartile in ("q1", "q3"))
    return (low + "--" + high).where(low != high, "")


def _about_runs(table: "DataFrame", where: str, score: str) -> list[str]:
    """What the notes must say of several seeds, of the tests, and of runs that failed."""
    notes = []
    if "runs" in table:
        signs = "test" in table and (table.test == "signs").any()
        test = "Mann-Whitney U test" + (", or a sign test for a method whose runs were all the same," if signs else "")
        notes.append(f"Medians of {table.runs.min()} seeds, with the quartiles {where} if they differ.")
        notes.append(f"A $+$ or $-$ marks {score} above or below EMRP's ({test} with Holm's correction, $p<{LEVEL}$).")
    if np.isinf(table.filter(like="evaluations").astype(float)).any(axis=None):
        notes.append(r"A run that found no feasible point counts as $\infty$.")
    return notes


def _layout(table: "DataFrame", groups: dict[str, list[str]], cells: list[Any], notes: list[str]) -> str:
    """A row for each size and method of `table`, with the columns `cells`, and the `notes`, in LaTeX, at the foot.

    `groups` has the columns' headings, under a heading for each group.
    """
    columns = "".join("|" + "r" * len(headings) for headings in groups.values())
    # Table I with its quartiles and the published numbers only just fits the page.
    gap, names = ("2.8pt", "10em") if len(cells) > 6 and "runs" in table else ("4pt", "13em")
    lines = [rf"{{\footnotesize\setlength{{\tabcolsep}}{{{gap}}}%", STACKED, rf"\begin{{tabular}}{{rl{columns}}}"]
    if len(groups) > 1:
        above = [rf"\multicolumn{{{len(headings)}}}{{c}}{{{group}}}" for group, headings in groups.items()]
        lines += [RULE, _row(["", r"\multicolumn{1}{l}{}", *above])]
    lines += [RULE, _row(["$K$", "method", *(heading for headings in groups.values() for heading in headings)])]
    for users, rows in table.groupby("users", sort=False):
        lines.append(RULE)
        for i, name in rows.method.items():
            lines.append(_row([str(users), _name(name, names), *(column[i] for column in cells)]))
    lines.append(r"\hline\noalign{\smallskip}")
    letters = (55 if len(groups) == 1 else 90) + 20 * ("runs" in table)  # about as many as the table is wide
    for line in textwrap.wrap(" ".join(notes).strip(), letters, break_long_words=False, break_on_hyphens=False):
        lines.append(_row([rf"\multicolumn{{{2 + len(cells)}}}{{l}}{{{line}}}"]))
    return latex_file([*lines, r"\end{tabular}}"])


def _name(name: str, width: str) -> str:
    if len(name) <= LONG_NAME and name.isascii():
        return for_latex(name)
    words = (r"\allowbreak{}".join(map(for_latex, textwrap.wrap(word, LONG_NAME))) for word in name.split())
    return rf"\parbox[t]{{{width}}}{{\raggedright\hangindent=0.5em {' '.join(words)}\strut}}"


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
