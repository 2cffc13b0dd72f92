"""How a front is drawn, with one colour and one marker for each method. Plots never run a solver."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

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
TRUE_FRONT: dict[str, Any] = {"color": "0.55", "linewidth": 1.5, "zorder": 1}


def plot_front(objectives: Array, names: tuple[str, ...], method: str, ax: Axes | None, label: str | None) -> Axes:
    """A solver's front as markers, a reference front as a grey line. A label of its own gets a colour of its own."""
    if ax is None:
        _, ax = plt.subplots(layout="constrained")
    style = TRUE_FRONT
    if method in STYLES:
        style = {**STYLES[method], "linestyle": "none", "markerfacecolor": "none", "markeredgewidth": 1.3}
        if label is not None:
            del style["color"]
    ax.plot(*objectives.T, label=as_label(method if label is None else label), **style)
    ax.set(xlabel=as_label(names[0]), ylabel=as_label(names[1]))
    ax.legend()
    return ax
