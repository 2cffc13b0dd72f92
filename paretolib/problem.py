"""What is to be optimised: two objectives on a box, with optional constraints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import Array, Sense, finite, senses, unmasked

Function = Callable[[Array], Any]
Joint = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Two objectives of x, for lower <= x <= upper and constraints(x) <= 0.

    objectives: x -> two numbers.
    lower, upper: one finite bound for each variable. Equal bounds fix a variable.
    maximize: True, False, or one of them for each objective.
    constraints: x -> one number or several, each at most 0 where x is feasible.
    vectorized: the functions take m points as (m, n) and return (m, 2) and (m, c).
    names, variable_names: labels for plots and tables.
    scales: what the paper's solvers divide each objective by before adding them; by default they measure it.
    """

    objectives: Function
    lower: Array
    upper: Array
    maximize: tuple[bool, bool]
    constraints: Function | None
    vectorized: bool
    names: tuple[str, ...]
    variable_names: tuple[str, ...]
    scales: Array | None
    _joint: Joint | None = field(default=None, init=False)

    def __init__(
        self,
        objectives: Function,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        maximize: Sense,
        constraints: Function | None = None,
        vectorized: bool = False,
        names: Sequence[str] | None = None,
        variable_names: Sequence[str] | None = None,
        scales: ArrayLike | None = None,
    ) -> None:
        if not callable(objectives):
            raise ValueError(f"objectives must be one function that returns two numbers, got {objectives!r}")
        if constraints is not None and not callable(constraints):
            raise ValueError(f"constraints must be one function that returns all their values, got {constraints!r}")
        lower, upper = _box(lower, upper)
        if scales is not None:
            scales = finite("scales", scales)
            if scales.shape != (2,) or (scales <= 0).any():
                raise ValueError(f"scales must be two numbers above 0, got {scales.tolist()}")
        names = _labels("names", names, "f", 2)
        variable_names = _labels("variable_names", variable_names, "x", len(lower))
        if len({*names, *variable_names}) < len(lower) + 2:
            raise ValueError("names and variable_names label the columns of one table, so they must all differ")
        vars(self).update(
            objectives=objectives,
            lower=lower,
            upper=upper,
            maximize=senses(maximize),
            constraints=constraints,
            vectorized=bool(vectorized),
            names=names,
            variable_names=variable_names,
            scales=scales,
        )

    def __repr__(self) -> str:
        goals = [f"{'maximise' if up else 'minimise'} {n}" for up, n in zip(self.maximize, self.names, strict=True)]
        kind = "with constraints" if self.constraints else "bounds only"
        return f"Problem: {' and '.join(goals)}; n = {len(self.lower)}, {kind}"

    @classmethod
    def from_pymoo(cls, problem: Any) -> "Problem":
        """A pymoo problem with two objectives, bounded real variables and no equality constraints."""
        if not all(hasattr(problem, name) for name in ("n_obj", "n_eq_constr", "evaluate")):
            raise ValueError(f"from_pymoo needs an instance of a pymoo problem, got {problem!r}")
        if problem.n_obj != 2:
            raise ValueError(f"from_pymoo needs two objectives, but this problem has {problem.n_obj}")
        if problem.n_eq_constr:
            raise ValueError("from_pymoo cannot take equality constraints; write each as abs(h) - tolerance <= 0")
        variables = getattr(problem, "vars", None)
        if variables:
            real = all(variable.vtype is float for variable in variables.values())
        else:
            real = problem.vtype is None or np.issubdtype(problem.vtype, np.floating)
        if not real:
            raise ValueError("from_pymoo needs real variables, but this problem has integer, binary or mixed ones")
        if problem.xl is None or problem.xu is None:
            raise ValueError("from_pymoo needs bounds, but this problem has no xl or no xu")
        lower, upper = ([ends[name] for name in variables] if variables else ends for ends in (problem.xl, problem.xu))
        names = list(variables) if variables else None
        return from_joint(partial(_pymoo_values, problem), lower, upper, maximize=False, variable_names=names)

    def evaluate(self, x: ArrayLike) -> tuple[Array, Array]:
        """The objectives (m, 2) and the constraints (m, c) at m points (m, n), in the user's units and signs."""
        x = np.asarray(x, dtype=float)
        if x.ndim != 2 or x.shape[1] != len(self.lower):
            raise ValueError(f"x: expected shape (m, {len(self.lower)}), received shape {x.shape}")
        if self._joint is not None:
            return self._joint(x)
        f = self._call("objectives", self.objectives, x, 2)
        return f, self._call("constraints", self.constraints, x, None) if self.constraints else np.empty((len(x), 0))

    def _call(self, name: str, function: Function, x: Array, width: int | None) -> Array:
        x = x.copy()  # the function may write into its argument
        if self.vectorized:
            return _returned(name, function(x), (len(x),), width)
        rows = [_returned(name, function(point), (), width) for point in x]
        if len(counts := {len(row) for row in rows}) > 1:
            raise ValueError(f"{name} must return the same number of values at every point, got {sorted(counts)}")
        return np.array(rows)


