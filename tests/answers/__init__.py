"""For each exercise, right answers in several styles and likely wrong ones. The checks and `mark` are held to them.

An answer is the source of a cell that defines the exercise's function. It runs after `page.PAGE`.
"""

from typing import NamedTuple

from .mutants import HARMLESS, mutants
from .page import NAMES, SOLUTION
from .right import RIGHT, VARIANTS
from .wrong import SLIPS, WRONG


class Answer(NamedTuple):
    name: str
    source: str
    right: bool
    advice: str = ""  # words that the check must say


def written(name, source):
    """The table gives a short answer as an expression, such as a lambda."""
    return source.strip() if f"def {name}(" in source else f"{name} = {source}"


def edited(name, old, new):
    assert old in SOLUTION[name], f"the solution of {name} has no {old!r}"
    return SOLUTION[name].replace(old, new)


TABLE = [
    *(Answer(name, SOLUTION[name], True) for name in NAMES),
    *(Answer(name, written(name, source), True) for name, source in RIGHT),
    *(Answer(name, edited(name, old, new), True) for name, old, new in VARIANTS),
    *(Answer(name, written(name, source), False, advice) for name, source, advice in WRONG),
    *(Answer(name, edited(name, old, new), False, advice) for name, old, new, advice in SLIPS),
]
# The exercise of commit e5c75b6, whose objectives take only batches.
STEP = """
def step(objectives, x, tried):
    gains = objectives(tried) - objectives(x[None])
    better = (gains > 0).all(axis=1)
    if not better.any():
        return x
    return tried[better][gains[better].sum(axis=1).argmax()]
"""
FIRST_RELEASE = [
    Answer("step", STEP, True),
    Answer("step", "step = lambda f, x, tried: plain.walk(lambda y: f(np.atleast_2d(y)), x, tried)", True),
    Answer("step", "step = plain.walk", False, "x[None]"),
    Answer("step", "step = lambda *_: None", False, "returns None"),
    Answer("step", "step = lambda f, x, tried: x", False, "stays"),
    Answer("step", "step = lambda f, x, tried: tried[0]", False, "library does not"),
    Answer("step", STEP.replace("sum", "min"), False, "library does not"),
    *(Answer("step", source, False) for source in mutants(STEP)),
]
MUTANTS = [
    Answer(name, source, any(words in source for words in HARMLESS.get(name, ())))
    for name in NAMES
    for source in mutants(SOLUTION[name])
]
