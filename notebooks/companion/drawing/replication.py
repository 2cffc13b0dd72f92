"""Pictures of many runs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .. import Array
from . import BLUE, ORANGE, STYLES, TRUE_FRONT, canvas, legend_below

# Each outcome has a colour and a sign, so that the picture also reads in grey.
OUTCOMES = {"yes": (BLUE, "+"), "tie": ("0.8", "_"), "no": (ORANGE, "x"), "unclear": ("#F7EFC0", "$?$")}
LOOKS: dict[str, Any] = {
    **STYLES,
    "ε-constraint": {"color": "#E69F00", "marker": "P"},
    "Chebyshev": {"color": "#56B4E9", "marker": "X"},
}
LABELS = {
    "share": "hypervolume share",
    "points": "distinct points",
    "largest_gap": "largest gap (front spans)",
    "evaluations": "evaluations",
}


def readings(outcomes: pd.DataFrame) -> Figure:
    """A square for each claim and reading, in a panel for each network; the toys share the last panel."""
    claims, names = list(outcomes.claim.unique()), list(outcomes.reading.unique())
    panels = outcomes.network.replace({"dent": "toy", "DTLZ2": "toy"})
    order = [panel for panel in ("supplied", "fitted", "crowded", "uneven", "toy") if panel in set(panels)]
    figure, axes = canvas(len(order), size=(3.9 + 2.0 * len(order), 5.9), sharey=True)
    for ax, panel in zip(axes, order, strict=True):
        for outcome, (colour, sign) in OUTCOMES.items():
            cells = outcomes[(panels == panel) & (outcomes.outcome == outcome)]
            x, y = cells.reading.map(names.index).astype(float), cells.claim.map(claims.index).astype(float)
            squares = ax.bar(x, 0.88, 0.88, y - 0.44, color=colour)
            ax.plot(x, y, linestyle="none", marker=sign, markersize=5, color="white" if sign in "+x" else "0.25")
            if len(cells):
                squares.set_label(outcome)
        ax.set_xticks(range(len(names)), names, rotation=90, fontsize=9)
        ax.get_xticklabels()[0].set_fontweight("bold")
        ax.set(title="dent, DTLZ2" if panel == "toy" else f"{panel} network", xlim=(-0.6, len(names) - 0.4))
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
        ax.grid(False)
    axes[0].set_yticks(range(len(claims)), claims, fontsize=9.5)
    axes[0].set_ylim(len(claims) - 0.4, -0.6)
    return legend_below(figure)


def equal_powers(panels: Mapping[str, tuple[Array, Array, Array]], names: tuple[str, ...], heading: str) -> Figure:
    """For each title: the reference front, the points of the equal-power rule, and EMRP's."""
    figure, axes = canvas(len(panels), size=(10.5, 3.8))
    for ax, (title, (front, equal, emrp)) in zip(axes, panels.items(), strict=True):
        ax.plot(*front.T, label="reference front", **TRUE_FRONT)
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


def attainment_table(study: pd.DataFrame, front: Array) -> pd.DataFrame:
    """At each SE along `front`, the EE that the worst, the median and the best of each method's runs reach."""
    se = np.linspace(front[0, 0], front[-1, 0], 200)
    floor = front[:, 1].min() - 0.1 * np.ptp(front[:, 1])  # for a run that does not reach that SE: off the picture
    tables = []
    for method, rows in study.groupby("method", sort=False):
        runs = [result.objectives for result in rows.result]
        reached = [np.append(run[:, 1], floor)[np.searchsorted(run[:, 0], se)] for run in runs]
        levels = dict(zip(("worst", "median", "best"), np.quantile(reached, [0, 0.5, 1], axis=0), strict=True))
        tables.append(pd.DataFrame({"method": method, "SE": se, **levels}))
    return pd.concat(tables, ignore_index=True)


