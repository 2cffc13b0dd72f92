"""Eqs. 3 to 6 of the paper, for any gain matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, finite, positive
from .._labels import by_name, keys_of, numbered
from .._text import as_text
from ..problem import Problem, from_joint
from .gain_labels import frame_in_order

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_USERS = 5000
NAMES = ("SE (bit/s/Hz)", "EE (bit/J)")

# The values that each user has, and the open interval in which each must lie; the last two may also be 0.
PER_USER = {
    "code_length": (0.0, np.inf),
    "ber": (0.0, 0.2),  # theta is positive only below 1/5
    "sinr_target_db": (-300.0, 300.0),
    "bandwidth_hz": (0.0, np.inf),
    "p_max_w": (0.0, np.inf),
    "p_min_w": (0.0, np.inf),
    "min_rate_bps": (0.0, np.inf),
}
MAY_BE_ZERO = ("p_min_w", "min_rate_bps")


class UnservableError(ValueError):
    """No powers within their bounds meet every user's quality of service."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network:
    """K users who share a medium. A per-user value may be given as one number for all.

    Powers `p` are in watts, (K,) for one allocation or (m, K) for several.
    """

    gain: Array  # G, linear: gain[i, j] is from transmitter j to receiver i
    code_length: Array  # F_i, the processing gain
    ber: Array  # the tolerated bit error rate, which sets the gap theta_i
    sinr_target_db: Array  # gamma_i*
    min_rate_bps: Array  # r_i,min
    bandwidth_hz: Array  # w_i
    p_min_w: Array
    p_max_w: Array
    noise_w: float  # sigma^2
    chip_rate_hz: float  # r_c
    inefficiency: float  # iota: watts drawn for each watt sent
    circuit_power_w: float  # P_C, for the whole network
    user_names: Sequence[str] = ()  # "user 1", "user 2", ... by default

    def __post_init__(self) -> None:
        shape = np.shape(self.gain)
        if len(shape) != 2 or shape[0] != shape[1] or not 1 <= shape[0] <= MAX_USERS:
            raise ValueError(f"gain must be K x K with K from 1 to {MAX_USERS:,}, got shape {shape}")
        count, given = shape[0], tuple(map(str, self.user_names))
        users = given or numbered("user ", count)
        if len(users) != count or len(set(users)) != count:
            raise ValueError(f"user_names must be {count} different names, got {len(set(users))} among {len(users)}")
        gain = finite("gain", frame_in_order(self.gain, given))
        if (gain < 0).any() or not gain.diagonal().all():
            raise ValueError("gain must be linear, not in dB: at least 0 everywhere and above 0 on the diagonal")
        values = in_users_order(vars(self), count)
        checked: dict[str, Any] = {name: _per_user(name, values[name], users) for name in PER_USER}
        for name in ("noise_w", "chip_rate_hz", "inefficiency", "circuit_power_w"):
            checked[name] = positive(name, getattr(self, name))
        vars(self).update(checked, gain=gain, user_names=users)
        if (self.p_min_w > self.p_max_w).any():
            raise ValueError(f"p_min_w is above p_max_w for {users[int(np.argmax(self.p_min_w > self.p_max_w))]}")

    def __len__(self) -> int:
        return len(self.gain)

    def __repr__(self) -> str:
        limit, noise = self.p_max_w.max() * 1e3, self.noise_w * 1e6
        return f"Network: {len(self)} users, up to {limit:.4g} mW each, noise {noise:.4g} µW"

    def sinr(self, p: ArrayLike) -> Array:
        """Eq. 3, as a ratio."""
        p = self._powers(p)
        if p.ndim not in (1, 2) or p.shape[-1] != len(self):
            raise ValueError(f"p: expected shape ({len(self)},) or (m, {len(self)}), received shape {p.shape}")
        disturbance = p @ self._coupling
        disturbance += self._noise
        return np.divide(p, disturbance, out=disturbance)

    def rates(self, p: ArrayLike) -> Array:
        """Each user's rate in bit/s."""
        return self._rates(self.sinr(p))

    def spectral_efficiency(self, p: ArrayLike) -> Array:
        """Eq. 4, in bit/s/Hz."""
        return self.rates(p).sum(axis=-1) / self.chip_rate_hz

    def energy_efficiency(self, p: ArrayLike) -> Array:
        """Eq. 5, in bit/J."""
        return self.rates(p).sum(axis=-1) / self._consumed_w(p)

    def least_powers(self) -> Array:
        """The least power for each user that serves everyone. Raises UnservableError, with the reason, if none does."""
        coupling, floor = self._linear_qos()
        identity = np.eye(len(self))
        # Where I - A is singular or its inverse has a negative entry, the spectral radius of A is at least 1.
        try:
            p = np.linalg.solve(identity - coupling, floor)
        except np.linalg.LinAlgError:
            p = -floor
        if not (p > 0).all():
            raise UnservableError(
                "interference is too strong: no powers, however high, meet every target. The coupling between users "
                f"has a spectral radius of {_spectral_radius(coupling):.3g}, and it must be below 1"
            )
        held = p < self.p_min_w  # these send p_min, which raises what the others need
        while held.any():
            p = np.linalg.solve(identity - coupling * ~held[:, None], np.where(held, self.p_min_w, floor))
            released = held & (coupling @ p + floor > self.p_min_w)
            if not released.any():
                break
            held &= ~released
        if (short := p > self.p_max_w).any():
            i = int(np.argmax(p / self.p_max_w))
            hint = "; check the units: lengths are in km, not metres, and powers in watts"
            raise UnservableError(
                f"{self.user_names[i]} needs {p[i] * 1e3:.4g} mW, more than p_max = {self.p_max_w[i] * 1e3:.4g} mW "
                f"({short.sum()} of {len(self)} users fall short){hint if p[i] > 10 * self.p_max_w[i] else ''}"
            )
        return p.astype(float)

    def problem(self) -> Problem:
        """Eq. 6: maximise (SE, EE) under K SINR constraints, then K rate constraints. Carries eq. 7's scales."""
        self.least_powers()
        return from_joint(
            self._objectives_and_constraints,
            self.p_min_w,
            self.p_max_w,
            maximize=True,
            names=NAMES,
            variable_names=[f"{user} (W)" for user in self.user_names],
            scales=(self._consumed_w(self.p_max_w) / self.chip_rate_hz, 1.0),
        )

    def user_table(self, p: ArrayLike) -> "DataFrame":
        """Each user's power, SINR and rate at one allocation, and the margin over the SINR that meets both targets."""
        import pandas as pd

        p = finite("p", by_name("p", p, tuple(self.user_names)))
        if p.shape != (len(self),) or (p < 0).any():
            raise ValueError(f"p must be {len(self)} powers in watts, none below 0; received shape {p.shape}")
        with np.errstate(divide="ignore"):  # a user who sends nothing is at -inf dB
            sinr_db, needed_db = 10 * np.log10(self.sinr(p)), 10 * np.log10(self._needed_sinr)
        columns = {
            "power_mw": p * 1e3,
            "sinr_db": sinr_db,
            "rate_gbps": self.rates(p) / 1e9,
            "needed_sinr_db": needed_db,
            "margin_db": sinr_db - needed_db,
        }
        return pd.DataFrame({"user": [as_text(user) for user in self.user_names], **columns})

    @cached_property
    def _signal(self) -> Array:
        return self.code_length * self.gain.diagonal()

    @cached_property
    def _coupling(self) -> Array:
        """[j, i]: what a watt from j leaks into i, over what a watt from i delivers."""
        return np.ascontiguousarray((self.gain - np.diag(self.gain.diagonal())).T / self._signal)

    @cached_property
    def _noise(self) -> Array:
        return self.noise_w / self._signal

    @cached_property
    def _theta(self) -> Array:
        return -1.5 / np.log(5 * self.ber)

    @cached_property
    def _targets(self) -> Array:
        """The right-hand sides of C.1, then of C.2."""
        return np.concatenate([10 ** (self.sinr_target_db / 10), self.min_rate_bps])

    @cached_property
    def _needed_sinr(self) -> Array:
        """The SINR that meets both C.1 and C.2."""
        bits = np.minimum(self.min_rate_bps / self.bandwidth_hz, 300.0)  # already past any real link; more overflows
        return np.maximum(self._targets[: len(self)], (2**bits - 1) / self._theta)

    def _powers(self, p: ArrayLike) -> Array:
        return np.asarray(p if type(p) is np.ndarray else by_name("p", p, tuple(self.user_names)), dtype=float)

    def _linear_qos(self) -> tuple[Array, Array]:
        """(A, b) such that C.1 and C.2 hold exactly where p >= A p + b."""
        return (self._needed_sinr * self._coupling).T, self._needed_sinr * self._noise

    def _rates(self, sinr: Array) -> Array:
        rates = self._theta * sinr  # in place from here: this is the solvers' inner loop
        rates += 1
        np.log2(rates, out=rates)
        rates *= self.bandwidth_hz
        return rates

    def _consumed_w(self, p: ArrayLike) -> Array:
        return self.inefficiency * np.einsum("...k->...", self._powers(p)) + self.circuit_power_w

    def _objectives_and_constraints(self, p: Array) -> tuple[Array, Array]:
        sinr = self.sinr(p)
        rates = self._rates(sinr)
        total = np.einsum("mk->m", rates)
        objectives = np.array([total / self.chip_rate_hz, total / self._consumed_w(p)]).T
        achieved = np.concatenate([sinr, rates], axis=1)
        return objectives, np.subtract(self._targets, achieved, out=achieved)


