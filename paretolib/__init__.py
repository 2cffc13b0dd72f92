"""Bi-objective optimisation by evolving random points. docs/reference.md lists the public names."""

from . import ocdma
from .adaptive.solver import adaptive_emrp
from .indicators import hypervolume, hypervolume_share
from .problem import Problem
from .result import Result
from .selection import pareto_front
from .solvers.evolution import emrp, eorp
from .solvers.weighted_sum import ws_hc, ws_pso
from .studies import study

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
    "study",
    "ws_hc",
    "ws_pso",
]
