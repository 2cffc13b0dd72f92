"""How a front is drawn, with one colour and one marker for each method. Plots never run a solver."""

from typing import Any
from weakref import WeakKeyDictionary

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from ._checks import Array
from ._text import as_label

# The colours are from the colour-blind-safe palette of Okabe and Ito.
STYLES: dict[str, dict[str, Any]] = {
    "EMRP": {"color": "#0072B2", "marker": "o"},
    "EORP": {"color": "#D55E00", "marker": "s"},
    "WS-PSO": {"color": "#CC79A7", "marker": "v"},
    "WS-HC": {"color": "#009E73", "marker": "^"},
    "adaptive EMRP (ours)": {"color": "#000000", "marker": "D"},
}
SELECTED: dict[str, Any] = {"color": "#E69F00", "marker": "P"}  # the front of a table, or of pooled runs
TRUE_FRONT: dict[str, Any] = {"color": "0.55", "linewidth": 1.5, "zorder": 1}

_scales: WeakKeyDictionary[Axes, tuple[Array, Array]] = WeakKeyDictionary()  # of each plot in parallel coordinates


def plot_front(
    objectives: Array, names: tuple[str, ...], method: str, ax: Axes | None, label: str | None, *, note: str = ""
) -> Axes:
    """Two objectives in the plane, three in space, and more (or three on flat axes) in parallel coordinates."""
    if ax is None:
        _, ax = plt.subplots(layout="constrained", subplot_kw={"projection": "3d" if len(names) == 3 else None})
    style = _style(ax, method, label, len(names))
    style["label"] = as_label((method if label is None else label) + note)
    if len(names) == (3 if ax.name == "3d" else 2):
        ax.plot(*objectives.T, **style)
        ax.set(**{f"{axis}label": as_label(name) for axis, name in zip("xyz", names, strict=False)})
        if ax.name == "3d":
            ax.set_box_aspect(None, zoom=0.88)  # type: ignore[call-arg]  # leaves room for the third label
        ax.legend()
    else:
        _parallel_coordinates(ax, objectives, names, style)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return ax


def _style(ax: Axes, method: str, label: str | None, count: int) -> dict[str, Any]:
    """A solver's front as markers, a reference curve as a grey line. A label of its own gets a colour of its own."""
    style = SELECTED if method == "Pareto front" else STYLES.get(method)
    if style is None and count == 2:
        return dict(TRUE_FRONT)
    style = style or {"color": TRUE_FRONT["color"], "marker": "."}
    style = style | {"linestyle": "none", "markerfacecolor": "none", "markeredgewidth": 1.3}
    if label is not None:
        del style["color"]
    elif style["color"] == "#000000":
        *background, opacity = to_rgba(ax.get_facecolor())
        style["color"] = plt.rcParams["text.color"] if not opacity else "white" if sum(background) < 1.5 else "black"
    return style


def _parallel_coordinates(ax: Axes, objectives: Array, names: tuple[str, ...], style: dict[str, Any]) -> None:
    """An upright scale for each objective, and a line across them for each point. The first front sets the scales."""
    places = np.arange(len(names))
    if len(objectives) and not (ax in _scales and ax.lines):
        low, high = objectives.min(axis=0), objectives.max(axis=0)
        span = np.where(high > low, high - low, np.where(low == 0, 1.0, np.abs(low)))
        _scales[ax] = low, span
        ax.vlines(places, 0, 1, **TRUE_FRONT)
        for place in places:
            for height, offset, side in ((0, -4, "top"), (1, 4, "bottom")):
                value = f"{low[place] + height * span[place]:.4g}"
                ax.annotate(value, (place, height), (0, offset), textcoords="offset points", ha="center", va=side)
    low, span = _scales.get(ax, (np.zeros(1), np.ones(1)))
    # One line for the whole front, with NaN to lift the pen after each point.
    heights = np.c_[(objectives - low) / span, np.full(len(objectives), np.nan)]
    line: dict[str, Any] = style | {"linestyle": "-", "linewidth": 0.8, "alpha": 0.5, "marker": "none"}
    ax.plot(np.tile([*places, np.nan], len(objectives)), heights.ravel(), **line)
    ax.set_xticks(places, [as_label(name) for name in names])
    ax.set(yticks=[], frame_on=False, ymargin=0.08)
    ax.tick_params(length=0)