def in_users_order(values: dict[str, Any], count: int) -> dict[str, Any]:
    """A network's `values`, where each Series or dict with an entry for each user has become a list in their order."""
    per_user = (*PER_USER, "tx_km", "rx_km", "classes")
    labelled = {name: values[name] for name in per_user if keys_of(values.get(name))}
    users = tuple(map(str, values.get("user_names", ()))) or numbered("user ", count, *labelled.values())
    return values | {name: list(by_name(name, value, users)) for name, value in labelled.items()}


def range_problem(name: str, value: float) -> str | None:
    """What is wrong with one user's value, if anything."""
    low, high = PER_USER[name]
    if low < value < high or (value == 0 and name in MAY_BE_ZERO):
        return None
    allowed = f"{'at least' if name in MAY_BE_ZERO else 'above'} {low:g}" + f" and below {high:g}" * (high < np.inf)
    return f"{name} must be {allowed}, got {value:g}"


def _per_user(name: str, value: ArrayLike, users: Sequence[str]) -> Array:
    values = finite(name, value)
    if values.shape not in ((), (len(users),)):
        raise ValueError(f"{name} must be one number or {len(users)}, one for each user; got shape {values.shape}")
    values = finite(name, np.broadcast_to(values, len(users)))
    for i in (int(values.argmin()), int(values.argmax())):
        if problem := range_problem(name, values[i]):
            raise ValueError(f"{problem} for {users[i]}")
    return values


def _spectral_radius(matrix: Array) -> float:
    """By power iteration, which suits a non-negative matrix and takes seconds where `eigvals` takes minutes."""
    vector, radius = np.full(len(matrix), 1 / len(matrix)), 1.0
    for _ in range(200):
        image = matrix @ vector
        radius = image.sum()
        vector = (vector + image / radius) / 2  # averaging stops a periodic matrix from oscillating
    return float(radius)
