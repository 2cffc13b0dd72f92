"""Pictures of many runs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

import paretolib as pl

from .. import Array
from ..readings import FITTED, LETTER
from . import BLUE, ORANGE, STYLES, TRUE_FRONT, canvas, legend_below

# Each outcome has a colour and a sign, so that the picture also reads in grey.
OUTCOMES = {"yes": (BLUE, "+"), "tie": ("0.8", "$=$"), "no": (ORANGE, "x"), "unclear": ("#F7EFC0", "$?$")}
LABELS = {"share": "hypervolume share", "evaluations": "evaluations"}
TOYS = ("dent", "DTLZ2")


def cases(outcomes: pd.DataFrame) -> Figure:
    """A bar for each claim, network and size, shared out among the outcomes under the readings that have a vote."""
    outcomes = outcomes[outcomes.votes]
    claims, sizes = list(outcomes.claim.unique()), sorted(outcomes.users.unique())
    panels = outcomes.network.replace(dict.fromkeys(TOYS, "toy"))
    order = [panel for panel in ("supplied", "fitted", "crowded", "uneven", "toy") if panel in set(panels)]
    widths = [1 if panel == "toy" else len(sizes) for panel in order]
    size = (4.6 + 0.48 * sum(widths), 1.5 + 0.26 * len(claims))
    figure, axes = canvas(len(order), size=size, sharey=True, width_ratios=widths)
    for ax, panel, width in zip(axes, order, widths, strict=True):
        for _, own in outcomes[panels == panel].groupby(["claim", "users"]):
            left = -0.45 + (0 if panel == "toy" else sizes.index(own.users.iloc[0]))
            row = claims.index(own.claim.iloc[0])
            for outcome, (colour, sign) in OUTCOMES.items():
                if part := 0.9 * (own.outcome == outcome).mean():
                    ax.barh(row, part, 0.82, left, color=colour)
                    ax.plot(left + part / 2, row, **_sign(sign))
                    left += part
        ax.set(title=panel, xlim=(-0.5, width - 0.5), xticks=[])
        if panel != "toy":
            ax.set(xticks=range(width), xticklabels=sizes, xlabel="users K")
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
        ax.grid(False)
    axes[0].set_yticks(range(len(claims)), claims, fontsize=9.5)
    axes[0].set_ylim(len(claims) - 0.4, -0.6)
    keys = [
        (Patch(color=colour), Line2D([], [], linestyle="none", **_sign(sign))) for colour, sign in OUTCOMES.values()
    ]
    title = "A bar is split where the readings disagree. A blank was not tested."
    figure.legend(keys, OUTCOMES, loc="outside lower center", ncols=4, title=title, handlelength=1.1)
    return figure


def counts(table: pd.DataFrame) -> Figure:
    """Our points, evaluations and iterations against Table I's, with a row for EMRP and one for EORP."""
    figure, axes = canvas(3, 2, size=(10.0, 5.6), sharex=True, sharey="col")
    for row, method in zip(axes, ("EMRP", "EORP"), strict=True):
        for ax, count in zip(row, ("points", "evaluations", "iterations"), strict=True):
            own = table[(table.method == method) & (table["count"] == count)]
            fitted, letter = own[own.reading == FITTED], own[own.reading == LETTER]
            band = fitted.published / fitted.factor, fitted.published * fitted.factor
            ax.fill_between(fitted.users, *band, color="0.88", linewidth=0, label="near the published")
            ax.plot(fitted.users, fitted.published, "k_", markersize=14, markeredgewidth=2, label="published")
            ax.plot(fitted.users, fitted.ours, label=f"{method}, {FITTED}", **STYLES[method])
            ax.plot(letter.users, letter.ours, ":x", color="0.35", label=LETTER)
            ax.set(title=f"{method}: {count}", xscale="log", yscale="log" if count == "evaluations" else "linear")
            ax.set_xticks(fitted.users, fitted.users)
            ax.minorticks_off()
    for ax in axes[-1]:
        ax.set_xlabel("users K")
    return legend_below(figure)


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


def distributions(runs: pd.DataFrame, columns: Sequence[str], title: str) -> Figure:
    """A dot for each run and a marker at the median, by size and method; a panel for each of `columns`."""
    figure, axes = canvas(len(columns), size=(9.0, 3.8), squeeze=False)
    sizes = np.unique(runs.users)
    for ax, column in zip(axes.flat, columns, strict=True):
        for i, (method, rows) in enumerate(runs.groupby("method", sort=False)):
            shift, spread = (i - 1.5) * 0.2, (rows.seed.rank(pct=True) - 0.5) * 0.14
            places = np.searchsorted(sizes, rows.users) + shift + spread
            ax.plot(places, rows[column], ".", color=STYLES[method]["color"], markersize=3, alpha=0.5)
            medians, edge = rows.groupby("users")[column].median(), {"markeredgecolor": "black", "linestyle": "none"}
            ax.plot(np.arange(len(sizes)) + shift, medians, label=method, **edge, **STYLES[method])
        ax.set(xticks=range(len(sizes)), xticklabels=sizes, xlabel="users K", ylabel=LABELS[column])
        ax.set_yscale("log" if column == "evaluations" else "linear")
        ax.grid(False, axis="x")
    figure.suptitle(f"{title}: each run, and the median", fontsize="medium")
    return legend_below(figure)


def origins(panels: Mapping[str, tuple[Array, pl.Result]], heading: str) -> tuple[Figure, pd.DataFrame]:
    """For each title, a front and where each point of a run with history came from; and those points as a table."""
    looks: dict[str, Any] = {
        "a random start": {"marker": "o", "color": BLUE, "markerfacecolor": "none"},
        "born later": {"marker": "+", "color": ORANGE, "markersize": 9, "markeredgewidth": 1.6},
        "a seeker": {"marker": "s", "color": "0.2"},
    }
    figure, axes = canvas(len(panels), size=(10.5, 3.9))
    tables = []
    for ax, (title, (front, result)) in zip(axes, panels.items(), strict=True):
        first, last = len(result.history[0].x), result.history[-1].objectives
        ax.plot(*front.T, label="best known front", **TRUE_FRONT)
        for origin, points in zip(looks, (last[2:first], last[first:], last[:2]), strict=True):
            ax.plot(*points.T, linestyle="none", label=origin, **looks[origin])
            tables.append(
                pd.DataFrame(points, columns=result.names).assign(panel=title.replace("\n", ", "), origin=origin)
            )
        ax.set(xlabel=result.names[0])
        ax.set_title(f"{title}\nshare: {pl.hypervolume_share(result.objectives, front):.3f}", fontsize=10)
    axes[0].set_ylabel(result.names[1])
    figure.suptitle(heading, fontsize="medium")
    return legend_below(figure), pd.concat(tables)
