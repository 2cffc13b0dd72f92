"""What a problem's functions are made of: their code, and each value that the code names.

Each ingredient has a name, such as objectives.prices['steel'], and a fingerprint of its own. So a change can be named,
and a counter that the functions themselves advance can be told from the price beside it.
"""

import dis
import sys
from collections import deque
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from ...problem import Problem
from ...problem.simulation import PARTS, Part
from .fingerprint import code_within, fingerprint, members
from .modules import digest, is_installed, is_own, locate

MOST_ENTRIES = 30  # a longer list or dict is one ingredient


def ingredients(problem: Problem) -> dict[str, str]:
    """The fingerprint of each, by its name. What cannot be read, such as an open connection, is left out."""
    found, opened = {}, {}
    waiting = deque((name, getattr(problem, name)) for name in PARTS)
    while waiting:
        name, value = waiting.popleft()
        value = value.simulation.function if type(value) is Part else value
        with suppress(Exception):
            itself, parts = _taken_apart(value)
            found[name] = fingerprint(itself)[:16]
            if parts and id(value) not in opened:
                opened[id(value)] = value
                waiting.extend((name + suffix, part) for suffix, part in parts.items())
            for module, file in _own_files(value).items():  # workers import these afresh, even if we have not
                found[f"{module}{Path(file).suffix}"] = str(digest(file))[:16]
    return found


def _taken_apart(value: Any) -> tuple[Any, dict[str, Any]]:
    """What `value` is apart from its parts; and the parts, each under what it adds to the name."""
    kind = type(value)
    if kind in (list, tuple) and len(value) <= MOST_ENTRIES:
        return len(value), {f"[{index}]": item for index, item in enumerate(value)}
    if kind is dict and len(value) <= MOST_ENTRIES and all(isinstance(key, str | int) for key in value):
        return list(value), {f"[{key!r}]": item for key, item in value.items()}
    itself: Any = value
    parts: dict[str, Any] = {}
    if kind is FunctionType:
        itself, parts = _function_taken_apart(value)
    elif kind is MethodType:
        itself, parts = "method", {"self": value.__self__, value.__name__: value.__func__}
    elif kind is partial:
        itself, parts = "partial", {"func": value.func, "args": value.args, **value.keywords}
    elif isinstance(value, ModuleType):
        itself, parts = value.__name__, members(value) if is_own(value) else {}
    elif isinstance(value, type):
        own = is_own(sys.modules.get(value.__module__))
        itself, parts = value.__qualname__, {"bases": value.__bases__, **members(value)} if own else {}
    elif kind is SimpleNamespace or kind.__module__.startswith("paretolib.") or _is_plain_object(kind):
        slots = {name: getattr(value, name, None) for name in getattr(kind, "__slots__", ())}
        itself, parts = "object", {"class": kind, **slots, **getattr(value, "__dict__", {})}
    return itself, {f".{name}": part for name, part in parts.items()}


def _function_taken_apart(function: FunctionType) -> tuple[Any, dict[str, Any]]:
    code, scope = function.__code__, function.__globals__
    parts = {"defaults": function.__defaults__, **(function.__kwdefaults__ or {}), **vars(function)}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the variable has no value yet
            parts[name] = cell.cell_contents
    if not is_own(sys.modules.get(scope.get("__name__", ""))):
        return function.__qualname__, parts
    return code, parts | {name: scope[name] for name in _named_by(function, "LOAD_GLOBAL") if name in scope}


def _is_plain_object(kind: type) -> bool:
    """Whether it is a class of the user's whose objects keep all their state in attributes, unlike a named tuple."""
    own = is_own(sys.modules.get(kind.__module__))
    return own and kind.__new__ is object.__new__


def _own_files(value: Any) -> dict[str, str]:
    """The user's modules that define or are imported by a function, each with its file."""
    if type(value) is not FunctionType or not is_own(sys.modules.get(value.__module__)):
        return {}
    modules = {value.__module__, *_named_by(value, "IMPORT_NAME")} - {"__main__", "__mp_main__"}
    files = {name: locate(name) or "" for name in sorted(modules)}
    return {name: file for name, file in files.items() if Path(file).is_file() and not is_installed(file)}


def _named_by(function: FunctionType, operation: str) -> list[str]:
    steps = (step for code in code_within(function.__code__) for step in dis.get_instructions(code))
    return [step.argval for step in steps if step.opname == operation]
