"""Fingerprints: hashes of values together with the user's code in them, which may exist only in a notebook's memory.

A problem's ingredients are its functions' code, and each value that the code names, such as objectives.prices['steel'].
Each has a fingerprint of its own, so that a change can be named, and a counter can be told from the price beside it.
Journals keep these names and hashes: whatever alters them makes an old journal warn of a change.
"""

import dis
import hashlib
import pickle
import random
import sys
from collections import deque
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ...problem import Problem
from ...problem.simulation import PARTS, Part
from .modules import MAIN, digest, is_installed, is_own, locate

MOST_ENTRIES = 30  # a longer list or dict is one ingredient
GLOBALS = ("LOAD_GLOBAL", "LOAD_NAME")  # the bytecode operations that read one
GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
# Python seeds these anew in each process, and objects such as SciPy's distributions hold one though they never draw.
GLOBAL_GENERATORS = [draw.__self__ for draw in (np.random.random, random.random)]  # type: ignore[attr-defined]


def fingerprint(value: Any, *, seeds: bool = True, version: int = 2) -> str:
    """The same in every process, and for a worker's copy. With `seeds`, the user's random generators count too.

    Version 1 serves only to check the notes that hold it, since it can tell a value from its copy.
    """
    pickler, unreadable = _Hasher(seeds, version), {}
    pickler.dump(value)
    for module in pickler.modules:  # the user's, which count whole; the list grows as one leads to another
        for name, member in _members(module).items():
            try:
                pickler.dump([name, member])
            except Exception as error:  # a lock or an open file, say; harmless unless some code uses it
                unreadable[name] = error
    for name in pickler.names & unreadable.keys():
        raise unreadable[name]
    return pickler.hash.hexdigest()


def ingredients(problem: Problem, version: int = 2) -> dict[str, str]:
    """The fingerprint of each, by its name. What cannot be read, such as an open connection, is left out."""
    found, opened = {}, {}
    waiting = deque((name, getattr(problem, name)) for name in PARTS)
    while waiting:
        name, value = waiting.popleft()
        value = value.simulate if type(value) is Part else value
        with suppress(Exception):
            itself, parts = _taken_apart(value)
            found[name] = fingerprint(itself, seeds=False, version=version)[:16]
            if parts and id(value) not in opened:
                opened[id(value)] = value
                waiting.extend((name + suffix, part) for suffix, part in parts.items())
            if type(value) is FunctionType and _is_own(value.__module__):  # workers read its modules from their files
                for module in sorted({value.__module__, *_names(value.__code__, "IMPORT_NAME")} - MAIN):
                    if (file := locate(module)) and not is_installed(file) and (content := digest(file)):
                        found[module + Path(file).suffix] = content[:16]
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
        own, closure, used = _variables(value, *GLOBALS)
        itself = value.__code__ if own else value.__qualname__
        parts = {"defaults": value.__defaults__, **(value.__kwdefaults__ or {}), **vars(value), **closure, **used}
    elif kind is MethodType:
        itself, parts = "method", {"self": value.__self__, value.__name__: value.__func__}
    elif kind is partial:
        itself, parts = "partial", {"func": value.func, "args": value.args, **value.keywords}
    elif isinstance(value, ModuleType):
        itself, parts = value.__name__, _members(value) if is_own(value) else {}
    elif isinstance(value, type):
        itself = value.__qualname__
        parts = {"bases": value.__bases__, **_members(value)} if _is_own(value.__module__) else {}
    elif kind is SimpleNamespace or kind.__module__.startswith("paretolib.") or _is_plain_object(kind):
        slots = {name: getattr(value, name, None) for name in getattr(kind, "__slots__", ())}
        itself, parts = "object", {"class": kind, **slots, **getattr(value, "__dict__", {})}
    return itself, {f".{name}": part for name, part in parts.items()}


class _Hasher(pickle.Pickler):
    """Hashes a pickle. Pickle would only name a function or a class, so the user's own are spelled out."""

    def __init__(self, seeds: bool, version: int) -> None:
        self.hash, self.seeds, self.version = hashlib.sha256(), seeds, version
        super().__init__(SimpleNamespace(write=self.hash.update), protocol=4)
        self.seen: dict[Any, int] = {}
        self.modules: list[ModuleType] = []
        self.names: set[str] = set()

    def persistent_id(self, value: Any) -> Any:
        if (type(value) is str or isinstance(value, np.dtype)) and self.version > 1:
            return sys.intern(repr(value))  # or the pickle would depend on whether two equal ones are one object
        if isinstance(value, GENERATORS) and (value in GLOBAL_GENERATORS or not self.seeds):
            if self.version == 1:
                raise ValueError("version 1 hashed the generator's state, which cannot be had again")
            return "a random generator"
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names
        if isinstance(value, staticmethod | classmethod | property | cached_property):
            return [getattr(value, part, None) for part in ("__func__", "fget", "func")]
        if not isinstance(value, FunctionType | ModuleType | type):
            return [value.__wrapped__] if hasattr(value, "cache_clear") else None  # functools.cache hides a function
        if value in self.seen:
            return [self.seen[value]]
        self.seen[value] = len(self.seen)
        if isinstance(value, ModuleType):
            self.modules += [value] if is_own(value) else []
            return [value.__name__, _version(value.__name__)]
        name = [value.__qualname__, _version(value.__module__)]
        if isinstance(value, type):
            return [name, value.__bases__, _members(value)] if _is_own(value.__module__) else name
        own, closure, used = _variables(value, *GLOBALS) if self.version > 1 else _variables(value)
        self.names.update(names := _names(value.__code__) if own else [])
        imported = [sys.modules[name] for name in names if name in sys.modules and _is_own(name)]
        state = [value.__defaults__, value.__kwdefaults__, vars(value), list(closure.values())]
        return [name, value.__code__, *state, [used, imported] if own else []]


def _variables(function: FunctionType, *operations: str) -> tuple[bool, dict[str, Any], dict[str, Any]]:
    """Whether the function is the user's, the variables in its closure, and, if it is, the globals that it names."""
    code, scope, closure = function.__code__, function.__globals__, {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the variable has no value yet
            closure[name] = cell.cell_contents
    own = _is_own(scope.get("__name__", ""))
    return own, closure, {name: scope[name] for name in _names(code, *operations) if name in scope} if own else {}


def _names(code: CodeType, *operations: str) -> list[str]:
    """The names in the code, and in the functions inside it: those of these bytecode operations, or else all."""
    names = [it.argval for it in dis.get_instructions(code) if it.opname in operations] if operations else code.co_names
    return [*names, *(name for part in code.co_consts if type(part) is CodeType for name in _names(part, *operations))]


def _members(holder: type | ModuleType) -> dict[str, Any]:
    """The functions and values of a class or a module, without what Python keeps for itself."""
    return {
        name: member
        for name, member in vars(holder).items()
        if not name.startswith("__annotate" if isinstance(member, FunctionType) else ("__", "_abc_"))
    }


def _is_own(module_name: str) -> bool:
    return is_own(sys.modules.get(module_name))


def _is_plain_object(kind: type) -> bool:
    """Whether it is a class of the user's whose objects keep all their state in attributes, unlike a named tuple."""
    return _is_own(kind.__module__) and kind.__new__ is object.__new__


def _version(module: str | None) -> str:
    """That of its package, or else Python's. Ours is left out, or each release would disown the journals before it."""
    package = str(module).partition(".")[0]
    return sys.version if package == "paretolib" else str(getattr(sys.modules.get(package), "__version__", sys.version))
