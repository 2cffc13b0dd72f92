import re
import shutil
import subprocess
from itertools import product

import numpy as np
import pandas as pd
import pytest

from companion.experiment import latex
from companion.experiment.equal_terms import TERMS
from companion.experiment.table import published_table
from companion.markup import for_latex, latex_file

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
NAMES = ["EMRP", "EORP", "WS-PSO", "WS-HC", "ϵ-MOEA L₂", "my_method_of_a_long_name 50%"]
VALUES = {"seconds": 12.34, "distinct_points": 20, "evaluations": 4e5, "iterations": 200, "hypervolume": 2e11}


def medians(values):
    """An invented summary of seven seeds, with numbers as long as the largest network's."""
    table = pd.DataFrame(product([4, 8, 16, 32, 48], NAMES), columns=["users", "method"])
    for name, value in values.items():
        table[[name, f"{name}_q1", f"{name}_q3"]] = value, 0.9 * value, 1.1 * value
    return table.assign(runs=7, verdict=["", "better", "worse", "unclear", "unclear", "better"] * 5)


@pytest.fixture
def table():
    return medians(VALUES | {"share": 0.8}).merge(published_table(), how="left")


@pytest.fixture
def fair():
    parts = [medians({"evaluations": 1000 * (i + 1), "share": 0.7 + i / 10}) for i in range(3)]
    return pd.concat([part.assign(terms=terms) for part, terms in zip(parts, TERMS, strict=True)], ignore_index=True)


def one_seed(table):
    return table.drop(columns=["runs", "verdict", *table.filter(regex="_q.$")])


def row(text, start):
    return next(line for line in text.splitlines() if line.startswith(start)).removesuffix(r" \\").split(" & ")


def pdflatex(folder, body):
    (folder / "paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "utf-8")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], cwd=folder, capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log
    return log


def test_table_one_has_the_share_and_then_the_published_numbers(table):
    text = latex.tabular(one_seed(table), "Made with p_max_w = 0.02.")
    assert row(text, "4 & EMRP")[2:11] == ["12.34", "20", "400,000", "200", "2.000", "0.800", "1.09", "21", "33,195"]
    assert r"p\_max\_w" in text
    assert "$10^{11}$" in text


def test_quartiles_are_legible_and_a_mark_has_room_of_its_own(table):
    text = latex.tabular(table, "")
    assert row(text, "4 & EORP")[6] == r"\stacked{2.000\makebox[1em][r]{$+$}}{1.800--2.200}"
    assert r"\tiny" not in text


def test_equal_terms_has_each_share_beside_its_cost(fair):
    text = latex.equal_terms(one_seed(fair), 2000, "")
    assert row(text, "8 & WS-HC")[2:] == ["1,000", "0.700", "0.800", "3,000", "0.900"]
    assert "2,000" in text
    assert all("$-$" in row(latex.equal_terms(fair, 2000, ""), "8 & WS-PSO")[i] for i in (3, 4, 6))


def test_the_notes_explain_a_failed_run_and_a_sign_test_only_where_there_is_one(table):
    words = ("feasible", "sign", r"$\infty$")
    assert not any(word in latex.tabular(table.assign(test="ranks"), "") for word in words)
    table.loc[4, ["evaluations", "evaluations_q3"]] = np.inf
    text = latex.tabular(table.assign(test="signs"), "")
    assert all(word in text for word in words)
    assert r"\stacked{$\infty$}{360,000--$\infty$}" in text


@pytest.mark.parametrize(
    ("name", "written"),
    [("ϵ-MOEA L₂", r"$\epsilon$-MOEA L$_{2}$"), ("x⁻¹", "x$^{-}$$^{1}$"), ("Abra\u0303o", "Abrão"), ("ﬁt", "fit")],
)
def test_a_name_is_translated(name, written):
    assert for_latex(name) == written


@needs_latex
@pytest.mark.slow
def test_both_tables_compile_with_no_package_and_fit_a_page_of_a_journal(table, fair, tmp_path):
    texts = [latex.tabular(t, "p_max_w") for t in (table, one_seed(table))]
    texts += [latex.equal_terms(t, 2000, "p_max_w") for t in (fair, one_seed(fair))]
    for i, text in enumerate(texts):
        (tmp_path / f"table{i}.tex").write_text(text, encoding="utf-8")
    measure = r"\sbox0{\input{table%d}\unskip}\typeout{SIZE \the\wd0 \space\the\dimexpr\ht0+\dp0}\box0"
    sizes = re.findall(r"SIZE (\S+)pt +(\S+)pt", pdflatex(tmp_path, "".join(measure % i for i in range(4))))
    inches = np.array(sizes, float) / 72.27
    assert inches.shape == (4, 2)
    assert (inches < (7.16, 9.0)).all(), inches


@needs_latex
@pytest.mark.slow
def test_no_letter_stops_pdflatex(tmp_path):
    codes = [*range(0x20, 0x530), *range(0x1D00, 0x2400), *range(0xFB00, 0xFB07), 0x7F51, 0x1D700, 0x1F600]
    lines = [rf"a{for_latex(chr(code))}b\par" for code in codes if chr(code).isprintable()]
    (tmp_path / "names.tex").write_text(latex_file(lines), encoding="utf-8")
    pdflatex(tmp_path, r"\pdfdraftmode=1 \input{names}")
