"""Pictures of many runs."""

import moocore
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import paretolib as pl

from ..measures import METHODS
from . import STYLES, TRUE_FRONT, canvas, legend_below

MEASURES = {
    "share": "hypervolume share",
    "points": "distinct points",
    "largest_gap": "largest gap (front spans)",
    "evaluations": "evaluations",
    "distance": "distance left (front spans)",
}


def distributions(runs: pd.DataFrame, columns: list[str], title: str, threshold: float | None = None) -> Figure:
    """A dot for each run and a marker at the median, by size and method; a panel for each measure."""
    figure, axes = canvas(len(columns), size=(9.0, 4.0), squeeze=False)
    sizes = np.unique(runs.users)
    for ax, column in zip(axes[0], columns, strict=True):
        for i, method in enumerate(METHODS):
            rows = runs[runs.method == method]
            shift, spread = (i - 1.5) * 0.2, (rows.seed.rank(pct=True) - 0.5) * 0.14
            places = np.searchsorted(sizes, rows.users) + shift + spread
            ax.plot(places, rows[column], ".", color=STYLES[method]["color"], markersize=3, alpha=0.5)
            medians, edge = rows.groupby("users")[column].median(), {"markeredgecolor": "black", "linestyle": "none"}
            ax.plot(np.arange(len(sizes)) + shift, medians, label=method, **edge, **STYLES[method])
        ax.set(xticks=range(len(sizes)), xticklabels=sizes, xlabel="users K", ylabel=MEASURES[column])
        ax.grid(False, axis="x")
        if column == "evaluations":
            ax.set_yscale("log")
        elif column == "distance":
            ax.set_yscale("symlog", linthresh=1e-5)
            ax.set_ylim(bottom=-1e-6)
        if threshold is not None:
            ax.axhline(threshold, color="0.3", linestyle="--", linewidth=1, label="counted as on the front")
    figure.suptitle(f"{title}: each run, and the median", fontsize="medium")
    return legend_below(figure)


def attainment_table(fronts: pd.DataFrame) -> pd.DataFrame:
    """The corners of the staircases that 10, 50 and 90 % of each method's runs reach."""
    tables = []
    for method, rows in fronts.groupby("method", sort=False):
        corners = moocore.eaf(-rows[["SE", "EE"]].to_numpy(), rows.seed.to_numpy(), percentiles=[10, 50, 90])
        tables.append(pd.DataFrame(corners * [-1, -1, 1], columns=["SE", "EE", "percent"]).assign(method=method))
    return pd.concat(tables).astype({"percent": int}).sort_values(["method", "percent", "SE"], ignore_index=True)


def attainment(table: pd.DataFrame, front: pl.Result, title: str) -> Figure:
    """For each method, the median run's staircase and the band in which 80 % of its runs lie."""
    figure, axes = canvas(2, 2, (9.0, 5.8), sharex=True, sharey=True)
    low, span = front.objectives.min(axis=0), np.ptp(front.objectives, axis=0)
    se = np.linspace(low[0], low[0] + span[0], 1500)
    for ax, method in zip(axes.flat, METHODS, strict=True):
        levels = [
            np.append(rows.EE, low[1] - span[1])[np.searchsorted(rows.SE, se)]
            for _, rows in table[table.method == method].groupby("percent")
        ]
        ax.plot(*front.objectives.T, label=front.method, **TRUE_FRONT)
        ax.fill_between(se, levels[2], levels[0], color=STYLES[method]["color"], alpha=0.25, linewidth=0)
        ax.plot(se, levels[1], color=STYLES[method]["color"], label="_median")
        ax.text(0.05, 0.1, method, color=STYLES[method]["color"], fontweight="bold", transform=ax.transAxes)
        ax.set(xlabel=front.names[0], ylabel=front.names[1], ylim=low[1] + span[1] * np.array([-0.05, 1.05]))
        ax.label_outer()
    figure.suptitle(title, fontsize="medium")
    return legend_below(figure)


def share_against_evaluations(ladder: pd.DataFrame, budget: int, title: str) -> Figure:
    """The median share at each budget, with the range over the seeds."""
    figure, ax = canvas()
    for method in METHODS:
        rungs = ladder[ladder.method == method].groupby("arm")
        rows = rungs.agg(spent=("evaluations", "median"), low=("share", "min"), high=("share", "max"))
        rows = rows.assign(share=rungs.share.median()).sort_values("spent")
        ax.plot(rows.spent, rows.share, label=method, **STYLES[method])
        ax.fill_between(rows.spent, rows.low, rows.high, color=STYLES[method]["color"], alpha=0.15, linewidth=0)
    ax.axvline(budget, color="0.3", linestyle="--", linewidth=1, label="the equal budget")
    ax.set(xscale="log", xlabel="evaluations spent", ylabel=MEASURES["share"], title=title, ylim=(-0.02, 1))
    return legend_below(figure)
