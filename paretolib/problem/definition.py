"""What is to be optimised: two or more objectives on a box, with optional constraints."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, Sense, finite, number, senses
from .._labels import Names, by_name, labels, positions, text_keys
from . import pymoo
from .answers import FLOAT, REAL, Answer, agreed, failed, read_constraints, read_objectives, stack
from .simulation import PARTS, Part, Simulated

Function = Callable[[Array], Any]
Catch = tuple[type[BaseException], ...]

NO_VALUES = np.empty(0)
SEQUENCES = (tuple, list)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Objectives of x, for lower <= x <= upper, constraints(x) <= 0 and equalities(x) = 0.

    objectives: x -> a number for each objective, in order or by name. None or NaN marks a point that failed.
        With None in place of the function, the points are run by hand, and `suggest` says which.
    lower, upper: one finite bound for each variable. Equal bounds fix a variable.
    maximize: True, False, or one of them for each objective.
    constraints: x -> one number or several, each at most 0 where x is feasible.
    equalities: x -> one number or several, each within `tolerance` of 0 where x is feasible.
        For points that are run by hand, these two are the rules known in advance, which every suggestion keeps.
    log: the variables, by index or by name, that are searched evenly in their logarithm.
    integer: the variables, likewise, that take whole values only.
    vectorized: the functions take m points as (m, n), and return a row for each.
    names, variable_names: labels for plots and tables. There are two objectives unless `names` or `maximize` has more.
    scales: what the paper's solvers divide each objective by before adding them; by default they measure it.
    _stated: not for you to set. It hands the order of a Series' labels on through `dataclasses.replace`.

    >>> pl.Problem(lambda x: (x.prod(), x.sum()), [1, 1], [9, 9], maximize=(True, False), names=("area", "fence"))
    Problem: maximise area and minimise fence; n = 2, bounds only
    """

    objectives: Any  # a Function, or None if the points are run by hand
    lower: Array
    upper: Array
    maximize: tuple[bool, ...]
    constraints: Function | None
    vectorized: bool
    names: Names
    variable_names: Names
    scales: Array | None
    equalities: Function | None = None
    tolerance: float = 1e-6
    log: tuple[int, ...] = ()
    integer: tuple[int, ...] = ()
    _stated: tuple[Names, Names] = ((), ())  # for `by_name`: the labels of `maximize` or `scales`, and of the bounds

    def __init__(
        self,
        objectives: Function | None,
        lower: ArrayLike | Mapping[str, float],
        upper: ArrayLike | Mapping[str, float],
        *,
        maximize: Sense | Mapping[str, bool],
        constraints: Function | None = None,
        equalities: Function | None = None,
        tolerance: float = 1e-6,
        log: Iterable[int | str] = (),
        integer: Iterable[int | str] = (),
        vectorized: bool = False,
        names: Sequence[str] | None = None,
        variable_names: Sequence[str] | None = None,
        scales: ArrayLike | Mapping[str, float] | None = None,
        _stated: tuple[Names, Names] = ((), ()),
    ) -> None:
        for name, function in zip(PARTS, (objectives, constraints, equalities), strict=True):
            if function is not None and not callable(function):
                raise ValueError(f"{name} must be one function that returns all their values, got {function!r}")
        if number("tolerance", tolerance) < 0:
            raise ValueError(f"tolerance must be at least 0, got {tolerance!r}")
        stated = (text_keys(maximize, scales) or _stated[0], text_keys(lower, upper) or _stated[1])
        names, maximize = _goals(names, maximize, stated[0])
        if scales is not None:
            scales = finite("scales", by_name("scales", scales, names, stated[0]))
            if scales.shape != (len(names),) or (scales <= 0).any():
                raise ValueError(f"scales must be {len(names)} numbers above 0, got {scales.tolist()}")
        variable_names, lower, upper = _box(variable_names, lower, upper, _stated[1])
        if len({*names, *variable_names}) < len(names) + len(lower):
            raise ValueError("names and variable_names label the columns of one table, so they must all differ")
        vars(self).update(
            objectives=objectives,
            lower=lower,
            upper=upper,
            maximize=maximize,
            constraints=constraints,
            equalities=equalities,
            tolerance=float(tolerance),
            log=positions("log", log, variable_names),
            integer=positions("integer", integer, variable_names),
            vectorized=bool(vectorized),
            names=names,
            variable_names=variable_names,
            scales=scales,
            _stated=stated,
        )
        for i in self.log:
            if lower[i] <= 0:
                raise ValueError(f"log needs bounds above 0, but {variable_names[i]} starts at {lower[i]:g}")
        for i in self.integer:
            if np.ceil(lower[i]) > upper[i]:
                raise ValueError(f"integer {variable_names[i]} has no whole value from {lower[i]:g} to {upper[i]:g}")

    def __repr__(self) -> str:
        goals = [f"{'maximise' if up else 'minimise'} {n}" for up, n in zip(self.maximize, self.names, strict=True)]
        kinds = ", ".join(f"{len(getattr(self, kind))} {kind}" for kind in ("integer", "log") if getattr(self, kind))
        parts = [name for name in PARTS[1:] if getattr(self, name)] + ["no function"] * (self.objectives is None)
        variables = f"n = {len(self.lower)} ({kinds})" if kinds else f"n = {len(self.lower)}"
        rest = f"with {' and '.join(parts)}" if parts else "bounds only"
        return f"Problem: {', '.join(goals[:-1])} and {goals[-1]}; {variables}, {rest}"

    @classmethod
    def from_simulation(cls, simulate: Function, lower: ArrayLike, upper: ArrayLike, **options: Any) -> "Problem":
        """For `simulate`: x -> (objectives, constraints), called once for each point.

        (None, constraints) is a point that failed, but whose constraint values a solver can still learn from.
        `lower`, `upper` and the `options` are `Problem`'s.

        >>> pl.Problem.from_simulation(lambda x: ((x[0], 1 / x[0]), [x[0] - 2]), lower=[1], upper=[5], maximize=False)
        Problem: minimise f1 and minimise f2; n = 1, with constraints
        """
        if not callable(simulate):
            raise ValueError(f"simulate must be a function that returns (objectives, constraints), got {simulate!r}")
        if "constraints" in options:
            raise ValueError("constraints come from simulate, which returns (objectives, constraints)")
        return cls(Part(simulate, 0), lower, upper, constraints=Part(simulate, 1), **options)

    @classmethod
    def from_pymoo(cls, problem: Any, **options: Any) -> "Problem":
        """A pymoo `problem` with bounded real, integer or binary variables. The `options` are `Problem`'s.

        >>> from pymoo.problems import get_problem
        >>> pl.Problem.from_pymoo(get_problem("bnh"))
        Problem: minimise f1 and minimise f2; n = 2, with constraints
        """
        return cls(**(pymoo.arguments(problem) | options))

    def evaluate(self, x: ArrayLike) -> tuple[Array, Array]:
        """The objectives and the constraints at the m points `x` (m, n): a row each, in the user's units and signs.

        Each equality h counts as two more constraints: all the h - tolerance come first, then the -h - tolerance.

        >>> pl.Problem(lambda x: (x[0], 1 / x[0]), 1, 5, maximize=False, constraints=lambda x: x - 3).evaluate([[2]])
        (array([[2. , 0.5]]), array([[-1.]]))
        """
        require_function(self, "evaluate")
        x = np.asarray(by_name("x", x, self.variable_names, self._stated[1]), dtype=float)
        if x.ndim != 2 or x.shape[1] != len(self.lower):
            raise ValueError(f"x: expected shape (m, {len(self.lower)}), received shape {x.shape}")
        answers = [ask(self, x)] if self.vectorized else [ask(self, point) for point in x]
        answer = answers[0] if self.vectorized else joined(answers or [failed((0,), len(self.names), "")])
        constraints = answer.inequalities(self.tolerance)
        all_failed = all(each.failure for each in answers)
        if all_failed and (self.constraints or self.equalities) and not constraints.size:
            constraints = np.full((len(x), 1), np.nan)  # their number is unknown, and none would pass for feasible
        return answer.objectives, constraints


