"""The benchmark's figures. Each takes a table and returns a figure; none runs a solver."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from paretolib import plots
from paretolib._checks import Array
from paretolib.result import Result

from . import bbob
from .peers import OURS, OURS_RANDOM
from .runs import TARGET
from .tables import NO_SOLVER, by_budget, medians

# Okabe and Ito's colours again; the markers differ from those of the paper's methods. Kin share a colour.
SECOND: dict[str, Any] = {"markerfacecolor": "white", "linestyle": "--"}
STYLES: dict[str, dict[str, Any]] = {
    OURS: plots.STYLES[OURS] | {"linewidth": 2.4, "zorder": 3},
    OURS_RANDOM: plots.STYLES[OURS] | SECOND,
    "SLSQP": {"color": "#D55E00", "marker": "h"},
    "SLSQP, random start": {"color": "#D55E00", "marker": "h"} | SECOND,
    "Optuna GP": {"color": "#56B4E9", "marker": "p"},
    "Optuna TPE": {"color": "#56B4E9", "marker": "p"} | SECOND,
    "NSGA-II": {"color": "#E69F00", "marker": "P"},
    "SMS-EMOA": {"color": "#E69F00", "marker": "X"} | SECOND,
    "MOEA/D": {"color": "#009E73", "marker": "<"},
    "MOEA/D, unbatched": {"color": "#009E73", "marker": ">"} | SECOND,
    "COMO-CMA-ES": {"color": "#CC79A7", "marker": "*"},
    "EMRP": plots.STYLES["EMRP"],
    "Latin hypercube": {"color": "0.55", "marker": "x"},
    NO_SOLVER: {"color": "0.55", "marker": "", "linestyle": "-."},
    bbob.VIRTUAL_BEST: {"color": "#CC79A7", "marker": "o"},
}
TICKS = (0.0, 0.5, 0.8, 0.9, 0.97, TARGET, 0.997, 0.999)
LABEL = "hypervolume share (stretched near 1)"


def _stretched(share: Any) -> Any:
    """A log scale for what is missing, since all that separates good solvers happens near 1."""
    return -np.log10(np.maximum(1 - share, 5e-4))


def _share_axis(ax: Axes, which: str) -> None:
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_ticks(_stretched(np.array(TICKS)), [f"{tick:g}" for tick in TICKS])
    axis.set_minor_locator(NullLocator())
    axis.set_label_text(LABEL)


def canvas(columns: int = 1, *, size: tuple[float, float], **options: Any) -> Any:
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(1, columns, **options)


def stages(fronts: Sequence[Any], front: Array, names: Sequence[str]) -> Figure:
    """Some `snapshots` of a run, beside the reference front."""
    figure, axes = canvas(len(fronts), size=(10, 3.2), sharex=True, sharey=True)
    for ax, now in zip(axes, fronts, strict=True):
        ax.plot(*front.T, label="best front known", **plots.TRUE_FRONT)
        ax.plot(*now.objectives.T, linestyle="none", ms=4, mfc="none", label=OURS, **STYLES[OURS])
        ax.set_title(f"{now.evaluations:,} evaluations", loc="right")
        ax.set_xlabel(names[0])
    axes[0].set_ylabel(names[1])
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def snapshots(result: Result, budgets: Sequence[int]) -> list[Any]:
    """What a run that kept its history had found within each budget."""
    return [[now for now in result.history if now.evaluations <= budget][-1] for budget in budgets]


def against_budget(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """Each solver's share against its budget. `panels` holds the runs for each title."""
    figure, axes = canvas(len(panels), size=(12, 5.4), sharey=True)
    lines = {}
    for ax, (title, runs) in zip(axes, panels.items(), strict=True):
        for solver, shares in by_budget(runs).iterrows():
            (lines[solver],) = ax.plot(_stretched(shares.dropna()), ms=5, **STYLES[str(solver)])
        ax.axhline(_stretched(TARGET), color="0.4", ls=":", lw=1)
        ax.set(xscale="log", xlabel="budget (evaluations)", title=title)
        ax.xaxis.set_major_formatter("{x:,.0f}")
    _share_axis(axes[0], "y")
    names = [name for name in STYLES if name in lines]
    figure.legend([lines[name] for name in names], names, loc="outside lower center", ncols=5, handlelength=3)
    return figure


def bbob_scores(runs: pd.DataFrame) -> Figure:
    figure, axes = canvas(runs.n.nunique(), size=(9, 3.6), sharey=True)
    untold = bbob.scores(runs, bbob.LONG_RUN)
    for ax, (n, scores) in zip(axes, bbob.scores(runs).groupby("n"), strict=True):
        ax.plot(scores.loc[(n, OURS)], label="ours, told each budget", ms=5, **STYLES[OURS])
        ax.plot(untold.loc[(n, OURS)], label="ours, in one long run", ms=5, **STYLES[OURS_RANDOM])
        ax.plot(scores.loc[(n, bbob.VIRTUAL_BEST)], label=bbob.VIRTUAL_BEST, ms=5, **STYLES[bbob.VIRTUAL_BEST])
        ax.set(xscale="log", xlabel="budget (evaluations for each variable)", title=f"{n} variables")
        ax.set_xticks(scores.columns, map("{:,}".format, scores.columns))
        ax.xaxis.set_minor_locator(NullLocator())
    axes[0].set(ylabel="part of the targets met", ylim=(0, None))
    axes[0].legend(loc="lower right")
    return figure


def by_problem(runs: pd.DataFrame) -> Figure:
    """A row for each problem, with each solver's median and range over the seeds."""
    shares, worst, best = (_stretched(medians(runs, how=how)) for how in ("median", "min", "max"))
    figure, ax = canvas(size=(8.5, 1.4 + 0.3 * len(shares)))
    rows = np.arange(len(shares))
    for offset, solver in zip(np.linspace(-0.07, 0.07, shares.shape[1]) * shares.shape[1], shares, strict=True):
        ax.hlines(rows + offset, worst[solver], best[solver], STYLES[solver]["color"], lw=1, alpha=0.6)
        ax.plot(shares[solver], rows + offset, linestyle="none", ms=5.5, label=solver, **STYLES[solver])
    for row in rows[::2]:
        ax.axhspan(row - 0.5, row + 0.5, color="0.96", zorder=0)
    ax.set_yticks(rows, shares.index)
    ax.set(ylim=(len(rows) - 0.5, -0.5), title=f"median and range of {runs.seed.nunique()} seeds")
    ax.grid(False, axis="y")
    _share_axis(ax, "x")
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def losses(shares: pd.DataFrame) -> Figure:
    """What each variant of an `ablation_table` loses against the whole solver."""
    lost = (shares.loc[OURS] - shares).drop(OURS)
    figure, ax = canvas(size=(3 + 0.8 * lost.shape[1], 1.2 + 0.36 * len(lost)))
    ax.imshow(np.log10(lost.clip(lower=1e-3)), cmap="Blues", vmin=-3, vmax=0, aspect="auto")
    for (row, column), value in np.ndenumerate(lost.to_numpy()):
        text = f"{value:.3f}".replace("-", "−") if abs(value) >= 5e-4 else "0"
        ax.text(column, row, text, ha="center", va="center", fontsize=9, color="white" if value > 0.08 else "black")
    ax.set_xticks(range(lost.shape[1]), lost.columns, fontsize=9)
    ax.set_yticks(range(len(lost)), lost.index)
    ax.set_title("mean hypervolume share lost")
    ax.grid(False)
    return figure
