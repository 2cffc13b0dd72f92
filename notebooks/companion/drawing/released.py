"""Pictures that only the notebooks of e5c75b6 ask for; today's lessons draw them in their cells.

Teachers keep edited copies of those notebooks, which must go on running. They reach these functions through
`concepts`, `evolution`, `network` and `comparison`. Nothing new should use them.
"""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import paretolib as pl
from paretolib.ocdma.network import NAMES

from .. import Array
from ..measures import front_columns, moves
from ..toys import Toy
from . import BLUE, GREEN, ORANGE, STYLES, TRUE_FRONT, canvas, legend_below
from .marks import draw_hills, draw_now, draw_paths, draw_rectangles

if TYPE_CHECKING:
    from pandas import DataFrame


def _draw_start(ax: Axes, points: np.ndarray) -> None:
    ax.plot(*points.T, "*", color="#F0E442", markeredgecolor="black", markersize=13, zorder=5, label="start")


def dominance(toy: Toy, centre: Array, radius: float, points: Array, better: np.ndarray) -> Figure:
    """A trust region in both spaces, with the neighbours that dominate its centre picked out."""
    figure, (left, right) = canvas(2)
    draw_hills(left, toy)
    angles = np.linspace(0, 2 * np.pi, 100)
    left.plot(centre[0] + radius * np.cos(angles), centre[1] + radius * np.sin(angles), "k", linewidth=0.8)
    f, here = toy.problem.objectives(points), toy.problem.objectives(centre[None])[0]
    right.plot(*toy.front.T, label="true front", **TRUE_FRONT)
    right.fill_between([here[0], 1.05], here[1], 1.05, color=GREEN, alpha=0.12, linewidth=0, label="better in both")
    right.set(xlabel="f", ylabel="g", title="objective space")
    for ax, values, middle in ((left, points, centre), (right, f, here)):
        ax.plot(*values[~better].T, ".", color="0.65", markersize=4, label="other neighbours")
        ax.plot(*values[better].T, "^", color=GREEN, markersize=4, label="dominate x")
        ax.plot(*middle, "ko", label="x")
    return legend_below(figure)


def flat_spot(x: Array, objectives: Array, local: float, radius: float) -> Figure:
    """The counterexample to Theorem 1."""
    figure, ax = canvas(size=(7.0, 3.0))
    ax.axvspan(local - radius, local + radius, color="0.9", label="trust region")
    ax.plot(x, objectives[:, 0], color=BLUE, linewidth=3, label="f = max(0, x)")
    ax.plot(x, objectives[:, 1], "--", color=ORANGE, label="g = 0")
    ax.plot(local, 0, "ko", label="locally optimal")
    ax.plot(x[-1], objectives[-1, 0], "k*", markersize=13, label="dominates it")
    ax.set(xlabel="x", ylabel="objective")
    return legend_below(figure, 3)


def both_spaces(result: pl.Result, toy: Toy) -> Figure:
    """Fig. 1: a whole run on `two_hills`."""
    figure, (left, right) = canvas(2)
    draw_hills(left, toy)
    right.plot(*toy.front.T, label="true front", **TRUE_FRONT)
    right.set(xlabel="f", ylabel="g", title="objective space")
    for ax, columns, space in ((left, result.variable_names, "x"), (right, result.names, "objectives")):
        draw_paths(ax, moves(result), columns, result.method)
        _draw_start(ax, getattr(result.history[0], space))
        draw_now(ax, getattr(result, space), result.method, f"{result.method}'s front")
    return legend_below(figure)


def stages(result: pl.Result, toy: Toy) -> Figure:
    """Fig. 2: the objective space at four moments of a run."""
    figure, axes = canvas(4, size=(10.0, 3.3), sharex=True, sharey=True)
    for ax, part in zip(axes, (0.08, 0.25, 0.5, 1.0), strict=True):
        now = result.history[int(np.ceil(part * result.iterations))]
        ax.plot(*toy.front.T, label="true front", **TRUE_FRONT)
        draw_paths(ax, moves(result), result.names, result.method, now.iterations)
        _draw_start(ax, result.history[0].objectives)
        draw_now(ax, now.objectives, result.method, "current points")
        ax.set(xlabel="f", title=f"iteration {now.iterations}, k = {len(now.x) - 2}")
    axes[0].set(ylabel="g")
    return legend_below(figure)


