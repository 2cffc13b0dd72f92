"""How a check calls a student's function, and says what is wrong without giving the answer.

A hint names a cause only when the answer is just what that mistake would give. Otherwise it says what the check saw.
"""

import dis
import textwrap
import traceback
from collections.abc import Callable
from functools import partial, wraps
from types import CodeType, FunctionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import paretolib as pl

Answer = Callable[..., Any]

SHAPES = (
    "A single point has shape (n,) and no axis 1, while a batch of m points has shape (m, n)."
    " x[None] makes a point into a batch of one."
)
NO_ROWS = "What should happen when no row passes your test?"
POWER = "Python writes a power with **, and ^ means something else."
# Words in an error's message, and what lies behind it. We show the hint in its place, as NumPy's advice can mislead.
HINTS = {
    "is out of bounds for array of dimension 1": f"it asks for an axis that the array does not have. {SHAPES}",
    "array is 1-dimensional": f"it asks for an axis that the array does not have. {SHAPES}",
    "too many values to unpack": "there are more parts than names. An array unpacks by rows, and its .T by columns.",
    "empty sequence": f"it looks for the best of no rows at all. {NO_ROWS}",
    "zero-size array": f"it looks for the best of no rows at all. {NO_ROWS}",
    "could not be broadcast": "two arrays' shapes do not pair up. Print the shape of each.",
    "must span a range": "what stands for the true front is a single point. See in which order the arguments go.",
    "bitwise_xor": POWER,
    "for ^:": POWER,
}
# These words have two causes: the first hint is for an error in a call, and the second for one anywhere else.
HINTS_IN_A_CALL = {
    "truth value of an array": (
        "Python's own max, min, sorted, any and all take single values, and here one of them meets whole arrays."
        " Use NumPy's forms: np.maximum(a, b) for two arrays, or a method such as a.max(axis=1) for the rows of one."
    ),
    "only integer scalar arrays": (
        "an array stands where an axis or another whole number belongs."
        " If you mean to compare two arrays element by element, that is np.maximum or np.minimum."
    ),
}
HINTS_ELSEWHERE = {
    "truth value of an array": (
        "`if`, `not`, `and` and `or` need one True or False, and this is a whole array. Ask whether .any() of its"
        " elements is true, or .all() of them. To keep an answer for each element, use ~, & and |."
    ),
    "truth value of an empty array": "an array is neither True nor False. To see whether it has rows, ask for its len.",
    "only integer scalar arrays": "a list takes one whole number as its index. An array can take many: see np.array.",
}
PAGE_DATA = (np.ndarray, pl.Problem, pl.Result, pl.ocdma.Network)


class Mistake(Exception):
    """What is wrong with an answer, in words for the student."""


class NothingReturned(Mistake):
    """The answer returned None. A check that has watched it may know why."""


def check(judge: Callable[["partial[Any]"], None]) -> Callable[[Answer], bool]:
    """Make a check of `judge`, which tries the answer and raises a Mistake. A check never ends in a traceback."""

    @wraps(judge)
    def report(answer: Answer) -> bool:
        try:
            judge(partial(attempt, answer))
        except Mistake as mistake:
            print(textwrap.fill(f"Not yet: {mistake}{_unused(answer)}{_borrowed(answer)}", 96))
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
    except (Exception, SystemExit) as error:
        raise Mistake(_explain(error) + _given(answer, arguments)) from error
    if value is None and is_blank(answer):
        raise Mistake("your function returns None. Write your code in it, and return the answer.")
    if value is None:
        raise NothingReturned("your function returns None. Every way through it must `return`; printing is not enough.")
    for given, copy in zip(arguments, copies, strict=True):
        if isinstance(given, np.ndarray) and not np.array_equal(given, copy):
            raise Mistake("your function changes an array that it is given, which its caller still needs.")
    return value


def _explain(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)[1:]  # the first is `attempt`, the next the student's
    where = f" at `{frames[0].line}`" if frames and frames[0].line else ""
    hints = HINTS | (HINTS_IN_A_CALL if _in_a_call(error) else HINTS_ELSEWHERE)
    if hint := next((hint for words, hint in hints.items() if words in str(error)), None):
        return f"your function stopped{where}: {hint}"
    options = " help(the_function) lists its options." * ("unexpected keyword" in str(error))
    return f"your function stopped{where} with {type(error).__name__}: {str(error).rstrip('.')}.{options}"


def _in_a_call(error: BaseException) -> bool:
    """Whether it arose as a built-in function ran, as in max(a, b), and not in a test or an index, as in `if a`."""
    trace = error.__traceback__
    assert trace is not None
    while trace.tb_next:
        trace = trace.tb_next
    begun = [step for step in dis.get_instructions(trace.tb_frame.f_code) if step.offset <= trace.tb_lasti]
    return "CALL" in begun[-1].opname


def _given(answer: Answer, arguments: tuple[Any, ...]) -> str:
    """A sentence on the arrays that the check passed, which are not those of the page."""
    pairs = zip(_parameters(answer), arguments, strict=False)
    shapes = [f"`{name}` of shape {given.shape}" for name, given in pairs if isinstance(given, np.ndarray)]
    return f" The check gave it {', '.join(shapes)}." if shapes else ""


def _parameters(answer: Answer) -> tuple[str, ...]:
    return answer.__code__.co_varnames[: answer.__code__.co_argcount] if isinstance(answer, FunctionType) else ()


def is_blank(answer: Answer) -> bool:
    """Whether it is still the starter, which does nothing but return None."""

    def steps(function: Answer) -> list[tuple[str, Any]]:
        return [(step.opname, step.argval) for step in dis.get_instructions(function) if step.opname != "NOP"]

    return isinstance(answer, FunctionType) and steps(answer) == steps(lambda: None)


def _unused(answer: Answer) -> str:
    """A sentence on the arguments that it ignores: often it has taken a variable of the page in their place."""
    if not isinstance(answer, FunctionType) or is_blank(answer):
        return ""
    mentioned = " ".join(step.argrepr for step in dis.get_instructions(answer)).replace(",", " ").split()
    names = [f"`{name}`" for name in _parameters(answer) if name not in mentioned]
    return f" Your function never uses {' or '.join(names)}." if names else ""


def _borrowed(answer: Answer) -> str:
    """A sentence on the page's data that it reads, which belong to another problem than the check's."""
    if not isinstance(answer, FunctionType):
        return ""
    names = sorted(name for name in _globals(answer.__code__) if isinstance(answer.__globals__.get(name), PAGE_DATA))
    listed = " and ".join(f"`{name}`" for name in names)
    return f" It takes {listed} from the page, but the check brings values of its own." if names else ""


def _globals(code: CodeType) -> set[str]:
    """The global names that this code reads, also in its comprehensions and inner functions."""
    names = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    return names.union(*(_globals(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def numbers(value: Any, shape: tuple[int, ...], wanted: str) -> np.ndarray:
    """`value` as an array of this shape. `wanted` says in words what that is."""
    if isinstance(value, str):  # NumPy would read "7" as a number
        raise Mistake(f"return {wanted}, and not text.")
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


def retrace(steps: str) -> str:
    """The advice for a wrong value that no known mistake gives."""
    return f"the value is wrong, and the check cannot tell why. Go through the steps: {steps}"
