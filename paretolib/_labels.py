"""Names of objectives and variables, and values that come with labels of their own."""

import re
import unicodedata
import warnings
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

Names = tuple[str, ...]
# Any other mark but False and 0 chooses its variable, as in integer={"ribs": int}.
MAY_MEAN_NO = re.compile(r"no?|false|off|0|nan?|none|float\d*|real|continuous|lin(ear)?")


class Numbered(Names):
    """No longer made. Release c741e47 gave Results names of this class, and their pickles must still open."""


def numbered(prefix: str, count: int) -> Names:
    """Default names, such as x1 and x2."""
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
    """The variables that `chosen` lists by index or by name, or marks as in {"ribs": True, "width": False}."""
    if isinstance(chosen, Mapping) or (hasattr(chosen, "iloc") and text_keys(chosen) and set(chosen) <= {0, 1}):
        marks = {key: mark for key, mark in chosen.items() if not (np.isscalar(mark) and mark == 0)}
        if any(MAY_MEAN_NO.fullmatch(plain(str(getattr(mark, "__name__", mark)))) for mark in marks.values()):
            raise ValueError(f"{name} must give True or False for each variable that it names, got {chosen!r}")
        chosen = list(marks)
    elif isinstance(chosen, str) or not np.iterable(chosen):
        chosen = [] if chosen is None else [chosen]
    chosen, found, count = list(chosen), [], len(variables)
    for item in chosen:
        place = place_of(item, variables) if isinstance(item, str) else item
        if isinstance(place, bool) or not isinstance(place, int | np.integer) or not -count <= place < count:
            raise ValueError(
                f"{name} must list variables by index, from 0 to {count - 1}, or by name, "
                f"from {listed(variables)}; got {item!r}"
            )
        found.append(int(place) % count)
    if len(set(found)) < len(found) == count and set(chosen) <= {0, 1}:  # as in [0, 1, 1]
        raise ValueError(f"{name} must list variables by index or by name, not mark each with 0 or 1; got {chosen!r}")
    return tuple(sorted(set(found)))


def keys_of(value: Any) -> tuple[Any, ...] | None:
    """The labels of a dict, a Series, a DataFrame's columns, a named tuple or a record array; None for the rest."""
    if hasattr(value, "columns"):
        return tuple(value.columns)
    if hasattr(value, "keys"):
        return tuple(value.keys())
    return getattr(value, "_fields", None) or getattr(getattr(value, "dtype", None), "names", None)


def text_keys(*values: Any) -> Names:
    """The labels of the first value whose labels are text; empty if there is none."""
    return next((keys for keys in map(keys_of, values) if keys and all(isinstance(key, str) for key in keys)), ())


def by_name(name: str, value: Any, names: Names, stated: Names = ()) -> Any:
    """`value` with its last axis in the order of `names`, if it has labels. Entries under other labels are left out.

    Default names, such as x1 and x2, match no label, so the value is then taken in its own order. That order must agree
    with `stated`: the labels of an earlier value, such as a Series of bounds.
    """
    keys = keys_of(value)
    if keys is None:
        has_labelled_rows = type(value) in (list, tuple) and value and keys_of(value[0])
        return [by_name(name, row, names, stated) for row in value] if has_labelled_rows else value
    places = places_of(keys, names)
    if None in places:
        if isinstance(value, Mapping) or _contradict(keys, names):  # a dict has no order to trust
            raise ValueError(
                f"{name}: found no single entry for {names[places.index(None)]!r} among the labels {listed(keys)}; "
                f"the problem's names are {listed(names)}"
            )
        _check_order(name, keys, stated if _are_defaults(names) and len(stated) == len(names) else names)
        return value
    if places == tuple(range(len(keys))) and hasattr(value, "iloc"):
        return value  # taking it apart is slow
    return columns([value[place] if isinstance(value, tuple) else value[keys[place]] for place in places])


