"""The playground's pictures. They are drawn at every move of a slider, so they use fixed margins and few artists."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import paretolib as pl

from .. import Array
from ..drawing import BLUE, GREEN, ORANGE, TRUE_FRONT
from ..drawing.marks import draw_hills, draw_now, draw_rectangles
from ..toys import Toy, Trace

PHONE_STYLE: Any = {"font.size": 9, "axes.titlesize": 9, "legend.fontsize": 9, "axes.labelpad": 2, "axes.titlepad": 9}


def fit_to_phone(figure: Figure) -> None:
    """Rearrange a picture for 360 pixels, at which it is not shrunk. It is low, so its sliders stay in sight."""
    *upper, left, right = figure.axes
    for legend in list(figure.legends):
        legend.remove()
    height = 3.9 if upper else 2.6  # inches, as are the boxes: left, bottom, width, height
    boxes = dict.fromkeys(upper, (0.6, 2.4, 3.07, 1.2))
    bottom, tall = (0.4, 1.25) if upper else (1.02, 1.3)
    boxes |= {left: (0.52, bottom, 1.3, tall), right: (2.33, bottom, 1.3, tall)}
    figure.set_size_inches(3.75, height)
    for ax, box in boxes.items():
        ax.set_position(tuple(np.divide(box, [3.75, height] * 2)))
        for line in ax.lines:
            line.set_markersize(0.6 * line.get_markersize())
        for marks in ax.collections:
            marks.set_linewidth(0.6 * np.asarray(marks.get_linewidth()))
    if not upper:
        figure.legend(*right.get_legend_handles_labels(), loc="lower center", ncols=2, labelspacing=0.2, frameon=False)


def _stage(columns: int, right: float = 0.785) -> Any:
    """Every panel is the same size, which fits a 720-pixel screen with its controls."""
    figure = Figure(figsize=(9.0, 3.5))
    figure.set_layout_engine("none")
    margins = {"left": 0.085, "right": right, "bottom": 0.15, "top": 0.9, "wspace": 0.34}
    axes = figure.subplots(1, columns, gridspec_kw=margins, squeeze=False)[0]
    for ax in axes:
        ax.locator_params(nbins=4, steps=[1, 2, 5, 10])  # a step of 2.5 would lengthen the labels
        ax.set_title("", y=1.0)  # a given height spares the search for a free one
    return figure, axes


def _legend(figure: Figure) -> Figure:
    figure.legend(*figure.axes[-1].get_legend_handles_labels(), loc="center left", bbox_to_anchor=(0.79, 0.55))
    return figure


def iteration(run: Trace, toy: Toy, t: int) -> Figure:
    """Iteration `t` in both spaces: where each point stood, what it tried, and where it went."""
    figure, (left, right) = _stage(2)
    method, history = run.result.method, run.result.history
    before, after = history[max(t - 1, 0)].x, history[t].x
    tried = run.sampled[t - 1].reshape(-1, 2) if t else np.empty((0, 2))
    draw_hills(left, toy)
    if t:
        size, style = 2 * run.radius, {"facecolor": "none", "edgecolor": "0.4", "linewidth": 0.7}
        balls = EllipseCollection(size, size, 0, units="xy", offsets=before, offset_transform=left.transData, **style)
        left.add_collection(balls)
    right.plot(*toy.front.T, label="true front", **TRUE_FRONT)
    for ax, show in ((left, np.asarray), (right, toy.problem.objectives)):
        ax.plot(*show(tried).T, ".", color="0.6", markersize=2.5, label="neighbours tried")
        gaps = np.full(before.shape, np.nan)  # they lift the pen, so that one line draws every move
        moves = np.stack([show(before), show(after[: len(before)]), gaps], axis=1)
        ax.plot(*moves.reshape(-1, 2).T, color="black", linewidth=1.5, label="accepted move")
        draw_now(ax, show(after[2:]), method, "walkers")
        ax.plot(*show(after[:2]).T, "ko", markerfacecolor="none", markersize=9, label="seekers")
        born = show(after[len(before) :])
        ax.plot(*born.T, "o", color="#F0E442", markersize=17, zorder=1.5, label="just born")
    low = np.vstack([history[0].objectives, toy.front]).min(axis=0) - 0.1
    right.set(xlim=(low[0], 1.05), ylim=(low[1], 1.05), xlabel="f", ylabel="g", title="objective space")
    return _legend(figure)


def level_line(front: Array, weight: float, best: int, reached: np.ndarray) -> Figure:
    """The line of equal weighted sum through the best point, and the sum along the front."""
    figure, (climbed, plane) = _stage(2)
    sums = front @ [weight, 1 - weight]
    along = np.array([1 - weight, -weight])  # the direction in which the sum stays the same
    level = np.array([front[best] - 3 * along, front[best] + 3 * along])
    climbed.plot(front[:, 0], sums, color=ORANGE)
    climbed.plot(front[best, 0], sums[best], "ko")
    climbed.set(ylim=(0, 1.08), xlabel="f, along the front", ylabel="λ f + (1 − λ) g", title="what the solver climbs")
    plane.plot(*front.T, label="true front", **TRUE_FRONT)
    plane.plot(*np.where(reached[:, None], front, np.nan).T, color=BLUE, linewidth=3, label="some λ reaches it")
    plane.plot(*level.T, color=ORANGE, label="level line")
    plane.plot(*front[best], "ko", label="best for this λ")
    plane.set(xlim=(-0.05, 1.15), ylim=(-0.05, 1.15), xlabel="f", ylabel="g", title="objective space")
    return _legend(figure)


def two_fronts(fronts: dict[str, Array], areas: dict[str, float] | None, reference: Array) -> Figure:
    """The rectangles of two fronts under one reference point, with their `areas` in the titles if given."""
    figure, axes = _stage(2)
    for ax, (name, points), colour in zip(axes, fronts.items(), (BLUE, ORANGE), strict=True):
        draw_rectangles(ax, points[(points > reference).all(axis=1)], reference, colour)
        ax.plot(*points.T, "o", color=colour)
        title = f"{name}: {areas[name]:.3f}" if areas else name
        ax.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), xlabel="f", ylabel="g", title=title)
    return _legend(figure)


def operating_point(network: pl.ocdma.Network, front: pl.Result, usual: pl.Result, row: int) -> Figure:
    """A front beside the unchanged network's, and what each user gets at one of its points."""
    figure = _network_stage(network, front.x[row], usual)
    plane = figure.axes[0]
    plane.plot(*(front.objectives / [1, 1e9]).T, color=BLUE, label="yours")
    plane.plot(*front.objectives[row] / [1, 1e9], "ko")
    return _legends_above(figure)


