"""Marks that several pictures share, each drawn on the axes that it is given."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import Array
from ..measures import Columns
from ..toys import SUMMITS, Toy
from . import BLUE, ORANGE, STYLES, TRUE_FRONT

ROLES: dict[str, dict[str, Any]] = {
    "seeker": {"marker": "o", "markersize": 4, "markerfacecolor": "none", "color": "0.2", "label": "seekers' paths"},
    "walker": {"marker": "+", "markersize": 5, "label": "walkers' paths"},
}


def draw_hills(ax: Axes, toy: Toy) -> None:
    """The decision space of `two_hills`: level lines of f and g, and the Pareto set."""
    for summit, name, colour in zip(SUMMITS, "fg", (BLUE, ORANGE), strict=True):
        angles = np.append(np.linspace(0, 2 * np.pi, 80), np.nan)
        rings = summit[0] + 1j * summit[1] + np.outer(np.arange(0.15, 1.2, 0.2), np.exp(1j * angles)).ravel()
        ax.plot(rings.real, rings.imag, color=colour, alpha=0.2, linewidth=0.8)
        ax.annotate(f"best {name}", summit, (0, 12), textcoords="offset points", ha="center", color=colour)
    ax.plot(*toy.pareto_set.T, **TRUE_FRONT)
    ax.set(xlim=(0, 1), ylim=(0, 1), aspect="equal", xlabel="$x_1$", ylabel="$x_2$", title="decision space")
    ax.grid(False)


def places(moves: Columns, names: Sequence[str], role: str, until: float = np.inf) -> list[Array]:
    """Where the seekers or the walkers have stood up to iteration `until`: an array for each of `names`."""
    return [moves[name][(moves["role"] == role) & (moves["iteration"] <= until)] for name in names]


def draw_paths(ax: Axes, moves: Columns, names: Sequence[str], method: str, until: float = np.inf) -> None:
    for role, style in ROLES.items():
        style = {"color": STYLES[method]["color"], "linestyle": "none", "markeredgewidth": 0.7, **style}
        ax.plot(*places(moves, names, role, until), alpha=0.7, **style)


def draw_now(ax: Axes, points: np.ndarray, method: str, label: str) -> Any:
    return ax.plot(*points.T, linestyle="none", markeredgecolor="white", markersize=7, label=label, **STYLES[method])[0]


def draw_rectangles(ax: Axes, points: Array, reference: Array, colour: str) -> None:
    """The hypervolume as a sum: each point of a sorted front adds the strip between itself and its left neighbour."""
    edges = np.maximum(np.append(reference[0], points[:, 0]), reference[0])
    heights = np.maximum(points[:, 1] - reference[1], 0)
    fill: dict[str, Any] = {"facecolor": (colour, 0.18), "edgecolor": (colour, 0.7), "linewidth": 0.7}
    for bar in ax.bar(edges[:-1], heights, np.diff(edges), reference[1], align="edge", **fill):
        bar.sticky_edges.y.clear()
    ax.plot(*reference, "kX", markersize=9, label="reference point R")
