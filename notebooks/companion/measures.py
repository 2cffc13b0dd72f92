"""The numbers read off results: Table I, the lambda sweep and the paths."""

from pathlib import Path

import numpy as np
import pandas as pd

import paretolib as pl
from paretolib.indicators import distinct_points, igd_plus
from paretolib.studies import Solver

# In Table I's order.
METHODS: dict[str, Solver] = {"EMRP": pl.emrp, "EORP": pl.eorp, "WS-PSO": pl.ws_pso, "WS-HC": pl.ws_hc}


def published_table() -> pd.DataFrame:
    """Table I of Martinez, Pendeza Martinez and Castelani, with each hypervolume also as a ratio to EMRP's."""
    table = _with_ratio(pd.read_csv(Path(__file__).with_name("published_table1.csv")))
    return table.set_index(["users", "method"]).add_prefix("published_").reset_index()


def table_one(runs: dict[int, list[pl.Result]], fronts: dict[int, pl.Result]) -> pd.DataFrame:
    """Our Table I beside the published one. R is the least SE and the least EE over all of one size's fronts."""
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


def _with_ratio(table: pd.DataFrame) -> pd.DataFrame:
    emrp = table[table.method == "EMRP"].set_index("users").hypervolume
    return table.assign(hypervolume_vs_emrp=table.hypervolume / table.users.map(emrp))


def side_by_side(table: pd.DataFrame, column: str, digits: int = 3) -> pd.DataFrame:
    """One column of Table I with a row for each size, to `digits` digits; the published value, if any, in brackets."""
    whole = pd.api.types.is_integer_dtype(table[column])

    def text(value: float) -> str:
        return f"{float(f'{value:.{digits}g}'):,.0f}" if whole else f"{value:.{digits}f}"

    published = table.get(f"published_{column}", pd.Series()).dropna()
    cells = [text(ours) + (f" ({text(published[i])})" if i in published else "") for i, ours in table[column].items()]
    wide = table.assign(cell=cells).pivot(index="users", columns="method", values="cell")[list(METHODS)]
    heading = "ours (published)" if len(published) else "ours"
    return wide.rename("K = {}".format).rename_axis(index=None, columns=heading)


def sweep_table(result: pl.Result, problem: pl.Problem, front: pl.Result) -> pd.DataFrame:
    """SE and EE for each lambda, beside those of the point of `front` that maximises the same sum."""
    assert result.sweep is not None
    assert problem.scales is not None
    weights = result.sweep.weights
    sums = (front.objectives / problem.scales) @ np.array([weights, 1 - weights])
    values = np.column_stack([weights, result.sweep.objectives, front.objectives[sums.argmax(axis=0)]])
    return pd.DataFrame(values, columns=["lambda", "SE", "EE", "exact SE", "exact EE"])


def plateau(se: "pd.Series | np.ndarray", tolerance: float = 0.02) -> int:
    """The first index from which SE stays at its last value, to within `tolerance` of its range."""
    values = np.asarray(se)
    moving = ~(np.abs(values - values[-1]) <= tolerance * (np.nanmax(values) - np.nanmin(values)))
    return int(np.flatnonzero(moving).max(initial=-1)) + 1


def paths(result: pl.Result) -> pd.DataFrame:
    """Where each point of an EORP or EMRP run was born and each place it moved to; with x if it has two variables."""
    tables = []
    for step in result.history:
        table = pd.DataFrame(step.objectives, columns=result.names)
        if step.x.shape[1] == 2:
            table[list(result.variable_names)] = step.x
        table.insert(0, "role", np.where(table.index < 2, "seeker", "walker"))
        table.insert(0, "iteration", step.iterations)
        tables.append(table.rename_axis("point").reset_index())
    return pd.concat(tables).drop_duplicates(["point", *result.names]).reset_index(drop=True)
