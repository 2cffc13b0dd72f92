"""Which user each row and column of a labelled gain matrix belongs to."""

import re
import warnings
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from .._labels import listed, plain

Labels = Sequence[str]  # one for each user, or for each row or column
Order = list[int]  # for each user, the place of its row or column

AUTOMATIC = ("var", "v", "col", "column", "row", "unnamed")  # with a number, the headings that programs make up


def matrix_order(
    source: str, down: Sequence[Labels], across: Sequence[Labels], users: Labels, aliases: Sequence[Labels] = ()
) -> tuple[Order, Order]:
    """The order of the rows and of the columns. Names on one side order both.

    `down` and `across` are the lines of text beside and above the numbers. `users` is empty if the users have no
    names, and `aliases` are other columns of their table by which the labels may call them.
    """
    namings = [names for names in (users, *aliases) if len(set(names)) > 1]
    rows, odd_rows = _side(source, down, namings)
    columns, odd_columns = _side(source, across, namings)
    if odd := odd_rows or odd_columns:
        problem = f"{source}: the labels {listed(odd)} are not the users' names"
        if users:
            raise ValueError(f"{problem}, {listed(users)}; make them agree, or list them in order as user_names")
        warnings.warn(
            f"{problem}, so the matrix is taken to be in the users' order; name the users, in a column 'user' or as "
            "user_names, to have them matched",
            stacklevel=2,
        )
        if odd_rows and odd_columns:  # they must at least agree with each other
            rows, columns = list(range(len(odd))), _side(source, [odd_columns], [odd_rows])[0]
    return rows or columns, columns or rows


def frame_in_order(frame: Any, users: Labels, aliases: Sequence[Labels] = ()) -> Any:
    """A square DataFrame's values in the order of the users. Its labels count as a file's do."""
    rows, columns = matrix_order("gain", _levels(frame.index), _levels(frame.columns), users, aliases)
    return (frame.iloc[rows, columns] if rows else frame).to_numpy()


def _levels(axis: Any) -> list[Labels]:
    return [list(map(str, axis.get_level_values(level))) for level in range(axis.nlevels)]


def _side(source: str, lines: Sequence[Labels], namings: Sequence[Labels]) -> tuple[Order, Labels]:
    """The order that one side's lines give; failing that, a line that looks like labels but gives none."""
    orders = [(line, order) for line in lines if (order := _order(line, namings))]
    for line, order in orders:
        if order != orders[0][1]:
            raise ValueError(f"{source}: the labels {listed(orders[0][0])} and {listed(line)} disagree on the order")
    if orders:
        return orders[0][1], []
    odd: Labels = []
    for line in lines:
        if len(line) < 2 or _only_counts(line, namings):
            continue
        found = set(map(plain, line)) - {""}
        for names in namings:
            if found & set(map(plain, names)):
                missing = next((f"but not {name!r}" for name in names if plain(name) not in found), "not one each")
                raise ValueError(f"{source}: the labels name some of the users, {missing}")
        filled = [label for label in line if label]
        if len(set(filled)) == len(filled) > len(line) / 2:  # units and remarks repeat themselves, or are sparse
            odd = odd or line
    return [], odd


def _order(labels: Labels, namings: Sequence[Labels]) -> Order:
    """Where each user stands among `labels`, which may all have a word before or after the name, as in "Tx Quay"."""
    found, (word, numbers) = [plain(label) for label in labels], _numbered(labels)
    if word in AUTOMATIC and _rise(numbers):
        namings = [names for names in namings if set(map(plain, names)) == set(found)]
    before, after = _shared_start(found), _shared_start([label[::-1] for label in found])
    for names in namings:
        wanted = [plain(name) for name in names]
        if not len(labels) == len(names) == len(set(names)):
            continue
        if set(labels) == set(names):
            return [labels.index(name) for name in names]
        # Cut the extra letters off every label, trying each way to part them between its start and its end.
        extra = min(map(len, found)) - min(map(len, wanted))
        for start in range(max(0, extra - after), min(before, extra) + 1):
            places = {label[start : len(label) - extra + start]: i for i, label in enumerate(found)}
            if len(places) == len(wanted) and places.keys() == set(wanted):
                return [places[name] for name in wanted]
    if (word == "user" or not namings) and _rise(sorted(numbers)) and not _rise(numbers):
        return sorted(range(len(numbers)), key=numbers.__getitem__)  # unnamed users go by their numbers
    return []


def _only_counts(labels: Labels, namings: Sequence[Labels]) -> bool:
    """As 0, 1, 2 or tx1, tx2, tx3 do; unless the users' own names have those numbers, in another order."""
    word, numbers = _numbered(labels)
    theirs = _numbered(namings[0])[1] if namings else []
    return _rise(numbers) and (word in AUTOMATIC or theirs == numbers or sorted(theirs) != numbers)


def _numbered(labels: Labels) -> tuple[str, list[int]]:
    """The word and the numbers of labels that differ only in one number."""
    parts = [re.fullmatch(r"(\D*)(\d{1,9})(\D*)", plain(label)) for label in labels]
    words = {part and part[1] + part[3] for part in parts}
    word = words.pop() if len(words) == 1 else None
    return ("", []) if word is None else (word, [int(part[2]) for part in parts if part])


def _shared_start(labels: Labels) -> int:
    """How many first characters all the labels have in common."""
    return len(list(takewhile(lambda letters: len(set(letters)) == 1, zip(*labels, strict=False))))


def _rise(numbers: list[int]) -> bool:
    return bool(numbers) and numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
