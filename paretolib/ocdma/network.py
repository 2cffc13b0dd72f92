"""Eqs. 3 to 6 of the paper, for any gain matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, finite, positive
from .._labels import by_name, keys_of, numbered, text_keys
from .._text import as_text
from ..problem import Problem, from_joint
from .own_model import check_batch, least_serving

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_USERS = 5000
NAMES = ("SE (bit/s/Hz)", "EE (bit/J)")
FORMULAS = ("sinr", "rates", "_rates", "consumed_w", "_consumed_w", "spectral_efficiency", "energy_efficiency")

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
    """K users who share a medium, and the paper's formulas for what their powers achieve.

    gain: G, K x K and linear; gain[i, j] is from transmitter j to receiver i.
    code_length, ber, bandwidth_hz: the processing gain F_i, the tolerated bit error rate (it sets theta_i), and w_i.
    sinr_target_db, min_rate_bps, p_min_w, p_max_w: what a user is promised, and the bounds on its power.
        Each of these seven is one number for all users, or one for each.
    noise_w, chip_rate_hz, inefficiency, circuit_power_w: sigma^2, r_c, iota (watts drawn for each watt sent) and P_C.
    user_names: "user 1", "user 2" and so on by default.

    Powers `p` are in watts, (K,) for one allocation or (m, K) for several. To change the model, override `sinr`,
    `rates`, `consumed_w`, `spectral_efficiency` or `energy_efficiency`; everything else then follows.

    >>> from dataclasses import asdict
    >>> class Hungry(pl.ocdma.Network):
    ...     def consumed_w(self, p):
    ...         return super().consumed_w(p) + 200 * (p**2).sum(axis=-1)
    >>> Hungry(**asdict(pl.ocdma.paper_network(4))).changed_formulas
    ('consumed_w',)
    """

    gain: Array
    code_length: Array
    ber: Array
    sinr_target_db: Array
    min_rate_bps: Array
    bandwidth_hz: Array
    p_min_w: Array
    p_max_w: Array
    noise_w: float
    chip_rate_hz: float
    inefficiency: float
    circuit_power_w: float
    user_names: Sequence[str] = ()

    def __post_init__(self) -> None:
        shape = np.shape(self.gain)
        if len(shape) != 2 or shape[0] != shape[1] or not 1 <= shape[0] <= MAX_USERS:
            raise ValueError(f"gain must be K x K with K from 1 to {MAX_USERS:,}, got shape {shape}")
        count, given = shape[0], tuple(map(str, self.user_names))
        users = given or numbered("user ", count)
        if len(users) != count or len(set(users)) != count:
            raise ValueError(f"user_names must be {count} different names, got {len(set(users))} among {len(users)}")
        if hasattr(self.gain, "iloc") and hasattr(self.gain, "columns"):
            from .gain_labels import frame_in_order  # only a DataFrame needs it

            vars(self)["gain"] = frame_in_order(self.gain, given)
        gain = finite("gain", self.gain)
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

    @property
    def changed_formulas(self) -> tuple[str, ...]:
        """The names of the paper's formulas that this network overrides. It is empty for the paper's model."""
        own = (name for name in FORMULAS if getattr(getattr(self, name), "__func__", None) != PAPERS_FORMULAS[name])
        return tuple(dict.fromkeys(name.lstrip("_") for name in own))

    def sinr(self, p: ArrayLike) -> Array:
        """Eq. 3: each user's signal-to-interference-plus-noise ratio at the powers `p`, as a ratio and not in dB."""
        p = self._powers(p)
        if p.ndim not in (1, 2) or p.shape[-1] != len(self):
            raise ValueError(f"p: expected shape ({len(self)},) or (m, {len(self)}), received shape {p.shape}")
        disturbance = p @ self._coupling
        disturbance += self._noise
        return np.divide(p, disturbance, out=disturbance)

    def rates(self, p: ArrayLike) -> Array:
        """Each user's rate at the powers `p`, in bit/s."""
        return self._rates(self.sinr(self._powers(p)))

    def consumed_w(self, p: ArrayLike) -> Array:
        """The denominator of eq. 5: the watts that the whole network draws at the powers `p`."""
        return self._consumed_w(self._powers(p))

    def spectral_efficiency(self, p: ArrayLike) -> Array:
        """Eq. 4: the total rate at the powers `p` over the chip rate, in bit/s/Hz."""
        return self.rates(self._powers(p)).sum(axis=-1) / self.chip_rate_hz

    def energy_efficiency(self, p: ArrayLike) -> Array:
        """Eq. 5: the total rate at the powers `p` over the watts drawn, in bit/J."""
        return self.rates(self._powers(p)).sum(axis=-1) / self.consumed_w(self._powers(p))

    def least_powers(self) -> Array:
        """The least power for each user that serves everyone. Raises UnservableError, with the reason, if none does."""
        if {"sinr", "rates"} & set(self.changed_formulas):  # the constraints need not be linear, so search
            for found in (least_serving(self._margins, self.p_min_w, self.p_max_w), self.p_max_w.copy()):
                if (self._margins(found) >= 1).all():
                    return found
            raise UnservableError("a search found no powers up to p_max that serve every user of this changed model")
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
        changed, low, high = self.changed_formulas, self.p_min_w, self.p_max_w
        variables = [f"{user} (W)" for user in self.user_names]
        options: dict[str, Any] = {"maximize": True, "names": NAMES, "variable_names": variables}
        if not {"sinr", "rates"} & set(changed):  # only the paper's constraints can be proved impossible to meet
            self.least_powers()
        if not changed:
            scales = (self._consumed_w(high) / self.chip_rate_hz, 1.0)
            return from_joint(self._objectives_and_constraints, low, high, scales=scales, **options)
        batch = np.linspace(high, (low + high) / 2, 3)
        for name in changed:
            check_batch(name, getattr(self, name), batch, batch.shape if name in ("sinr", "rates") else (3,))
        scales = (abs(self.spectral_efficiency(high) / self.energy_efficiency(high)), 1.0)  # as eq. 7's are
        return Problem.from_simulation(self._simulate, low, high, vectorized=True, scales=scales, **options)

    def user_table(self, p: ArrayLike) -> "DataFrame":
        """Each user's power, SINR and rate at one allocation `p`, and its margin over the SINR that it needs."""
        import pandas as pd

        p = finite("p", by_name("p", p, tuple(self.user_names)))
        if p.shape != (len(self),) or (p < 0).any():
            raise ValueError(f"p must be {len(self)} powers in watts, none below 0; received shape {p.shape}")
        needed = self._needed_sinr
        if "rates" in self.changed_formulas:  # it has no known inverse, so vary each user's own power
            own = least_serving(self._margins, 0 * p, high := 1e3 * self.p_max_w, others=p)
            needed = np.where(own < high, self.sinr(np.where(np.eye(len(p)), own, p)).diagonal(), np.inf)
        with np.errstate(divide="ignore"):  # a user who sends nothing is at -inf dB
            sinr_db, needed_db = 10 * np.log10(self.sinr(p)), 10 * np.log10(needed)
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
        """The SINR that meets both C.1 and C.2, by the paper's formula for the rate."""
        bits = np.minimum(self.min_rate_bps / self.bandwidth_hz, 300.0)  # already past any real link; more overflows
        return np.maximum(self._targets[: len(self)], (2**bits - 1) / self._theta)

    def _powers(self, p: ArrayLike) -> Array:
        return np.asarray(p if type(p) is np.ndarray else by_name("p", p, tuple(self.user_names)), dtype=float)

    def _linear_qos(self) -> tuple[Array, Array]:
        """(A, b) such that, by the paper's formulas, C.1 and C.2 hold exactly where p >= A p + b."""
        return (self._needed_sinr * self._coupling).T, self._needed_sinr * self._noise

    def _rates(self, sinr: Array) -> Array:
        rates = self._theta * sinr  # in place from here: this is the solvers' inner loop
        rates += 1
        np.log2(rates, out=rates)
        rates *= self.bandwidth_hz
        return rates

    def _consumed_w(self, p: ArrayLike) -> Array:  # subclasses from before `consumed_w` override this
        return self.inefficiency * np.einsum("...k->...", self._powers(p)) + self.circuit_power_w

    def _objectives_and_constraints(self, p: Array) -> tuple[Array, Array]:
        """The paper's model in one pass, which computes nothing twice."""
        sinr = self.sinr(p)
        rates = self._rates(sinr)
        total = np.einsum("mk->m", rates)
        objectives = np.array([total / self.chip_rate_hz, total / self._consumed_w(p)]).T
        achieved = np.concatenate([sinr, rates], axis=1)
        return objectives, np.subtract(self._targets, achieved, out=achieved)

    def _simulate(self, p: Array) -> tuple[Array, Array]:
        """The same for a changed model, through the methods that it may have overridden."""
        objectives = np.stack([self.spectral_efficiency(p), self.energy_efficiency(p)], axis=-1)
        return objectives, self._targets - np.concatenate([self.sinr(p), self.rates(p)], axis=-1)

    def _margins(self, p: Array) -> Array:
        """Each user's SINR or rate over its target, whichever ratio is less: a user is served from 1 up."""
        rates = self.rates(p)
        by_rate = np.divide(rates, self.min_rate_bps, out=np.full(p.shape, np.inf), where=self.min_rate_bps > 0)
        return np.minimum(self.sinr(p) / self._targets[: len(self)], by_rate)


