"""Networks around a star coupler, and the two stand-ins for the paper's. docs/model.md gives each value's origin."""

import difflib
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, finite, number, positive, whole_number
from .network import MAX_USERS, Network, for_each_user, in_users_order

PLANCK_J_S = 6.62607015e-34

# What classes 1, 2 and 3 ask for.
CLASSES = {
    "code_length": (511, 255, 255),
    "ber": (1e-6, 1e-8, 1e-9),
    "sinr_target_db": (17.0, 20.0, 22.0),
    "min_rate_bps": (10e9, 25e9, 40e9),
}


@dataclass(frozen=True)
class Link:
    """The optical path from any transmitter, through the star and a preamplifier, to any receiver."""

    leak_db: float = -45.0  # cross-correlation between two users' codes
    coders_db: float = 25.0  # encoder plus decoder loss
    amplifier_db: float = 20.0
    fibre_db_per_km: float = 0.2
    star_excess_db: float = 0.2  # loss for each doubling of the ports, beyond the split itself
    spontaneous_emission: float = 2.0  # n_sp
    frequency_hz: float = 193.1e12  # nu
    optical_bandwidth_hz: float = 30e9  # B_o

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            value = vars(self)[name] = number(name, given)
            if name.endswith("_db") and value > 300:
                raise ValueError(f"{name} is in dB and must be at most 300, got {value!r}")
            if name.endswith(("_hz", "emission")):
                positive(name, value)
            elif name == "leak_db" and value > 0:
                raise ValueError(f"leak_db must be at most 0, as in -45, got {value!r}")
            elif name != "leak_db" and value < 0:
                raise ValueError(f"{name} must be at least 0 (losses are given as positive numbers), got {value!r}")

    def gain(self, tx_km: Array, rx_km: Array) -> Array:
        count = len(tx_km)
        star_db = 10 * np.log10(count) + self.star_excess_db * np.log2(count)
        fibre_db = self.fibre_db_per_km * (tx_km + rx_km[:, None])
        leak_db = self.leak_db * ~np.eye(count, dtype=bool)
        return 10 ** ((self.amplifier_db - star_db - self.coders_db - fibre_db + leak_db) / 10)

    def noise_w(self) -> float:
        """The amplifier's spontaneous emission."""
        photon_j = PLANCK_J_S * self.frequency_hz
        amplification = 10 ** (positive("amplifier_db", self.amplifier_db) / 10)
        return 2 * self.spontaneous_emission * photon_j * (amplification - 1) * self.optical_bandwidth_hz


LINK_VALUES = tuple(field.name for field in fields(Link))
OVERRIDES = (*LINK_VALUES, *(field.name for field in fields(Network)))


def paper_network(users: int, *, seed: int | None = None, **overrides: Any) -> Network:
    """A noise-limited stand-in for the paper's network, partly fitted to what the paper shows for 32 users.

    users: how many. Their fibres are 2 to 20 km long: a fixed, evenly scattered layout, or a random one with `seed`.
    overrides: any value of `Network`; the users' tx_km, rx_km and classes (1, 2 or 3); or, for the gain and the noise,
        leak_db, coders_db, amplifier_db, fibre_db_per_km, star_excess_db, spontaneous_emission, frequency_hz and
        optical_bandwidth_hz.

    >>> pl.ocdma.paper_network(8, p_max_w=0.02)
    Network: 8 users, up to 20 mW each, noise 1.52 µW
    """
    count = whole_number("users", users)
    if count > MAX_USERS:
        raise ValueError(f"users must be at most {MAX_USERS:,}, got {count:,}")
    if seed is None:
        legs = np.outer([(np.sqrt(5) - 1) / 2, np.sqrt(2) - 1], np.arange(1, count + 1)) % 1
    else:
        legs = np.random.default_rng(whole_number("seed", seed, least=0)).random((2, count))
    classes = np.repeat([1, 2, 3], [count - 2 * (count // 4), count // 4, count // 4])
    layout = {"tx_km": 2 + 18 * legs[0], "rx_km": 2 + 18 * legs[1], "classes": classes}
    return star_network(count, **layout | overrides)


def crowded_network(users: int, *, seed: int | None = None, **overrides: Any) -> Network:
    """A stand-in limited by interference, whose constraints bind. `users`, `seed` and the rest are `paper_network`'s.

    >>> pl.ocdma.crowded_network(32, seed=1)
    Network: 32 users, up to 37.5 mW each, noise 1.52 µW
    """
    return paper_network(users, seed=seed, **{"leak_db": -15.0, "coders_db": 14.0, **overrides})


def star_network(count: int, /, tx_km: ArrayLike, rx_km: ArrayLike, classes: ArrayLike, **overrides: Any) -> Network:
    """A network from each user's two fibre lengths and class, with `paper_network`'s values unless overridden."""
    for name in overrides:
        if name not in OVERRIDES:
            close = difflib.get_close_matches(name, OVERRIDES, n=1)
            hint = f"did you mean {close[0]}?" if close else f"the values are {', '.join(OVERRIDES)}"
            raise ValueError(f"a network has no value called {name!r}; {hint}")
    overrides = in_users_order({"tx_km": tx_km, "rx_km": rx_km, "classes": classes, **overrides}, count)
    tx_km, rx_km, classes = (for_each_user(name, overrides.pop(name), count) for name in ("tx_km", "rx_km", "classes"))
    if min(tx_km.min(), rx_km.min()) < 0:
        raise ValueError("tx_km and rx_km must be at least 0")
    if not np.isin(classes, (1, 2, 3)).all():
        raise ValueError(f"classes must be 1, 2 or 3, got {np.unique(classes).tolist()}")
    link = Link(**{name: overrides.pop(name) for name in LINK_VALUES if name in overrides})
    values: dict[str, Any] = {name: np.take(row, classes.astype(int) - 1) for name, row in CLASSES.items()}
    values |= {"p_max_w": 37.5e-3, "circuit_power_w": 0.32 * count, "inefficiency": 2.7, "chip_rate_hz": 10e9}
    values |= overrides
    values.setdefault("p_min_w", finite("p_max_w", values["p_max_w"]) / 1e4)
    values.setdefault("bandwidth_hz", positive("chip_rate_hz", values["chip_rate_hz"]))
    if "noise_w" not in values:
        values["noise_w"] = link.noise_w()
    if "gain" not in values:
        values["gain"] = link.gain(tx_km, rx_km)
        if not values["gain"].diagonal().all():
            raise ValueError("no light gets through fibres this long; check the units: lengths are in km, not metres")
    elif np.shape(values["gain"]) != (count, count):
        raise ValueError(f"gain: expected shape {(count, count)}, received shape {np.shape(values['gain'])}")
    return Network(**values)
