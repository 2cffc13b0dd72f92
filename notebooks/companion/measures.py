"""The numbers read off results: Table I, the lambda sweep and the paths.

pandas is imported where it is used, so that a lesson without a table does not wait for it in a browser.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import paretolib as pl
from paretolib.studies import Solver

from .indicators import distinct_points, igd_plus

if TYPE_CHECKING:
    from pandas import DataFrame

Columns = dict[str, NDArray[Any]]

# In Table I's order.
METHODS: dict[str, Solver] = {"EMRP": pl.emrp, "EORP": pl.eorp, "WS-PSO": pl.ws_pso, "WS-HC": pl.ws_hc}


def published_table() -> "DataFrame":
    """Table I of Martinez, Pendeza Martinez and Castelani, with each hypervolume also as a ratio to EMRP's."""
    import pandas as pd

    table = _with_ratio(pd.read_csv(Path(__file__).with_name("published_table1.csv")))
    return table.set_index(["users", "method"]).add_prefix("published_").reset_index()


def table_one(runs: dict[int, list[pl.Result]], fronts: dict[int, pl.Result]) -> "DataFrame":
    """Our Table I beside the published one. R is the least SE and the least EE over all of one size's fronts."""
    import pandas as pd

    rows = []
    for users, results in runs.items():
        reference, front = np.vstack([result.objectives for result in results]).min(axis=0), fronts[users].objectives
        rows += [
            {
                "users": users,
                "method": result.method,
                "seconds": result.seconds,
                "distinct_points": distinct_points(result.objectives, front),
                "evaluations": result.evaluations,
                "iterations": result.iterations,
                "share": pl.hypervolume_share(result.objectives, front),
                "igd_plus": igd_plus(result.objectives, front),
                "hypervolume": pl.hypervolume(result.objectives, reference),
            }
            for result in results
        ]
    table = _with_ratio(pd.DataFrame(rows)).merge(published_table(), how="left", on=["users", "method"])
    counts = ["published_distinct_points", "published_evaluations", "published_iterations"]
    return table.astype(dict.fromkeys(counts, "Int64"))


def _with_ratio(table: "DataFrame") -> "DataFrame":
    emrp = table[table.method == "EMRP"].set_index("users").hypervolume
    return table.assign(hypervolume_vs_emrp=table.hypervolume / table.users.map(emrp))


def beside_published(table: "DataFrame") -> "DataFrame":
    """Table I as the paper lays it out, to be read: under each heading our value, then the published one."""
    import pandas as pd

    headings = {
        "seconds": ("time (s)", "{:.2f}"),
        "distinct_points": ("points", "{:.0f}"),
        "evaluations": ("evaluations", "{:,.0f}"),
        "iterations": ("iterations", "{:.0f}"),
        "hypervolume": ("hypervolume", "{:.3e}"),
    }
    rows = table.rename(columns={"users": "K"}).set_index(["K", "method"])
    return pd.DataFrame(
        {
            (heading, source): rows[prefix + column].astype(float).map(form.format, na_action="ignore").fillna("")
            for column, (heading, form) in headings.items()
            for source, prefix in (("ours", ""), ("published", "published_"))
        }
    )


def side_by_side(table: "DataFrame", column: str, digits: int = 3) -> "DataFrame":
    """One column of Table I with a row for each size, to `digits` digits; the published value, if any, in brackets."""
    whole = table[column].dtype.kind == "i"

    def text(value: float) -> str:
        return f"{float(f'{value:.{digits}g}'):,.0f}" if whole else f"{value:.{digits}f}"

    published = table[f"published_{column}"].dropna() if f"published_{column}" in table else {}
    cells = [text(ours) + (f" ({text(published[i])})" if i in published else "") for i, ours in table[column].items()]
    wide = table.assign(cell=cells).pivot(index="users", columns="method", values="cell")[list(METHODS)]
    heading = "ours (published)" if len(published) else "ours"
    return wide.rename("K = {}".format).rename_axis(index=None, columns=heading)


def plateau(se: ArrayLike, tolerance: float = 0.02) -> int:
    """The first index from which SE stays at its last value, to within `tolerance` of its range."""
    values = np.asarray(se)
    moving = ~(np.abs(values - values[-1]) <= tolerance * (np.nanmax(values) - np.nanmin(values)))
    return int(np.flatnonzero(moving).max(initial=-1)) + 1


def front_columns(results: Sequence[pl.Result]) -> Columns:
    """The fronts of one problem under each other: the two objectives and the method."""
    objectives = np.vstack([result.objectives for result in results])
    methods = np.repeat([result.method for result in results], [len(result.x) for result in results])
    return dict(zip(results[0].names, objectives.T, strict=True)) | {"method": methods}


def moves(result: pl.Result) -> Columns:
    """Where each point of an EORP or EMRP run was born and each place it moved to; with x if it has two variables."""
    steps = result.history
    point = np.concatenate([np.arange(len(step.x)) for step in steps])
    objectives, x = np.vstack([step.objectives for step in steps]), np.vstack([step.x for step in steps])
    columns = {
        "point": point,
        "iteration": np.repeat([step.iterations for step in steps], [len(step.x) for step in steps]),
        "role": np.where(point < 2, "seeker", "walker"),
        **dict(zip(result.names, objectives.T, strict=True)),
        **(dict(zip(result.variable_names, x.T, strict=True)) if x.shape[1] == 2 else {}),
    }
    arrivals = np.sort(np.unique(np.column_stack([point, objectives]), axis=0, return_index=True)[1])
    return {name: column[arrivals] for name, column in columns.items()}


# Only the notebooks of version 0.1.0 call the two below. Teachers keep edited copies, which must go on running.


def sweep_table(result: pl.Result, problem: pl.Problem, front: pl.Result) -> "DataFrame":
    """SE and EE for each lambda, beside those of the point of `front` that maximises the same sum."""
    import pandas as pd

    assert result.sweep is not None
    assert problem.scales is not None
    weights = result.sweep.weights
    sums = (front.objectives / problem.scales) @ np.array([weights, 1 - weights])
    values = np.column_stack([weights, result.sweep.objectives, front.objectives[sums.argmax(axis=0)]])
    return pd.DataFrame(values, columns=["lambda", "SE", "EE", "exact SE", "exact EE"])


def paths(result: pl.Result) -> "DataFrame":
    """`moves` as a data frame."""
    import pandas as pd

    return pd.DataFrame(moves(result))
