"""A study's finished runs, a file each, named by a hash of everything that could change them.

No other version of the library computes the same names, so none ever reads these files.
"""

import contextlib
import dataclasses
import hashlib
import io
import json
import os
import pickle
import site
import sys
import sysconfig
import zipfile
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .problem import Problem
from .result import Result, Snapshot, Sweep

LIBRARY = Path(__file__).parent
RECORDS: dict[str, Any] = {record.__name__: record for record in (Result, Snapshot, Sweep)}


def files(
    folder: Path, solvers: Mapping[Any, Any], problems: Mapping[Any, Problem], runs: list[tuple[Any, Any, int]]
) -> Iterator[Path]:
    """The file for each (method, problem, seed)."""
    folder.mkdir(parents=True, exist_ok=True)
    library = fingerprint([np, *(path.read_bytes() for path in sorted(LIBRARY.rglob("*.py")))])
    methods = {label: fingerprint(solver) for label, solver in solvers.items()}
    cases = {label: fingerprint([_probe(problem), problem]) for label, problem in problems.items()}
    for method, problem, seed in runs:
        yield folder / f"{fingerprint(f'{library} {methods[method]} {cases[problem]} {seed}')[:32]}.npz"


def save(file: Path, result: Result) -> None:
    arrays: dict[str, Any] = {}

    def encode(value: Any) -> dict[str, Any]:
        if dataclasses.is_dataclass(value):
            return {"record": type(value).__name__, **vars(value)}
        arrays[name := str(len(arrays))] = value
        return {"array": name}

    outline = json.dumps(result, default=encode)
    draft = file.with_suffix(f".{os.getpid()}.part")
    with draft.open("wb") as stream:
        np.savez(stream, outline=outline, **arrays)
    draft.replace(file)


def load(file: Path) -> Result | None:
    """None if the file is missing or damaged, so that the run is made again."""

    def decode(fields: dict[str, Any]) -> Any:
        if "array" in fields:
            return arrays[fields["array"]]
        record = RECORDS[fields.pop("record")]
        return record(**{name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()})

    try:
        with file.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
            return json.loads(str(arrays["outline"]), object_hook=decode)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def fingerprint(value: Any) -> str:
    """A hash of `value`, and of the user's code and data that it reaches. The same in every process."""
    stream = io.BytesIO()
    try:
        _Describer(stream).dump(value)
    except (TypeError, AttributeError, pickle.PicklingError) as error:
        raise ValueError(f"cache cannot tell whether this problem or method has changed ({error}); omit it") from error
    return hashlib.sha256(stream.getvalue()).hexdigest()


class _Describer(pickle.Pickler):
    """Pickle names a function or a class; this spells out the user's own. What it writes is hashed, never read."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, protocol=4)
        self.seen: dict[Any, int] = {}

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names
        if isinstance(value, staticmethod | classmethod | property):
            return [getattr(value, "fget", None) or value.__func__]  # type: ignore[union-attr]
        if not isinstance(value, FunctionType | ModuleType | type):
            return [value.__wrapped__] if hasattr(value, "cache_clear") else None  # functools.cache hides a function
        if value in self.seen:
            return [self.seen[value]]
        self.seen[value] = len(self.seen)
        if isinstance(value, ModuleType):
            return [value.__name__, _members(value) if _is_own(value) else _version(value.__name__)]
        name = [value.__qualname__, _version(value.__module__)]
        if isinstance(value, type):
            return [name, value.__bases__, _members(value)] if _is_own(sys.modules.get(value.__module__)) else name
        own = _is_own(sys.modules.get(value.__globals__.get("__name__", "")))
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        reached = _reached(value.__globals__, _names(value.__code__), set()) if own else {}
        return [name, value.__code__, value.__defaults__, value.__kwdefaults__, cells, reached]


def _members(holder: type | ModuleType) -> dict[str, Any]:
    """The functions and values of a class or a module, without what Python keeps for itself."""
    return {
        name: member.func if isinstance(member, cached_property) else member
        for name, member in vars(holder).items()
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
    }


def _names(code: CodeType) -> list[str]:
    return [*code.co_names, *(name for part in code.co_consts if isinstance(part, CodeType) for name in _names(part))]


def _reached(scope: Mapping[str, Any], names: list[str], visited: set[ModuleType]) -> dict[str, Any]:
    """What code that uses `names` can see in `scope`, and through it in the user's own modules."""
    found: dict[str, Any] = {
        name: sys.modules[name] for name in names if name in sys.modules and _is_own(sys.modules[name])
    }
    found |= {name: scope[name] for name in names if name in scope}
    for name, value in found.items():
        if isinstance(value, ModuleType) and _is_own(value) and value not in visited:
            visited.add(value)
            found[name] = _reached(vars(value), names, visited)
    return found


def _is_own(module: ModuleType | None) -> bool:
    """Whether it is the user's code, which may change without a new version number."""
    if module is None or module.__name__ == "__main__":
        return True
    installed = [str(LIBRARY), sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    file = getattr(module, "__file__", None)
    return file is not None and not any(Path(file).is_relative_to(folder) for folder in installed)


def _version(module: str | None) -> str:
    return str(getattr(sys.modules.get(str(module).partition(".")[0]), "__version__", sys.version))


def _probe(problem: Problem) -> bytes:
    """The values at three fixed points, which betray a change outside Python: a data file, a simulator."""
    x = np.random.default_rng(0).uniform(problem.lower, problem.upper, (3, len(problem.lower)))
    with contextlib.suppress(Exception), np.errstate(all="ignore"):  # if it raises, the runs will say so
        return np.hstack(problem.evaluate(x)).tobytes()
    return b""
