"""Which runs the ledger needs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from paretolib.ocdma import Network

from ..readings import MAIN, MANY_STARTS, REGULAR_BIRTHS, Reading, to_the_letter
from . import protocol, solvers
from .protocol import CLAIMS, FURTHER_USERS, NETWORKS, SUMS, TABLE, WAITS, WALKS, Claim

OWN = "supplied"  # what a network from a file is called
TOY_VARIABLES = {"dent": 2, "DTLZ2": 12}
ON_THE_BUDGET = ("NSGA-II", protocol.SWARM_ON_A_BUDGET, protocol.ON_A_BUDGET, protocol.STRIDING)


class Run(NamedTuple):
    """What tells one of the ledger's runs from the others: the first columns of its stored row."""

    trial: str
    network: str
    users: int
    method: str
    setting: str
    seed: int


KEY = list(Run._fields)
Grid = dict[Run, Reading]  # each run, with a reading that asks for it


@dataclass(frozen=True)
class Plan:
    """Table I's experiment has `seeds` runs at each of `users`. The rest has `side_seeds`, at sizes up to `size`."""

    users: tuple[int, ...] = (4, 8, 16, 32, 48)
    size: int = 32
    first_seed: int = 1
    seeds: int = 12
    side_seeds: int = 8
    values: Mapping[str, Any] = field(default_factory=dict)  # fields of a Reading, in place of ours
    own: tuple[Network, ...] = ()  # one for each of `users`, in place of the fitted stand-in

    def __post_init__(self) -> None:
        if min(self.seeds, self.side_seeds) < 2:
            raise ValueError("seeds and side_seeds must be at least 2: one run gives no interval")
        if not self.users or min(self.users) < 2 or len(set(self.users)) < len(self.users):
            raise ValueError(f"the sizes must be different numbers of users, at least 2 each; got {list(self.users)}")
        if self.first_seed < 0:
            raise ValueError(f"seed must be at least 0, got {self.first_seed}")

    @property
    def main(self) -> str:
        """The network of Table I's experiment."""
        return OWN if self.own else NETWORKS[0]

    @cached_property
    def readings(self) -> dict[str, Reading]:
        """The two that are set side by side. Both take the `values`, but "many starts" keeps the printed timetable."""
        both = {name: replace(reading, **self.values) for name, reading in MAIN.items()}
        return both | {MANY_STARTS: replace(both[MANY_STARTS], birth_every=None)}

    def source(self, network: str, users: int) -> str | Network:
        return self.own[self.users.index(users)] if network == OWN else network

    def runs(
        self, trial: str, network: str, sizes: Iterable[int], methods: Iterable[str], reading: Reading, seeds: int
    ) -> Grid:
        grid = {}
        for users in sizes:
            for method in methods:
                setting = solvers.setting(method, reading, TOY_VARIABLES.get(network, users), trial)
                for seed in range(self.first_seed, self.first_seed + seeds):
                    grid[Run(trial, network, users, method, setting, seed)] = reading
        return grid

    def table_one(self, reading: Reading) -> Grid:
        return self.runs(TABLE, self.main, self.users, WALKS + SUMS, reading, self.seeds)

    def waits(self) -> dict[int, Reading]:
        """The reading "regular births", with each wait between EMRP's births."""
        return {wait: replace(self.readings[REGULAR_BIRTHS], birth_every=wait) for wait in WAITS}

    def letter(self) -> Reading:
        return to_the_letter(self.readings[MANY_STARTS])

    def on_the_budget(self) -> Grid:
        """The runs behind the table on NSGA-II."""
        methods = (*ON_THE_BUDGET, "EMRP")
        return self.runs(TABLE, self.main, self.users, methods, self.readings[REGULAR_BIRTHS], self.side_seeds)

    def cases(self, claim: Claim, reading: Reading) -> dict[tuple[str, int], Grid]:
        """The runs behind each network and size on which a claim is tested."""
        smaller = [users for users in sorted(self.users) if users <= self.largest_side_size]
        grids = {}
        for network in claim.networks:
            sizes, seeds = smaller, self.side_seeds
            if claim.trial != TABLE:
                sizes = [FURTHER_USERS]
            elif network == NETWORKS[0]:
                network = self.main
                if set(claim.methods) <= {*WALKS, *SUMS}:  # Table I has these runs anyway
                    sizes, seeds = sorted(self.users), self.seeds
                elif "NSGA-II" in claim.methods:  # and so has the table on NSGA-II
                    sizes = sorted(self.users)
            for users in sizes:
                grids[network, users] = self.runs(claim.trial, network, [users], claim.methods, reading, seeds)
        return grids

    @property
    def largest_side_size(self) -> int:
        return min(self.users, key=lambda users: abs(users - self.size))

    def grid(self) -> Grid:
        """Every run."""
        readings = self.readings.values()
        grids = [self.table_one(reading) for reading in (*readings, *self.waits().values(), self.letter())]
        for claim in CLAIMS.values():
            grids += [grid for reading in readings for grid in self.cases(claim, reading).values()]
        return {run: reading for grid in (*grids, self.on_the_budget()) for run, reading in grid.items()}

    def sample(self, grid: Grid) -> Grid:
        """The runs that are repeated to check the stored ones. They have `grid`'s first seed, and are the cheapest.

        NSGA-II is left out, since another version of pymoo may give other runs.
        """
        first = min(run.seed for run in grid)
        least = sorted({run.users for run in grid if run.trial == TABLE})[:2]

        def wanted(run: Run) -> bool:
            if run.trial == TABLE:  # on the main network two sizes, since some methods are run on no other
                return run.users in (least if run.network == self.main else least[:1]) and run.method != "NSGA-II"
            return run.network not in NETWORKS[1:]

        return {run: reading for run, reading in grid.items() if run.seed == first and wanted(run)}


def select(table: pd.DataFrame, grid: Iterable[Run]) -> pd.DataFrame:
    """The rows of `table` for these runs."""
    return pd.DataFrame(list(grid), columns=KEY).merge(table, on=KEY)
