"""What a handed-in file holds: its cells, and the exercises that were set in it. Stored outputs are never read."""

import json
import re
from pathlib import Path
from typing import NamedTuple


class Exercise(NamedTuple):
    number: str  # the lesson's, then the exercise's
    function: str  # what the student writes
    check: str  # its judge, in companion.exercises


def _lesson(number: str, *functions: str, first: int = 2) -> list[Exercise]:
    return [Exercise(f"{number}.{place}", name, f"check_{name}") for place, name in enumerate(functions, first)]


# By title. An exercise that asks for a prediction has no check, and is not here.
LESSONS = {
    "Dominance and trust regions": _lesson("01", "fair_step", "distance_left"),
    "The OCDMA network": _lesson("02", "first_failure", "power_update"),
    "Hypervolume": _lesson("03", "own_score", "losses"),
    "Weighted sums": _lesson("04", "range_scales", "chebyshev"),
    "Evolution: one start or many": _lesson("05", "good_enough", first=3),
    "The four methods compared": _lesson("06", "many_weights", "equal_budget"),
}
# Commit e5c75b6 had the same titles, but only this one check. Its lessons are known by what they import.
FIRST_LESSONS = {"Dominance and trust regions": [Exercise("01.2", "my_step", "check_step")]}
FIRST_IMPORTS = re.compile(r"^from companion import (exercises, measures, toys|(measures, )?networks(, toys)?)$", re.M)


class Unreadable(Exception):
    """Why a file cannot be marked, in words for the teacher."""


def read_cells(path: Path) -> tuple[list[str], list[str]]:
    """The source of each code cell, and that of each other cell."""
    try:
        cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(path.read_bytes())["cells"]]
    except OSError as error:
        raise Unreadable(f"the file cannot be read ({error.strerror})") from None
    except UnicodeDecodeError:
        raise Unreadable("the file is damaged, or is no notebook (it is not text in UTF-8)") from None
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"the file is damaged, or is no notebook (it is not JSON: {error})") from None
    except (KeyError, TypeError):
        raise Unreadable("the file is damaged, or is no notebook (it has no list of cells)") from None
    code = [text for kind, text in cells if kind not in ("markdown", "raw")]  # an unknown type may hold an answer
    return code, [text for kind, text in cells if kind != "code"]


def exercises_in(code: list[str], prose: list[str]) -> list[Exercise]:
    """All the exercises of each lesson that has left a trace here, so that one that was deleted still gets its row.

    A trace is the lesson's title or one of its checks. Failing those, it is a function with an exercise's name.
    """
    source = "\n".join(line for cell in code for line in cell.splitlines())
    words, defined = set(re.findall(r"\w+", source)), set(re.findall(r"\bdef (\w+)", source))
    headings = [line[2:] for cell in prose for line in cell.splitlines() if line.startswith("# ")]
    known = [*FIRST_LESSONS.items(), *LESSONS.items()]  # of two with one title, the later counts

    found = {title: lesson for title, lesson in known if any(one.check in words for one in lesson)}
    for title, lesson in (FIRST_LESSONS if FIRST_IMPORTS.search(source) else LESSONS).items():
        if any(heading.startswith(title) for heading in headings):
            found.setdefault(title, lesson)
    found = found or {title: lesson for title, lesson in known if any(one.function in defined for one in lesson)}
    return sorted(exercise for lesson in found.values() for exercise in lesson)
