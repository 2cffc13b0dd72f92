"""A model of one's own: amplifiers whose losses grow with the square of the power.

    ./run_all.sh paper --set network=examples/model.py --out my-paper

Copy this file and override any of sinr, rates, consumed_w, spectral_efficiency and energy_efficiency.
"""

from dataclasses import asdict

import paretolib as pl

LOSS_PER_W = 200.0  # an invented value: a transmitter at 37.5 mW loses another 0.28 W


class HungryAmplifiers(pl.ocdma.Network):
    def consumed_w(self, p):
        """`p` has a power for each user, or a row of them for each of many allocations. So sum with axis=-1."""
        return super().consumed_w(p) + LOSS_PER_W * (p**2).sum(axis=-1)


def network(users, **overrides):
    """The values of the fitted network, with the formulas above. The notebooks call this for each size."""
    return HungryAmplifiers(**asdict(pl.ocdma.paper_network(users, **overrides)))
