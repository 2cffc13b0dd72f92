"""Notebook 06's pictures of methods under way: how their shares grow, and where their points go."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

import paretolib as pl

from ..markup import for_matplotlib
from . import TRUE_FRONT, canvas
from .comparison import legend, short_names, styles

if TYPE_CHECKING:
    from pandas import DataFrame

PLACES: dict[str, Any] = {"marker": ".", "markersize": 2.5, "color": "0.45", "linestyle": "none"}
FIRST: dict[str, Any] = {"marker": "*", "markersize": 10, "color": "gold", "mec": "black", "linestyle": "none"}
LAST: dict[str, Any] = {"markersize": 7, "markeredgecolor": "black", "markeredgewidth": 0.6, "linestyle": "none"}


def shares(table: "DataFrame", where: str) -> Figure:
    """A panel for each size in `table` of `progress.shares`, and a line for each method. `where` names the network."""
    looks, sizes = styles(table.method), table.groupby("users", sort=False)
    figure, axes = _panels(len(sizes), height=2.7, sharey=True)
    for ax, (users, rows) in zip(axes, sizes, strict=True):
        for i, (method, line) in enumerate(rows.groupby("method", sort=False)):
            style = looks[method] | {"markerfacecolor": "none", "linewidth": 1.2}
            ax.plot(line.evaluations, line.share, markevery=(i % 5, 5), **style)  # lines that coincide show in turn
            if "runs" in line:
                ax.fill_between(line.evaluations, line.share_q1, line.share_q3, color=style["color"], alpha=0.2, lw=0)
        ax.set(title=f"{users} users", xlabel="evaluations", xscale="log")
    _label_left(axes, "hypervolume share")
    figure.suptitle(where, fontsize="medium")
    title = f"medians of {table.runs.min()} seeds; bands span the middle half" if "runs" in table else None
    return legend(figure, looks, title)


def traces(visits: "DataFrame", results: Sequence[pl.Result], front: pl.Result, title: str) -> Figure:
    """Like Fig. 10: a panel for each method in `progress.visits`, over the true `front`.

    `results` has a run of every method in the table, so that each keeps its colour and marker.
    """
    looks, ends = styles(result.method for result in results), {result.method: result for result in results}
    methods = list(visits.method.unique())
    figure, axes = _panels(len(methods), height=3.6, sharex=True, sharey=True)
    entries = {front.method: TRUE_FRONT, "after one iteration": FIRST, "later places": PLACES}
    for ax, method, label in zip(axes, methods, short_names(methods), strict=True):
        rows = visits[visits.method == method]
        first, places = (rows.iteration <= 1).to_numpy(), rows[list(front.names)].to_numpy()
        entries[f"{method}'s front"] = last = looks[method] | LAST
        ax.plot(*front.objectives.T, **TRUE_FRONT)
        ax.plot(*places[~first].T, **PLACES)
        ax.plot(*places[first].T, **FIRST)
        ax.plot(*ends[method].objectives.T, **last)
        ax.set(title=for_matplotlib(label), xlabel=front.names[0])
    _label_left(axes, front.names[1])
    figure.suptitle(title, fontsize="medium")
    return legend(figure, entries)


def _panels(count: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    """So many panels, each `height` inches high, with up to three in a row."""
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure, axes = canvas(columns, rows, (9.0 if columns > 1 else 7.0, 1.2 + height * rows), squeeze=False, **options)
    for ax in axes.flat[count:]:
        ax.remove()
    for ax in figure.axes:
        ax.tick_params(labelbottom=True)
    return figure, figure.axes


def _label_left(axes: Sequence[Any], label: str) -> None:
    for ax in axes:
        if ax.get_subplotspec().is_first_col():
            ax.set(ylabel=label)
