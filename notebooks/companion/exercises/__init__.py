"""The exercises' checks. Each takes a student's function, prints what it finds, and returns whether all is right."""

from .experiments import check_equal_budget, check_first_failure, check_good_enough, check_many_weights
from .formulas import (
    check_chebyshev,
    check_distance_left,
    check_fair_step,
    check_losses,
    check_own_score,
    check_power_update,
    check_range_scales,
)
from .released import check_step

__all__ = [
    "check_chebyshev",
    "check_distance_left",
    "check_equal_budget",
    "check_fair_step",
    "check_first_failure",
    "check_good_enough",
    "check_losses",
    "check_many_weights",
    "check_own_score",
    "check_power_update",
    "check_range_scales",
    "check_step",
]
