"""From several seeds to one answer: medians, quartiles, and which differences from EMRP are more than chance."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import Array

if TYPE_CHECKING:
    from pandas import DataFrame

KEYS = ["users", "method"]
LEVEL = 0.05  # the risk that a table calls any difference real when it is only chance
EXACT_SEEDS = 50  # with more, the exact test of ranks is slow, and its normal approximation is good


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
    "p_vs_emrp" and "verdict" from a "test" of the column `tested`, in which higher is better. `compare` names
    the test, and "all_the_same" marks a method that had the same score on every seed.

    >>> import pandas as pd
    >>> runs = pd.DataFrame({"users": 4, "method": ["EMRP"] * 5 + ["EORP"] * 5, "share": np.arange(10) / 10})
    >>> summary(runs, ["share"], tested="share")[["method", "share", "share_q1", "verdict"]].to_numpy().tolist()
    [['EMRP', 0.2, 0.1, ''], ['EORP', 0.7, 0.6, 'better']]
    """
    if not runs.duplicated(KEYS).any():
        return runs[[*KEYS, *columns]].reset_index(drop=True)
    groups = runs.astype(dict.fromkeys(columns, float)).groupby(KEYS, sort=False)
    table = groups[list(columns)].agg(quantile, 0.5).assign(runs=groups.size())
    for column in columns:
        table[f"{column}_q1"], table[f"{column}_q3"] = (groups[column].agg(quantile, q) for q in (0.25, 0.75))
    table["p_vs_emrp"], table["verdict"], table["test"] = np.nan, "", ""
    values = {key: rows[tested].to_numpy() for key, rows in groups}
    table["all_the_same"] = [_one_run(values[key]) for key in table.index]
    if others := [key for key in values if key[1] != "EMRP"]:
        p, ahead, tests = zip(*(compare(values[key], values[key[0], "EMRP"]) for key in others), strict=True)
        table.loc[others, "p_vs_emrp"] = corrected = holm(p)
        table.loc[others, "verdict"] = np.where(corrected < LEVEL, np.where(ahead, "better", "worse"), "unclear")
        table.loc[others, "test"] = list(tests)
    return table.reset_index()


def quantile(values: ArrayLike, fraction: float) -> float:
    """The usual quantile of the `values` that are not missing. Unlike NumPy's, it can take infinite ones.

    >>> quantile([1, 2, np.inf], 0.25), quantile([1, 2, np.inf], 0.75)
    (1.5, inf)
    """
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    if not len(known):
        return np.nan
    above = float(np.quantile(known, fraction, method="higher"))
    return above if above == np.inf else float(np.quantile(known.clip(max=above), fraction))


def compare(values: Array, emrp: Array) -> tuple[float, bool, str]:
    """The two-sided p-value of a method's scores against EMRP's, whether they are the higher, and the test's name.

    The test is "ranks", Mann and Whitney's U test, unless one side has the same score on every seed. Those runs are
    really one run, so "signs" asks only how many of the other side's lie above that score and how many below.

    >>> compare(np.arange(6.0) + 7, np.arange(6.0))[0] * 924, compare(np.full(6, 7.0), np.arange(6.0))
    (2.0, (0.03125, True, 'signs'))
    """
    if not (_one_run(values) or _one_run(emrp)):
        return *_rank_test(values, emrp), "ranks"
    differences = (values[:1] if _one_run(values) else values) - (emrp[:1] if _one_run(emrp) else emrp)
    above, below = int((differences > 0).sum()), int((differences < 0).sum())
    as_extreme = sum(math.comb(above + below, count) for count in range(min(above, below) + 1))
    return min(2 * as_extreme / 2 ** (above + below), 1.0), above > below, "signs"


def _one_run(scores: Array) -> bool:
    """Whether the scores are all equal, but for rounding. Runs that score 0 may have failed each in its own way."""
    return bool(np.ptp(scores) < 1e-12 * abs(scores[0]))


def _rank_test(values: Array, emrp: Array) -> tuple[float, bool]:
    """The p-value, and whether `values` rank higher. SciPy's is exact only if no two scores tie; this one is always.

    It counts the ways to deal the ranks out between the two methods that give a sum as extreme as the one observed.
    """
    from scipy.stats import mannwhitneyu, rankdata

    ranks = (2 * rankdata(np.append(values, emrp))).astype(int)  # doubled, since a tie can give half a rank
    count, observed = len(values), ranks[: len(values)].sum()
    ahead = bool(observed > count * ranks.mean())
    if count > EXACT_SEEDS:
        return float(np.nan_to_num(mannwhitneyu(values, emrp).pvalue, nan=1)), ahead
    ways = np.zeros((count + 1, ranks.sum() + 1))  # to choose so many ranks, with such a sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] = ways[1:, rank:] + ways[:-1, :-rank]
    tail = min(ways[count, : observed + 1].sum(), ways[count, observed:].sum())
    return min(float(2 * tail / ways[count].sum()), 1.0), ahead


def holm(p: ArrayLike) -> Array:
    """The p-values `p`, corrected for their number by Holm's method: the least of m is multiplied by m, and so on.

    >>> holm([0.03, 0.01, 0.02]).round(2).tolist()
    [0.04, 0.03, 0.04]
    """
    values = np.asarray(p, dtype=float)
    order, corrected = np.argsort(values), np.empty(len(values))
    corrected[order] = np.maximum.accumulate(values[order] * np.arange(len(values), 0, -1))
    return np.minimum(corrected, 1)


def seeds_needed(comparisons: int, test: str = "ranks") -> int:
    """The fewest seeds with which one of so many `comparisons` can pass the `test`, even if one method always wins.

    >>> seeds_needed(15), seeds_needed(15, "signs")
    (6, 10)
    """
    seeds = 2
    while 2 / (math.comb(2 * seeds, seeds) if test == "ranks" else 2**seeds) * comparisons >= LEVEL:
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
    words = {"better": "better than EMRP", "worse": "worse than EMRP", "unclear": "no clear difference"}
    lines = []
    for method, rows in others.groupby("method", sort=False):
        sizes = rows.users.astype(str).groupby(rows.verdict).agg(", ".join)
        lines.append(f"{method}: " + "; ".join(f"{words[verdict]} at K = {sizes[verdict]}" for verdict in sizes.index))
    if seeds < needed and (others.verdict == "unclear").all():
        lines = [f"{seeds} seeds are too few: among {len(others)} comparisons, the test needs at least {needed}."]
    for method, rows in table[table.all_the_same].groupby("method", sort=False):
        lines.append(
            f"{method}: its runs were all the same at K = {', '.join(map(str, rows.users))}, so they count as one, "
            f"in a test of signs. That test needs up to {seeds_needed(len(others), 'signs')} seeds."
        )
    return "\n".join(lines)
