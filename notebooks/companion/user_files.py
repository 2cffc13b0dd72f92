"""A user's own files: where a path leads, what a Python file defines, and where it fails."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import neighbours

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
    with errors_named(path):
        return neighbours.run(path)


@contextmanager
def errors_named(path: Path, circumstance: str = "") -> Iterator[None]:
    """Turn any error into a ValueError that names the `failing_line`, or else the file, and the `circumstance`."""
    try:
        yield
    except (Exception, SystemExit) as error:
        place = ", ".join(filter(None, [failing_line(error) or path.name, circumstance]))
        raise ValueError(f"{place}: {type(error).__name__}: {error}") from error


def failing_line(error: BaseException) -> str:
    """The last line of the user's own code that ran before `error`, or "" if none did.

    It reads "mine.py, line 3" for a file, and "cell [7], line 3" for the notebook's cell that shows that number.
    """
    ipython = sys.modules.get("IPython")  # if it was never imported, there are no cells
    shell = ipython and ipython.get_ipython()
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if shell and (cell := shell.compile.format_code_name(frame.filename)):
            return f"cell {cell[1].removeprefix('In')}, line {frame.lineno}"
        if (file := Path(frame.filename)).is_file() and not neighbours.is_installed(file):
            return f"{file.name}, line {frame.lineno}"
    return ""
