"""Pictures of the ideas: dominance, the hypervolume (Fig. 3) and a weighted sum's level line."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import paretolib as pl

from .. import Array
from ..toys import Toy
from . import BLUE, GREEN, ORANGE, STYLES, TRUE_FRONT, canvas, legend_below
from .evolution import draw_hills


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


def rectangles(points: Array, reference: Array) -> pd.DataFrame:
    """The hypervolume as a sum: each point of a sorted front adds the strip between itself and its left neighbour."""
    edges = np.maximum(np.append(reference[0], points[:, 0]), reference[0])
    width, height = np.diff(edges), np.maximum(points[:, 1] - reference[1], 0)
    return pd.DataFrame({"left": edges[:-1], "bottom": reference[1], "width": width, "height": height})


def draw_rectangles(ax: Axes, points: Array, reference: Array, colour: str) -> None:
    boxes = rectangles(points, reference)
    fill = {"facecolor": (colour, 0.18), "edgecolor": (colour, 0.7), "linewidth": 0.7}
    for bar in ax.bar(boxes.left, boxes.height, boxes.width, boxes.bottom, align="edge", **fill):  # type: ignore[arg-type]
        bar.sticky_edges.y.clear()
    ax.plot(*reference, "kX", markersize=9, label="reference point R")


def hypervolume(result: pl.Result, reference: Array, title: str) -> Figure:
    """Fig. 3."""
    figure, ax = canvas(size=(7.0, 4.6))
    result.plot(ax=ax)
    draw_rectangles(ax, result.objectives, reference, STYLES[result.method]["color"])
    boxes = rectangles(result.objectives, reference)
    for i, box in boxes[(boxes.width > 0.055 * boxes.width.sum()) & (boxes.height > 0)].iterrows():
        ax.text(box.left + box.width / 2, box.bottom + box.height / 2, f"$v_{{{i + 1}}}$", ha="center")
    ax.set(title=title)
    ax.grid(False)
    return legend_below(figure)


def missed(toy: Toy, results: list[pl.Result]) -> Figure:
    """Each method's points on a front that has a dent."""
    figure, axes = canvas(len(results), size=(9.0, 3.5), sharey=True)
    for ax, result in zip(axes, results, strict=True):
        ax.plot(*toy.front.T, label="true front", **TRUE_FRONT)
        result.plot(ax=ax).set_title(result.method)
        ax.label_outer()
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
