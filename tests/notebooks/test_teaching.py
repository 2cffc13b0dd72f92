"""The lesson plan's guessing game has the ledger's answers."""

import re

import pandas as pd

from tools import FIGURES, ROOT


def test_the_games_verdicts_are_the_ledgers():
    plan = (ROOT / "docs/teaching.md").read_text(encoding="utf-8")
    scale = re.search(r"^> (never .*)", plan, re.MULTILINE)[1].split(" · ")
    asked = re.findall(r"^\| (.+) \| (.+) \| (\d+) of (\d+) \|$", plan, re.MULTILINE)
    ledger = pd.read_csv(FIGURES / "ledger.csv", index_col="claim")
    for claim, verdict, shown, cases in asked:
        assert ledger.loc[claim, ["verdict", "yes", "cases"]].tolist() == [verdict, int(shown), int(cases)]
    assert len({verdict for _, verdict, *_ in asked} & set(scale)) == 3
