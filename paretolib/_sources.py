"""The user's own modules: those that can be edited, unlike Python's and the installed packages'."""

import site
import sys
import sysconfig
from functools import cache
from inspect import getattr_static
from pathlib import Path

LIBRARY = Path(__file__).parent


def own_files() -> dict[str, Path]:
    """The file of each loaded module of the user's, by the module's name. The main script is not among them."""
    # Not getattr, which would wake a module that loads lazily.
    files = {name: getattr_static(module, "__file__", None) for name, module in sys.modules.copy().items()}
    return {
        name: Path(file)
        for name, file in files.items()
        if isinstance(file, str) and name not in ("__main__", "__mp_main__") and not is_installed(file)
    }


@cache
def is_installed(file: str) -> bool:
    folders = [LIBRARY, sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    zipped = [entry for entry in sys.path if entry.endswith(".zip")]  # the standard library, in a browser
    return any(Path(file).is_relative_to(folder) for folder in [*folders, *zipped])


def forget_own_modules() -> None:
    """Have the next import read them again. A package with compiled parts cannot be loaded twice, so it stays."""
    files = own_files()
    packages = {name.partition(".")[0] for name in files}
    compiled = {name.partition(".")[0] for name, file in files.items() if file.suffix != ".py"}
    for name in list(sys.modules):
        if name.partition(".")[0] in packages - compiled:
            sys.modules.pop(name, None)
