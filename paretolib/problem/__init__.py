"""A user's problem: how it is stated, and how the answers of its functions are read."""

from .definition import Problem, from_joint

__all__ = ["Problem", "from_joint"]
