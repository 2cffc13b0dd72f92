"""What a run tells its user when something went wrong: one warning at its end, or the front so far on an exception."""

import warnings
from collections import Counter

import numpy as np

from .._checks import Array
from .._text import counted
from ..result import Result

SOLVERS_CALLER = 4  # frames up from a warning: here, `Run.solve`, the solver, and the user's line


def warn(result: Result, failures: Counter[str], budget_is_spent: bool) -> None:
    """Nothing is said if a feasible point was found and none failed."""
    notes = [_summary(failures)] if failures else []
    if result.status == "infeasible":
        spent = f"{counted(result.evaluations, 'evaluation')}{', its whole budget' if budget_is_spent else ''}"
        notes.insert(0, f"found no feasible point in {spent} (least violation {result.least_violation:.3g})")
    if notes:
        warnings.warn(f"{result.method} {'; it '.join(notes)}", RuntimeWarning, stacklevel=SOLVERS_CALLER)


def _summary(failures: Counter[str]) -> str:
    """Count the failures by kind, which is what stands before the colon of a reason."""
    counts: Counter[str] = Counter()
    examples: dict[str, str] = {}
    for reason, count in failures.items():
        kind, _, message = reason.partition(":")
        counts[kind] += count
        examples.setdefault(kind, message.strip() and f" (the first said {message.strip()[:200]!r})")
    kinds = [f"{kind} at {count} point{'s' * (count > 1)}{examples[kind]}" for kind, count in counts.most_common(5)]
    if len(kinds) > 1:
        return f"failed at {counts.total()} points and counted them as infeasible: {', '.join(kinds)}"
    return f"got {kinds[0]} and counted them as infeasible"


def attach(result: Result, error: BaseException) -> None:
    """Give `error` the front so far, and a note that says how to reach it."""
    has_its_own = hasattr(error, "result") and not isinstance(error.result, Result)
    name = "paretolib_result" if has_its_own else "result"
    vars(error)[name] = result  # also where the class forbids new attributes
    if result.evaluations:
        add_note(
            error,
            f"{result.method} was interrupted after {counted(result.evaluations, 'evaluation')}. The front so far, of "
            f"{counted(len(result.x), 'point')}, is this exception's .{name}. "
            f"In a notebook, run next: import sys; result = sys.last_value.{name}",
        )


def note_points(error: BaseException, calls: list[Array]) -> None:
    if calls:
        points = np.array2string(np.vstack(calls), 120, separator=", ", floatmode="unique", threshold=400)
        add_note(error, f"These points were being evaluated:\n{points}")


def add_note(error: BaseException, note: str) -> None:
    vars(as_raised(error)).setdefault("__notes__", []).append(note)


def as_raised(error: BaseException) -> BaseException:
    """The exception that the user's function raised. Python wraps a StopIteration that crosses a generator."""
    cause = error.__cause__
    return cause if isinstance(cause, StopIteration) and str(error) == "generator raised StopIteration" else error
