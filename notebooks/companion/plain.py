"""The plain EORP that notebook 01 builds, for the later lessons to build on. A test holds the two the same."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from . import Array
from .toys import SUMMITS

Objectives = Callable[[Array], Array]

SUMMIT_F, SUMMIT_G = SUMMITS


def heights(x: Array) -> Array:
    """(f, g) at one point, of shape (2,), or a row of them for each point of a batch, (m, 2)."""
    f = 1 - ((x - SUMMIT_F) ** 2).sum(axis=-1)
    g = 1 - ((x - SUMMIT_G) ** 2).sum(axis=-1)
    return np.stack([f, g], axis=-1)


def dominates(these: Array, those: Array) -> Any:
    """Whether these values (f, g) dominate those. If `these` has many rows, an answer for each."""
    return np.all(these >= those, axis=-1) & np.any(these > those, axis=-1)


def neighbours(x: Array, radius: float, rng: Generator, count: int = 20) -> Array:
    """Random points within `radius` of x. One that falls outside the square moves to its edge."""
    direction = rng.standard_normal((count, 2))
    direction /= np.linalg.norm(direction, axis=1, keepdims=True)
    distance = radius * np.sqrt(rng.random((count, 1)))  # without the root they would crowd the centre
    return np.clip(x + distance * direction, 0, 1)


def walk(objectives: Objectives, x: Array, tried: Array) -> Array:
    """A walker's move: to the dominating neighbour that gains most, if there is one."""
    here, there = objectives(x), objectives(tried)
    better = dominates(there, here)
    if not better.any():
        return x
    gain = (there[better] - here).sum(axis=1)
    return tried[better][gain.argmax()]


def seek(objectives: Objectives, x: Array, tried: Array, which: int) -> Array:
    """A seeker's move: to the neighbour that is highest in f (which=0) or g (1), if it beats x."""
    here, there = objectives(x)[which], objectives(tried)[:, which]
    return tried[there.argmax()] if there.max() > here else x


def evolve(
    objectives: Objectives, walkers: list[Array], seekers: list[Array], radius: float, rng: Generator, k_max: int
) -> list[Array]:
    """Steps 2 to 6. Returns all the points, seekers first, at the start and after each iteration."""
    history, clock = [np.array(seekers + walkers)], 0
    while True:
        # Steps 2 and 3: every point gets one turn.
        walkers = [walk(objectives, x, neighbours(x, radius, rng)) for x in walkers]
        seekers = [seek(objectives, x, neighbours(x, radius, rng), i) for i, x in enumerate(seekers)]
        # Steps 4 and 5: the clock, and the births.
        clock += 1
        if clock == len(walkers) and len(walkers) < k_max:
            walkers, clock = walkers + seekers, 0  # + joins the two lists
        # Step 6: stop if nothing has changed.
        history.append(np.array(seekers + walkers))
        if np.array_equal(history[-1], history[-2]):
            return history
