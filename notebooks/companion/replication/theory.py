"""Whether SE is concave, which a proof or a counterexample settles instead of many runs."""

import numpy as np

from paretolib.ocdma import Network
from paretolib.ocdma.reference import proved_concave, se_hessian

from .. import Array
from .cases import STAND_INS
from .plan import Plan
from .protocol import NETWORKS


def sag(network: Network) -> tuple[Array, float]:
    """Two feasible allocations, and how far SE at their midpoint lies below their mean. Above 0, SE is not concave."""
    least, problem = network.least_powers(), network.problem()
    middle = least * (1 + (network.p_max_w / least).min()) / 2  # scaling all powers up keeps everyone served
    step = middle * np.linalg.eigh(se_hessian(network, middle) * np.outer(middle, middle)).eigenvectors[:, -1]
    for halvings in range(30):
        ends = middle + np.array([step, -step]) / 2**halvings
        if (ends >= problem.lower).all() and (ends <= problem.upper).all() and problem.evaluate(ends)[1].max() <= 0:
            return ends, float(network.spectral_efficiency(ends).mean() - network.spectral_efficiency(middle))
    return np.array([middle, middle]), 0.0


def concavity(plan: Plan) -> dict[str, str]:
    """For each network: "proved" at every size, "refuted" at one, or "left open"."""
    found = {}
    for name in (plan.main, *NETWORKS[1:]):
        sources = {users: plan.source(name, users) for users in plan.users if users <= plan.largest_side_size}
        networks = [STAND_INS[one](users) if isinstance(one, str) else one for users, one in sources.items()]
        if any(sag(network)[1] > 1e-9 for network in networks):
            found[name] = "refuted"
        else:
            found[name] = "proved" if all(map(proved_concave, networks)) else "left open"
    return found
