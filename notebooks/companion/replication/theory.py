"""The claims that are settled by a proof or a counterexample instead of by many runs."""

import numpy as np

from paretolib.ocdma import Network
from paretolib.ocdma.reference import proved_concave, se_hessian

from .. import Array
from .cases import STAND_INS
from .protocol import CLAIMS, DEPENDS, FAILS, NO, UNCLEAR, UNTESTED, YES, verdict
from .runs import Plan
from .verdicts import Entry, place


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


def concavity(plan: Plan) -> Entry:
    found = {}
    for name in plan.networks(CLAIMS[0]):
        sources = {users: plan.source(name, users) for users in plan.sizes(CLAIMS[0])}
        networks = [STAND_INS[one](users) if isinstance(one, str) else one for users, one in sources.items()]
        refuted = any(sag(network)[1] > 1e-9 for network in networks)
        found[name] = NO if refuted else YES if all(map(proved_concave, networks)) else UNCLEAR
    words = {YES: "proved", NO: "refuted by two feasible points and their midpoint", UNCLEAR: "left open"}
    where = {outcome: [name for name in found if found[name] == outcome] for outcome in words}
    why = "; ".join(f"{words[outcome]} on {place(*names)}" for outcome, names in where.items() if names)
    judged = verdict(set(found.values())).replace(DEPENDS, f"{DEPENDS} the network")
    return Entry("SE is concave", "IV-A", found[plan.main], judged, f"It is {why}.", headline=False)


def theorem_one() -> Entry:
    """f = max(0, x) is quasi-concave and g = 0 is concave. As g is constant, f alone decides what dominates."""
    x = np.linspace(-1, 1, 201)
    better = np.maximum(0, x) > max(0, -0.5)
    refuted = better.any() and not better[np.abs(x + 0.5) < 0.25].any()
    why = "A flat stretch of f is a counterexample; one more condition mends it, which EE meets if SE is concave."
    outcome, judged = (NO, FAILS) if refuted else (UNCLEAR, UNTESTED)
    return Entry("Theorem 1, word for word: a local optimum is global", "II", outcome, judged, why, headline=True)


def entries(plan: Plan) -> list[Entry]:
    why = "They belong to the authors' own networks and computer."
    table = Entry("Table I's own hypervolumes and times", "Table I", "not run", UNTESTED, why, headline=False)
    return [theorem_one(), concavity(plan), table]
