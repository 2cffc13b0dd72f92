"""Copies of the user's files that a run loaded, for the output folder's sources/.

The files that a parameter names are read here. Of the modules that they import, only the kernel knows, so
companion/neighbours.py writes a note of each as it loads it: a line of JSON with its folder, its name and its bytes.
"""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from .arguments import FILES, STAND_INS

FOLDER = "sources"
NOTES = "PARETOLIB_SOURCES"  # the variable that tells a kernel where to write its notes


@dataclass
class Loaded:
    """The user's files as a run read them."""

    given: dict[str, Path]  # the file that each parameter names
    folders: dict[Path, dict[str, bytes]] = field(default_factory=dict)  # for each of their folders, the files by name
    changed: set[str] = field(default_factory=set)  # the names of the files that were edited while the run went on

    def add(self, folder: Path, name: str, content: bytes) -> None:
        if self.folders.setdefault(folder, {}).setdefault(name, content) != content:
            self.changed.add(name)

    def copies(self, out: Path) -> tuple[dict[str, str], dict[str, bytes]]:
        """Where in `out` each parameter's file goes, and all the copies by their place there.

        Each folder of the user's gets a folder that is named after its parameters, such as sources/methods. No file is
        ever replaced: if that folder holds other files, the copies go to sources/methods-2, and so on.
        """
        places: dict[str, str] = {}
        files: dict[str, bytes] = {}
        for folder, contents in self.folders.items():
            given = {name: path.name for name, path in self.given.items() if path.parent == folder}
            if given:
                first = f"{FOLDER}/{'-'.join(given)}"
                choices = (f"{first}-{number}" if number > 1 else first for number in count(1))
                place = next(choice for choice in choices if _has_room(out / choice, contents))
                places |= {parameter: f"{place}/{name}" for parameter, name in given.items()}
                files |= {f"{place}/{name}": content for name, content in contents.items()}
        return places, dict(sorted(files.items()))


@contextmanager
def watched(parameters: dict[str, Any]) -> Iterator[Loaded]:
    """What the kernels that start inside this block load. It is complete once the block has ended."""
    named = [name for name in FILES if name in parameters and parameters[name] not in STAND_INS]
    loaded = Loaded({name: Path(parameters[name]).resolve() for name in named})
    for path in loaded.given.values():
        loaded.add(path.parent, path.name, path.read_bytes())
    with tempfile.TemporaryDirectory() as notes:
        os.environ[NOTES] = notes
        try:
            yield loaded
        finally:
            del os.environ[NOTES]
        for file in sorted(Path(notes).iterdir(), key=os.path.getmtime):
            for line in file.read_text().splitlines():
                folder, name, content = json.loads(line)
                loaded.add(Path(folder), name, bytes.fromhex(content))
    for path in loaded.given.values():
        if path.suffix.lower() != ".py":  # a table is read by each notebook, which leaves no note
            with suppress(OSError):
                loaded.add(path.parent, path.name, path.read_bytes())


def _has_room(folder: Path, contents: dict[str, bytes]) -> bool:
    """Whether `folder` is free, or already has these very files and no other module, which they might import."""
    if not os.path.lexists(folder):
        return True
    modules = {path.relative_to(folder).as_posix() for path in folder.rglob("*.py")}
    same = all((folder / name).is_file() and (folder / name).read_bytes() == contents[name] for name in contents)
    return same and modules <= contents.keys()
