"""Pictures of many runs."""

import textwrap
from collections.abc import Mapping
from itertools import cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

import paretolib as pl

from .. import Array
from ..readings import LETTER, MANY_STARTS, REGULAR_BIRTHS
from . import BLUE, ORANGE, STYLES, TRUE_FRONT, canvas, legend_below

# Each outcome has a colour and a sign, so that the picture also reads in grey.
OUTCOMES = {"yes": (BLUE, "+"), "tie": ("0.8", "$=$"), "no": (ORANGE, "x"), "unclear": ("#F7EFC0", "$?$")}
READINGS: dict[str, dict[str, Any]] = {
    REGULAR_BIRTHS: {"color": BLUE, "marker": "o"},
    MANY_STARTS: {"color": ORANGE, "marker": "s", "markerfacecolor": "none", "markersize": 8, "linestyle": "--"},
    LETTER: {"color": "0.35", "marker": "x", "linestyle": ":"},
}
TOYS = ("dent", "DTLZ2")


def cases(outcomes: pd.DataFrame) -> Figure:
    """A square for each case, with a row for each claim and a column for each reading, network and size."""
    claims, readings = list(outcomes.claim.unique()), list(outcomes.reading.unique())
    outcomes = outcomes.assign(
        network=outcomes.network.replace(dict.fromkeys(TOYS, "toy")),
        users=outcomes.users.astype(str).mask(outcomes.network.isin(TOYS), ""),
    )
    sizes = {network: sorted(set(own.users), key=lambda k: int(k or 0)) for network, own in outcomes.groupby("network")}
    networks = list(outcomes.network.unique())
    widths = [len(sizes[network]) for network in networks]
    size = (4.4 + max(0.25 * sum(widths), 3.5) * len(readings), 1.6 + 0.33 * len(claims))
    figure, axes = canvas(len(networks) * len(readings), size=size, sharey=True, width_ratios=widths * len(readings))
    figure.get_layout_engine().set(w_pad=0.02, wspace=0)
    for ax, (reading, network) in zip(axes, product(readings, networks), strict=True):
        for outcome, own in outcomes.query("reading == @reading and network == @network").groupby("outcome"):
            colour, sign = OUTCOMES[str(outcome)]
            columns, rows = own.users.map(sizes[network].index), own.claim.map(claims.index)
            ax.barh(rows, 0.88, 0.82, columns - 0.44, color=colour)
            ax.plot(columns, rows, linestyle="none", **_sign(sign))
        heading = f"{reading}\n" if network == networks[1] else ""
        ax.set_title(network, fontsize=9.5)
        ax.annotate(heading, (0.5, 1), xycoords="axes fraction", xytext=(0, 10), textcoords="offset points",
                    ha="center", va="bottom", weight="bold")  # fmt: skip
        ax.set(xlim=(-0.5, len(sizes[network]) - 0.5), xticks=range(len(sizes[network])), xticklabels=sizes[network])
        ax.tick_params(length=0, labelsize=9)
        ax.spines[:].set_visible(False)
        ax.spines["left"].set(visible=network == networks[0], position=("outward", 2))
        ax.grid(False)
    axes[0].set_yticks(range(len(claims)), [textwrap.fill(claim, 58) for claim in claims], fontsize=9)
    axes[0].set_ylim(len(claims) - 0.4, -0.6)
    keys = [
        (Patch(color=colour), Line2D([], [], linestyle="none", **_sign(sign))) for colour, sign in OUTCOMES.values()
    ]
    title = "Each column is a number of users. A blank was not tested."
    labels = ["shown", "fails: a tie", "fails", "the runs cannot tell"]
    figure.legend(keys, labels, loc="outside lower center", ncols=4, title=title, handlelength=1.1)
    return figure


def counts(table: pd.DataFrame) -> Figure:
    """Our points, evaluations and iterations against Table I's, with a row for EMRP and one for EORP."""
    if not len(table):
        figure = Figure(figsize=(7.0, 0.6))
        figure.text(0.5, 0.5, "Table I has none of these sizes, so there are no counts to compare.", ha="center")
        return figure
    figure, axes = canvas(3, 2, size=(10.0, 5.6), sharex=True, sharey="col")
    for row, method in zip(axes, ("EMRP", "EORP"), strict=True):
        for ax, count in zip(row, ("points", "evaluations", "iterations"), strict=True):
            own = table[(table.method == method) & (table["count"] == count)]
            paper = own.drop_duplicates("users")
            band = paper.published / paper.factor, paper.published * paper.factor
            ax.fill_between(paper.users, *band, color="0.88", linewidth=0, label="near the published")
            ax.plot(paper.users, paper.published, "k_", markersize=14, markeredgewidth=2, label="published")
            for reading, ours in own.groupby("reading", sort=False):
                ax.plot(ours.users, ours.ours, label=reading, **READINGS[str(reading)])
            ax.set(title=f"{method}: {count}", xscale="log", yscale="log" if count == "evaluations" else "linear")
            ax.set_xticks(paper.users, paper.users)
            ax.minorticks_off()
    for ax in axes[-1]:
        ax.set_xlabel("users K")
    return legend_below(figure)