def joined(answers: list[Answer]) -> Answer:
    """Usable answers set the widths, since a failed one may hold a placeholder of any length."""
    seen = {answer.widths for answer in answers}
    usable_first = sorted(answers, key=lambda answer: not answer.usable) if len(seen) > 1 else []
    return stack(answers, reduce(agreed, usable_first, None) or max(seen))


def require_function(problem: Problem, caller: str) -> None:
    """Refuse a problem whose points are run by hand."""
    if problem.objectives is None:
        raise ValueError(
            f"{caller} needs a function to call, and this problem has none; "
            "pl.suggest(problem, table) gives the next points to run by hand"
        )


def ask(problem: Problem, x: Array, catch: Catch = ()) -> Answer:
    """Call the objectives, the constraints and the equalities in turn, at one point or, if vectorised, at several."""
    g = h = NO_VALUES if x.ndim == 1 else np.empty((len(x), 0))
    simulated: Simulated = {}
    try:
        f = _values("objectives", problem.objectives, problem, x, catch, simulated)
        if problem.constraints is not None:
            g = _values("constraints", problem.constraints, problem, x, catch, simulated)
        if problem.equalities is not None:
            h = _values("equalities", problem.equalities, problem, x, catch, simulated)
    except _Failure as failure:
        answer = failed(x.shape[:-1], len(problem.names), str(failure))
        return _with_simulated_constraints(answer, problem, x, simulated)
    return Answer(f, g, h, "", (0, 0) if g is h else None)  # stating the widths is faster than measuring them


