"""`./run_all.sh mark`: run the notebooks that students handed in, and judge their answers with our checks.

nbgrader and otter both grade notebooks that were handed out with their own metadata or test files, which ours lack.
"""

import csv
import io
import re
import sys
from pathlib import Path

from ..files import write
from .reading import Unreadable, exercises_in, read_cells
from .running import CELL_LIMIT_S, NOTEBOOK_LIMIT_S, judge

__all__ = ["mark"]

COLUMNS = ("file", "exercise", "passed", "note")
NOT_HANDED_IN = ("__MACOSX", "__pycache__", "companion")  # folders that come along with a student's work
# In a folder that the class shares, one student's random.py or numpy.py would break everybody's notebook.
TAKEN_NAMES = {*sys.stdlib_module_names, "IPython", "companion", "matplotlib", "numpy", "pandas", "paretolib", "scipy"}
LARGEST_COPIED = 2**20  # bytes

Row = tuple[str, bool, str]  # the exercise, whether it was passed, and a note


def mark(folder: Path, out: Path) -> int:
    """Write to `out` a row for each file in `folder` and each of its exercises. Returns the exit status, 0."""
    paths = _handed_in(folder, out)
    if not paths:
        raise ValueError(f"there are no files to mark in {folder}")
    out.parent.mkdir(parents=True, exist_ok=True)
    _require_writable(out)
    print(f"Running the students' code, for at most {CELL_LIMIT_S:g} s a statement and {NOTEBOOK_LIMIT_S:g} s a file.")
    table = csv.writer(text := io.StringIO(), lineterminator="\n")
    table.writerow(COLUMNS)
    for number, path in enumerate(paths, 1):
        name, rows = path.relative_to(folder).as_posix(), _rows(path, paths)
        table.writerows((_as_text(name), *row) for row in rows)
        exercise, _, note = rows[0]
        summary = f"{sum(passed for _, passed, _ in rows)} of {len(rows)} passed" if exercise else note
        print(f"[{number}/{len(paths)}] {name!r}: {summary}", flush=True)
    write(out, text.getvalue().encode("utf-8-sig", "backslashreplace"))  # Excel needs the mark to see UTF-8
    print(f"Wrote {out}")
    return 0


def _handed_in(folder: Path, out: Path) -> list[Path]:
    """Every file, whatever its name, so that no student goes without a row. Hidden ones are nobody's work."""

    def counts(path: Path) -> bool:
        return not any(part.startswith(".") or part in NOT_HANDED_IN for part in path.relative_to(folder).parts)

    return sorted(path for path in folder.rglob("*") if path.is_file() and counts(path) and path != out)


def _require_writable(out: Path) -> None:
    """Fail now, and not after the whole class has run, if Excel has the file open or its folder is read-only."""
    existed = out.exists()
    out.open("a").close()
    if not existed:
        out.unlink()


def _beside(notebook: Path, paths: list[Path]) -> dict[str, Path]:
    """The files that a notebook may import or open, by their paths from its folder."""
    near = {path.relative_to(notebook.parent): path for path in paths if notebook.parent in path.parents}
    return {
        place.as_posix(): path
        for place, path in near.items()
        if place.parts[0].removesuffix(".py") not in TAKEN_NAMES and path.stat().st_size <= LARGEST_COPIED
    }


def _rows(path: Path, paths: list[Path]) -> list[Row]:
    try:
        code, prose = read_cells(path)
    except Unreadable as reason:
        if path.suffix == ".py":
            return [("", False, "Not marked: a Python file counts only through a notebook that imports it.")]
        return [("", False, f"Not marked: {reason}.")]
    exercises = exercises_in(code, prose)
    if not exercises:
        return [("", False, "Not marked: this is none of the notebooks that have exercises with a check.")]
    verdicts = judge(code, {exercise.function: exercise.check for exercise in exercises}, _beside(path, paths))
    return [(f"{exercise.number} {exercise.function}", *verdicts[exercise.function]) for exercise in exercises]


def _as_text(name: str) -> str:
    """A spreadsheet would run =1+1.ipynb, and take a name with no suffix, such as 007, for a number or a date."""
    return f"'{name}" if re.match(r"\s*[=+\-@]", name) or not re.search(r"\.[A-Za-z]", name) else name
