"""The place from which released programs import `study` and its type `Solver`."""

from .extras.studies import Solver, study

__all__ = ["Solver", "study"]
