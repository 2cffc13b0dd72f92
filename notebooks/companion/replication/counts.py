"""Table I's counts of points, evaluations and iterations: how near a set of runs comes to them."""

import numpy as np
import pandas as pd

from ..experiment.table import published_table

NEAR = {"points": 1.35, "evaluations": 1.6, "iterations": 1.35}  # a count is near if it is within this factor


def plain_name(column: str) -> str:
    """What the ledger's runs call a column of the published table."""
    return column.removeprefix("published_").removeprefix("distinct_")


def beside_published(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each count of each method and size in Table I: the median of `runs`, and the published value."""
    key = ["method", "users"]
    published = published_table().rename(columns=plain_name)
    ours = runs.groupby(key)[list(NEAR)].median().reset_index().melt(key, var_name="count", value_name="ours")
    counts = ours.merge(published.melt(key, list(NEAR), "count", "published"))
    factor = counts["count"].map(NEAR)
    off = np.log(counts.ours / counts.published) / np.log(factor)
    return counts.assign(factor=factor, off=off, near=off.abs() <= 1)


def misfit(counts: pd.DataFrame) -> float:
    """The root mean square of how far off the counts are. It would be 1 if each were just near."""
    return float(np.sqrt((counts.off**2).mean()))
