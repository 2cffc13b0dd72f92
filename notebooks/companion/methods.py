"""The methods that notebook 06 compares: the paper's four, and those that its parameter `methods` adds."""

import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import paretolib as pl

from . import user_files

Method = Callable[..., Any]  # f(problem, seed=...) returns or yields a Result, or an array with a row for each point

# In Table I's order.
METHODS: dict[str, Callable[..., pl.Result]] = {
    "EMRP": pl.emrp,
    "EORP": pl.eorp,
    "WS-PSO": pl.ws_pso,
    "WS-HC": pl.ws_hc,
}
EXAMPLE = '{"My method": my_function}'


def load_methods(
    methods: str | Path | Mapping[str, Method] | None, *, more: Mapping[str, Method] | None = None
) -> dict[str, Method]:
    """The added methods by name. `methods` is such a mapping, or the path of a Python file that has one as METHODS.

    Any in the mapping `more` come after them.

    >>> list(load_methods({"EORP, defaults": pl.eorp})), load_methods(None)
    (['EORP, defaults'], {})
    """
    first = _loaded(methods)
    return first | _checked(more or {}, "more", before=first)


def wants_settings(method: Method) -> bool:
    """Whether `method` has a parameter `settings`, with no settings of its own as the default."""
    parameter = inspect.signature(method).parameters.get("settings")
    if parameter is None or parameter.kind is parameter.VAR_KEYWORD:
        return False
    default = parameter.default
    return default is parameter.empty or default is None or (isinstance(default, Mapping) and not default)


def _loaded(methods: str | Path | Mapping[str, Method] | None) -> dict[str, Method]:
    if methods is None:
        return {}
    if isinstance(methods, Mapping):
        return _checked(methods, "methods")
    if not isinstance(methods, str | Path) or Path(methods).suffix.lower() != ".py":
        raise ValueError(f"methods must be the path of a .py file, or a mapping like {EXAMPLE}; got {methods!r}")
    path = user_files.find(methods, "methods")
    defined = user_files.run(path)
    if "METHODS" not in defined:
        raise ValueError(f"{path.name} has no METHODS; end it with a line like METHODS = {EXAMPLE}")
    if not isinstance(found := defined["METHODS"], Mapping) or not found:
        raise ValueError(f"METHODS in {path.name} must be a mapping like {EXAMPLE}; got {found!r:.80}")
    return _checked(found, f"METHODS in {path.name}")


def _checked(methods: Mapping[Any, Any], source: str, before: Iterable[str] = ()) -> dict[str, Method]:
    taken = {name.strip().casefold() for name in (*METHODS, *before)}
    for name, method in methods.items():
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise ValueError(f"{source}: a method's name must be one line of text, as in {EXAMPLE}; got {name!r:.80}")
        if name.strip().casefold() in taken:
            raise ValueError(f"{source}: the table already has a method called {name!r}; choose another name")
        taken.add(name.strip().casefold())
        if not callable(method):
            raise ValueError(f"{source}: {name!r} must be a function f(problem, seed=...); got {method!r:.80}")
        try:
            inspect.signature(method).bind("problem", seed=1, **({"settings": {}} if wants_settings(method) else {}))
        except TypeError as error:
            raise ValueError(f"{source}: {name!r} cannot be called as f(problem, seed=...): {error}") from None
    return dict(methods)


if __name__ == "__main__":  # a dry run for run_all.sh, which gives a file's path
    try:
        load_methods(sys.argv[1])
    except (ValueError, OSError) as error:
        sys.exit(str(error))