PAPERS_FORMULAS = {name: vars(Network)[name] for name in FORMULAS}  # to know a formula that is replaced later


def in_users_order(values: dict[str, Any], count: int) -> dict[str, Any]:
    """A network's `values`, where each Series or dict with an entry for each user has become a list in their order."""
    per_user = (*PER_USER, "tx_km", "rx_km", "classes")
    labelled = {name: values[name] for name in per_user if keys_of(values.get(name))}
    users = tuple(map(str, values.get("user_names", ()))) or numbered("user ", count)
    stated = text_keys(*labelled.values())  # unnamed users go in the order of the first value with labels
    return values | {name: list(by_name(name, value, users, stated)) for name, value in labelled.items()}


def range_problem(name: str, value: float) -> str | None:
    """What is wrong with one user's value, if anything."""
    low, high = PER_USER[name]
    if low < value < high or (value == 0 and name in MAY_BE_ZERO):
        return None
    allowed = f"{'at least' if name in MAY_BE_ZERO else 'above'} {low:g}" + f" and below {high:g}" * (high < np.inf)
    return f"{name} must be {allowed}, got {value:g}"


def for_each_user(name: str, value: ArrayLike, count: int) -> Array:
    values = finite(name, value)
    if values.shape not in ((), (count,)):
        raise ValueError(f"{name} must be one number or {count}, one for each user; got shape {values.shape}")
    return finite(name, np.broadcast_to(values, count))


def _per_user(name: str, value: ArrayLike, users: Sequence[str]) -> Array:
    values = for_each_user(name, value, len(users))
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
