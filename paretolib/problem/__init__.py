"""A user's problem: how it is stated, and how the answers of its functions are read."""

from typing import Any

from . import pymoo
from .definition import Problem, from_joint
from .simulation import Part

__all__ = ["Problem", "from_joint"]


def _part(function: Any, index: int, x: Any) -> Any:  # a problem that release e5c75b6 pickled names these two
    return Part(function, index, ours=True)(x)


def _pymoo_values(problem: Any, x: Any) -> Any:
    return pymoo._values(problem, [float] * x.shape[1], x)