def unserved(network: pl.ocdma.Network, usual: pl.Result, reason: str) -> Figure:
    """The same picture with no front to show: every user at full power, who gets too little, and why."""
    figure = _network_stage(network, network.p_max_w, usual)
    plane = figure.axes[0]
    box = {"facecolor": "white", "edgecolor": ORANGE, "linewidth": 1.5, "alpha": 0.92}
    plane.text(0.5, 0.08, textwrap.fill(reason, 27), transform=plane.transAxes, ha="center", size=9.5, bbox=box)
    return _legends_above(figure)


def _network_stage(network: pl.ocdma.Network, p: Array, usual: pl.Result) -> Figure:
    figure, (plane, powers, sinrs) = _stage(3, right=0.99)
    table, users = network.user_table(p), np.arange(1, len(network) + 1)
    plane.plot(*(usual.objectives / [1, 1e9]).T, "--", label="default values", **TRUE_FRONT)
    plane.set(xlabel=usual.names[0], ylabel="EE (Gbit/J)")
    powers.vlines(users, 0, table.power_mw, color=BLUE, linewidth=min(100 / len(users), 12), label="power")
    powers.axhline(network.p_max_w[0] * 1e3, color="black", linestyle=":", label="limit")
    powers.set(ylabel="power (mW)", ylim=(0, network.p_max_w[0] * 1.08e3))
    sinrs.plot(users, table.sinr_db, "o", color=GREEN, markersize=5, label="SINR")
    sinrs.plot(users, table.needed_sinr_db, "k_", markersize=9, label="needed")
    if (short := table.margin_db.to_numpy() < -0.01).any():
        sinrs.plot(users[short], table.sinr_db[short], "X", color=ORANGE, markersize=9, label="_too little")
    sinrs.set(ylabel="SINR (dB)")
    for ax in (powers, sinrs):
        ax.set(xlabel="user", xlim=(0.3, len(users) + 0.7))
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    return figure


def _legends_above(figure: Figure) -> Figure:
    for ax in figure.axes:
        ax.legend(
            loc="lower center",
            bbox_to_anchor=(0.5, 0.98),
            ncols=2,
            columnspacing=0.7,
            handlelength=1.2,
            handletextpad=0.4,
        )
    return figure
