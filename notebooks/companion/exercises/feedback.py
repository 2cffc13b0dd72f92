"""How a check calls a student's function, and says what is wrong without giving the answer."""

import textwrap
import traceback
from collections.abc import Callable
from functools import partial, wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Answer = Callable[..., Any]

SHAPES_HINT = (
    " Look at the shapes: a single point has shape (n,) and no axis 1, while a batch of m points has shape (m, n)."
    " x[None] makes a point into a batch of one."
)


class Mistake(Exception):
    """What is wrong with an answer, in words for the student."""


def check(judge: Callable[[Answer], None]) -> Callable[[Answer], bool]:
    """Make a check of `judge`, which tries the answer and raises a Mistake. A check never ends in a traceback."""

    @wraps(judge)
    def report(answer: Answer) -> bool:
        try:
            judge(partial(attempt, answer))
        except Mistake as mistake:
            print(textwrap.fill(f"Not yet: {mistake}", 96))
            return False
        print("Correct.")
        return True

    return report


def attempt(answer: Answer, *arguments: Any) -> Any:
    """What `answer` returns. It gets copies of the arrays, so that it cannot spoil the comparison."""
    if not callable(answer):
        raise Mistake("give the check the function itself, without calling it.")
    copies = [given.copy() if isinstance(given, np.ndarray) else given for given in arguments]
    try:
        value = answer(*copies)
    except Mistake:
        raise
    except Exception as error:
        raise Mistake(_explain(error)) from error
    if value is None:
        raise Mistake("your function returns None. Write your code in it, and return the answer.")
    for given, copy in zip(arguments, copies, strict=True):
        if isinstance(given, np.ndarray) and not np.array_equal(given, copy):
            raise Mistake("your function changes an array that it is given, which its caller still needs.")
    return value


def _explain(error: Exception) -> str:
    frames = traceback.extract_tb(error.__traceback__)[1:]  # the first is `attempt`, the next the student's
    where = f" at `{frames[0].line}`" if frames and frames[0].line else ""
    if isinstance(error, np.exceptions.AxisError) or "too many indices" in str(error):
        return f"your function asks for an axis that the array does not have{where}.{SHAPES_HINT}"
    return f"your function stopped{where} with {type(error).__name__}: {error}"


def numbers(value: Any, shape: tuple[int, ...], wanted: str) -> np.ndarray:
    """`value` as an array of this shape. `wanted` says in words what that is."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise Mistake(f"return {wanted}; this {type(value).__name__} is not that.") from None
    if array.shape != shape:
        got = f"an array of shape {array.shape}" if array.ndim else "a single number"
        raise Mistake(f"return {wanted}; yours is {got}.")
    return array


def same(a: ArrayLike, b: ArrayLike) -> bool:
    return bool(np.allclose(a, b, rtol=1e-6, atol=1e-8))


def compare(got: np.ndarray, right: ArrayLike, known: dict[str, Any], otherwise: str) -> None:
    """Raise a Mistake unless `got` is right. `known` maps advice to the result of the mistake that calls for it."""
    if not same(got, right):
        raise Mistake(next((advice for advice, wrong in known.items() if same(got, wrong)), otherwise))
