"""The four methods against each other: Figs. 4 to 8."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import paretolib as pl
from paretolib.ocdma.network import NAMES

from . import STYLES, TRUE_FRONT, canvas, legend_below


def draw_bars(ax: Axes, table: pd.DataFrame, column: str) -> None:
    """A group of bars for each size; each bar is capped with its method's marker."""
    groups = table.groupby("method", sort=False)
    width, sizes = 0.8 / len(groups), table.users.unique()
    for i, (method, rows) in enumerate(groups):
        places = np.arange(len(rows)) + (i - (len(groups) - 1) / 2) * width
        ax.bar(places, rows[column], width, color=STYLES[method]["color"], alpha=0.75)
        ax.plot(places, rows[column], linestyle="none", markersize=5, label=method, **STYLES[method])
    ax.set(xticks=range(len(sizes)), xticklabels=sizes, xlabel="users K")
    ax.grid(False, axis="x")


def _sources(table: pd.DataFrame, ours: str, published: str) -> dict[str, str]:
    """The prefix of each source's columns and its title. The paper has no numbers for other sizes than its own."""
    return {"": ours} | ({"published_": published} if table.published_seconds.notna().any() else {})


def times(table: pd.DataFrame, where: str) -> Figure:
    """Fig. 4."""
    sources = _sources(table, f"ours (NumPy, {where})", "published (MATLAB, the authors' network)")
    figure, axes = canvas(len(sources), sharey=True, sharex=True, squeeze=False)
    for ax, (prefix, title) in zip(axes[0], sources.items(), strict=True):
        for method, rows in table.groupby("method", sort=False):
            ax.plot(rows.users, rows[f"{prefix}seconds"], label=method, **STYLES[method])
        ax.set(yscale="log", xticks=table.users.unique(), xlabel="users K", ylabel="time (s)", title=title)
        ax.label_outer()
    return legend_below(figure)


def hypervolumes(table: pd.DataFrame, where: str) -> Figure:
    """Fig. 5, and under it the ratios to EMRP, which alone compare across networks."""
    sources = _sources(table, f"ours ({where})", "published (the authors' network)")
    figure, axes = canvas(len(sources), 2, (9.0, 6.0), squeeze=False, sharey="row", height_ratios=(3, 2))
    for (top, bottom), (prefix, title) in zip(axes.T, sources.items(), strict=True):
        draw_bars(top, table, f"{prefix}hypervolume")
        top.set(title=title, xlabel="", yscale="log", ylabel="hypervolume (bit/s/Hz × bit/J)")
        for method, rows in table.groupby("method", sort=False):
            ratios = rows[f"{prefix}hypervolume_vs_emrp"]
            bottom.plot(range(len(rows)), ratios, linewidth=1, markerfacecolor="none", **STYLES[method])
        bottom.sharex(top)
        bottom.set(xlabel="users K", ylabel="ratio to EMRP")
    return legend_below(figure)


def fronts(results: list[pl.Result], front: pl.Result, title: str) -> Figure:
    """Fig. 6, and under it each method's points on a line of their own, where its holes show."""
    figure, (ax, strip) = canvas(1, 2, (7.5, 5.8), sharex=True, height_ratios=(4, 1))
    front.plot(ax=ax)
    for result in results:
        result.plot(ax=ax)
        se = result.objectives[:, 0]
        strip.plot(se, [result.method] * len(se), linestyle="none", markersize=4, **STYLES[result.method])
    ax.set(title=title, xlabel="")
    strip.set(xlabel=front.names[0], ylim=(len(results) - 0.5, -0.5))
    return legend_below(figure)


def fronts_table(results: list[pl.Result]) -> pd.DataFrame:
    tables = [result.to_frame().iloc[:, :2].assign(method=result.method) for result in results]
    return pd.concat(tables, ignore_index=True)


def sweep(table: pd.DataFrame, method: str, title: str) -> Figure:
    """Figs. 7 and 8."""
    figure, axes = canvas(2, size=(9.0, 3.7), sharex=True)
    for ax, column, name in zip(axes, ("SE", "EE"), NAMES, strict=True):
        ax.plot(table["lambda"], table[f"exact {column}"], label="optimum of eq. 7", **TRUE_FRONT)
        ax.plot(table["lambda"], table[column], linestyle="none", label=method, **STYLES[method])
        ax.set(xlabel=r"weight $\lambda$ on SE", ylabel=name)
    figure.suptitle(title, fontsize="medium")
    return legend_below(figure)
