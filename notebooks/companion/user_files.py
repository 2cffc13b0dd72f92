"""A user's own files: where a path leads, and what a Python file defines."""

import runpy
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[2]


def find(path: str | Path, parameter: str, hint: str = "") -> Path:
    """The file that `path` names. An error begins with the name of the notebook's `parameter`, and ends with `hint`.

    JupyterLab works in notebooks/, and a command is usually typed in the folder above. So a relative path is looked
    for in the working folder first, and then in the project's folder.
    """
    places = dict.fromkeys(folder / Path(path).expanduser() for folder in (Path.cwd(), PROJECT))
    for place in places:
        if place.is_file():
            return place
    raise FileNotFoundError(f"{parameter}: there is no file {' or '.join(map(str, places))}{hint}")


def run(path: Path) -> dict[str, Any]:
    """The names that a Python file defines. Like a script, it may import the files beside it."""
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    with errors_named(path):
        return runpy.run_path(str(path))


@contextmanager
def errors_named(path: Path, circumstance: str = "") -> Iterator[None]:
    """Turn any error into a ValueError that names the file, its last line that ran, and the `circumstance`."""
    try:
        yield
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = [path.name, f"line {lines[-1]}" if lines else "", circumstance]
        raise ValueError(f"{', '.join(filter(None, place))}: {type(error).__name__}: {error}") from error
