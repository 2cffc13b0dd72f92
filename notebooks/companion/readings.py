"""Readings of the paper: the one place that sets the solvers' options for its figures, Table I and the ledger.

The paper leaves some values open, such as the radius. A *reading* gives each of them an answer. docs/choices.md has the
reasons for ours.
"""

import sys
from dataclasses import dataclass, replace
from typing import Any

Options = dict[str, dict[str, Any]]  # for each method, the keyword arguments of its solver


@dataclass(frozen=True)
class Reading:
    """An answer to each question that the paper leaves open. The defaults are those of `CLOSEST`.

    n is the number of variables, which on a network is K. Radii are fractions of the diagonal of the box.
    """

    draws: int = 1  # EMRP draws this many times n random points
    emrp_k_max: int = 25
    eorp_k_max: int = 15
    first_k: int | None = 1  # EORP's; None is n - 1, with k_max raised to leave as many insertions as from 1
    radius: float = 0.016  # of EORP and EMRP, at n = 16
    neighbours: int = 10  # times n, drawn in each trust region
    climber_radius: float = 0.0016  # with which WS-HC costs about what Table I prints
    stop_early: bool = False  # whether a swarm stops once it has collapsed
    distant_start: float = 0.1  # how far a start at low powers lies from the least towards those with the best SE
    redraw: bool = True  # whether EMRP replaces an infeasible draw
    one_pass: bool = False  # whether EMRP keeps every draw that no earlier one dominates, or only the non-dominated
    growth: float = 0.5  # the radius grows as n to this power; with 0.5 it stays the same fraction of the diagonal
    birth_every: int | None = None  # the iterations between EMRP's births; None is Algorithm 1's timetable

    def options(self, n: int) -> Options:
        """What each of the four solvers is given on a problem with `n` variables."""
        diagonal = n**0.5  # of the box, once each variable is scaled to [0, 1]
        walk = {"radius": self.radius * diagonal * (n / 16) ** (self.growth - 0.5), "neighbours": self.neighbours * n}
        starts = {"draws": self.draws * n, "redraw": self.redraw, "one_pass": self.one_pass}
        first_k, eorp_k_max = self.first_k, self.eorp_k_max
        if first_k is None:
            first_k = max(n - 1, 1)
            eorp_k_max += first_k - 1
        return {
            "EMRP": walk | {"k_max": self.emrp_k_max, "birth_every": self.birth_every} | starts,
            "EORP": walk | {"k_max": eorp_k_max, "first_k": first_k},
            "WS-PSO": {"stop_early": self.stop_early},
            "WS-HC": walk | {"radius": self.climber_radius * diagonal},
        }


REGULAR_BIRTHS = "regular births"
MANY_STARTS = "many starts"
FITTED = "fitted to Table I"  # another name for "many starts"
LETTER = "the text to the letter"
CLOSEST = "closest to the print"

BASE = Reading(draws=30, redraw=False, one_pass=True, first_k=3, growth=0.7)  # what ./run_all.sh fit chooses

# The two readings that the ledger sets side by side. The figures are drawn under the first, which differs from the
# second in EMRP alone. It was chosen with the published hypervolumes in view, so it does not confirm them.
MAIN = {
    REGULAR_BIRTHS: replace(BASE, one_pass=False, birth_every=5, emrp_k_max=20),
    MANY_STARTS: BASE,
}

# Each changes one choice of "many starts", and fits Table I's counts as well.
VARIANTS = {
    "feasible draws only": replace(BASE, redraw=True),
    "k_max 20 for both": replace(BASE, emrp_k_max=20, eorp_k_max=20),
    "a first k of 5": replace(BASE, first_k=5),
    "a longer radius": replace(BASE, radius=0.018),
}


def to_the_letter(base: Reading) -> Reading:
    """What the text says, whatever the table says: K draws, the non-dominated among them, and a first k of K - 1."""
    return replace(base, draws=1, redraw=False, one_pass=False, first_k=None)


# These do not give Table I's counts, so no verdict rests on them. The first has K feasible draws and a first k of 1,
# and each of the next nine changes one of its choices. "defaults" is what the solvers do when given no option.
OTHERS = {
    CLOSEST: Reading(),
    "100 K draws": Reading(draws=100),
    "k_max 15 for both": Reading(emrp_k_max=15),
    "k_max 25 for both": Reading(eorp_k_max=25),
    "a first k of K − 1": Reading(first_k=None),
    "half the radius": Reading(radius=0.008),
    "twice the radius": Reading(radius=0.032),
    "a cheap climber": Reading(climber_radius=0.016),
    "a swarm that stops early": Reading(stop_early=True),
    "a nearer start": Reading(distant_start=0.3),
    "defaults": Reading(draws=100, climber_radius=0.016, stop_early=True),
}

# What the notebooks' parameter `reading` may be.
NAMED = MAIN | {FITTED: BASE} | VARIANTS | {LETTER: to_the_letter(BASE)} | OTHERS


def options(reading: str, users: int) -> Options:
    """Each method's options on a network of so many users, under the reading with this name."""
    if reading not in NAMED:
        raise ValueError(f"reading must be one of {', '.join(map(repr, NAMED))}; got {reading!r}")
    return NAMED[reading].options(users)


def show(options: Options, *methods: str) -> None:
    """Print the options of `methods`, or else of all four, a line for each."""
    for method in methods or options:
        values = {name: round(value, 4) if type(value) is float else value for name, value in options[method].items()}
        print(f"{method + ':':8}" + ", ".join(f"{name}={value}" for name, value in values.items()))


if __name__ == "__main__":  # a dry run for run_all.sh, which gives a reading's name
    try:
        options(sys.argv[1], users=1)
    except ValueError as error:
        sys.exit(str(error))
