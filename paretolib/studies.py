"""The place from which released programs import `study` and its type `Solver`."""

from .extras.studies.grid import Solver, study

__all__ = ["Solver", "study"]