def _check_order(name: str, keys: tuple[Any, ...], names: Names) -> None:
    """A value is about to be taken in its own order. Refuse that if it is wrong, and warn if it is only a guess."""
    if _contradict(keys, names):
        raise ValueError(
            f"{name} has the labels {listed(keys)}, but the problem was stated with {listed(names)}; keep to one "
            "order, or give the names (names, variable_names or user_names) to have labels matched"
        )
    has_text = any(isinstance(key, str) for key in keys)
    if has_text and not _are_defaults(names) and places_of(keys, names).count(None) > 1:
        message = f"{name}: the labels {listed(keys)} are not the names {listed(names)}, so they are taken in order"
        warnings.warn(message, RuntimeWarning, stacklevel=1)


def _are_defaults(names: Names) -> bool:
    return bool(re.fullmatch(r"(f|x|user )1( \(W\))?", names[0]))


@lru_cache(maxsize=64)
def _contradict(keys: tuple[Any, ...], names: Names) -> bool:
    """Whether a name stands in another place among `keys` than its own, if only as a word, as "mass" in "dry_mass"."""
    words = [re.split(r"[\W_]+", str(key).casefold()) for key in keys]
    for own, (name, place) in enumerate(zip(names, places_of(keys, names), strict=True)):
        word = _word_and_unit(name)[0]
        found = [place] if place is not None else [i for i, parts in enumerate(words) if word in parts]
        if found and own not in found:
            return True
    return False


def columns(entries: list[Any]) -> Any:
    """Numbers as they are, and arrays of equal length side by side."""
    if all(isinstance(entry, float) for entry in entries):
        return entries
    shapes = {np.shape(entry) for entry in entries}
    if len(shapes) > 1 or shapes == {()}:
        return entries
    masked = any(hasattr(entry, "filled") for entry in entries)
    return (np.ma.stack if masked else np.stack)(entries, axis=-1)


@lru_cache(maxsize=64)
def places_of(keys: tuple[Any, ...], names: Names) -> tuple[Any, ...]:
    """Where each name stands among `keys`, or None. No key serves two names."""
    places = [place_of(name, keys) for name in names]
    return tuple(
        place if place is None or places.count(place) == 1 or keys[place] == name else None
        for name, place in zip(names, places, strict=True)
    )


def place_of(name: str, keys: Sequence[Any]) -> int | None:
    """The one key that is `name`; failing that, the one that is another spelling of it."""
    for same in (str.__eq__, _same_word, _same_with_unit):
        if matches := [i for i, key in enumerate(keys) if isinstance(key, str) and same(name, key)]:
            return matches[0] if len(matches) == 1 else None
    return None


def _same_word(one: str, other: str) -> bool:
    """As "Wall thickness (mm)" and "wall_thickness" are, but not two labels with different units."""
    (word, unit), (other_word, other_unit) = _word_and_unit(one), _word_and_unit(other)
    return word == other_word and (unit == other_unit or not unit or not other_unit)


def _same_with_unit(one: str, other: str) -> bool:
    """As "mass (kg)" and "mass_kg" are."""
    return bool(_word_and_unit(one)[1]) != bool(_word_and_unit(other)[1]) and plain(one) == plain(other)


@lru_cache(maxsize=16384)
def _word_and_unit(label: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.+?) ?[(\[](.*)[)\]]", tidy(label))
    word, unit = match.groups() if match else (tidy(label), "")
    return re.sub(r"[ _]", "", word).casefold(), unit


def tidy(label: str) -> str:
    """Without what a file adds unseen: stray spaces, a byte order mark, and the apostrophe that marks it as text."""
    return unicodedata.normalize("NFC", " ".join(label.replace("\ufeff", "").split())).removeprefix("'")


def plain(label: str) -> str:
    """Only the letters and digits, in lower case: "TX (km)" and "tx_km" are both "txkm". A bare sign stays itself."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", label).casefold()) or label


def listed(names: Sequence[Any], most: int = 8) -> str:
    """The first few, for a message."""
    return ", ".join(f"{name!r:.80}" for name in names[:most]) + ", ..." * (len(names) > most)
