"""The style for print: a figure that was drawn for the screen is fitted to a two-column journal, and gets a caption."""

import math
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

WIDTHS = {1: 3.5, 2: 7.16}  # inches, of one column and of both
TEXT = 9  # points
FORMULA = 10  # points: an exponent or a subscript has 0.7 of this size, and nothing may be under 7
SHRINK = 0.65  # of a figure's height, and of the width of its lines
SHRINK_MARKERS = 0.8  # less, since their shapes must stay clear
TALL_LEGEND = 0.7  # inches, or about four lines

SETTINGS: dict[str, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Serif"],  # both ship with matplotlib; the first looks like Times
    "mathtext.fontset": "stix",
    "font.size": TEXT,
    "axes.titlesize": TEXT,
    "axes.linewidth": 0.6,
    "patch.linewidth": 0.6,
    "contour.linewidth": 0.8,
    "legend.fontsize": TEXT,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.4,
    "legend.labelspacing": 0.3,
}
# Each method has a marker of its own. Its line gets dashes to go with that, since grey takes the colour away.
DASHES = {
    "s": (5, 2),
    "v": (1, 1.5),
    "^": (5, 1.5, 1, 1.5),
    "D": (9, 2),
    "P": (2.5, 2.5),
    "X": (5, 1.5, 1, 1.5, 1, 1.5),
    "*": (1, 3.5),
    "<": (9, 2, 3, 2),
    ">": (3, 1, 3, 4),
}


def active() -> bool:
    """Whether figures are now being drawn for print."""
    return bool(mpl.rcParams["font.family"] == SETTINGS["font.family"])


def take_titles(figure: Figure) -> list[str]:
    """Take the titles out of `figure` and its legend, and return their words. Titled panels get letters in their place.

    >>> figure = Figure()
    >>> for ax, title in zip(figure.subplots(1, 2), ("before", "after")):
    ...     _ = ax.set_title(title)
    >>> take_titles(figure)
    ['(a) before; (b) after']
    """
    titles = [figure.get_suptitle()]
    if titles[0]:
        figure.suptitle("").set_in_layout(False)
    titled = [ax for ax in figure.axes if ax.get_title()]
    panels = []
    for i, ax in enumerate(titled):
        letter = f"({ascii_lowercase[i % 26] * (1 + i // 26)})" if len(titled) > 1 else ""
        panels.append(f"{letter} {ax.get_title()}")
        ax.set_title(letter)
    titles.append("; ".join(panels))
    for legend in figure.legends:
        titles.append(legend.get_title().get_text())
        legend.set_title("")
    return [" ".join(title.replace(r"\$", "$").split()) for title in titles if title]


def fit(figure: Figure, columns: int | None) -> None:
    """Make `figure` as wide as 1 or 2 `columns`. None takes 2 for panels side by side, or for a long legend."""
    height = SHRINK * (figure.get_figheight() - _legend_height(figure))
    places = [ax.get_subplotspec() for ax in figure.axes]
    side_by_side = any(place and place.colspan.start > 0 for place in places)
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]
    for owner in (*(line for ax in figure.axes for line in ax.lines), *legends):
        for line in owner.findobj(Line2D):
            _thin(line)
    for bars in figure.findobj(LineCollection):  # error bars
        bars.set_linewidth(0.7)
    for band in figure.findobj(PolyCollection):  # in grey, bands that overlap would hide their lines
        band.set_alpha((band.get_alpha() or 1) / 2)
    _set_width(figure, columns or (2 if side_by_side else 1))
    if columns is None and _legend_height(figure) > TALL_LEGEND:
        _set_width(figure, 2)
    figure.set_figheight(height + _legend_height(figure))
    for text in figure.findobj(Text):
        text.set_fontsize(FORMULA if "$" in text.get_text().replace(r"\$", "") else TEXT)
    for ax in figure.axes:  # the numbers on an axis are written only when it is drawn
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_tick_params(which="both", labelsize=TEXT if axis.get_scale() == "linear" else FORMULA)
            axis.get_offset_text().set_fontsize(FORMULA)


def _thin(line: Line2D) -> None:
    line.set_markersize(SHRINK_MARKERS * line.get_markersize())
    line.set_markeredgewidth(max(SHRINK * line.get_markeredgewidth(), 0.6))
    line.set_linewidth(max(SHRINK * line.get_linewidth(), 0.7))
    if line.get_linestyle() == "-" and (dashes := DASHES.get(str(line.get_marker()))):
        line.set_dashes(dashes)


def _set_width(figure: Figure, columns: int) -> None:
    """Set the width of `figure`, and put its legend under the axes, in as few rows as fit."""
    figure.set_figwidth(WIDTHS[columns])
    for legend in list(figure.legends):
        handles: list[Any] = legend.legend_handles
        labels = [text.get_text() for text in legend.get_texts()]
        length = 3.2 if any(isinstance(handle, Line2D) and handle.is_dashed() for handle in handles) else 1.4
        for rows in range(1, len(labels) + 1):
            legend.remove()
            across = math.ceil(len(labels) / rows)
            legend = figure.legend(handles, labels, loc="outside lower center", ncols=across, handlelength=length)
            if legend.get_window_extent().width < 0.97 * figure.bbox.width:
                break


def _legend_height(figure: Figure) -> float:
    return sum(legend.get_window_extent().height for legend in figure.legends) / figure.dpi
