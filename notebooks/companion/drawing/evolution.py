"""Points on their way to the front: Figs. 1, 2, 9 and 10, and their animation."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import paretolib as pl

from ..measures import paths
from ..toys import SUMMITS, Toy
from . import BLUE, ORANGE, STYLES, TRUE_FRONT, canvas, legend_below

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


def draw_paths(ax: Axes, table: pd.DataFrame, columns: Sequence[str], method: str) -> None:
    for role, style in ROLES.items():
        style = {"color": STYLES[method]["color"], "linestyle": "none", "markeredgewidth": 0.7, **style}
        ax.plot(*table.loc[table.role == role, list(columns)].to_numpy().T, alpha=0.7, **style)


def draw_now(ax: Axes, points: np.ndarray, method: str, label: str) -> Any:
    return ax.plot(*points.T, linestyle="none", markeredgecolor="white", markersize=7, label=label, **STYLES[method])[0]


def draw_start(ax: Axes, points: np.ndarray) -> None:
    ax.plot(*points.T, "*", color="#F0E442", markeredgecolor="black", markersize=13, zorder=5, label="start")


def both_spaces(result: pl.Result, toy: Toy) -> Figure:
    """Fig. 1: a whole run on `two_hills`."""
    figure, (left, right) = canvas(2)
    draw_hills(left, toy)
    right.plot(*toy.front.T, label="true front", **TRUE_FRONT)
    right.set(xlabel="f", ylabel="g", title="objective space")
    for ax, columns, space in ((left, result.variable_names, "x"), (right, result.names, "objectives")):
        draw_paths(ax, paths(result), columns, result.method)
        draw_start(ax, getattr(result.history[0], space))
        draw_now(ax, getattr(result, space), result.method, f"{result.method}'s front")
    return legend_below(figure)


def stages(result: pl.Result, toy: Toy) -> Figure:
    """Fig. 2: the objective space at four moments of a run."""
    figure, axes = canvas(4, size=(10.0, 3.3), sharex=True, sharey=True)
    table = paths(result)
    for ax, part in zip(axes, (0.08, 0.25, 0.5, 1.0), strict=True):
        now = result.history[int(np.ceil(part * result.iterations))]
        ax.plot(*toy.front.T, label="true front", **TRUE_FRONT)
        draw_paths(ax, table[table.iteration <= now.iterations], result.names, result.method)
        draw_start(ax, result.history[0].objectives)
        draw_now(ax, now.objectives, result.method, "current points")
        ax.set(xlabel="f", title=f"iteration {now.iterations}, k = {len(now.x) - 2}")
    axes[0].set(ylabel="g")
    return legend_below(figure)


def journey(result: pl.Result, front: pl.Result, title: str) -> Figure:
    """Figs. 9 and 10: every point's path on a network."""
    figure, ax = canvas(size=(7.5, 5.0))
    front.plot(ax=ax)
    draw_paths(ax, paths(result), result.names, result.method)
    draw_start(ax, result.history[0].objectives)
    draw_now(ax, result.objectives, result.method, f"{result.method}'s front")
    ax.set(title=title)
    return legend_below(figure, 3)


def animation(results: Sequence[pl.Result], front: pl.Result, frames: int = 48, dpi: int = 90) -> bytes:
    """Figs. 9 and 10 side by side, iteration by iteration, as a GIF. Only what moves is drawn again for each frame."""
    figure, axes = canvas(len(results), size=(9.0, 3.9), sharex=True, sharey=True, squeeze=False)
    figure.set_dpi(dpi)
    scenes = []
    for ax, result in zip(axes[0], results, strict=True):
        front.plot(ax=ax)
        draw_paths(ax, table := paths(result), result.names, result.method)
        now = draw_now(ax, result.objectives, result.method, f"{result.method} now")
        ax.set_title(result.method)
        ax.label_outer()
        scenes.append((result, table, [*ax.lines[1:3], now, ax.title]))
    legend_below(figure)
    screen = FigureCanvasAgg(figure)
    moving = [artist for *_, artists in scenes for artist in artists]
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for artist in moving:
        artist.set_animated(True)
    screen.draw()
    background, pictures = screen.copy_from_bbox(figure.bbox), []
    for iteration in np.unique(np.linspace(0, max(result.iterations for result in results), frames).astype(int)):
        screen.restore_region(background)
        for result, table, (*trails, now, title) in scenes:
            step = result.history[min(iteration, result.iterations)]
            for role, trail in zip(ROLES, trails, strict=True):
                past = table[(table.role == role) & (table.iteration <= iteration)]
                trail.set_data(*past[list(result.names)].to_numpy().T)
            now.set_data(*step.objectives.T)
            title.set_text(f"{result.method}: iteration {step.iterations}, k = {len(step.x) - 2}")
        for artist in moving:
            figure.draw_artist(artist)
        pictures.append(Image.fromarray(np.array(screen.buffer_rgba())).convert("RGB"))
    return _gif(pictures)


def _gif(pictures: list[Image.Image]) -> bytes:
    palette = pictures[-1].quantize(64, Image.Quantize.MAXCOVERAGE)  # one for all, so frames hold only what changed
    first, *rest = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    buffer = io.BytesIO()
    first.save(buffer, "GIF", save_all=True, append_images=rest, duration=[*[130] * len(rest), 2000], loop=0)
    return buffer.getvalue()
