"""The user's own modules: those that can be edited, unlike Python's and the installed packages'."""

import hashlib
import os
import site
import sys
import sysconfig
import time
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

LIBRARY = Path(__file__).parents[2]
MAIN = {"__main__", "__mp_main__"}  # the names of a notebook or a script
PATH_FORMS: Any = os.path.abspath, os.path.realpath  # a symbolic link may lead into Python's folders, or out of them


def is_own(module: ModuleType | None) -> bool:
    """A notebook is the user's own, and so is code that belongs to no module."""
    if module is None or module.__name__ == "__main__":
        return True
    file = _file(module)
    places = [file] if file else list(getattr(module, "__path__", []))  # a namespace package has many
    return not all(map(is_installed, places)) if places else getattr(module, "__spec__", None) is None


def own_files() -> dict[str, str]:
    """The file of each loaded module of the user's, by the module's name. The main script is not among them."""
    files = {name: _file(it) for name, it in sys.modules.copy().items() if name not in MAIN}
    return {name: file for name, file in files.items() if file and not is_installed(file)}


def edited_since_import() -> set[str]:
    """The loaded modules of the user's whose files have changed since this process read them.

    Python does not keep what it read. So the first call notes each file's digest, unless the file is newer than its
    compiled copy, which the import will have renewed if it could.
    """
    edited = set()
    for name, file in own_files().items():
        with suppress(OSError, TypeError):  # a module that has no file, or was not imported
            spec: Any = sys.modules[name].__spec__
            copy = not sys.dont_write_bytecode and spec and spec.cached
            is_renewed = copy and os.path.exists(copy) and os.access(os.path.dirname(copy), os.W_OK)
            is_newer = is_renewed and os.path.getmtime(copy) < os.path.getmtime(file) <= time.time()
            if (now := digest(file)) and vars(spec).setdefault("read_as", None if is_newer else now) != now:
                edited.add(name)
    return edited


def digest(file: str) -> str | None:
    with suppress(OSError):
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    return None


def locate(name: str) -> str | None:
    """The file that `import name` would give now."""
    with suppress(Exception):
        return _file(sys.modules.get(name)) or getattr(find_spec(name), "origin", None)
    return None


@cache
def is_installed(file: str) -> bool:
    """Whether it is part of Python, of a package or of this library."""
    return any(os.path.normcase(form(file)).startswith(_installation()) for form in PATH_FORMS)


@cache
def _installation() -> tuple[str, ...]:
    python = [sysconfig.get_path("stdlib"), os.path.join(sys.base_exec_prefix, "DLLs")]  # the second on Windows
    zipped = [entry for entry in sys.path if entry.endswith(".zip")]  # the standard library, in a browser
    packages = filter(None, [site.getusersitepackages(), *site.getsitepackages()])  # a browser's user has no folder
    folders = [str(LIBRARY), *python, *zipped, *packages]
    return tuple(os.path.normcase(os.path.join(form(folder), "")) for folder in folders for form in PATH_FORMS)


def forget_own_modules() -> None:
    """Have the next import read them again. A package with compiled parts cannot be loaded twice, so it stays."""
    files = own_files()
    packages = {name.partition(".")[0] for name in files}
    compiled = {name.partition(".")[0] for name, file in files.items() if not file.endswith(".py")}
    for name in list(sys.modules):
        if name.partition(".")[0] in packages - compiled:
            sys.modules.pop(name, None)


def _file(module: object) -> str | None:
    try:
        file = object.__getattribute__(module, "__dict__").get("__file__")  # getattr would wake a lazy module
    except AttributeError:
        return None
    return file if isinstance(file, str) else None
