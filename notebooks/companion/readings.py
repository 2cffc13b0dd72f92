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
    """An answer to each question that the paper leaves open. The defaults are the reading closest to the print.

    n is the number of variables, which on a network is K. Radii are fractions of the diagonal of the box.
    """

    draws: int = 1  # EMRP starts from this many times n feasible points
    emrp_k_max: int = 25
    eorp_k_max: int = 15
    first_k: int | None = 1  # EORP's; None is n - 1, with k_max raised to leave as many insertions as from 1
    radius: float = 0.016  # of EORP and EMRP
    neighbours: int = 10  # times n, drawn in each trust region
    climber_radius: float = 0.0016  # with which WS-HC costs about what Table I prints
    stop_early: bool = False  # whether a swarm stops once it has collapsed
    distant_start: float = 0.1  # how far a distant start lies from the least powers towards those with the best SE

    def options(self, n: int) -> Options:
        """What each of the four solvers is given on a problem with `n` variables."""
        diagonal = n**0.5  # of the box, once each variable is scaled to [0, 1]
        walk = {"radius": self.radius * diagonal, "neighbours": self.neighbours * n}
        first_k, eorp_k_max = self.first_k, self.eorp_k_max
        if first_k is None:
            first_k = max(n - 1, 1)
            eorp_k_max += first_k - 1
        return {
            "EMRP": walk | {"k_max": self.emrp_k_max, "draws": self.draws * n},
            "EORP": walk | {"k_max": eorp_k_max, "first_k": first_k},
            "WS-PSO": {"stop_early": self.stop_early},
            "WS-HC": walk | {"radius": self.climber_radius * diagonal},
        }


CLOSEST = "closest to the print"


def around(base: Reading) -> dict[str, Reading]:
    """`base`, and each reading that differs from it in one choice. The ledger tries them all."""
    return {
        CLOSEST: base,
        "100 K draws": replace(base, draws=100),
        "k_max 15 for both": replace(base, emrp_k_max=15, eorp_k_max=15),
        "k_max 25 for both": replace(base, emrp_k_max=25, eorp_k_max=25),
        "a first k of K − 1": replace(base, first_k=None),
        "half the radius": replace(base, radius=base.radius / 2),
        "twice the radius": replace(base, radius=base.radius * 2),
        "a cheap climber": replace(base, climber_radius=base.radius),
        "a swarm that stops early": replace(base, stop_early=True),
        "a nearer start": replace(base, distant_start=0.3),
    }


# What the notebooks' parameter `reading` may be. "defaults" is what the library's solvers do when given no option.
NAMED = around(Reading()) | {"defaults": Reading(draws=100, climber_radius=0.016, stop_early=True)}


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
