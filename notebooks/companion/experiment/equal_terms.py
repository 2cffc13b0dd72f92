"""The comparison on equal terms: first an equal number of points, then an equal budget too."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import paretolib as pl

from ..scores import best_points
from .chance import summary, verdicts
from .runs import LimitedRun
from .table import Fronts, Runs

if TYPE_CHECKING:
    from pandas import DataFrame

TERMS = ("as in Table I", "with equal points", "with equal points and budget")
CLOSE = 0.002  # shares that differ by less than this are level


def table(runs: Runs, limited: Mapping[int, Sequence[LimitedRun]], fronts: Fronts) -> "DataFrame":
    """For each of TERMS, a `summary` of the evaluations and of the hypervolume share of the true `fronts`.

    The first takes the `runs` as they are, the second their `best_points`, and the third those of the `limited` runs.
    """
    import pandas as pd

    sources: list[Mapping[int, Sequence[pl.Result | LimitedRun]]] = [runs, runs, limited]
    parts = []
    for terms, found, thinned in zip(TERMS, sources, (False, True, True), strict=True):
        rows = []
        for users, reference in fronts.items():
            front = reference.objectives
            for run in found[users]:
                share = pl.hypervolume_share(best_points(run.objectives, front) if thinned else run.objectives, front)
                rows.append({"users": users, "method": run.method, "evaluations": run.evaluations, "share": share})
        parts.append(summary(pd.DataFrame(rows), ["evaluations", "share"], tested="share"))
        parts[-1].insert(0, "terms", terms)
    return pd.concat(parts, ignore_index=True)


def account(table: "DataFrame", budget_per_user: int) -> str:
    """In words: who leads in a `table` of equal terms, what its tests say, and who left much of the budget unspent."""
    lines = []
    for terms in TERMS:
        rows = table[table.terms == terms]
        leaders = rows[rows.share > rows.groupby("users").share.transform("max") - CLOSE]
        lines.append(f"Highest share, or within {CLOSE} of it, {terms}:")
        lines += [f"  K = {users}: {', '.join(best.method)}" for users, best in leaders.groupby("users")]
        if "verdict" in rows:
            lines.append(textwrap.indent(verdicts(rows), "  "))
    for method, thrifty in rows[rows.evaluations < budget_per_user * rows.users / 2].groupby("method", sort=False):
        lines.append(
            f"{method} ended with over half of the budget unspent at K = {', '.join(map(str, thrifty.users))}."
        )
    return "\n".join(lines)
