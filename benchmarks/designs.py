"""Small engineering designs, for budgets of 25 to 100 evaluations. They are textbook models with made-up numbers.

Each takes points as rows and returns two objectives to minimise, and constraints that hold where they are at most 0.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from paretolib._checks import Array

Values = tuple[list[Array], list[Array]]


def reactor(x: Array) -> Values:
    """A -> B -> C in a tube: the part of A that does not end as B, against the cost of volume and heat."""
    kelvin, minutes = x.T
    forming, decaying = 0.3 * np.exp(6000 * (1 / 350 - 1 / kelvin)), 0.04 * np.exp(9000 * (1 / 350 - 1 / kelvin))
    product = forming / (decaying - forming) * (np.exp(-forming * minutes) - np.exp(-decaying * minutes))
    return [1 - product, minutes + 0.3 * (kelvin - 300)], []


def heat_sink(x: Array) -> Values:
    """Fins on a plate 100 mm square: thermal resistance against mass, with room between the fins and a small fan."""
    fins, thickness_mm, height_mm, air_m_s = x.T
    thickness, height = thickness_mm / 1e3, height_mm / 1e3
    gap = (0.1 - fins * thickness) / (fins - 1)
    transfer = 12 * air_m_s**0.6 * np.tanh(gap / 2e-3)
    fin_parameter = height * np.sqrt(2 * transfer / (200 * thickness))
    area = 0.1 * (2 * fins * height * np.tanh(fin_parameter) / fin_parameter + (fins - 1) * gap)
    fan_w = (2.2e-5 / gap**2 + 0.6 * air_m_s) * air_m_s**2 * 0.1 * height
    return [1 / (transfer * area), 2700 * 0.1 * (fins * thickness * height + 3e-4)], [1 - gap / 1.5e-3, fan_w / 0.5 - 1]


def shaft(x: Array) -> Values:
    """A hollow shaft of two steps: its mass against the sum of its overloads, which is 0 over much of the box."""
    outer, wall = x[:, :2] / 1e3, x[:, 2:] / 1e3
    inner = np.maximum(outer - 2 * wall, 0)
    polar = np.pi / 32 * (outer**4 - inner**4)
    torque, length = np.array([900.0, 400.0]), np.array([0.4, 0.7])
    loads = np.column_stack([torque * outer / 2 / polar / 6e7, (torque * length / (8e10 * polar)).sum(axis=1) / 0.03])
    return [7850 * np.pi / 4 * (outer**2 - inner**2) @ length, np.maximum(loads - 1, 0).sum(axis=1)], []


def cantilever(x: Array) -> Values:
    """Five segments, each with a width and a height in mm: mass against sag, within a stress and a slenderness."""
    width, height = x[:, :5] / 1e3, x[:, 5:] / 1e3
    arm, load = np.linspace(1.0, 0.2, 5), 5e3
    sag_mm = 1e3 * load / (3 * 2e11) * ((arm**3 - (arm - 0.2) ** 3) / (width * height**3 / 12)).sum(axis=1)
    stress = 6 * load * arm / (width * height**2)
    mass = 7850 * 0.2 * (width * height).sum(axis=1)
    return [mass, sag_mm], [stress.max(axis=1) / 2.5e8 - 1, (height / width).max(axis=1) / 5 - 1]


def inductor(x: Array) -> Values:
    """A gapped choke for 5 A: mass against loss, with enough inductance, no saturation and a winding that fits."""
    turns, (wire, leg, gap, window) = x[:, 0], x[:, 1:].T / 1e3
    path, copper = 4 * (leg + window), np.pi / 4 * wire**2
    tesla = 4e-7 * np.pi * turns * 5 / (gap + path / 2000)
    wire_length = turns * 4 * (leg + window / 2)
    mass = 4800 * leg**2 * path + 8960 * copper * wire_length
    loss = 25 * 1.7e-8 * wire_length / copper + 4e5 * tesla**2.5 * leg**2 * path
    henry = turns * tesla * leg**2 / 5
    return [mass, loss], [1 - henry / 3e-4, tesla / 0.35 - 1, turns * copper / (0.4 * window**2) - 1]


def pipeline(x: Array) -> Values:
    """100 km of water main: the cost of steel and stations against pumping power, within the pressure it can bear."""
    diameter, wall_mm, stations = x.T
    speed = 0.5 / (np.pi / 4 * diameter**2)
    drop_pa = 0.015 * 1e5 / diameter * 500 * speed**2
    cost = 7850 * np.pi * diameter * wall_mm / 1e3 * 1e5 * 2e-6 + 1.5 * stations
    hoop_pa = (drop_pa / stations + 1e6) * diameter / (2 * wall_mm / 1e3)
    return [cost, drop_pa * 0.5 / (0.85 - 0.01 * stations) / 1e6], [hoop_pa / 1.6e8 - 1]


def spares(x: Array) -> Values:
    """Four stages in series, each with its count of parallel units and their quality: cost against log failure."""
    units, quality = x[:, :4], x[:, 4:]
    works = (1 - (1 - quality) ** units).prod(axis=1)
    cost = (np.array([1.0, 2.3, 0.6, 1.5]) * (units + np.exp(units / 4)) / (1 - quality) ** 0.7).sum(axis=1)
    return [cost, np.log10(1 - works)], [units @ np.array([6.0, 7.0, 9.0, 5.0]) / 110 - 1]


def absorber(x: Array) -> Values:
    """A tuned mass on a machine: the highest resonance peak against the added mass and the stroke that it needs."""
    mass, tuning, damping = x.T[:, :, None]
    frequency = np.linspace(0.5, 1.5, 201)
    coupling = tuning**2 + 2j * damping * tuning * frequency
    own = coupling - frequency**2
    determinant = (1 - frequency**2 + 0.04j * frequency) * own - mass * frequency**2 * coupling
    peak, stroke = np.abs(own / determinant).max(axis=1), np.abs(frequency**2 / determinant).max(axis=1)
    return [peak, mass[:, 0] + 1e-3 * stroke], []


@dataclass(frozen=True)
class Design:
    values: Callable[[Array], Values]
    lower: Sequence[float]
    upper: Sequence[float]
    integer: tuple[int, ...] = ()

    def __call__(self, x: Array) -> tuple[Array, Array]:
        """The whole-number variables are rounded here, for the solvers that know of no such thing."""
        x = np.where(np.isin(np.arange(x.shape[1]), self.integer), np.round(x), x)
        objectives, constraints = self.values(x)
        return np.column_stack(objectives), np.reshape(constraints, (-1, len(x))).T


DESIGNS = {
    design.values.__name__: design
    for design in (
        Design(reactor, [300, 0.5], [400, 30]),
        Design(heat_sink, [5, 0.4, 10, 0.5], [40, 2, 60, 6], integer=(0,)),
        Design(shaft, [20, 20, 2, 2], [80, 80, 15, 15]),
        Design(cantilever, [15] * 5 + [40] * 5, [50] * 5 + [140] * 5),
        Design(inductor, [10, 0.5, 8, 0.2, 8], [80, 2.5, 30, 3, 30], integer=(0,)),
        Design(pipeline, [0.35, 3, 1], [1.0, 16, 10], integer=(2,)),
        Design(spares, [1] * 4 + [0.6] * 4, [6] * 4 + [0.97] * 4, integer=(0, 1, 2, 3)),
        Design(absorber, [0.01, 0.6, 0.01], [0.3, 1.2, 0.5]),
    )
}
