"""The modules that a user's Python file imports from beside it: its neighbours.

Python keeps one module for each name, for as long as it runs. So of two folders that each have a config.py, the second
would get the first's, and an edit would go unseen. Here the code of each `Folder` has an `__import__` of its own, which
puts that folder's module under the name before Python looks for it.
"""

import builtins
import importlib
import json
import os
import pkgutil
import runpy
import sys
import sysconfig
import warnings
from collections.abc import Sequence
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import paretolib

NOTES = "PARETOLIB_SOURCES"  # the variable in which run_all.sh names a folder, to be told there of each file we load

_folders: dict[Path, "Folder"] = {}  # the one that was used last comes last
_holders: dict[str, "Folder"] = {}  # for a name such as "config", the folder whose module it now stands for


def run(path: Path) -> dict[str, Any]:
    """Run a Python file, with its own neighbours as they are now. Returns the names that it defines."""
    place = path.parent.resolve()
    folder = _folders.pop(place) if place in _folders else Folder(place)
    _folders[place] = folder
    folder.prepare(path)
    for name, content in [(path.name, path.read_bytes()), *folder.loaded.values()]:
        folder.note(name, content)
    return runpy.run_path(str(path), {"__builtins__": folder.builtins})


def is_installed(path: Path) -> bool:
    """Whether a file or folder is part of Python, of an installed package, of the library or of `companion`."""
    homes = [Path(sysconfig.get_path("stdlib")), Path(paretolib.__file__).parent, Path(__file__).parent]
    return bool({"site-packages", "dist-packages"} & set(path.parts)) or any(map(path.is_relative_to, homes))


class Folder:
    """A folder of the user's, and the modules that its code has imported. Its files share them."""

    def __init__(self, path: Path) -> None:
        self.path, self.was_on_path = path, str(path) in sys.path
        self.builtins = vars(builtins) | {"__import__": self._import}
        self.loaded: dict[Path, tuple[str, bytes]] = {}  # for each module's file, its name in the folder and its bytes
        self.waiting: dict[str, dict[str, ModuleType]] = {}  # our modules, while another folder holds their name
        self.hidden: set[str] = set()  # the neighbours that have an installed module's name

    def prepare(self, main: Path) -> None:
        """Forget the modules if any was edited, and let the neighbours be found by every way of importing."""
        importlib.invalidate_caches()
        if any(not file.is_file() or file.read_bytes() != content for file, (_, content) in self.loaded.items()):
            for name in [name for name, holder in _holders.items() if holder is self]:
                _take_out(name)
                del _holders[name]
            self.loaded, self.waiting = {}, {}
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(0, _Finder)
        added = [str(folder.path) for folder in reversed(_folders.values()) if not folder.was_on_path]
        sys.path[:] = [entry for entry in sys.path if entry not in added] + added  # for the processes that it starts
        names = {module.name for module in pkgutil.iter_modules([str(self.path)])} - {"paretolib", "companion"}
        self.hidden = set(filter(_is_taken, names)) - {main.stem}
        for name in names | {path.name for path in self.path.iterdir() if path.is_dir() and path.name.isidentifier()}:
            self._hold(name)

    def find(self, name: str) -> ModuleSpec | None:
        """The user's own module of this `name`: a neighbour, or else one on sys.path. The project's own come last."""
        if _is_taken(name) or name in ("__main__", "paretolib", "companion"):
            return None
        places = [entry for entry in sys.path if not is_installed(Path(entry))]
        users = [str(self.path), *(entry for entry in places if not Path(entry, "paretolib").is_dir())]
        return PathFinder.find_spec(name, users) or PathFinder.find_spec(name, places)

    def note(self, name: str, content: bytes) -> None:
        """Tell run_all.sh, if it is listening, of a file that is being loaded. tools/sources.py reads the note."""
        if notes := os.environ.get(NOTES):
            text = json.dumps([str(self.path), name, content.hex()])
            with Path(notes, f"{os.getpid()}.jsonl").open("a") as file:
                file.write(text + "\n")

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Sequence[str] = (), level: int = 0
    ) -> ModuleType:
        top = ((globals.get("__package__") or "") if level else name).partition(".")[0]
        if top in self.hidden:
            message = f"`import {top}` gives the installed module, and not the one beside this file; rename yours"
            warnings.warn(message, stacklevel=2)
        if top:
            self._hold(top)
        return builtins.__import__(name, globals, locals, fromlist, level)

    def _hold(self, name: str) -> None:
        """Make `name` stand for our own module, if we have one."""
        holder = _holders.get(name)
        if holder is self or not self.find(name):
            return
        modules = _take_out(name)
        if holder:
            holder.waiting[name] = modules
        sys.modules.update(self.waiting.pop(name, {}))
        _holders[name] = self


class _Finder:
    """Python asks this first for a module that it does not have yet. It answers for the names that a folder holds."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not (folder := _holders.get(name.partition(".")[0])):
            return None
        spec = PathFinder.find_spec(name, path) if path else folder.find(name)
        if spec and spec.submodule_search_locations:  # a folder without __init__.py would be sought again on sys.path
            spec.submodule_search_locations = list(spec.submodule_search_locations)
        if spec and spec.origin:
            file = Path(spec.origin)
            depth = len(name.split(".")) + (spec.submodule_search_locations is not None)
            folder.loaded[file] = "/".join(file.parts[-depth:]), file.read_bytes()
            folder.note(*folder.loaded[file])
            if isinstance(spec.loader, SourceFileLoader):
                spec.loader = _Loader(name, file, folder)
                spec.cached = ""  # there is no .pyc file
        return spec


class _Loader(SourceFileLoader):
    """Runs a module's text with its folder's `__import__`. A .pyc file could miss an edit made within the second."""

    def __init__(self, name: str, file: Path, folder: Folder) -> None:
        super().__init__(name, str(file))
        self.builtins, self.text = folder.builtins, folder.loaded[file][1]

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.text, self.path)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self.builtins
        super().exec_module(module)


@cache
def _is_taken(name: str) -> bool:
    """Whether Python or an installed package has a module of this name. A neighbour must not replace it for all."""
    spec = PathFinder.find_spec(name, [entry for entry in sys.path if is_installed(Path(entry))])
    return name in sys.stdlib_module_names or bool(spec and spec.origin)


def _take_out(name: str) -> dict[str, ModuleType]:
    """Remove a module and its submodules from those that Python has, and return them."""
    return {key: sys.modules.pop(key) for key in list(sys.modules) if key.partition(".")[0] == name}
