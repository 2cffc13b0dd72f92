"""From the notebooks' `network`, `gain` and `overrides` parameters to networks."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from paretolib import ocdma

# Released notebooks and commands call the fitted network "paper".
STAND_INS = {"fitted": ocdma.paper_network, "crowded": ocdma.crowded_network, "paper": ocdma.paper_network}
LARGEST_KNOWN = 48  # the tests show that an unchanged stand-in has a trade-off up to this size


def load(network: str, size: int, gain: str | None, overrides: dict[str, Any]) -> ocdma.Network:
    """A stand-in with `size` users, or the network in a file, which has its own size. It must have a trade-off."""
    if network not in STAND_INS:
        built = ocdma.read_network(network, gain, **overrides)
    elif gain is None:
        built = STAND_INS[network](size, **overrides)
    else:
        raise ValueError("gain goes with a table of users: give that as network")
    known = network in STAND_INS and not overrides and size <= LARGEST_KNOWN  # finding out would load SciPy
    if not known and len(ocdma.reference_front(built, points=2, starts=0).x) < 2:
        raise ValueError(f"with {len(built)} users, the same powers are best for SE and EE: there is no front to draw")
    return built


def load_each(
    network: str, sizes: Sequence[int], gain: str | None, overrides: dict[str, Any]
) -> dict[int, ocdma.Network]:
    """The networks by their number of users."""
    built = [load(network, size, gain, overrides) for size in (sorted(sizes) if network in STAND_INS else sizes[:1])]
    return {len(one): one for one in built}


def describe(network: str) -> str:
    """What a figure's title calls the network."""
    if network in STAND_INS:
        return "crowded network" if network == "crowded" else "fitted network"
    return Path(network).name.replace("$", r"\$")


if __name__ == "__main__":  # a dry run for run_all.sh, which gives a list of arguments for `load_each` as JSON
    try:
        for arguments in json.loads(sys.argv[1]):
            load_each(*arguments)
    except (ValueError, OSError) as error:
        sys.exit(str(error))
