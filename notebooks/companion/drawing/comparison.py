"""Fig. 5, whose four panels are more layout than a reader wants in a cell."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from . import STYLES, canvas, legend_below
from .released import fronts, fronts_table, sweep, times

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["fronts", "fronts_table", "hypervolumes", "sweep", "times"]


def hypervolumes(table: "DataFrame", where: str) -> Figure:
    """Bars from zero, and under them the ratios to EMRP, which alone compare across networks and so share an axis."""
    sources = {"": f"ours ({where})"}
    if table.published_hypervolume.notna().any():  # the paper has no numbers for other sizes than its own
        sources["published_"] = "published (the authors' network)"
    figure, axes = canvas(len(sources), 2, (9.0, 6.0), squeeze=False, sharex=True, height_ratios=(3, 2))
    methods, sizes = table.groupby("method", sort=False), table.users.unique()
    width, places = 0.8 / len(methods), np.arange(len(sizes))
    for (top, bottom), (prefix, title) in zip(axes.T, sources.items(), strict=True):
        for i, (method, rows) in enumerate(methods):
            style, areas = STYLES[method], rows[f"{prefix}hypervolume"]
            beside = places + (i - (len(methods) - 1) / 2) * width
            top.bar(beside, areas, width, color=style["color"], alpha=0.75)
            top.plot(beside, areas, linestyle="none", markersize=5, label=method, **style)
            bottom.plot(places, rows[f"{prefix}hypervolume_vs_emrp"], linewidth=1, markerfacecolor="none", **style)
        top.set_title(title, pad=16)  # above the axis's power of ten
        top.set(ylabel="hypervolume (bit/s/Hz × bit/J)")
        top.grid(False, axis="x")
        bottom.set(xticks=places, xticklabels=sizes, xlabel="users K", ylabel="ratio to EMRP")
    for ax in axes[1, 1:]:
        ax.sharey(axes[1, 0])
        ax.autoscale(axis="y")
    return legend_below(figure)
