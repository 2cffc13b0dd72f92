"""Many runs at once, and a cache that keeps the finished ones."""

from .grid import Solver, study

__all__ = ["Solver", "study"]
