"""A hash of an object together with the user's code in it, which may exist nowhere but in a notebook's memory."""

import hashlib
import io
import pickle
import sys
from collections.abc import Iterator
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .modules import is_own


def fingerprint(value: Any) -> str:
    """The same in every process. A module of the user's that `value` uses counts whole."""
    stream, unreadable = io.BytesIO(), {}
    pickler = _ByValue(stream)
    try:
        pickler.dump(value)
        for module in pickler.modules:  # the list grows as one module leads to another
            for name, member in members(module).items():
                try:
                    pickler.dump([name, member])
                except Exception as error:  # a lock or an open file, say; harmless unless some code uses it
                    unreadable[name] = error
        for name in pickler.names & unreadable.keys():
            raise unreadable[name]
    except Exception as error:
        raise ValueError(f"cache cannot tell whether this problem or method has changed ({error}); omit it") from error
    return hashlib.sha256(stream.getvalue()).hexdigest()


class _ByValue(pickle.Pickler):
    """Pickle names a function or a class; this spells out the user's own. What it writes is hashed, never read."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, protocol=4)
        self.seen: dict[Any, int] = {}
        self.modules: list[ModuleType] = []
        self.names: set[str] = set()

    def persistent_id(self, value: Any) -> Any:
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
            if is_own(value):
                self.modules.append(value)
            return [value.__name__, _version(value.__name__)]
        name = [value.__qualname__, _version(value.__module__)]
        if isinstance(value, type):
            return [name, value.__bases__, members(value)] if is_own(sys.modules.get(value.__module__)) else name
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [name, value.__code__, value.__defaults__, value.__kwdefaults__, vars(value), cells, self._used(value)]

    def _used(self, function: FunctionType) -> list[Any]:
        """The globals that a function of the user's names, and the modules of the user's that it may import."""
        scope = function.__globals__
        if not is_own(sys.modules.get(scope.get("__name__", ""))):
            return []
        names = [name for code in code_within(function.__code__) for name in code.co_names]
        self.names.update(names)
        imported = [sys.modules[name] for name in names if name in sys.modules and is_own(sys.modules[name])]
        return [{name: scope[name] for name in names if name in scope}, imported]


def members(holder: type | ModuleType) -> dict[str, Any]:
    """The functions and values of a class or a module, without what Python keeps for itself."""
    kept = {}
    for name, member in vars(holder).items():
        is_method = isinstance(member, FunctionType) and not name.startswith("__annotate")  # new in Python 3.14
        if is_method or not name.startswith(("__", "_abc_")):
            kept[name] = member
    return kept


def code_within(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions and comprehensions inside it."""
    yield code
    for part in code.co_consts:
        if isinstance(part, CodeType):
            yield from code_within(part)


def _version(module: str | None) -> str:
    return str(getattr(sys.modules.get(str(module).partition(".")[0]), "__version__", sys.version))
