"""Pictures of the network model."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import paretolib as pl
from paretolib.ocdma.network import NAMES

from . import BLUE, GREEN, ORANGE, TRUE_FRONT, canvas, legend_below


def feasible_region(network: pl.ocdma.Network, front: pl.Result) -> Figure:
    """The powers that serve both users of a two-user network. Each user's target is a straight line."""
    figure, ax = canvas(size=(6.4, 5.2))
    coupling, floor = network._linear_qos()
    top, floor = network.p_max_w * 1e3, floor * 1e3
    p1, p2 = (np.linspace(0, end, 400) for end in top)
    least, most = coupling[1, 0] * p1 + floor[1], np.minimum((p1 - floor[0]) / coupling[0, 1], top[1])
    ax.fill_between(p1, least, most, where=most > least, color=GREEN, alpha=0.15, linewidth=0, label="feasible")
    ax.plot(coupling[0, 1] * p2 + floor[0], p2, color=BLUE, label="user 1 just served")
    ax.plot(p1, least, "--", color=ORANGE, label="user 2 just served")
    ax.plot(*front.x.T * 1e3, label="Pareto set", **{**TRUE_FRONT, "color": "0.3", "linewidth": 3}, clip_on=False)
    ax.plot(*network.least_powers() * 1e3, "ko", label="least powers")
    ax.set(xlim=(0, top[0]), ylim=(0, top[1]), xlabel="power of user 1 (mW)", ylabel="power of user 2 (mW)")
    return legend_below(figure, 3)


def conflict(table: pd.DataFrame, title: str) -> Figure:
    """SE and EE as all users turn up their power together."""
    figure, axes = canvas(2, size=(9.0, 3.6), sharex=True)
    peak = table.level[table.EE.idxmax()]
    for ax, column, name in zip(axes, ("SE", "EE"), NAMES, strict=True):
        ax.axvspan(peak, 1, color="0.92", label="more SE costs EE")
        ax.plot(table.level, table[column], color=BLUE)
        ax.set(xlabel=r"every user's power, as a fraction of $p_\mathrm{max}$", ylabel=name)
    figure.suptitle(title, fontsize="medium")
    return legend_below(figure)


def cloud(table: pd.DataFrame, front: pl.Result, title: str) -> Figure:
    """Random allocations under the front."""
    figure, ax = canvas()
    front.plot(ax=ax)
    ax.plot(table.SE, table.EE, ".", color=BLUE, markersize=3, alpha=0.5, label="random powers")
    ax.set(title=title)
    return legend_below(figure)
