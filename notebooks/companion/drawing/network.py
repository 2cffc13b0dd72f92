"""The diagram of a star network."""

from matplotlib.figure import Figure

import paretolib as pl

from . import BLUE, ORANGE, canvas
from .released import cloud, conflict, feasible_region

__all__ = ["cloud", "conflict", "feasible_region", "star"]


def star(network: pl.ocdma.Network) -> Figure:
    """A few users around the coupler, with all that reaches receiver 1 picked out."""
    figure, ax = canvas(size=(7.0, 3.6))
    box = {"boxstyle": "round,pad=0.45", "facecolor": "white", "edgecolor": "0.3"}
    hub = (1 - len(network)) / 2
    for j, gain in enumerate(network.gain[0]):
        colour, line, role = (ORANGE, "--", "interference") if j else (BLUE, "-", "signal")
        digit, power = map(int, f"{gain:.0e}".split("e"))
        label = rf"{role}: $G_{{1{j + 1}}}\,p_{j + 1}$, with $G_{{1{j + 1}}} = {digit} \times 10^{{{power}}}$"
        ax.plot([-1, -0.6, 0, 0.6, 1], [-j, -j, hub, -j, -j], color="0.85", linewidth=11, solid_joinstyle="round")
        lane = 0.05 * (-hub - j)  # side by side in the fibre that they share
        ax.plot([-1, -0.6, 0, 0.6, 1], [-j, -j, hub + lane, lane, lane], line, color=colour, label=label)
        ax.text(-1, -j, f"transmitter {j + 1}\npower $p_{j + 1}$", ha="center", va="center", bbox=box)
        ax.text(1, -j, f"receiver {j + 1}\ncode {j + 1}", ha="center", va="center", bbox=box)
    ax.text(0, hub, "star\ncoupler", ha="center", va="center", bbox=box | {"boxstyle": "circle"})
    ax.annotate(r"noise $\sigma^2$", (0.68, 0.1), (0.68, 0.6), ha="center", arrowprops={"arrowstyle": "->"})
    ax.text(-0.55, 0.2, "fibre", color="0.4", ha="center")
    ax.set(xlim=(-1.25, 1.25), ylim=(0.6 - len(network), 0.85))
    ax.set_axis_off()
    figure.legend(loc="outside lower center", title="what receiver 1 hears", alignment="left")
    return figure