def _with_simulated_constraints(answer: Answer, problem: Problem, x: Array, simulated: Simulated) -> Answer:
    """A failed `answer`, with the constraint values if a simulation has already given them."""
    part = problem.constraints
    if isinstance(part, Part) and id(part.simulate) in simulated:
        with suppress(_Failure, ValueError):  # anything may stand in their place at a point that failed
            g = _values("constraints", part, problem, x, (), simulated)
            h = answer.equalities if problem.equalities is None else np.full((*x.shape[:-1], 1), np.nan)
            return Answer(answer.objectives, g, h, answer.failure)
    return answer


class _Failure(Exception):
    """A function has no value at this point, so those after it are not called."""


def _values(name: str, function: Any, problem: Problem, x: Array, catch: Catch, simulated: Simulated) -> Array:
    part = function if type(function) is Part else None
    try:
        value = part.once(x, simulated) if part else function(x.copy())  # it may write into x
    except catch as error:
        raise _Failure(f"{type(error).__name__}: {error}") from None
    if part:
        value = part.pick(value, x.shape[:-1])
        if part.ours:
            return value
    names = problem.names if name == "objectives" else None
    if x.ndim == 1:  # a few plain numbers, or one constraint's, need no more checks
        are_floats = type(value) in SEQUENCES and REAL.issuperset(map(type, value))
        if are_floats and (not names or len(value) == len(names)):
            return np.array(value, FLOAT)
        if type(value) in REAL and not names:
            return np.array((value,), FLOAT)
    if value is None:
        raise _Failure(f"None from {name}")
    rows = x.shape[:-1]
    return read_objectives(value, rows, names, problem._stated[0]) if names else read_constraints(name, value, rows)


def from_joint(function: Function, lower: ArrayLike, upper: ArrayLike, **options: Any) -> Problem:
    """`from_simulation` for our own vectorised functions, whose answers need no checking."""
    objectives, constraints = (Part(function, index, ours=True) for index in range(2))
    return Problem(objectives, lower, upper, constraints=constraints, vectorized=True, **options)


def _goals(names: Any, maximize: Any, stated: Names) -> tuple[Names, tuple[bool, ...]]:
    """The objectives' names and directions. Either may tell how many there are."""
    if names is None and isinstance(maximize, Mapping):
        names = list(maximize)
    counts = (len(told) for told in (maximize, names) if isinstance(told, Mapping) or np.ndim(told) == 1)
    count = next(counts, 2)
    if count < 2:
        raise ValueError(f"{'names' if np.isscalar(maximize) else 'maximize'} must describe at least two objectives")
    names = labels("names", names, "f", count)
    return names, senses(by_name("maximize", maximize, names, stated), count)


def _box(names: Any, lower: Any, upper: Any, stated: Names) -> tuple[Names, Array, Array]:
    """The variables' names and bounds."""
    if names is None and isinstance(lower, Mapping):
        names = list(lower)
    if keys := text_keys(lower, upper):
        order = labels("variable_names", names, "x", len(keys))
        if names is None and set(keys) != set(order):
            order = keys
        lower, upper = by_name("lower", lower, order, stated), by_name("upper", upper, order, stated)
    lower, upper = np.atleast_1d(finite("lower", lower), finite("upper", upper))
    if lower.ndim != 1 or lower.shape != upper.shape or not lower.size:
        raise ValueError(f"lower and upper need one bound for each variable, got shapes {lower.shape}, {upper.shape}")
    if (lower > upper).any():
        i = int(np.argmax(lower > upper))
        raise ValueError(f"lower[{i}] = {lower[i]:g} is above upper[{i}] = {upper[i]:g}")
    with np.errstate(over="ignore"):
        finite("upper - lower", upper - lower)
    return labels("variable_names", names, "x", len(lower)), lower, upper
