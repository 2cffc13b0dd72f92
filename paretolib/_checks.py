"""Argument checks. Each returns the value in the form the library uses, or raises an error that names it."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Sense = bool | Sequence[bool]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def whole_number(name: str, value: Any, least: int = 1) -> int:
    """A whole number; 1e4 is one."""
    if not _is_number(value) or value != int(value) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(value)


def positive(name: str, value: Any) -> float:
    if not _is_number(value) or value <= 0:
        raise ValueError(f"{name} must be a finite number above 0, got {value!r}")
    return float(value)


def finite(name: str, value: Any) -> Array:
    """A read-only copy of `value` as floats."""
    try:
        if np.iscomplexobj(value):
            raise TypeError("they are complex")
        array = np.array(unmasked(value), dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be real numbers: {error}") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    array.flags.writeable = False
    return array


def number(name: str, value: Any) -> float:
    array = finite(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be one number, got {value!r}")
    return float(array)


def unmasked(value: Any) -> Any:
    """NaN in place of each masked entry; NumPy would otherwise hand over whatever lies under the mask."""
    return value.astype(float).filled(np.nan) if hasattr(value, "filled") else value


def senses(maximize: Any, count: int) -> tuple[bool, ...]:
    """True or False for each objective; a single one stands for `count` of them."""
    each = tuple(maximize) if np.ndim(maximize) == 1 else (maximize,) * count
    if len(each) != count or not all(isinstance(sense, bool | np.bool_) for sense in each):
        raise ValueError(
            f"maximize must be True, False or one of them for each of {count} objectives, got {maximize!r}"
        )
    return tuple(map(bool, each))


def signs(maximize: Sense, count: int = 2) -> Array:
    """The factors that turn the objectives into ones to maximise."""
    return np.where(senses(maximize, count), 1.0, -1.0)
