"""Plain text, such as a user's name for a method, written so that matplotlib or LaTeX prints it as it stands."""

# ruff: noqa: RUF001 (the letters that look like others are the subject here)

import re
import unicodedata

SIGNS = {sign: "\\" + sign for sign in "&%#_{}"} | {
    "$": r"$\$$",  # the dollar of plain text may come from a bitmap font
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "×": r"$\times$",
    "±": r"$\pm$",
    "°": r"$^\circ$",
    "·": r"$\cdot$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≠": r"$\ne$",
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "→": r"$\to$",
    "∇": r"$\nabla$",
    "√": r"$\surd$",
    "′": "$'$",
    "ℓ": r"$\ell$",
    "ς": r"$\varsigma$",
}
GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"  # the letters that TeX has a command for
LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEZHIKMNOPTYXo", strict=True))  # the rest of the Greek alphabet
NEED_T1 = "ÐðÞþĐđŊŋĄąĘęĮįŲųǪǫ«»‹›‚„˛"  # LaTeX knows these, but they are not in its default font


def for_matplotlib(text: str) -> str:
    """Matplotlib would take whatever stands between two dollar signs for a formula."""
    return text.replace("$", r"\$")


def for_latex(text: str) -> str:
    r"""`text` as LaTeX that needs no package. A letter with no translation stays, and is left to `latex_file`.

    >>> print(for_latex("my_method 50%, ϵ-MOEA L₂"))
    my\_method 50\%, $\epsilon$-MOEA L$_{2}$
    """
    return "".join(map(_translated, unicodedata.normalize("NFC", text)))


def latex_file(lines: list[str]) -> str:
    r"""A file of these `lines`, which no letter can stop: pdfLaTeX prints the number of one that it does not know.

    >>> print(latex_file(["Ж"]), end="")
    % Where pdfLaTeX lacks a letter, it prints its number. XeLaTeX with a suitable font prints the letter.
    \expandafter\providecommand\csname u8:\detokenize{Ж}\endcsname{[U+0416]\allowbreak}%
    Ж
    """
    # LaTeX looks a letter up as the command "u8:LETTER", and \providecommand defines only what is undefined.
    spares = [
        rf"\expandafter\providecommand\csname u8:\detokenize{{{letter}}}\endcsname{{[U+{ord(letter):04X}]\allowbreak}}%"
        for letter in sorted(set(re.findall(r"[^\x00-\x7f]", "".join(lines))))
    ]
    why = "% Where pdfLaTeX lacks a letter, it prints its number. XeLaTeX with a suitable font prints the letter."
    return "\n".join([*([why] if spares else []), *spares, *lines, ""])


def _translated(letter: str) -> str:
    if letter in SIGNS or letter in LIKE_LATIN:
        return SIGNS.get(letter) or LIKE_LATIN[letter]
    if letter in GREEK:
        name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.capitalize() if letter.isupper() else name.lower()}$"
    if letter in NEED_T1:
        return rf"{{\fontencoding{{T1}}\selectfont{{}}{letter}}}"
    # Unicode says which letters are forms of others: ϵ of ε, and ₂ of 2 as a subscript.
    form, plain = unicodedata.decomposition(letter), unicodedata.normalize("NFKC", letter)
    if form.startswith(("<sub>", "<super>")) and (plain.isascii() or plain in GREEK + "−"):
        return f"${'_' if form.startswith('<sub>') else '^'}{{{for_latex(plain).strip('$')}}}$"
    return letter if plain == letter else for_latex(plain)
