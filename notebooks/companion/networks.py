"""From the notebooks' `network`, `gain` and `overrides` parameters to networks.

`network` is one of three things: a stand-in's name, in any case; the path of a Python file that defines
`network(users)`; or the path of a table of users.
"""

import inspect
import json
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from paretolib import ocdma

from . import user_files
from .markup import for_matplotlib


def uneven_network(users: int, **overrides: Any) -> ocdma.Network:
    """`paper_network` with bandwidths that differ sixteenfold, and the power to spare for treating users unequally."""
    values: dict[str, Any] = {"bandwidth_hz": np.geomspace(2.5e9, 40e9, users), "p_max_w": 0.15}
    return ocdma.paper_network(users, **values | overrides)


STAND_INS: dict[str, Callable[..., ocdma.Network]] = {
    "fitted": ocdma.paper_network,
    "crowded": ocdma.crowded_network,
    "uneven": uneven_network,
    "paper": ocdma.paper_network,  # what released notebooks and commands call the fitted network
}
LARGEST_KNOWN = 48  # the tests show that an unchanged stand-in has a trade-off up to this size


def stand_in(network: str | Path) -> str | None:
    """Which stand-in `network` names: "fitted", "crowded" or "uneven". None if it is a path."""
    name = str(network).strip().casefold()
    return "fitted" if name == "paper" else name if name in STAND_INS else None


def load(network: str | Path, size: int, gain: str | None, overrides: dict[str, Any]) -> ocdma.Network:
    """The network with `size` users; a table of users has its own size. It must have a trade-off.

    A model that returns another size gets a warning, since a figure's title gives the size that it shows.
    """
    built = _build(network, size, gain, overrides)
    if len(built) != size and not _is_table(network):
        warnings.warn(_other_size(network, size, built), stacklevel=2)
    return built


def load_each(
    network: str | Path, sizes: Sequence[int], gain: str | None, overrides: dict[str, Any]
) -> dict[int, ocdma.Network]:
    """The networks by their number of users. A model must return each of the `sizes`, or Table I would lack it."""
    if _is_table(network):
        table = _build(network, sizes[0], gain, overrides)
        return {len(table): table}
    built = {size: _build(network, size, gain, overrides) for size in sorted(sizes)}
    for size, one in built.items():
        if len(one) != size:
            remedy = f"If the model has only that size, set users=[{len(one)}]"
            raise ValueError(f"{_other_size(network, size, one)}. {remedy}")
    return built


def describe(network: str | Path) -> str:
    """What a figure's title calls the network."""
    name = stand_in(network)
    return f"{name} network" if name else for_matplotlib(Path(network).name)


def with_papers_formulas(network: ocdma.Network) -> ocdma.Network:
    """A network with the same values, but without any formula that a model of one's own overrides."""
    return ocdma.Network(**{field.name: getattr(network, field.name) for field in fields(ocdma.Network)})


def _build(network: str | Path, size: int, gain: str | None, overrides: dict[str, Any]) -> ocdma.Network:
    name = stand_in(network)
    if gain is not None and not _is_table(network):
        raise ValueError("gain goes with a table of users: give that as network")
    if name:
        built = STAND_INS[name](size, **overrides)
        known = not overrides and size <= LARGEST_KNOWN  # finding out would load SciPy
        return built if known else _with_trade_off(built)
    path = user_files.find(network, "network", "; the built-in networks are fitted, crowded and uneven")
    if not _is_table(network):
        return _from_model(path, size, overrides)
    matrix = user_files.find(gain, "gain") if isinstance(gain, str | Path) else gain
    return _with_trade_off(ocdma.read_network(path, matrix, **overrides))


def _other_size(model: str | Path, size: int, built: ocdma.Network) -> str:
    return f"{Path(model).name}: network({size}) returned a network of {len(built)} users, and not of {size}"


def _is_table(network: str | Path) -> bool:
    return not stand_in(network) and Path(network).suffix.lower() != ".py"


def _with_trade_off(built: ocdma.Network) -> ocdma.Network:
    if len(ocdma.reference_front(built, points=2, starts=0).x) < 2:
        limit = " (as far as a search that needs smooth formulas can tell)" if built.changed_formulas else ""
        raise ValueError(
            f"with {len(built)} users, the same powers are best for SE and EE{limit}: there is no front to draw"
        )
    return built


def _from_model(path: Path, size: int, overrides: dict[str, Any]) -> ocdma.Network:
    """What `network(size, **overrides)` returns in the Python file at `path`."""
    build = user_files.run(path).get("network")
    if not callable(build):
        raise ValueError(f"{path.name} must have a function `def network(users)` that returns a pl.ocdma.Network")
    try:
        inspect.signature(build).bind(size, **overrides)
    except TypeError as error:
        wanted = "network(users, **overrides), and use the overrides" if overrides else "network(users)"
        raise ValueError(f"{path.name} must define {wanted}; its function does not fit: {error}") from None
    with user_files.errors_named(path, f"with {size} users"):
        built = build(size, **overrides)
        if not isinstance(built, ocdma.Network):
            raise TypeError(f"network(users) must return a pl.ocdma.Network, not {built!r:.80}")
        return _with_trade_off(built)  # this also tries each of its formulas


if __name__ == "__main__":  # a dry run for run_all.sh, which gives the arguments for each load as JSON
    try:
        for network, sizes, gain, overrides in json.loads(sys.argv[1]):
            if isinstance(sizes, list):
                load_each(network, sizes, gain, overrides)
            else:
                load(network, sizes, gain, overrides)
    except (ValueError, OSError) as error:
        sys.exit(str(error))
