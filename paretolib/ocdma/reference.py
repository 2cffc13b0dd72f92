"""The true front of a network, found with what the black-box solvers may not use: gradients and structure.

By the paper's formulas, a point of the front has the best SE for its total power. So the front is traced at evenly
spaced *levels* of the total power. For a changed model the levels are those of SE, and at each EE is maximised.
"""

import time
from dataclasses import dataclass

import numpy as np

from .._checks import Array, whole_number
from ..indicators import front_rows
from ..result import Result
from .network import Network
from .own_model import local_maximum

MARGIN = 1e-8  # the QoS constraints are tightened by this fraction, so that rounding cannot break them
NEARLY_OFF = 1.0  # in bit/s/Hz: a user who asks for less may as good as be switched off


def reference_front(network: Network, *, points: int = 200, starts: int = 3) -> Result:
    """The front of `network` at so many `points`, from the best EE to the best SE, to measure solvers against.

    The result's `method` says what it is worth. It is "true front (proved)" if SE is proved concave, and otherwise
    "best front found": the ends and every tenth point are then solved again from `starts` random allocations.
    For a model with changed formulas it is "best known front": a local search, which needs them to be smooth.

    >>> pl.ocdma.reference_front(pl.ocdma.paper_network(4), points=10).method
    'true front (proved)'
    """
    points, starts = whole_number("points", points, least=2), whole_number("starts", starts, least=0)
    started, problem, concave = time.perf_counter(), network.problem(), proved_concave(network)
    search, rng = ChangedSearch(network) if network.changed_formulas else Search(network), np.random.default_rng(0)
    lone = [] if concave else _each_user_alone(network)

    def restarts() -> list[Array]:
        return [*rng.uniform(network.p_min_w, network.p_max_w, (0 if concave else starts, len(network))), *lone]

    last = search.best_of([network.p_max_w, *restarts(), *(_with_partners(network, p) for p in lone)])
    powers = [search.best_of([last, *restarts()], energy=True)]
    levels = np.linspace(search.level(powers[0]), search.level(last), points)
    if levels[-1] - levels[0] < 1e-6 * abs(levels[-1]):  # no trade-off: one allocation is best at both
        powers, levels = [], np.empty(0)
    for i, level in enumerate(levels[1:-1]):
        ahead = 2 * powers[-1] - powers[-2] if i else powers[-1]
        powers.append(search.best_of([ahead, *(restarts() if i % 10 == 0 else [])], level))
    x = np.array([*powers, last])
    if lone:  # the best choice of users changes along the front, so carry the better answers back as well
        for i in range(len(levels) - 2, 0, -1):
            x[i] = search.best_of([x[i], x[i + 1]], levels[i])
    objectives, _ = problem.evaluate(x)
    rows = front_rows(objectives)
    return Result(
        method="true front (proved)" if concave and not search.stalled else search.label,
        x=x[rows],
        objectives=objectives[rows],
        maximize=problem.maximize,
        names=problem.names,
        variable_names=problem.variable_names,
        status="converged",
        evaluations=search.evaluations,
        iterations=points,
        seconds=time.perf_counter() - started,
        seed=None,
    )


def _each_user_alone(network: Network) -> list[Array]:
    """Allocations with one user at full power, and the rest at their least; none if no user may be switched off.

    Under strong interference the best SE switches most users off, and few random starts lead there.
    """
    least_bits = np.log2(1 + network._theta * network._needed_sinr)
    if least_bits.min() >= NEARLY_OFF:
        return []
    return list(np.where(np.eye(len(network), dtype=bool), network.p_max_w, network.least_powers()))


def _with_partners(network: Network, p: Array) -> Array:
    """`p` with more users at full power, adding the best one each time for as long as that raises SE."""
    while True:
        trials = np.where(np.eye(len(p), dtype=bool), network.p_max_w, p)
        best = trials[network.spectral_efficiency(trials).argmax()]
        if network.spectral_efficiency(best) <= network.spectral_efficiency(p):
            return p
        p = best


def proved_concave(network: Network) -> bool:
    """Whether a bound on SE's Hessian over the whole box is negative definite. False proves nothing."""
    low, high = network.p_min_w, network.p_max_w
    return not network.changed_formulas and bool(np.linalg.eigvalsh(se_hessian(network, low, high)).max() < 0)


def se_hessian(network: Network, low: Array, high: Array | None = None) -> Array:
    """By the paper's formulas: SE's second derivatives at `low`, or a bound on them from there up to `high`.

    A rate is log(a . p + noise) - log(h . p + noise): the convex part bends most at `low`, the concave least at `high`.
    """
    h, high = network._coupling.T, low if high is None else high
    a = h + np.diag(network._theta)
    convex, concave = h / (h @ low + network._noise)[:, None], a / (a @ high + network._noise)[:, None]
    weights = network.bandwidth_hz / network.chip_rate_hz / np.log(2)
    return (convex.T * weights) @ convex - (concave.T * weights) @ concave