def waits(table: pd.DataFrame) -> Figure:
    """EMRP's lead over WS-HC against the wait between births, with the published lead and the waits that fit."""
    figure, ax = canvas(size=(8.0, 4.8))
    each_wait = table.drop_duplicates("wait")
    for wait in each_wait.wait[each_wait.fits]:
        ax.axvspan(wait - 0.5, wait + 0.5, color="0.92", linewidth=0, zorder=0, label="waits that fit the counts")
    if table.published_lead.notna().any():  # some of the sizes are Table I's
        band = table.published_lead.min(), table.published_lead.max()
        ax.axhspan(*band, color=ORANGE, alpha=0.25, linewidth=0, label="published lead")
        top = ax.secondary_xaxis("top")
        top.set(xticks=each_wait.wait, xticklabels=each_wait.near, xlabel="counts that are near Table I's")
        top.tick_params(length=0)
    ax.axhline(0, color="0.2", linewidth=0.8)
    sizes = table.groupby("users")
    colours = colormaps["Blues"](np.linspace(0.45, 1, len(sizes)))
    for (users, own), colour, marker in zip(sizes, colours, cycle("os^Dv")):
        ax.plot(own.wait, own.lead, marker=marker, markersize=5, color=colour, label=f"{users} users")
    ax.set(xlabel="wait between births (iterations)", ylabel="EMRP's median lead over WS-HC\n(% of EMRP's hypervolume)")
    ax.set(xticks=each_wait.wait, xlim=(each_wait.wait.min() - 0.5, each_wait.wait.max() + 0.5))
    ax.grid(False)
    return legend_below(figure, columns=4)


def _sign(sign: str) -> dict[str, Any]:
    if sign in "+x":
        return {"marker": sign, "markersize": 5, "color": "white"}
    return {"marker": sign, "markersize": 6.5, "markeredgewidth": 0.3, "color": "0.2"}


def equal_powers(panels: Mapping[str, tuple[Array, Array, Array]], names: tuple[str, ...], heading: str) -> Figure:
    """For each title: the best known front, the points of the equal-power rule, and EMRP's."""
    figure, axes = canvas(len(panels), size=(10.5, 3.4))
    for ax, (title, (front, equal, emrp)) in zip(axes, panels.items(), strict=True):
        ax.plot(*front.T, label="best known front", **TRUE_FRONT)
        ax.plot(*equal.T, ".", color=ORANGE, markersize=4, label="equal powers")
        ax.plot(*emrp.T, linestyle="none", markerfacecolor="none", label="EMRP", **STYLES["EMRP"])
        low, span = front.min(axis=0), np.ptp(front, axis=0)
        xlim, ylim = (low + span * np.array([[-0.5], [1.1]])).T
        ax.set(title=title, xlabel=names[0], xlim=xlim, ylim=ylim)
        if not len(equal):
            ax.text(0.04, 0.04, "no equal powers\nserve everyone", color=ORANGE, transform=ax.transAxes)
    axes[0].set_ylabel(names[1])
    figure.suptitle(heading, fontsize="medium")
    return legend_below(figure)


def distributions(runs: pd.DataFrame, title: str) -> Figure:
    """A dot for each run's `per_cent` and a marker at the median, by size and method; a panel for each reading."""
    readings = runs.groupby("reading", sort=False)
    figure, axes = canvas(len(readings), size=(9.0, 3.8), sharey=True)
    sizes = np.unique(runs.users)
    for ax, (reading, own) in zip(axes, readings, strict=True):
        for i, (method, rows) in enumerate(own.groupby("method", sort=False)):
            shift, spread = (i - 1.5) * 0.2, (rows.seed.rank(pct=True) - 0.5) * 0.14
            places = np.searchsorted(sizes, rows.users) + shift + spread
            ax.plot(places, rows.per_cent, ".", color=STYLES[method]["color"], markersize=3, alpha=0.5)
            medians, edge = rows.groupby("users").per_cent.median(), {"markeredgecolor": "black", "linestyle": "none"}
            ax.plot(np.arange(len(sizes)) + shift, medians, label=method, **edge, **STYLES[method])
        ax.set(title=reading, xticks=range(len(sizes)), xticklabels=sizes, xlabel="users K")
        ax.grid(False, axis="x")
    axes[0].set_ylabel("hypervolume\n(% of EMRP's median)")
    figure.suptitle(f"{title}: each run, and the median", fontsize="medium")
    return legend_below(figure)


def origins(panels: Mapping[str, tuple[Array, pl.Result]], heading: str) -> tuple[Figure, pd.DataFrame]:
    """For each title, a front and where each point of a run with history came from; and those points as a table."""
    looks: dict[str, Any] = {
        "a random start": {"marker": "o", "color": BLUE, "markerfacecolor": "none"},
        "born later": {"marker": "+", "color": ORANGE, "markersize": 9, "markeredgewidth": 1.6},
        "a seeker": {"marker": "s", "color": "0.2"},
    }
    figure, axes = canvas(len(panels), size=(9.0, 3.9), sharex=True, sharey=True)
    tables = []
    for ax, (title, (front, result)) in zip(axes, panels.items(), strict=True):
        first, last = len(result.history[0].x), result.history[-1].objectives
        ax.plot(*front.T, label="best known front", **TRUE_FRONT)
        for origin, points in zip(looks, (last[2:first], last[first:], last[:2]), strict=True):
            ax.plot(*points.T, linestyle="none", label=origin, **looks[origin])
            tables.append(pd.DataFrame(points, columns=result.names).assign(panel=title, origin=origin))
        ax.set(title=title, xlabel=result.names[0])
    axes[0].set_ylabel(result.names[1])
    figure.suptitle(heading, fontsize="medium")
    return legend_below(figure), pd.concat(tables)
