"""Table I as LaTeX that needs no package."""

import textwrap
import unicodedata
from typing import TYPE_CHECKING

import numpy as np

from .chance import LEVEL
from .table import HEADINGS, has_published, written

if TYPE_CHECKING:
    from pandas import DataFrame

ESCAPES = {letter: "\\" + letter for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
}
GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"  # the letters that TeX has a command for
MARKS = {"better": r"\rlap{$^{+}$}", "worse": r"\rlap{$^{-}$}"}


def escape(text: str) -> str:
    r"""`text` as LaTeX that prints it.

    >>> print(escape("my_method 50%, (μ+λ)"))
    my\_method 50\%, ($\mu$+$\lambda$)
    """
    return "".join(_greek(letter) if letter in GREEK else ESCAPES.get(letter, letter) for letter in text)


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return f"$\\{name.capitalize() if letter.isupper() else name.lower()}$"


def tabular(table: "DataFrame", note: str) -> str:
    r"""Table I, for \input in a table environment of one's own. `note` says under it which network `table` is for."""
    power = int(np.log10(max(table.hypervolume.max(), 1)))
    table = table.assign(**{name: table[name] / 10.0**power for name in table.filter(regex="hypervolume(_q.)?$")})
    forms = {column: form for column, (_, form) in HEADINGS.items()} | {"hypervolume": "{:.3f}"}
    headings = ["time (s)", "points", "evaluations", "iter.", f"HV/$10^{{{power}}}$"]
    sources = {"ours": "", "published": "published_"} if has_published(table) else {"ours": ""}
    cells = [written(table[prefix + column], form) for prefix in sources.values() for column, form in forms.items()]
    notes = [note, "HV is the hypervolume."]
    if "runs" in table:
        cells[4] = cells[4] + table.verdict.map(lambda verdict: MARKS.get(verdict, ""))
        ends = [[written(table[f"{column}_{q}"], form) for q in ("q1", "q3")] for column, form in forms.items()]
        quartiles = [(r"{\tiny " + low + "--" + high + "}").where(low != high, "") for low, high in ends]
        notes.append(
            f"Medians of {table.runs.min()} seeds, with the quartiles beneath. A + or − marks an HV above or below "
            f"EMRP's (Mann-Whitney U test with Holm's correction, p < {LEVEL})."
        )
    width = 2 + len(cells)
    lines = [r"{\footnotesize\setlength{\tabcolsep}{4pt}%", rf"\begin{{tabular}}{{rl{'|rrrrr' * len(sources)}}}"]
    if len(sources) > 1:
        lines += [r"\hline", _row(["", "", *(rf"\multicolumn{{5}}{{c}}{{{source}}}" for source in sources)])]
    lines += [r"\hline", _row(["$K$", "method", *headings * len(sources)])]
    for users, rows in table.groupby("users", sort=False):
        lines.append(r"\hline")
        for i, method in rows.method.items():
            lines.append(_row([str(users), escape(method), *(column[i] for column in cells)]))
            if "runs" in table:
                lines[-1] += "[-2pt]"  # the quartiles belong to the line above them
                lines.append(_row(["", "", *(column[i] for column in quartiles), *[""] * (width - 7)]))
    lines.append(r"\hline")
    wrapped = textwrap.wrap(" ".join(notes), 9 * width)
    lines += [_row([rf"\multicolumn{{{width}}}{{l}}{{{escape(line)}}}"]) for line in wrapped]
    return "\n".join([*lines, r"\end{tabular}}", ""])


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