def feasible_region(network: pl.ocdma.Network, front: pl.Result) -> Figure:
    """The powers that serve both users of a two-user network."""
    figure, ax = canvas(size=(6.4, 5.2))
    problem, grid = network.problem(), np.stack(np.meshgrid(*np.linspace(0, network.p_max_w, 200).T), axis=-1)
    worst = np.sign(problem.evaluate(grid.reshape(-1, 2))[1].max(axis=1)).reshape(200, 200)
    ax.contourf(*np.moveaxis(grid, -1, 0) * 1e3, worst, [-2, 0], colors=[GREEN], alpha=0.15)
    ax.plot(*front.x.T * 1e3, color="0.3", linewidth=3, clip_on=False, label="Pareto set")
    ax.plot(*network.least_powers() * 1e3, "ko", label="least powers")
    ax.set(xlabel="power of user 1 (mW)", ylabel="power of user 2 (mW)")
    return legend_below(figure)


def conflict(table: "DataFrame", title: str) -> Figure:
    """SE and EE as all users turn up their power together."""
    figure, axes = canvas(2, size=(9.0, 3.6), sharex=True)
    peak = table.level[table.EE.idxmax()]
    for ax, column, name in zip(axes, ("SE", "EE"), NAMES, strict=True):
        ax.axvspan(peak, 1, color="0.92", label="more SE costs EE")
        ax.plot(table.level, table[column], color=BLUE)
        ax.set(xlabel=r"every user's power, as a fraction of $p_\mathrm{max}$", ylabel=name)
    figure.suptitle(title, fontsize="medium")
    return legend_below(figure)


def cloud(table: "DataFrame", front: pl.Result, title: str) -> Figure:
    """Random allocations under the front."""
    figure, ax = canvas()
    front.plot(ax=ax)
    ax.plot(table.SE, table.EE, ".", color=BLUE, markersize=3, alpha=0.5, label="random powers")
    ax.set(title=title)
    return legend_below(figure)


def hypervolume(result: pl.Result, reference: Array, title: str) -> Figure:
    """Fig. 3."""
    figure, ax = canvas(size=(7.0, 4.6))
    result.plot(ax=ax)
    draw_rectangles(ax, result.objectives, reference, STYLES[result.method]["color"])
    ax.set(title=title)
    ax.grid(False)
    return legend_below(figure)


def sweep(table: "DataFrame", method: str, title: str) -> Figure:
    """Figs. 7 and 8."""
    figure, axes = canvas(2, size=(9.0, 3.7), sharex=True)
    for ax, column, name in zip(axes, ("SE", "EE"), NAMES, strict=True):
        ax.plot(table["lambda"], table[f"exact {column}"], label="optimum of eq. 7", **TRUE_FRONT)
        ax.plot(table["lambda"], table[column], linestyle="none", label=method, **STYLES[method])
        ax.set(xlabel=r"weight $\lambda$ on SE", ylabel=name)
    figure.suptitle(title, fontsize="medium")
    return legend_below(figure)


def missed(toy: Toy, results: list[pl.Result]) -> Figure:
    """Each method's points on a front that has a dent."""
    figure, axes = canvas(len(results), size=(9.0, 3.5), sharey=True)
    for ax, result in zip(axes, results, strict=True):
        ax.plot(*toy.front.T, label="true front", **TRUE_FRONT)
        result.plot(ax=ax).set_title(result.method)
        ax.label_outer()
    return legend_below(figure)


def journey(result: pl.Result, front: pl.Result, title: str) -> Figure:
    """Figs. 9 and 10: every point's path on a network."""
    figure, ax = canvas(size=(7.5, 5.0))
    front.plot(ax=ax)
    draw_paths(ax, moves(result), result.names, result.method)
    _draw_start(ax, result.history[0].objectives)
    draw_now(ax, result.objectives, result.method, f"{result.method}'s front")
    ax.set(title=title)
    return legend_below(figure, 3)


def fronts_table(results: list[pl.Result]) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(front_columns(results))
