"""The comparison on equal terms: first an equal number of points, then an equal budget too."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

import paretolib as pl

from ..scores import best_points
from .chance import summary, verdicts
from .counter import signs
from .runs import LimitedRun
from .table import Fronts, Runs, order

if TYPE_CHECKING:
    from pandas import DataFrame

TERMS = ("as in Table I", "with equal points", "with equal points and budget")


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
            front = reference.objectives * signs(reference)
            for run in found[users]:
                points = run.objectives * signs(reference)
                share = pl.hypervolume_share(best_points(points, front) if thinned else points, front)
                cost = run.evaluations if len(points) else np.inf  # as in Table I, a run with no point is the worst
                rows.append({"users": users, "method": run.method, "evaluations": cost, "share": share})
        parts.append(summary(pd.DataFrame(rows), ["evaluations", "share"], tested="share"))
        parts[-1].insert(0, "terms", terms)
    return pd.concat(parts, ignore_index=True)


def account(table: "DataFrame", budget_per_user: int) -> str:
    """In words: the order in a `table` of equal terms, what its tests say, and who left much of the budget unspent."""
    lines = []
    for terms in TERMS:
        rows = table[table.terms == terms]
        lines += [f"By share, {terms}:", textwrap.indent(order(rows, "share"), "  ")]
        if "verdict" in rows:
            lines.append(textwrap.indent(verdicts(rows), "  "))
    for method, thrifty in rows[rows.evaluations < budget_per_user * rows.users / 2].groupby("method", sort=False):
        lines.append(
            f"{method} ended with over half of the budget unspent at K = {', '.join(map(str, thrifty.users))}."
        )
    return "\n".join(lines)
