"""The problems that the claims are tested on, each with a reference front to measure against."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from scipy.optimize import minimize

import paretolib as pl
from paretolib.indicators import front_rows
from paretolib.ocdma import Network

from .. import Array, toys
from ..networks import uneven_network
from .protocol import ONE_IN, RARE, TABLE, THREE_OBJECTIVES

STAND_INS: dict[str, Callable[[int], Network]] = {
    "fitted": pl.ocdma.paper_network,
    "crowded": pl.ocdma.crowded_network,
    "uneven": uneven_network,
}


@dataclass(frozen=True)
class Case:
    """A problem, and the objectives along its front. Every objective is to be maximised."""

    problem: pl.Problem
    front: Array
    power_range: tuple[Array, Array] | None = None  # on a network: the least powers, and those with the best SE


@cache
def case(source: str | Network, users: int, trial: str = TABLE) -> Case:
    """A stand-in or a toy by its name, or a network itself, as a trial needs it."""
    if source == "dent":
        return Case(toys.dented().problem, toys.dented().front)
    if source == "DTLZ2":
        return _sphere()
    network = STAND_INS[source](users) if isinstance(source, str) else source
    if trial == RARE:
        network = tightened(network, ONE_IN)
    front = pl.ocdma.reference_front(network)
    if len(front.x) < 2:
        raise ValueError(f"with {users} users, the same powers are best for SE and EE: there is no front to find")
    if trial == THREE_OBJECTIVES:
        return _with_fairness(network, front.x)
    return Case(network.problem(), front.objectives, (network.least_powers(), front.x[-1]))


def tightened(network: Network, one_in: int) -> Network:
    """`network` with higher SINR targets, which only about one random allocation in `one_in` meets.

    The new targets are one fraction of each user's SINR at full power, so that full power stays feasible.
    """
    problem, rng, full = network.problem(), np.random.default_rng(0), network.sinr(network.p_max_w)
    reached = []
    for _ in range(100):
        p = rng.uniform(problem.lower, problem.upper, (one_in, len(network)))
        reached.append((network.sinr(p) / full).min(axis=1) * (problem.evaluate(p)[1].max(axis=1) <= 0))
    fraction = round(float(np.quantile(reached, 1 - 1 / one_in)), 3)
    return replace(network, sinr_target_db=np.maximum(network.sinr_target_db, 10 * np.log10(fraction * full)))


def se_ee_fairness(network: Network, p: Array) -> Array:
    """Fairness is Jain's index of the rates: 1 if all are equal, and 1 / K if one user has everything."""
    rates = network.rates(p)
    fairness = rates.mean(axis=-1) ** 2 / (rates**2).mean(axis=-1)
    return np.stack([network.spectral_efficiency(p), network.energy_efficiency(p), fairness], axis=-1)


def _with_fairness(network: Network, efficient: Array) -> Case:
    """The reference front is the best found by SLSQP, for a grid of weights on SE and EE and floors under fairness."""
    two, values = network.problem(), partial(se_ee_fairness, network)
    needed = 10 ** (network.user_table(two.upper).needed_sinr_db.to_numpy() / 10)
    served = {"type": "ineq", "fun": lambda v: network.sinr(np.exp(v)) / needed - 1.000001}

    def best(weights: Array, floor: float, start: Array) -> Array:
        fair = {"type": "ineq", "fun": lambda v: 100 * (values(np.exp(v))[2] - floor)}
        bounds = np.log([two.lower, two.upper]).T
        found = minimize(lambda v: -values(np.exp(v)) @ weights, np.log(start), bounds=bounds,
                         constraints=[served, fair], method="SLSQP", options={"ftol": 1e-9})  # fmt: skip
        return np.exp(found.x).clip(two.lower, two.upper)

    ends, points = values(efficient), list(efficient[::10])
    fairest = values(best(np.array([0, 0, 100]), 0, efficient[0]))[2]
    floors = ends[:, 2].min() + (fairest - ends[:, 2].min()) * np.sin(np.linspace(0.1, 1.5, 12))  # denser at the top
    for weight in np.linspace(0, 1, 9):
        weights = np.array([weight, 1 - weight, 0]) / [*np.ptp(ends[:, :2], axis=0), 1]
        start = efficient[(ends @ weights).argmax()]
        points += [start := best(weights, floor, start) for floor in floors]
    found = values(np.array(points))[two.evaluate(points)[1].max(axis=1) <= 0]
    problem = pl.Problem(values, two.lower, two.upper, constraints=two.constraints, maximize=(True,) * 3,
                         vectorized=True, names=(*two.names, "fairness"))  # fmt: skip
    return Case(problem, found[front_rows(found)])


def _dtlz2(x: Array) -> Array:
    """Deb, Thiele, Laumanns and Zitzler's problem 2, negated. Its front is an eighth of the unit sphere."""
    up, around = x[:, :2].T * np.pi / 2
    radius = 1 + ((x[:, 2:] - 0.5) ** 2).sum(axis=1)
    return -(radius * [np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)]).T


def _sphere(variables: int = 12) -> Case:
    angles = np.linspace(0, 1, 60)
    best = np.full((len(angles) ** 2, variables), 0.5)
    best[:, :2] = np.stack(np.meshgrid(angles, angles), axis=-1).reshape(-1, 2)
    box = np.zeros(variables), np.ones(variables)
    return Case(pl.Problem(_dtlz2, *box, maximize=(True,) * 3, vectorized=True), _dtlz2(best))
