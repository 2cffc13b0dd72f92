"""From several seeds to one answer: medians, quartiles, and which differences from EMRP are more than chance."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import Array

if TYPE_CHECKING:
    from pandas import DataFrame

KEYS = ["users", "method"]
LEVEL = 0.05  # the risk that a table calls any difference real when it is only chance


def seeds_from(seed: int, repeats: int) -> range:
    """As many seeds as `repeats`, counting up from `seed`.

    >>> list(seeds_from(7, 3))
    [7, 8, 9]
    """
    if not isinstance(repeats, int | np.integer) or repeats < 1:
        raise ValueError(f"repeats must be a whole number of at least 1, got {repeats!r}")
    return range(seed, seed + repeats)


def summary(runs: "DataFrame", columns: Sequence[str], tested: str) -> "DataFrame":
    """A row for each size and method, with the median of each of `columns` over its `runs`, which are rows too.

    With several seeds there is more: their number in "runs", each column's quartiles in NAME_q1 and NAME_q3, and
    "p_vs_emrp" and "verdict" from a test of the column `tested`, in which higher is better.

    >>> import pandas as pd
    >>> runs = pd.DataFrame({"users": 4, "method": ["EMRP"] * 5 + ["EORP"] * 5, "share": np.arange(10) / 10})
    >>> summary(runs, ["share"], tested="share")[["method", "share", "share_q1", "verdict"]].to_numpy().tolist()
    [['EMRP', 0.2, 0.1, ''], ['EORP', 0.7, 0.6, 'better']]
    """
    if not runs.duplicated(KEYS).any():
        return runs[[*KEYS, *columns]].reset_index(drop=True)
    groups = runs.astype(dict.fromkeys(columns, float)).groupby(KEYS, sort=False)
    table = groups[list(columns)].median().assign(runs=groups.size())
    for column in columns:
        table[f"{column}_q1"], table[f"{column}_q3"] = groups[column].quantile(0.25), groups[column].quantile(0.75)
    table["p_vs_emrp"], table["verdict"] = np.nan, ""
    values = {key: rows[tested].to_numpy() for key, rows in groups}
    if others := [key for key in values if key[1] != "EMRP"]:
        p, ahead = zip(*(_rank_test(values[key], values[key[0], "EMRP"]) for key in others), strict=True)
        table.loc[others, "p_vs_emrp"] = corrected = holm(p)
        table.loc[others, "verdict"] = np.where(corrected < LEVEL, np.where(ahead, "better", "worse"), "unclear")
    return table.reset_index()


def holm(p: ArrayLike) -> Array:
    """The p-values `p`, corrected for their number by Holm's method: the least of m is multiplied by m, and so on.

    >>> holm([0.03, 0.01, 0.02]).round(2).tolist()
    [0.04, 0.03, 0.04]
    """
    values = np.asarray(p, dtype=float)
    order, corrected = np.argsort(values), np.empty(len(values))
    corrected[order] = np.maximum.accumulate(values[order] * np.arange(len(values), 0, -1))
    return np.minimum(corrected, 1)


def seeds_needed(comparisons: int) -> int:
    """The fewest seeds with which one of so many `comparisons` can pass the test, even if one method wins every time.

    >>> seeds_needed(15)
    6
    """
    seeds = 2
    while _rank_test(np.arange(seeds), np.arange(seeds) + seeds)[0] * comparisons >= LEVEL:
        seeds += 1
    return seeds


def verdicts(table: "DataFrame") -> str:
    """In words, at which sizes each method of a `summary` is better or worse than EMRP.

    >>> import pandas as pd
    >>> print(verdicts(pd.DataFrame({"users": [4], "method": ["EMRP"]})))
    One seed cannot tell a difference from chance. Set repeats to 10, say, for a test.
    """
    if "verdict" not in table:
        return "One seed cannot tell a difference from chance. Set repeats to 10, say, for a test."
    others = table[table.method != "EMRP"]
    seeds, needed = table.runs.min(), seeds_needed(len(others))
    if seeds < needed and (others.verdict == "unclear").all():
        return f"{seeds} seeds are too few: among {len(others)} comparisons, the test needs at least {needed}."
    words = {"better": "better than EMRP", "worse": "worse than EMRP", "unclear": "no clear difference"}
    lines = []
    for method, rows in others.groupby("method", sort=False):
        sizes = rows.users.astype(str).groupby(rows.verdict).agg(", ".join)
        lines.append(f"{method}: " + "; ".join(f"{words[verdict]} at K = {sizes[verdict]}" for verdict in sizes.index))
    return "\n".join(lines)


def _rank_test(values: ArrayLike, emrp: ArrayLike) -> tuple[float, bool]:
    """The two-sided p-value of the Mann-Whitney U test, and whether `values` tend to be the higher."""
    from scipy.stats import mannwhitneyu

    test = mannwhitneyu(values, emrp)
    return float(np.nan_to_num(test.pvalue, nan=1)), bool(test.statistic > np.size(values) * np.size(emrp) / 2)
