"""Names that a package imports only when they are first used."""

from importlib import import_module
from typing import Any


def on_first_use(package: dict[str, Any], **modules: str) -> None:
    """Give a package, through its `globals()`, each name from its module. Tab completion lists them from the start."""

    def load(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        module = import_module(modules[name], package["__name__"])
        package[name] = module if modules[name] == f".{name}" else getattr(module, name)
        return package[name]

    package.update(__getattr__=load, __dir__=lambda: sorted({*package, *modules}))