def attainment(table: pd.DataFrame, front: Array, names: tuple[str, ...], title: str) -> Figure:
    """For each method, the median run's staircase and the band in which all its runs lie."""
    figure, axes = canvas(table.method.nunique(), size=(10.5, 3.6), sharex=True, sharey=True)
    for ax, (method, rows) in zip(axes.flat, table.groupby("method", sort=False), strict=True):
        colour = STYLES[method]["color"]
        ax.plot(*front.T, label="true front", **TRUE_FRONT)
        ax.fill_between(rows.SE, rows.worst, rows.best, color=colour, alpha=0.25, linewidth=0)
        ax.plot(rows.SE, rows["median"], color=colour, label="_median")
        ax.text(0.05, 0.1, method, color=colour, fontweight="bold", transform=ax.transAxes)
        ax.set(xlabel=names[0], ylabel=names[1], ylim=front[:, 1].min() + np.ptp(front[:, 1]) * np.array([-0.05, 1.05]))
        ax.label_outer()
    figure.suptitle(title, fontsize="medium")
    return legend_below(figure)


def rarity(means: pd.DataFrame) -> Figure:
    """Cost above and share below as feasible points grow rare, with a column for each network."""
    figure, axes = canvas(means.network.nunique(), 2, (10.0, 5.6), sharex=True, sharey="row")
    for column, (network, own) in zip(axes.T, means.groupby("network", sort=False), strict=True):
        for (method, reading), rows in own.groupby(["method", "reading"], sort=False):
            label, look = method, STYLES[str(method)]
            if reading != own.reading.iloc[0]:
                label, look = f"{method} with {reading}", look | {"linestyle": "--", "markerfacecolor": "white"}
            for ax, measure in zip(column, ("evaluations", "share"), strict=True):
                ax.plot(rows.one_in, rows[measure], label=label, **look)
        column[0].set(title=f"{network} network", xscale="log", yscale="log")
        column[1].set(xlabel="draws for one feasible point")
    axes[0, 0].set_ylabel("evaluations")
    axes[1, 0].set_ylabel("hypervolume share")
    return legend_below(figure)


def three_objectives(panels: Mapping[str, tuple[Array, Mapping[str, Array], tuple[str, ...]]]) -> Figure:
    """For each title: the reference front, each method's points, and the axes' names."""
    figure, axes = canvas(len(panels), size=(10.0, 4.6), subplot_kw={"projection": "3d", "computed_zorder": False})
    for ax, (title, (front, found, names)) in zip(axes, panels.items(), strict=True):
        ax.plot(*front.T, ".", color="0.7", markersize=2 if len(front) > 500 else 4, label="reference front")
        for method, points in found.items():
            ax.plot(*points.T, linestyle="none", label=method, **STYLES[method])
        ax.set_title(title, y=1)
        for axis, name in zip((ax.xaxis, ax.yaxis, ax.zaxis), names, strict=True):
            axis.set_label_text(name)
            axis.labelpad = 9
        ax.tick_params(labelsize=9)
        ax.locator_params(nbins=4)
        ax.view_init(22, 40)
        ax.set_box_aspect(None, zoom=0.88)
    return legend_below(figure)


def share_against_evaluations(means: pd.DataFrame) -> Figure:
    """A panel for each problem. A method's marker is full under its first reading, and hollow under its second."""
    figure, axes = canvas(means.network.nunique(), size=(10.5, 3.9), sharex=True, sharey=True)
    for ax, (network, own) in zip(axes, means.groupby("network", sort=False), strict=True):
        for method, rows in own.groupby("method", sort=False):
            look = LOOKS[str(method)] | {"markersize": 8}
            ax.plot(rows.evaluations, rows.share, linewidth=0.8, markerfacecolor="white", **look)
            ax.plot(rows.evaluations.iloc[0], rows.share.iloc[0], linestyle="none", label=method, **look)
        ax.set(title=network, xscale="log", xlabel="evaluations")
    axes[0].set_ylabel("hypervolume share")
    figure.suptitle("Means. Full: {}. Hollow: with {}.".format(*means.reading.unique()), fontsize="medium")
    return legend_below(figure)


def strips(front: Array, found: Mapping[str, Array], names: tuple[str, ...]) -> tuple[Figure, pd.DataFrame]:
    """The same front once for each method, with that method's points; and those points as a table."""
    figure, axes = canvas(len(found), size=(10.5, 2.7), sharey=True)
    for ax, (method, points) in zip(axes, found.items(), strict=True):
        ax.plot(*front.T, **TRUE_FRONT)
        ax.plot(*points.T, linestyle="none", markersize=5, **LOOKS.get(method, {"marker": "o"}))
        ax.set(title=method, xlabel=names[0])
    axes[0].set_ylabel(names[1])
    return figure, pd.concat(pd.DataFrame(f, columns=names).assign(method=method) for method, f in found.items())
