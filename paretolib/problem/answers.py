"""Read what a user's functions return. Nothing is reshaped: a wrong shape is an error, and no value is a failure."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._checks import Array, unmasked
from .._labels import Names, by_name, columns

Widths = tuple[int, int]  # how many constraints, and how many equalities

NOT_FINITE = "NaN or infinity"
REAL = {float, np.float64}
FLOAT = np.dtype(float)


class Answer:
    """The values at one point, or at several with a row each.

    A point has failed if any of its values is not finite, and `failure` says why, if that is known. Its constraint
    values may be there all the same.
    """

    __slots__ = ("constraints", "equalities", "failure", "objectives", "widths")

    def __init__(
        self, objectives: Array, constraints: Array, equalities: Array, failure: str = "", widths: Widths | None = None
    ) -> None:
        self.objectives, self.failure = objectives, failure
        self.constraints, self.equalities = constraints, equalities
        self.widths: Widths = widths or (constraints.shape[-1], equalities.shape[-1])

    @property
    def count(self) -> int:
        """How many points it is for."""
        return len(self.objectives) if self.objectives.ndim > 1 else 1

    @property
    def values(self) -> Array:
        """The objectives, the constraints and the equalities, side by side."""
        return np.concatenate([self.objectives, self.constraints, self.equalities], axis=-1)

    @property
    def usable(self) -> Any:
        """For each point, whether all its values are finite."""
        return np.isfinite(self.values).all(axis=-1)

    def inequalities(self, tolerance: float) -> Array:
        """All that must be at most 0: the constraints, each equality less the tolerance, and each negated likewise."""
        if not self.equalities.shape[-1]:
            return self.constraints
        return np.concatenate([self.constraints, self.equalities - tolerance, -self.equalities - tolerance], axis=-1)


def failed(rows: tuple[int, ...], objectives: int, reason: str) -> Answer:
    return Answer(np.full((*rows, objectives), np.nan), np.empty((*rows, 0)), np.empty((*rows, 0)), reason)


def agreed(widths: Widths | None, answer: Answer) -> Widths | None:
    """The widths once `answer` is in. Every usable answer must keep to those that are known.

    A failed answer is never held to them, but sets them if it is the first to have all its constraint values.
    """
    own = answer.widths
    if own == widths:
        return widths
    if not answer.usable.any():
        limits = answer.inequalities(0.0)
        has_them_all = limits.size and np.isfinite(limits).all(axis=-1).any()
        return own if widths is None and has_them_all else widths
    for name, before, now in zip(("constraints", "equalities"), widths or own, own, strict=True):
        if before != now:
            raise ValueError(f"{name} must return the same number of values at every point, got {before}, then {now}")
    return own


def stack(answers: Sequence[Answer], widths: Widths) -> Answer:
    """One answer with a row for each point. Failed answers of other widths are filled with NaN."""
    answers = [answer if answer.widths == widths else _widened(answer, widths) for answer in answers]
    f = np.concatenate([answer.objectives for answer in answers]).reshape(-1, answers[0].objectives.shape[-1])
    g = np.concatenate([answer.constraints for answer in answers]) if widths[0] else np.empty(0)
    h = np.concatenate([answer.equalities for answer in answers]) if widths[1] else np.empty(0)
    return Answer(f, g.reshape(len(f), widths[0]), h.reshape(len(f), widths[1]))


def _widened(answer: Answer, widths: Widths) -> Answer:
    rows = answer.objectives.shape[:-1]
    g = answer.constraints if answer.widths[0] == widths[0] else np.full((*rows, widths[0]), np.nan)
    h = answer.equalities if answer.widths[1] == widths[1] else np.full((*rows, widths[1]), np.nan)
    return Answer(np.full_like(answer.objectives, np.nan), g, h)  # only a failed answer has other widths


def read_objectives(value: Any, rows: tuple[int, ...], names: Names, stated: Names) -> Array:
    """A copy as floats, of shape (*rows, number of names)."""
    if type(value) is not np.ndarray:
        value = unmasked(by_name("objectives", value, names, stated))
    array = _floats("objectives", value, rows, len(names))
    if array.shape == (*rows, len(names)):
        return array
    if not array.ndim and not np.isfinite(array):  # a bare `return np.nan`
        return np.full((*rows, len(names)), np.nan)
    raise _wrong_shape("objectives", array, rows, len(names))


def read_constraints(name: str, value: Any, rows: tuple[int, ...]) -> Array:
    """A copy as floats, of shape (*rows, any number)."""
    labelled = isinstance(value, Mapping)
    _refuse_truth_values(name, list(value.values()) if labelled else value)
    value = unmasked(columns(list(value.values())) if labelled else value)
    array = _floats(name, value, rows, None)
    if array.shape == rows:  # a single constraint
        return array[..., None]
    if array.shape[:-1] == rows:
        return array
    if not array.size or (not array.ndim and not np.isfinite(array)):  # one [] or one NaN for all the points
        return np.full((*rows, array.size), np.nan)
    raise _wrong_shape(name, array, rows, None)


def _floats(name: str, value: Any, rows: tuple[int, ...], width: int | None) -> Array:
    try:
        array = np.array(value)
    except ValueError:
        raise _unexpected(name, rows, width, "values of unequal length") from None
    if array.dtype is FLOAT:
        return array
    kind = array.dtype.kind
    if kind == "O":
        items = [np.nan if item is None or type(item).__name__ == "NAType" else item for item in array.flat]
        if all(hasattr(item, "__float__") for item in items):
            return np.array(items, dtype=float).reshape(array.shape)
    if kind not in "fiub":
        raise _unexpected(name, rows, width, f"{value!r:.80}; only real numbers will do")
    return array.astype(float)


def _refuse_truth_values(name: str, value: Any) -> None:
    """Also among numbers, where NumPy would turn `x < 1` into a constraint that holds where it is False."""
    if isinstance(value, (list, tuple)):
        found = any(isinstance(item, bool) or getattr(item, "dtype", None) == np.bool_ for item in value)
    else:
        array = np.asarray(value)
        kind = array.dtype.kind
        found = kind == "b" or (kind == "O" and not {bool, np.bool_}.isdisjoint(map(type, array.flat)))
    if found:
        meaning = "0 where an equality holds" if name == "equalities" else "at most 0 where a constraint holds"
        raise ValueError(f"{name} returned True or False; return a number that is {meaning}")


def _wrong_shape(name: str, array: Array, rows: tuple[int, ...], width: int | None) -> ValueError:
    hint = ""
    if rows and array.shape[1:] == rows:
        hint = "; np.column_stack gives a row for each point"
    elif not rows and array.shape[1:] == (1,):
        hint = "; x is an array even for one variable, so use x[0]"
    elif width and array.ndim and array.shape[:-1] == rows and array.shape[-1] > width:
        hint = "; for more objectives, give maximize or names an entry for each"
    return _unexpected(name, rows, width, f"shape {array.shape}{hint}")


def _unexpected(name: str, rows: tuple[int, ...], width: int | None, received: str) -> ValueError:
    expected = str((*rows, width or "c")).replace("'", "")
    return ValueError(f"{name}: expected shape {expected}, received {received}")