def from_joint(function: Joint, lower: ArrayLike, upper: ArrayLike, **options: Any) -> Problem:
    """A problem whose objectives and constraints come from one vectorised computation, done once for each point."""
    objectives, constraints = partial(_part, function, 0), partial(_part, function, 1)
    problem = Problem(objectives, lower, upper, constraints=constraints, vectorized=True, **options)
    vars(problem)["_joint"] = function
    return problem


def _part(function: Joint, index: int, x: ArrayLike) -> Array:
    values = function(np.atleast_2d(np.asarray(x, dtype=float)))[index]
    return values[0] if np.ndim(x) == 1 else values


def _pymoo_values(problem: Any, x: Array) -> tuple[Array, Array]:
    variables = getattr(problem, "vars", None)
    points = np.array([dict(zip(variables, row, strict=True)) for row in x]) if variables else x.copy()
    f, g = problem.evaluate(points, return_values_of=["F", "G"])
    return np.array(f, dtype=float), np.array(g, dtype=float) if problem.n_ieq_constr else np.empty((len(x), 0))


def _returned(name: str, value: Any, rows: tuple[int, ...], width: int | None) -> Array:
    """What a user's function returned, copied as floats of shape (*rows, width). Any width will do for None."""
    try:
        array = np.asarray(unmasked(value))
    except ValueError:
        raise _unexpected(name, rows, width, "values of unequal length") from None
    kind = array.dtype.kind
    if kind not in "fiub" and not (kind == "O" and all(hasattr(item, "__float__") for item in array.flat)):
        raise _unexpected(name, rows, width, f"{value!r:.80}; only real numbers will do")
    if width is None and _has_truth_values(value, array):
        raise ValueError(f"{name} returned True or False; return a number that is at most 0 where a constraint holds")
    if width is None and array.shape == rows:  # a single constraint
        array = array[..., None]
    if array.ndim != len(rows) + 1 or array.shape[:-1] != rows or width not in (None, array.shape[-1]):
        if width and not rows and not array.ndim and not np.isfinite(float(array)):  # a bare `return np.nan`
            return np.full(width, np.nan)
        hint = "; np.column_stack gives a row for each point" * bool(rows and array.shape[1:] == rows)
        hint += "; x is an array even for one variable, so use x[0]" * (not rows and array.shape[1:] == (1,))
        raise _unexpected(name, rows, width, f"shape {np.shape(value)}{hint}")
    return array.astype(float)


def _has_truth_values(value: Any, array: NDArray[Any]) -> bool:
    """Also in a list with numbers, where NumPy would turn `x < 1` into a constraint that holds where it is False."""
    return array.dtype == bool or (
        isinstance(value, list | tuple) and not {bool, np.bool_}.isdisjoint(map(type, value))
    )


def _unexpected(name: str, rows: tuple[int, ...], width: int | None, received: str) -> ValueError:
    expected = str((*rows, width or "c")).replace("'", "")
    return ValueError(f"{name}: expected shape {expected}, received {received}")


def _box(lower: ArrayLike, upper: ArrayLike) -> tuple[Array, Array]:
    lower, upper = np.atleast_1d(finite("lower", lower), finite("upper", upper))
    if lower.ndim != 1 or lower.shape != upper.shape or not lower.size:
        raise ValueError(f"lower and upper need one bound for each variable, got shapes {lower.shape}, {upper.shape}")
    if (lower > upper).any():
        i = int(np.argmax(lower > upper))
        raise ValueError(f"lower[{i}] = {lower[i]:g} is above upper[{i}] = {upper[i]:g}")
    with np.errstate(over="ignore"):
        finite("upper - lower", upper - lower)
    return lower, upper


def _labels(name: str, labels: Sequence[str] | None, prefix: str, count: int) -> tuple[str, ...]:
    if labels is None:
        return tuple(f"{prefix}{i + 1}" for i in range(count))
    ordered = hasattr(labels, "__len__") and not isinstance(labels, str | set | frozenset)
    if not ordered or len(labels) != count or not all(isinstance(label, str) for label in labels):
        raise ValueError(f"{name} must be a list of {count} strings, got {labels!r}")
    return tuple(labels)
