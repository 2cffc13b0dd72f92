"""The lesson plan's guessing game has the ledger's answers."""

import re

import pandas as pd

from companion import readings
from tools import FIGURES, ROOT


def test_the_games_verdicts_are_the_ledgers():
    plan = (ROOT / "docs/teaching.md").read_text(encoding="utf-8")
    game = plan.partition("## The guessing game")[2].partition("\n## ")[0]
    on_the_board = re.findall(r"^- \*\*(.+)\*\*:", game, re.MULTILINE)
    (_, *columns), *asked = re.findall(r"^\| (.+) \| (.+) \| (.+) \|$", game, re.MULTILINE)
    ledger = pd.read_csv(FIGURES / "ledger.csv", index_col=["claim", "reading"])
    assert columns == list(readings.MAIN)
    assert len(asked) == 3
    for claim, *answers in asked:
        for reading, answer in zip(columns, answers, strict=True):
            verdict, fails_on = ledger.loc[(claim, reading), ["verdict", "fails_on"]]
            assert verdict in on_the_board
            assert answer == (f"mixed ({fails_on})" if verdict == "mixed" else verdict), (claim, reading)
