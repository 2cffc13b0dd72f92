"""The pictures that are too long for a cell. Each function draws what it is given; none runs a solver."""

from typing import Any

from matplotlib.figure import Figure

from paretolib.plots import STYLES, TRUE_FRONT

BLUE, ORANGE, GREEN = (STYLES[method]["color"] for method in ("EMRP", "EORP", "WS-HC"))

__all__ = ["BLUE", "GREEN", "ORANGE", "STYLES", "TRUE_FRONT", "canvas", "legend_below"]


def canvas(columns: int = 1, rows: int = 1, size: tuple[float, float] | None = None, **options: Any) -> Any:
    """A figure that pyplot does not track, and its axes."""
    figure = Figure(figsize=size or ((7.0, 4.2) if columns == 1 else (9.0, 4.0)), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def legend_below(figure: Figure, columns: int = 5) -> Figure:
    """One legend for the whole figure, under the axes, where it covers no data."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
        if (own := ax.get_legend()) is not None:
            own.remove()
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=min(columns, len(entries)))
    return figure
