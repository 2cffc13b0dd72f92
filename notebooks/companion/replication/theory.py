"""The claims that are settled by a proof or a counterexample instead of by many runs."""

import numpy as np

import paretolib as pl
from paretolib.ocdma.reference import proved_concave, se_hessian

from .. import Array
from .claims import NETWORK


def sag(network: pl.ocdma.Network) -> tuple[Array, float]:
    """Two feasible allocations, and how far SE at their midpoint lies below their mean. Above 0, SE is not concave."""
    least, problem = network.least_powers(), network.problem()
    middle = least * (network.p_max_w / least).min() / 2  # scaling all powers up keeps everyone served
    step = middle * np.linalg.eigh(se_hessian(network, middle) * np.outer(middle, middle)).eigenvectors[:, -1]
    while True:
        ends = middle + np.array([step, -step])
        if (ends >= problem.lower).all() and (ends <= problem.upper).all() and problem.evaluate(ends)[1].max() <= 0:
            return ends, float(network.spectral_efficiency(ends).mean() - network.spectral_efficiency(middle))
        step /= 2


def findings(users: list[int]) -> list[tuple[str, str, str, bool, str, str, list[bool | None]]]:
    """For each claim: title, section, what it says, whether it is our control, what is fitted, and what we found.

    Last comes whether each case bears it out; None if that is neither proved nor refuted.
    """
    proved = [k for k in users if proved_concave(pl.ocdma.paper_network(k))]
    depth = sag(pl.ocdma.crowded_network(32))[1]
    x = np.linspace(-1, 1, 201)  # g = 0 everywhere, so f alone decides what dominates
    better = np.maximum(0, x) > max(0, -0.5)
    local, overall = not better[np.abs(x + 0.5) < 0.25].any(), not better.any()
    # fmt: off
    return [
        ("SE is concave on the main stand-in", "IV-A", "SE is a concave function of the powers.", False, NETWORK,
         f"The Hessian bound is negative definite on the whole box for K in {proved}.",
         [k in proved or None for k in users]),
        ("SE is concave under strong interference", "IV-A", "The same, on a crowded network.", True, "",
         "On crowded_network(32), the mean SE of two feasible points less that of their midpoint is "
         f"{depth:+.2g} bit/s/Hz; concavity allows at most 0.",
         [False if depth > 1e-9 else None]),
        ("Theorem 1 as printed", "Theorem 1", "With f quasi-concave and g concave, a local optimum is global.",
         False, "",
         f"With f = max(0, x) and g = 0, x = -1/2 is {'not ' * (not local)}locally optimal and "
         f"{'not ' * (not overall)}globally so. "
         "The theorem needs f to be semistrictly quasi-concave (notebook 01).",
         [False if local and not overall else None]),
        ("Table I's own hypervolumes and times", "Table I", "The areas and seconds on the authors' networks.",
         False, "",
         "The paper refers to other works for those networks, and we could not consult them.", []),
    ]
    # fmt: on
