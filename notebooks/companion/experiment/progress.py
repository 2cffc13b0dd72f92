"""How the methods get on: the share against the evaluations spent, and the places where their points have stood."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

import paretolib as pl

from .counter import signs
from .runs import LimitedRun
from .table import Fronts

if TYPE_CHECKING:
    from pandas import DataFrame


def shares(limited: Mapping[int, Sequence[LimitedRun]], fronts: Fronts) -> "DataFrame":
    """For each size, method and number of evaluations, the share of all the points that had been evaluated by then.

    It is the median over the `limited` runs. With several, "runs" has their number, and share_q1 and share_q3 the
    quartiles. A run that has ended keeps its last share.
    """
    import pandas as pd

    rows = []
    for users, runs in limited.items():
        front = fronts[users]
        for run in runs:
            for evaluations, points in run.progress.items():
                share = pl.hypervolume_share(points * signs(front), front.objectives * signs(front))
                rows.append({"users": users, "method": run.method, "evaluations": evaluations, "share": share})
    groups = pd.DataFrame(rows).groupby(["users", "method", "evaluations"], sort=False).share
    table = groups.median().to_frame()
    if groups.size().max() > 1:
        table = table.assign(runs=groups.size(), share_q1=groups.quantile(0.25), share_q3=groups.quantile(0.75))
    return table.reset_index()


def visits(results: Sequence[pl.Result]) -> "DataFrame":
    """Each place in the histories of `results`: the method, the iteration in which it got there, and the objectives.

    A method that yields does not show its start. So that all compare alike, each begins after its first iteration.
    """
    import pandas as pd

    parts = []
    for result in results:
        steps = [step for step in result.history if step.iterations] or result.history
        part = pd.DataFrame(np.vstack([step.objectives for step in steps]), columns=list(result.names))
        iterations = [step.iterations for step in steps for _ in step.x]
        parts.append(part.assign(method=result.method, iteration=iterations).drop_duplicates(list(result.names)))
    return pd.concat(parts, ignore_index=True)[["method", "iteration", *results[0].names]]
