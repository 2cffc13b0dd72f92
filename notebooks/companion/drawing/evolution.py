"""The animation of Figs. 9 and 10."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import paretolib as pl

from ..measures import moves
from ..output import stamp
from . import canvas, legend_below
from .marks import ROLES, draw_now, draw_paths, places
from .released import both_spaces, journey, stages

__all__ = ["animation", "both_spaces", "journey", "stages"]

START: dict[str, Any] = {"marker": "*", "color": "gold", "mec": "black", "ms": 11, "ls": "none", "label": "start"}


def animation(
    results: Sequence[pl.Result], front: pl.Result, frames: int = 48, dpi: int = 90, *, note: str = ""
) -> bytes:
    """Figs. 9 and 10 side by side, iteration by iteration, as a GIF, with any `note` above them.

    Only what moves is drawn again for each frame.
    """
    figure, axes = canvas(len(results), size=(9.0, 3.9), sharex=True, sharey=True, squeeze=False)
    figure.set_dpi(dpi)
    scenes = []
    for ax, result in zip(axes[0], results, strict=True):
        front.plot(ax=ax)
        draw_paths(ax, table := moves(result), result.names, result.method)
        now = draw_now(ax, result.objectives, result.method, f"{result.method} now")
        (stars,) = ax.plot(*result.history[0].objectives.T, **START)
        ax.set_title(result.method)
        ax.label_outer()
        scenes.append((result, table, [*ax.lines[1:3], stars, now, ax.title]))  # in the order of their drawing
    legend_below(figure, columns=4)
    stamp(figure, note)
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
        for result, table, (*trails, _stars, now, title) in scenes:
            step = result.history[min(iteration, result.iterations)]
            for role, trail in zip(ROLES, trails, strict=True):
                trail.set_data(*places(table, result.names, role, iteration))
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
