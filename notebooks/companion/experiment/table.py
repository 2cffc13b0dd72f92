"""Table I: our runs' numbers, the published ones, and ways to show them side by side."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import paretolib as pl

from ..methods import METHODS
from ..scores import area, distinct_points, igd_plus
from .chance import KEYS, summary
from .counter import signs

if TYPE_CHECKING:
    from pandas import DataFrame

Runs = Mapping[int, Sequence[pl.Result]]  # for each number of users, a result for each method and seed
Fronts = Mapping[int, pl.Result]

# The paper's five columns: the heading of each, and how its numbers are written.
HEADINGS = {
    "seconds": ("time (s)", "{:.2f}"),
    "distinct_points": ("points", "{:.0f}"),
    "evaluations": ("evaluations", "{:,.0f}"),
    "iterations": ("iterations", "{:.0f}"),
    "hypervolume": ("hypervolume", "{:.3e}"),
}


def published_table() -> "DataFrame":
    """Table I of Martinez, Pendeza Martinez and Castelani, with each hypervolume also as a ratio to EMRP's.

    >>> int(published_table().published_evaluations[0])
    33195
    """
    import pandas as pd

    table = _with_ratio(pd.read_csv(Path(__file__).parents[1] / "published_table1.csv"))
    return table.set_index(KEYS).add_prefix("published_").reset_index()


def each_run(runs: Runs, fronts: Fronts) -> "DataFrame":
    """A row of scores for each of the `runs`, against the true front of its size in `fronts`.

    The hypervolume's R is the least SE and the least EE that the paper's four methods have at that size, with any seed.
    So an added method does not change their rows.
    """
    import pandas as pd

    rows = []
    for users, results in runs.items():
        senses = signs(fronts[users])
        front = fronts[users].objectives * senses
        found = np.vstack([result.objectives * senses for result in results if result.method in METHODS] or [front])
        reference = (found if len(found) else front).min(axis=0)
        for result in results:
            points = result.objectives * senses
            rows.append(
                {
                    "users": users,
                    "method": result.method,
                    "seed": result.seed,
                    "seconds": result.seconds,
                    "distinct_points": distinct_points(points, front),
                    "evaluations": result.evaluations,
                    "iterations": result.iterations if result.method in METHODS or result.history else None,
                    "share": pl.hypervolume_share(points, front),
                    "igd_plus": igd_plus(points, front) if len(points) else np.inf,
                    "hypervolume": area(points, reference),
                }
            )
    return _with_ratio(pd.DataFrame(rows))


def table_one(runs: Runs, fronts: Fronts, *, published: bool = True) -> "DataFrame":
    """Our Table I: `each_run`, or with several seeds the `summary` of that, with a row for each size and method.

    The paper's numbers stand beside ours in columns named published_*. They are empty if `published` is False.
    A run that found no point is the worst in every column: it scores 0, and its costs count as infinite.

    >>> network = pl.ocdma.paper_network(4)
    >>> runs = {4: [pl.emrp(network.problem(), seed=1, max_evaluations=2000)]}
    >>> table = table_one(runs, {4: pl.ocdma.reference_front(network, points=20)})
    >>> side_by_side(table, "evaluations").loc["K = 4", "EMRP"]
    '2,000 (33,200)'
    """
    scores = each_run(runs, fronts).drop(columns="seed")
    if (failed := scores.distinct_points == 0).any():  # or a method that soon gives up would pass for a cheap one
        for cost in ("seconds", "evaluations", "iterations"):
            scores[cost] = scores[cost].astype(float).mask(failed & scores[cost].notna(), np.inf)
    ours = summary(scores, list(scores.columns.drop(KEYS)), tested="hypervolume")
    table = ours.merge(published_table() if published else published_table()[:0], how="left", on=KEYS)
    counts = ["published_distinct_points", "published_evaluations", "published_iterations"]
    return table.astype(dict.fromkeys(counts, "Int64"))


def _with_ratio(table: "DataFrame") -> "DataFrame":
    emrp = table[table.method == "EMRP"].groupby("users").hypervolume.median()
    return table.assign(hypervolume_vs_emrp=table.hypervolume / table.users.map(emrp.where(emrp > 0)))


def has_published(table: "DataFrame") -> bool:
    """Whether `table` has any of the paper's numbers, which exist only for its sizes and suit only its model."""
    return bool(table.published_hypervolume.notna().any())


def written(values: Any, form: str) -> Any:
    """A column of `values` as text in the format `form`. A missing value is left empty."""
    return values.astype(float).map(lambda value: "" if np.isnan(value) else form.format(value))


def beside_published(table: "DataFrame") -> "DataFrame":
    """The `table` as the paper lays it out, to be read: under each heading our value, then the published one."""
    import pandas as pd

    rows, cells = table.rename(columns={"users": "K"}).set_index(["K", "method"]), {}
    for column, (heading, form) in HEADINGS.items():
        cells[heading, "ours"] = written(rows[column], form)
        if has_published(table):
            cells[heading, "published"] = written(rows[f"published_{column}"], form)
    return pd.DataFrame(cells)


def middle_half(table: "DataFrame") -> "DataFrame | None":
    """The range from quartile to quartile of each number in `beside_published`, or None if there was only one seed."""
    import pandas as pd

    if "runs" not in table:
        return None
    rows, cells = table.rename(columns={"users": "K"}).set_index(["K", "method"]), {}
    for column, (heading, form) in HEADINGS.items():
        low, high = (written(rows[f"{column}_{quartile}"], form) for quartile in ("q1", "q3"))
        cells[heading] = (low + " to " + high).where(low != high, low)
    return pd.DataFrame(cells).rename_axis(columns="middle half")


def order(table: "DataFrame", column: str = "hypervolume") -> str:
    """A line for each size: the methods from the highest `column` down, each with its lead over EMRP in per cent.

    >>> import pandas as pd
    >>> print(order(pd.DataFrame({"users": 4, "method": ["EMRP", "EORP", "mine"], "hypervolume": [50, 49, 52]})))
    K = 4: mine (+4.0 %), EMRP, EORP (-2.0 %)
    """
    lines = []
    for users, rows in table.groupby("users"):
        values = rows.set_index("method")[column].sort_values(ascending=False, kind="stable")
        emrp = values.get("EMRP", 0)
        leads = {name: f" ({100 * (value / emrp - 1):+.1f} %)" if emrp else "" for name, value in values.items()}
        lines.append(f"K = {users}: " + ", ".join(name + lead for name, lead in (leads | {"EMRP": ""}).items()))
    return "\n".join(lines)


def side_by_side(table: "DataFrame", column: str, digits: int = 3) -> "DataFrame":
    """One `column` of `table` with a row for each size, to `digits` digits; any published value in brackets."""
    whole = column in ("distinct_points", "evaluations", "iterations")

    def text(value: float) -> str:
        if np.isnan(value):
            return ""
        return f"{float(f'{value:.{digits}g}'):,.0f}" if whole else f"{value:.{digits}f}"

    published = table[f"published_{column}"].dropna() if f"published_{column}" in table else {}
    cells = [text(ours) + (f" ({text(published[i])})" if i in published else "") for i, ours in table[column].items()]
    wide = table.assign(cell=cells).pivot(index="users", columns="method", values="cell")[list(table.method.unique())]
    heading = "ours (published)" if len(published) else "ours"
    return wide.rename("K = {}".format).rename_axis(index=None, columns=heading)
