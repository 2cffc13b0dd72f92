"""What each panel of the playground shows: plain functions from its controls' values to a figure and a caption."""

import re
import warnings
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import paretolib as pl

from .. import measures, toys
from . import panels

Scene = tuple[Figure, str]

FIRST_ITERATIONS = 30  # how far the slider goes at first; most runs have stopped by then
AS_PRINTED = "k"  # the paper's wait between births: as many iterations as there are walkers
SOLVERS: dict[str, Any] = {"EORP": pl.eorp, "EMRP": pl.emrp}
RIVALS = {
    "fine middle": np.array([(0.5, 0.8), (0.7, 0.7), (0.8, 0.5)]),
    "both ends": np.array([(0.05, 1.0), (0.62, 0.62), (1.0, 0.05)]),
}


@lru_cache(maxsize=32)
def _walk(method: str, radius: float, neighbours: int, seed: int, wait: int | str, last: float) -> toys.Trace:
    """Fewer points than the defaults, so that each can be followed by eye."""
    options: dict[str, Any] = {"k_max": 9, "callback": lambda now: now.iterations >= last}
    options |= {"draws": 8} if method == "EMRP" else {"start": toys.FOOT}
    options["birth_every"] = None if wait == AS_PRINTED else wait
    return toys.trace(SOLVERS[method], toys.two_hills(), seed=seed, radius=radius, neighbours=neighbours, **options)


def last_iteration(method: str, radius: float, neighbours: int, seed: int, wait: int | str = AS_PRINTED) -> int:
    return _walk(method, radius, neighbours, seed, wait, np.inf).result.iterations


def walk(method: str, radius: float, neighbours: int, seed: int, iteration: int, wait: int | str = AS_PRINTED) -> Scene:
    """A run is followed to its end only once the slider asks for more than its first iterations."""
    late = iteration >= FIRST_ITERATIONS
    run = _walk(method, radius, neighbours, seed, wait, np.inf if late else FIRST_ITERATIONS)
    t = min(iteration, run.result.iterations)
    before, after = run.result.history[max(t - 1, 0)], run.result.history[t]
    moved = int((after.x[: len(before.x)] != before.x).any(axis=1).sum())
    story = f"{moved} of {len(before.x)} points moved." if t else "the start."
    if len(after.x) > len(before.x):
        story += " Two walkers are born where the seekers stand."
    elif t and not moved:
        _, widths = measures.holes(run.result.objectives, toys.two_hills().front)
        story += f" The run has converged. Widest hole: {widths[0]:.0%}."
    if late and t < run.result.iterations:
        story += f" The run has not stopped: press “end” to see it stop, at iteration {run.result.iterations}."
    caption = f"{method}, iteration {t}: {story} Evaluations so far: {after.evaluations:,}."
    return panels.iteration(run, toys.two_hills(), t), caption


def weighted_sum(weight: float, dent: float) -> Scene:
    front, grid = toys.dented(dent).front, np.linspace(0, 1, 2001)
    reached = np.isin(np.arange(len(front)), (front @ [grid, 1 - grid]).argmax(axis=0))
    best = int((front @ [weight, 1 - weight]).argmax())
    caption = f"λ = {weight:.2f} picks f = {front[best, 0]:z.2f}, g = {front[best, 1]:z.2f}."
    caption += f" Of this front, {reached.mean():.0%} is within reach of some λ."
    return panels.level_line(front, weight, best, reached), caption


def hypervolume(reference_f: float, reference_g: float, reveal: bool) -> Scene:
    reference = np.array([reference_f, reference_g])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the hypervolume is 0", RuntimeWarning)  # that is plain to see here
        areas = {name: pl.hypervolume(points, reference) for name, points in RIVALS.items()}
    if not reveal:
        return panels.two_fronts(RIVALS, None, reference), "Which front is better? Vote, then tick “show the areas”."
    lead = np.ptp(list(areas.values()))
    caption = f"“{max(areas, key=areas.__getitem__)}” wins by {lead:.3f}." if lead > 1e-9 else "It is a tie."
    return panels.two_fronts(RIVALS, areas, reference), caption


@lru_cache(maxsize=32)
def _network(users: int, **overrides: Any) -> pl.ocdma.Network:
    return pl.ocdma.paper_network(users, **overrides)


@lru_cache(maxsize=32)
def _front(network: pl.ocdma.Network) -> pl.Result:
    return pl.ocdma.reference_front(network, points=21, starts=0)


def network(users: int, leak_db: float, p_max_mw: float, circuit_w: float, stricter_db: float, point: float) -> Scene:
    """`circuit_w` is for each user, `stricter_db` is added to each SINR target, and `point` runs from 0 to 1."""
    targets = tuple(_network(users).sinr_target_db + stricter_db)
    values = {"leak_db": leak_db, "p_max_w": p_max_mw / 1e3, "circuit_power_w": circuit_w * users}
    built, usual = _network(users, sinr_target_db=targets, **values), _front(_network(users))
    try:
        front = _front(built)
    except pl.ocdma.UnservableError as error:
        reason = f"Cannot be served: {re.split(r'[.;] ', str(error))[0]}."  # the first sentence
        short = int((built.user_table(built.p_max_w).margin_db < 0).sum())
        caption = f"Cannot be served. Shown: everyone at full power, where {short} of {users} users get too little (✖)."
        return panels.unserved(built, usual, reason), caption
    row = round(point * (len(front.x) - 1))
    se, ee = front.objectives[row]
    binding = int((built.user_table(front.x[row]).margin_db < 0.01).sum())
    caption = f"SE {se:.1f} bit/s/Hz, EE {ee / 1e9:.1f} Gbit/J; {binding} of {users} users get only what they need."
    caption += f" Blue: {front.method}." if len(front.x) > 1 else " One allocation is best for both: no trade-off."
    return panels.operating_point(built, front, usual, row), caption