@dataclass
class Search:
    """Local maxima of SE or EE by the paper's formulas, with exact gradients and the constraints p >= A p + b."""

    network: Network
    evaluations: int = 0
    stalled: bool = False  # whether SLSQP ever gave up, which voids the proof
    label = "best front found"

    def __post_init__(self) -> None:
        self.coupling, self.floor = self.network._linear_qos()
        self.qos = np.eye(len(self.floor)) * (1 - MARGIN) - self.coupling
        self.least = self.network.least_powers()
        self.weights = self.network.bandwidth_hz / self.network.bandwidth_hz.mean()

    def level(self, p: Array) -> float:
        return float(p.sum())

    def nats(self, p: Array) -> tuple[float, Array]:
        """SE up to a constant factor, and its gradient."""
        self.evaluations += 1
        network = self.network
        disturbance = p @ network._coupling + network._noise
        received = disturbance + network._theta * p
        harm = network._coupling @ (self.weights / disturbance - self.weights / received)
        return self.weights @ np.log(received / disturbance), self.weights * network._theta / received - harm

    def best_of(self, starts: list[Array], level: float | None = None, energy: bool = False) -> Array:
        """The best SE (or EE, if `energy`) near any of `starts`, at a total power of `level` if that is given."""
        found = [self._served(self._maximise(start, level, energy)) for start in starts]
        served = [p for p in found if p is not None]
        if not served:
            raise RuntimeError("SLSQP found no powers that serve every user; this network is barely servable")
        return max(served, key=self.network.energy_efficiency if energy else self.network.spectral_efficiency)

    def _served(self, p: Array) -> Array | None:
        """`p`, with the users whom SLSQP left a little short raised to what they need; None if that does not help."""
        for _ in range(20):
            if (self.network._objectives_and_constraints(p[None])[1] <= 0).all():
                return p
            needed = (self.coupling @ p + self.floor) * (1 + MARGIN)
            p = np.clip(needed, p, self.network.p_max_w)
        return None

    def _maximise(self, start: Array, total_w: float | None, energy: bool) -> Array:
        for _ in range(4):
            start, success = self._slsqp(start, total_w, energy)
            if success:
                return start
        self.stalled = True
        return start

    def _slsqp(self, start: Array, total_w: float | None, energy: bool) -> tuple[Array, bool]:
        from scipy.optimize import minimize  # here, as it would double the time that `import paretolib` takes

        network = self.network
        # The variables are multiples of the start, in which each rate bends about equally: SLSQP's first guess.
        # A rate hardly bends below the power that matches the noise, so that is the unit of a user who is off.
        start = np.clip(start, self.least, network.p_max_w)
        unit = np.clip(network._noise / network._theta, start, network.p_max_w)
        consumed = network._consumed_w(unit)

        def loss(v: Array) -> tuple[float, Array]:
            value, slope = self.nats(v * unit)
            if energy:
                ratio = float(network._consumed_w(v * unit) / consumed)
                value, slope = value / ratio, (slope - value * network.inefficiency / consumed / ratio) / ratio
            return -value, -slope * unit

        qos, floor = self.qos * unit / unit[:, None], self.floor / unit
        constraints = [{"type": "ineq", "fun": lambda v: qos @ v - floor, "jac": lambda v: qos}]
        if total_w is not None:
            constraints.append({"type": "eq", "fun": lambda v: v @ unit / total_w - 1, "jac": lambda v: unit / total_w})
        bounds = np.column_stack([network.p_min_w, network.p_max_w]) / unit[:, None]
        options = {"ftol": 1e-10, "maxiter": 500}
        found = minimize(
            loss, start / unit, jac=True, method="SLSQP", bounds=bounds, constraints=constraints, options=options
        )
        return np.clip(found.x * unit, network.p_min_w, network.p_max_w), found.success


class ChangedSearch(Search):
    """The same for a changed model, from nothing but the values of its formulas."""

    label = "best known front"

    def level(self, p: Array) -> float:
        return float(self.network.spectral_efficiency(p))

    def best_of(self, starts: list[Array], level: float | None = None, energy: bool = False) -> Array:
        """The best SE near any of `starts`; or the best EE, if `energy` or if SE must reach `level`."""
        network, low, high = self.network, self.network.p_min_w, self.network.p_max_w
        goal = network.energy_efficiency if energy or level is not None else network.spectral_efficiency
        unit = abs(goal(high)) / len(network)  # so that the goal bends about as much as SLSQP first assumes

        def values(p: Array) -> Array:
            self.evaluations += len(p)
            spare = [] if level is None else [network.spectral_efficiency(p) / level - 1]
            return np.column_stack([goal(p) / unit, *spare, np.log(network._margins(p).clip(1e-300)) - MARGIN])

        starts = [np.clip(start, self.least, high) for start in starts]
        climbed = [local_maximum(values, start, low, high) for start in starts]
        found = np.vstack([*climbed, *starts, np.linspace(self.least, high, 100)])  # in case no slope led anywhere
        found = found[(network._margins(found) >= 1).all(axis=1) & np.isfinite(goal(found))]
        lacking = np.zeros(len(found)) if level is None else (level - network.spectral_efficiency(found)) / abs(level)
        best = found[np.lexsort([-goal(found), lacking.clip(1e-6)])[0]]  # the level comes first, and then the goal
        return best if energy or level is not None else self.best_of([best], self.level(best))  # many may share that SE
