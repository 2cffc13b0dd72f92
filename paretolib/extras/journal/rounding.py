"""Recognise a point in a row that a spreadsheet has saved with fewer digits."""

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from ...solvers.box import Box

SPREADSHEET_DIGITS = 15  # the most that one keeps; we write up to 17
TRUSTED_DIGITS = range(6, 15)  # how many it may have left intact: a cell of ordinary width shows at least 6
ROUND_DIGITS, ROUND_ERROR = 3, 1e-9  # a number as short as 0.25 was most likely that short before it was saved
WIDEST = 10.0 ** (1 - TRUSTED_DIGITS[0])  # no error exceeds this part of the number, or of its variable's range


def rounding_errors(x: Array, ranges: Array) -> Array:
    """How far each entry may lie from the number that was written: one unit of its last digit; 0 in an intact row."""
    errors = np.zeros(x.shape)
    for row, point in enumerate(x.tolist()):
        if all(float(f"{value:.{SPREADSHEET_DIGITS}g}") == value for value in point):
            errors[row] = [_last_place(value) for value in point]
    return np.minimum(errors, WIDEST * ranges)


def in_box(x: Array, box: Box) -> tuple[Array, Array, NDArray[np.bool_]]:
    """The points clipped to the box, their rounding errors, and which of them fit the box but for those errors."""
    clipped = x.clip(box.lower, box.upper)
    errors = rounding_errors(x, np.where(box.integer, 0.0, box.upper - box.lower))
    return clipped, errors, box.holds(clipped) & (np.abs(clipped - x) <= errors).all(axis=1)


def _last_place(value: float) -> float:
    mantissa, _, exponent = f"{abs(value):.{TRUSTED_DIGITS[-1] - 1}e}".partition("e")
    digits = len(mantissa.rstrip("0")) - 1
    if digits <= ROUND_DIGITS:
        return ROUND_ERROR * abs(value)
    return 10.0 ** (int(exponent) + 1 - max(digits, TRUSTED_DIGITS[0]))


class RoundedRows:
    """Each answers for one point only. They are sorted by a weighted sum, so that few need to be compared."""

    def __init__(self, x: Array, errors: Array) -> None:
        rows = np.flatnonzero(errors.any(axis=1))
        self._weights = np.sqrt(np.arange(2, x.shape[1] + 2)) / np.abs(x[rows]).max(axis=0, initial=1e-300)
        self._rows = rows[np.argsort(x[rows] @ self._weights)]
        self._x, self._errors = x[self._rows], errors[self._rows]
        self._sums, self._reach = self._x @ self._weights, (self._errors @ self._weights).max(initial=0.0)
        self.taken = np.zeros(len(x), dtype=bool)

    def __len__(self) -> int:
        return len(self._rows)

    def take(self, point: Array) -> int:
        """The first row that holds `point` with fewer digits, or -1."""
        total = point @ self._weights
        near = slice(*self._sums.searchsorted([total - 2 * self._reach, total + 2 * self._reach]))
        rows = self._rows[near][(np.abs(self._x[near] - point) <= self._errors[near]).all(axis=1)]
        rows = rows[~self.taken[rows]]
        if not len(rows):
            return -1
        self.taken[row := int(rows.min())] = True
        return row
