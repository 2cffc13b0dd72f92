"""Multi-objective optimisation by evolving random points. docs/reference.md lists the public names.

To read this library beside the paper, open these files and skip the rest:

    solvers/evolution.py      Algorithms 1 and 2: EORP and EMRP
    solvers/weighted_sum.py   Algorithms 3 and 4: the weighted sums
    solvers/sampling.py       the random points that they draw
    ocdma/network.py          the network, its spectral and energy efficiency, and its constraints

A `Problem` goes into a solver, and a `Result` comes out. `solvers/run.py` is what every solver runs on, and
`extras/` holds all that goes beyond the paper. An extra is loaded when it is first used.
"""

from typing import TYPE_CHECKING

from . import ocdma
from ._lazy import on_first_use
from .problem import Problem
from .result import Result
from .solvers.evolution import emrp, eorp

if TYPE_CHECKING:
    from .extras.adaptive.solver import adaptive_emrp
    from .extras.adaptive.suggest import suggest
    from .extras.journal.table import read_journal
    from .extras.studies.grid import study
    from .extras.tables.selection import pareto_front
    from .indicators import hypervolume, hypervolume_share
    from .solvers.weighted_sum import ws_hc, ws_pso

on_first_use(
    globals(),
    adaptive_emrp=".extras.adaptive.solver",
    hypervolume=".indicators",
    hypervolume_share=".indicators",
    indicators=".indicators",
    pareto_front=".extras.tables.selection",
    read_journal=".extras.journal.table",
    studies=".studies",
    study=".extras.studies.grid",
    suggest=".extras.adaptive.suggest",
    ws_hc=".solvers.weighted_sum",
    ws_pso=".solvers.weighted_sum",
)

__version__ = "1.0.0"

__all__ = [
    "Problem",
    "Result",
    "adaptive_emrp",
    "emrp",
    "eorp",
    "hypervolume",
    "hypervolume_share",
    "ocdma",
    "pareto_front",
    "read_journal",
    "study",
    "suggest",
    "ws_hc",
    "ws_pso",
]
