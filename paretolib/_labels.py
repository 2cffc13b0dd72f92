"""Names of objectives and variables, and values that come with names of their own."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

Names = tuple[str, ...]


def numbered(prefix: str, count: int) -> Names:
    return tuple(f"{prefix}{i + 1}" for i in range(count))


def labels(name: str, given: Any, prefix: str, count: int) -> Names:
    """`count` names: those given, or else f1, f2 and so on."""
    ordered = hasattr(given, "__len__") and not isinstance(given, str | set | frozenset)
    # dataclasses.replace hands the default names back, and the count may have changed since.
    if given is None or (isinstance(given, tuple) and given and given == numbered(prefix, len(given))):
        return numbered(prefix, count)
    if not ordered or len(given) != count or not all(isinstance(label, str) for label in given):
        raise ValueError(f"{name} must be a list of {count} strings, got {given!r}")
    return tuple(given)


def positions(name: str, chosen: Any, variables: Names) -> tuple[int, ...]:
    """The variables that `chosen` lists by index or by name."""
    found = set()
    for item in () if chosen is None else [chosen] if isinstance(chosen, str) or not np.iterable(chosen) else chosen:
        if isinstance(item, str) and (place := place_of(item, variables)) is not None:
            found.add(place)
        elif (
            isinstance(item, int | np.integer)
            and not isinstance(item, bool)
            and -len(variables) <= item < len(variables)
        ):
            found.add(int(item) % len(variables))
        else:
            raise ValueError(
                f"{name} must list variables by index, from 0 to {len(variables) - 1}, or by name, "
                f"from {listed(variables)}; got {item!r}"
            )
    return tuple(sorted(found))


def keys_of(value: Any) -> tuple[Any, ...] | None:
    """The labels of a dict, a Series, a DataFrame's columns, a named tuple or a record array; None for the rest."""
    if hasattr(value, "columns"):
        return tuple(value.columns)
    if hasattr(value, "keys"):
        return tuple(value.keys())
    return getattr(value, "_fields", None) or getattr(getattr(value, "dtype", None), "names", None)


def by_name(name: str, value: Any, names: Names) -> Any:
    """`value` with its last axis in the order of `names`, if it has labels. Entries under other labels are left out.

    Labels that have nothing to do with `names` are ignored, and the order counts; but a dict has no order to trust.
    """
    keys = keys_of(value)
    if keys is None:
        return value
    places = _places(keys, names)
    if None not in places:
        if places == tuple(range(len(keys))) and hasattr(value, "iloc"):
            return value  # taking it apart is slow
        entries = [value[place] if isinstance(value, tuple) else value[keys[place]] for place in places]
        return columns(entries)
    if isinstance(value, Mapping) or any(place not in (None, i) for i, place in enumerate(places)):
        raise ValueError(
            f"{name}: found no single entry for {names[places.index(None)]!r} among the labels {listed(keys)}; "
            f"the problem's names are {listed(names)}"
        )
    return value


def columns(entries: list[Any]) -> Any:
    """Numbers as they are, and arrays of equal length side by side."""
    if all(isinstance(entry, float) for entry in entries):
        return entries
    shapes = {np.shape(entry) for entry in entries}
    if len(shapes) > 1 or shapes == {()}:
        return entries
    masked = any(hasattr(entry, "filled") for entry in entries)
    return (np.ma.stack if masked else np.stack)(entries, axis=-1)


def places_of(keys: Sequence[Any], names: Names) -> tuple[Any, ...]:
    """Where each name stands among `keys`, or None. No key serves two names."""
    return _places(tuple(keys), names)


@lru_cache(maxsize=64)
def _places(keys: tuple[Any, ...], names: Names) -> tuple[Any, ...]:
    places = [place_of(name, keys) for name in names]
    return tuple(
        place if place is None or places.count(place) == 1 or keys[place] == name else None
        for name, place in zip(names, places, strict=True)
    )


def place_of(name: str, keys: Sequence[Any]) -> int | None:
    """The one key that is `name`; failing that, the one that differs only in case or by leaving out the unit."""
    matches = [i for i, key in enumerate(keys) if isinstance(key, str) and key == name]
    if not matches:
        word, unit = word_and_unit(name)
        split = {i: word_and_unit(key) for i, key in enumerate(keys) if isinstance(key, str)}
        matches = [i for i, (its_word, its_unit) in split.items() if its_word == word and _agree(unit, its_unit)]
    return matches[0] if len(matches) == 1 else None


def _agree(unit: str, other: str) -> bool:
    return unit == other or not unit or not other


def word_and_unit(label: str) -> tuple[str, str]:
    """("wallthickness", "mm") for "Wall thickness (mm)"; "wall_thickness" gives the same word."""
    label = tidy(label)
    match = re.fullmatch(r"(.+?) ?[(\[](.*)[)\]]", label)
    word, unit = match.groups() if match else (label, "")
    return re.sub(r"[ _]", "", word).casefold(), unit


def tidy(label: str) -> str:
    """Without what a file adds unseen: stray spaces, a byte order mark, and the apostrophe that marks it as text."""
    return unicodedata.normalize("NFC", " ".join(label.replace("\ufeff", "").split())).removeprefix("'")


def listed(names: Sequence[Any]) -> str:
    return ", ".join(map(repr, names[:8])) + ", ..." * (len(names) > 8)
