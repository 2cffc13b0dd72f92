"""Notebook 06's figures, which make room for any added methods and for the spread over several seeds."""

import textwrap
from collections.abc import Iterable, Sequence
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import paretolib as pl

from .. import printing
from ..experiment.equal_terms import TERMS
from ..experiment.table import has_published
from ..markup import for_matplotlib
from ..methods import METHODS
from ..scores import POINTS
from . import STYLES, TRUE_FRONT, canvas
from .released import fronts_table, sweep

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["equal_terms", "fronts", "fronts_table", "hypervolumes", "legend", "styles", "sweep", "times"]

# For added methods: what the paper's four leave of Okabe and Ito's palette, then some of Paul Tol's muted one.
COLOURS = ("#000000", "#E69F00", "#56B4E9", "#882255", "#999933", "#332288", "#777777")
DARK_COLOURS = ("#000000", "#9A6A00", "#332288", "#882255", "#666622")  # for print, where a pale one fades to grey
MARKERS = ("D", "P", "X", "*", "<", ">", "h", "d")


def styles(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and a marker for each of `methods`. The paper's four keep theirs, and the others take them in turn.

    >>> styles(["EMRP", "mine"])["mine"]
    {'color': '#000000', 'marker': 'D'}
    """
    names = list(dict.fromkeys(methods))
    added = enumerate(name for name in names if name not in METHODS)
    own = {name: _added_style(i) for i, name in added}
    return {name: own.get(name) or STYLES[name] for name in names}


def _added_style(i: int) -> dict[str, Any]:
    if not printing.active():
        return {"color": COLOURS[i % len(COLOURS)], "marker": MARKERS[i % len(MARKERS)]}
    # A marker must now do without its colour. So after the six clearest shapes come letters, and then numbers.
    marker = MARKERS[i] if i < 6 else rf"$\mathrm{{{ascii_uppercase[i - 6] if i < 32 else i}}}$"
    return {"color": DARK_COLOURS[i % len(DARK_COLOURS)], "marker": marker}


def short_names(names: Sequence[str], width: int = 30) -> list[str]:
    """The `names`, cut to about `width` letters. Where two would be the same, they keep their ends or get numbers.

    >>> short_names(["EMRP with a longer first step, A", "EMRP with a longer first step, B"], 20)
    ['EMRP wit...t step, A', 'EMRP wit...t step, B']
    """
    half = (width - 3) // 2
    starts = [textwrap.shorten(name, width, placeholder="...") for name in names]
    ends = [name if len(name) <= width else f"{name[:half]}...{name[half + 3 - width :]}" for name in names]
    for labels in (starts, ends):
        if len(set(labels)) == len(names) and "..." not in labels:
            return labels
    return [
        f"{label} ({ends[: i + 1].count(label)})" if ends.count(label) > 1 else label for i, label in enumerate(ends)
    ]


def times(table: "DataFrame", where: str) -> Figure:
    """Fig. 4, from Table I's `table`. `where` names our network."""
    table = table.replace(np.inf, np.nan)  # the time of a run that found nothing has no place on the axis
    titles = {"seconds": f"ours (Python, {where})"}
    if has_published(table):
        titles["published_seconds"] = "published (MATLAB)"
    figure, axes = canvas(len(titles), size=(8.5, 4.0), squeeze=False, sharex=True, sharey=True)
    for ax, (column, title) in zip(axes.flat, titles.items(), strict=True):
        for method, style in styles(table.method).items():
            rows = table[table.method == method]
            ax.errorbar(rows.users, rows[column], _spread(rows, column), capsize=2, **style)
        ax.set(title=title, xticks=table.users.unique(), xlabel="users K", ylabel="time (s)", yscale="log")
        ax.label_outer()
        _name_source(ax, column)
    return _with_legend(figure, table)


def hypervolumes(table: "DataFrame", where: str) -> Figure:
    """Fig. 5: bars from zero, and under them the ratios to EMRP, which alone compare across networks."""
    sources = {"": f"ours ({where})"}
    if has_published(table):
        sources["published_"] = "published (the authors' network)"
    drawn = [table.dropna(subset=f"{prefix}hypervolume") for prefix in sources]
    counts = [rows.method.nunique() for rows in drawn]
    layout = {"sharex": True, "height_ratios": (3, 2), "width_ratios": counts}
    figure, axes = canvas(len(sources), 2, (min(7.0 + counts[0] / 2, 12), 6.0), squeeze=False, **layout)
    # In grey, bars of one shade would merge, and a dark one would hide the marker that names it.
    bars, size = ({"alpha": 0.35, "edgecolor": "black"}, 5.5) if printing.active() else ({"alpha": 0.6}, 4)
    for (top, bottom), shown, (prefix, title) in zip(axes.T, drawn, sources.items(), strict=True):
        column = f"{prefix}hypervolume"
        for rows, places, style in _side_by_side(table, shown, 0.8):
            top.bar(places, rows[column], 0.8 / shown.method.nunique(), color=style["color"], **bars)
            top.errorbar(places, rows[column], _spread(rows, column), linestyle="none", ms=size, capsize=2, **style)
        top.set_title(title, pad=16)  # above the axis's power of ten
        _name_source(top, column)
        top.set(ylabel="hypervolume (bit/s/Hz × bit/J)")
        top.grid(False, axis="x")
        _by_size(bottom, table, shown, f"{column}_vs_emrp")
        bottom.set(ylabel="ratio to EMRP")
    for ax in axes[1, 1:]:
        ax.sharey(axes[1, 0])
        ax.autoscale(axis="y")
    return _with_legend(figure, table)


def fronts(results: Sequence[pl.Result], front: pl.Result, title: str) -> Figure:
    """Fig. 6: the `results` over the true `front`, and each method's points on a line, where its holes show."""
    strip_height = 0.28 * len(results)
    figure, (ax, strip) = canvas(1, 2, (7.5, 4.7 + strip_height), sharex=True, height_ratios=(4, strip_height))
    front.plot(ax=ax)
    looks = styles(result.method for result in results)
    for line, result in enumerate(results):
        style = looks[result.method] | {"linestyle": "none", "markerfacecolor": "none"}
        if len(result.x) > 40:  # so many points would hide the rest
            style |= {"markersize": 3.5, "markeredgewidth": 0.7, "zorder": 1.5}
        ax.plot(*result.objectives.T, **{"markeredgewidth": 1.3} | style)
        strip.plot(result.objectives[:, 0], [line] * len(result.x), linestyle="none", ms=4, **looks[result.method])
    ax.set(title=title, xlabel="")
    strip.set(xlabel=front.names[0], ylim=(len(results) - 0.5, -0.5))
    labels = short_names(list(looks), 14 if printing.active() else 30)  # the legend has them in full
    strip.set_yticks(range(len(results)), [for_matplotlib(label) for label in labels])
    strip.tick_params(axis="y", labelsize="small")
    ax.get_legend().remove()
    return legend(figure, {front.method: TRUE_FRONT} | {name: s | {"linestyle": "none"} for name, s in looks.items()})


def equal_terms(table: "DataFrame", budget_per_user: int, where: str) -> Figure:
    """The shares in a `table` of equal terms, a panel for each. `where` names the network."""
    titles = (
        "all points,\nown budget",
        f"best {POINTS} points,\nown budget",
        f"best {POINTS} points,\n{budget_per_user:,} evaluations a user",
    )
    figure, axes = canvas(3, size=(min(7.0 + table.method.nunique() / 2, 12), 4.2))
    axes[1].sharey(axes[0])  # the third has its own, since a budget can cost a method far more than ten points do
    for ax, terms, title in zip(axes, TERMS, titles, strict=True):
        _by_size(ax, table, table[table.terms == terms], "share")
        ax.set(title=title)
    axes[0].set(ylabel="hypervolume share")
    figure.suptitle(where, fontsize="medium")
    return _with_legend(figure, table)


def _name_source(ax: Axes, column: str) -> None:
    """In print a panel's title moves to the caption, but the paper's numbers must still be labelled as such."""
    if printing.active():
        ax.set_title("published" if column.startswith("published") else "ours", loc="right", style="italic")


def _side_by_side(table: "DataFrame", shown: "DataFrame", width: float) -> Iterable[tuple[Any, Any, dict[str, Any]]]:
    """Each method's rows of `shown`, their places within `width` around each size of `table`, and its style."""
    sizes, looks, methods = list(table.users.unique()), styles(table.method), shown.groupby("method", sort=False)
    for i, (method, rows) in enumerate(methods):
        yield rows, rows.users.map(sizes.index) + width * ((i + 0.5) / len(methods) - 0.5), looks[method]


def _by_size(ax: Axes, table: "DataFrame", shown: "DataFrame", column: str) -> None:
    """A line for each method, set a little apart so that neither markers nor error bars hide each other."""
    for rows, places, style in _side_by_side(table, shown, min(0.06 * shown.method.nunique(), 0.6)):
        ax.errorbar(places, rows[column], _spread(rows, column), lw=1, capsize=2, markerfacecolor="none", **style)
    sizes = table.users.unique()
    ax.set(xticks=range(len(sizes)), xticklabels=sizes, xlabel="users K", xlim=(-0.5, len(sizes) - 0.5))


def _spread(rows: "DataFrame", column: str) -> Any:
    """How far the quartiles lie below and above the median, if there were several seeds."""
    if f"{column}_q1" not in rows:
        return None
    return np.abs([rows[f"{column}_{quartile}"] - rows[column] for quartile in ("q1", "q3")])


def _with_legend(figure: Figure, table: "DataFrame") -> Figure:
    title = f"ours: medians of {table.runs.min()} seeds; error bars span the middle half" if "runs" in table else None
    return legend(figure, styles(table.method), title)


def legend(figure: Figure, looks: dict[str, dict[str, Any]], title: str | None = None) -> Figure:
    """A legend of `looks`, such as `styles` gives, under the axes.

    It has as many columns as fit. The figure grows by the rows after the first.
    """
    labels = [for_matplotlib(textwrap.fill(name, 30)) for name in looks]
    width, height = figure.get_size_inches()
    column_width = 0.7 + 0.07 * max(len(line) for label in labels for line in label.splitlines())  # inches
    rows = -(-len(labels) // max(int(width / column_width), 1))
    figure.set_size_inches(width, height + 0.22 * (rows - 1 + bool(title)))
    handles = [Line2D([], [], **style) for style in looks.values()]
    columns = -(-len(labels) // rows)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, title=title, title_fontsize="small")
    return figure
