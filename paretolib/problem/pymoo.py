"""State a pymoo problem in our terms, without importing pymoo."""

from functools import partial
from typing import Any

import numpy as np

from .._checks import Array
from .simulation import Part


def arguments(problem: Any) -> dict[str, Any]:
    """The arguments of the `Problem` that says the same."""
    if isinstance(problem, type) or not all(hasattr(problem, name) for name in ("n_obj", "n_eq_constr", "evaluate")):
        raise ValueError(f"from_pymoo needs an instance of a pymoo problem, got {problem!r}")
    if problem.n_obj < 2:
        raise ValueError(f"from_pymoo needs at least two objectives, but this problem has {problem.n_obj}")
    variables = getattr(problem, "vars", None)
    if variables:
        kinds = [_kind(variable.vtype, name) for name, variable in variables.items()]
        bounds = [(0, 1) if variable.vtype is bool else variable.bounds for variable in variables.values()]
        lower, upper = zip(*bounds, strict=True)
    else:
        kinds = [_kind(problem.vtype or float, "x")] * (problem.n_var if problem.xl is None else np.size(problem.xl))
        lower, upper = ([0] * len(kinds), [1] * len(kinds)) if bool in kinds else (problem.xl, problem.xu)
    if lower is None or upper is None or None in (*lower, *upper):
        raise ValueError("from_pymoo needs bounds, but this problem has no xl or no xu")
    part = partial(Part, partial(_values, problem, kinds), ours=True, loops=problem.elementwise)
    return {
        "objectives": part(0),
        "constraints": part(1),
        "equalities": part(2) if problem.n_eq_constr else None,
        "lower": lower,
        "upper": upper,
        "maximize": (False,) * problem.n_obj,
        "vectorized": True,
        "variable_names": list(variables) if variables else None,
        "integer": [i for i, kind in enumerate(kinds) if kind is not float],
    }


def _kind(vtype: Any, name: str) -> type:
    for kind, family in ((float, np.floating), (int, np.integer), (bool, np.bool_)):
        if np.issubdtype(vtype, family):
            return kind
    raise ValueError(f"from_pymoo needs real, integer or binary variables, but {name} is a choice; number its options")


def _values(problem: Any, kinds: list[type], x: Array) -> tuple[Array, ...]:
    if variables := getattr(problem, "vars", None):
        types = [np.float64 if kind is float else kind for kind in kinds]
        points = np.array([{name: types[i](row[i]) for i, name in enumerate(variables)} for row in x])
    else:
        points = x.astype(kinds[0])
    counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    wanted = [key for key, count in counts.items() if count]
    values = problem.evaluate(points, return_values_of=wanted, return_as_dictionary=True)
    return tuple(np.array(values[key], dtype=float) if key in wanted else np.empty((len(x), 0)) for key in counts)
