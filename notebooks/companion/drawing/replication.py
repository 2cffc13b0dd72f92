"""Pictures of many runs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import Array
from . import BLUE, ORANGE, STYLES, TRUE_FRONT, canvas, legend_below

# Each outcome has a colour and a sign, so that the picture also reads in grey.
OUTCOMES = {"yes": (BLUE, "+"), "tie": ("0.8", "$=$"), "no": (ORANGE, "x"), "unclear": ("#F7EFC0", "$?$")}
LOOKS: dict[str, Any] = {
    **STYLES,
    "ε-constraint": {"color": "#E69F00", "marker": "P"},
    "Chebyshev": {"color": "#56B4E9", "marker": "X"},
}
LABELS = {"share": "hypervolume share", "evaluations": "evaluations"}
TOYS = ("dent", "DTLZ2")


def readings(outcomes: pd.DataFrame, names: Sequence[str]) -> Figure:
    """A square for each case, in a panel for each network; the toys share the last. `names` are the readings'."""
    claims = list(outcomes.claim.unique())
    panels = outcomes.network.replace(dict.fromkeys(TOYS, "toy"))
    order = [panel for panel in ("supplied", "fitted", "crowded", "uneven", "toy") if panel in set(panels)]
    figure, axes = canvas(len(order), size=(4.2 + 1.9 * len(order), 2.4 + 0.22 * len(claims)), sharey=True)
    for ax, panel in zip(axes, order, strict=True):
        for outcome, (colour, sign) in OUTCOMES.items():
            cases = outcomes[(panels == panel) & (outcomes.outcome == outcome)]
            x, y = cases.reading.map(names.index).astype(float), cases.claim.map(claims.index).astype(float)
            ax.bar(x, 0.88, 0.88, y - 0.44, color=colour)
            ax.plot(x, y, linestyle="none", **_sign(sign))
        ax.set_xticks(range(len(names)), names, rotation=90, fontsize=9)
        ax.get_xticklabels()[0].set_fontweight("bold")
        ax.set(title=" or ".join(TOYS) if panel == "toy" else f"{panel} network", xlim=(-0.6, len(names) - 0.4))
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
        ax.grid(False)
    axes[0].set_yticks(range(len(claims)), claims, fontsize=9.5)
    axes[0].set_ylim(len(claims) - 0.4, -0.6)
    keys = [
        (Patch(color=colour), Line2D([], [], linestyle="none", **_sign(sign))) for colour, sign in OUTCOMES.values()
    ]
    title = "A blank: the reading cannot touch the claim"
    figure.legend(keys, OUTCOMES, loc="lower left", bbox_to_anchor=(0.02, 0.08), ncols=4, title=title, handlelength=1.1)
    return figure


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


def strips(front: Array, found: Mapping[str, Array], names: tuple[str, ...]) -> tuple[Figure, pd.DataFrame]:
    """The same front once for each method, with that method's points; and those points as a table.

    A key of `found` is a method's name, and may go on after a comma.
    """
    figure, axes = canvas(len(found), size=(10.5, 2.7), sharey=True)
    for ax, (title, points) in zip(axes, found.items(), strict=True):
        ax.plot(*front.T, **TRUE_FRONT)
        ax.plot(*points.T, linestyle="none", markersize=5, **LOOKS[title.partition(",")[0]])
        ax.set(title=title, xlabel=names[0])
    axes[0].set_ylabel(names[1])
    return figure, pd.concat(pd.DataFrame(f, columns=names).assign(method=method) for method, f in found.items())
