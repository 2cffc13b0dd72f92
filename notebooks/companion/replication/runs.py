"""The grid of runs behind the ledger: which there are, making them, and checking the stored ones."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import paretolib as pl
from paretolib.ocdma import Network

from ..readings import BASE, FITTED, LETTER, Reading, around, to_the_letter
from . import cases, methods, scores
from .protocol import CLAIMS, FURTHER_USERS, NETWORKS, ONE_IN, RARE, SAME_COST, SUMS, WALKS, Claim

OWN = "supplied"  # what a network from a file is called


class StaleRunsError(AssertionError):
    """The code no longer gives the stored runs."""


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
Cases = dict[tuple[str, int, str], Grid]  # the runs behind each network, number of users and reading


@dataclass(frozen=True)
class Plan:
    """Table I has `seeds` runs at each of `users`. The verdicts have `side_seeds` at each of `users` up to `size`."""

    users: tuple[int, ...] = (4, 8, 16, 32, 48)
    size: int = 32
    first_seed: int = 1
    seeds: int = 12
    side_seeds: int = 8
    base: Reading = BASE
    own: tuple[Network, ...] = ()  # one for each of `users`, in place of the fitted stand-in

    def __post_init__(self) -> None:
        if min(self.seeds, self.side_seeds) < 2:
            raise ValueError("seeds and side_seeds must be at least 2: one run gives no interval")
        if not self.users or min(self.users) < 2 or len(set(self.users)) < len(self.users):
            raise ValueError(f"the sizes must be different numbers of users, at least 2 each; got {list(self.users)}")
        if self.first_seed < 0:
            raise ValueError(f"seed must be at least 0, got {self.first_seed}")

    @property
    def focus(self) -> int:
        return min(self.users, key=lambda users: abs(users - self.size))

    @property
    def main(self) -> str:
        return OWN if self.own else NETWORKS[0]

    @cached_property
    def readings(self) -> dict[str, Reading]:
        """Those that have a vote."""
        return around(self.base)

    def networks(self, claim: Claim) -> list[str]:
        """Where a claim is tested."""
        names = [self.main if claim.trial == "table" else NETWORKS[0], *NETWORKS[1:], *filter(None, [claim.toy])]
        return [name for name in names if name not in claim.left_out]

    def sizes(self, claim: Claim) -> list[int]:
        return [k for k in sorted(self.users) if k <= self.focus] if claim.trial == "table" else [FURTHER_USERS]

    def source(self, network: str, users: int) -> str | Network:
        return self.own[self.users.index(users)] if network == OWN else network

    def runs(
        self, trial: str, network: str, sizes: Iterable[int], names: Iterable[str], reading: str, seeds: int
    ) -> Grid:
        chosen = to_the_letter(self.base) if reading == LETTER else self.readings[reading]
        settings = {method: methods.setting(method, chosen, trial) for method in names}
        return {
            Run(trial, network, users, method, setting, seed): chosen
            for method, setting in settings.items()
            for users in sizes
            for seed in range(self.first_seed, self.first_seed + seeds)
        }

    def behind(self, claim: Claim, network: str, users: int, reading: str) -> Grid:
        """The runs that decide one case of a claim."""
        return self.runs(claim.trial, network, [users], claim.ours + claim.rivals, reading, self.side_seeds)

    def table_one(self) -> Grid:
        return self.runs("table", self.main, self.users, WALKS + SUMS, FITTED, self.seeds)

    def to_the_letter(self) -> Grid:
        return self.runs("table", self.main, self.users, WALKS, LETTER, self.side_seeds)

    def cases(self, claim: Claim) -> Cases:
        """The cases that vote on a claim: each network and size, under each reading that can touch the claim.

        A reading cannot if it asks for the very runs that the fitted one does.
        """
        grids: Cases = {}
        for network, users, reading in product(
            self.networks(claim), self.sizes(claim), claim.readings or self.readings
        ):
            grid = self.behind(claim, network, users, reading)
            if reading == FITTED or grid.keys() != grids[network, users, FITTED].keys():
                grids[network, users, reading] = grid
        return grids

    def asides(self, claim: Claim) -> Cases:
        """Cases that are shown but have no vote: Table I's largest sizes, and the text to the letter."""
        names = set(claim.ours + claim.rivals)
        if claim.trial != "table" or not names <= {*WALKS, *SUMS} or self.main in claim.left_out:
            return {}
        keys = [(self.main, users, FITTED) for users in sorted(self.users) if users > self.focus]
        keys += [(self.main, users, LETTER) for users in sorted(self.users) if names & set(WALKS)]
        return {key: self.behind(claim, *key) for key in keys}

    def rarities(self) -> dict[tuple[str, int, str], Grid]:
        """EORP and EMRP as feasible points grow rare, by the reading, the rarity and the network."""
        return {
            (reading, n, name): self.runs(f"one in {n}", name, [FURTHER_USERS], WALKS, reading, self.side_seeds)
            for reading, n, name in product(RARE.readings, ONE_IN, NETWORKS)
        }

    def grid(self) -> Grid:
        cells = [grid for claim in CLAIMS for grid in (self.cases(claim) | self.asides(claim)).values()]
        return _union([self.table_one(), *cells, *self.rarities().values()])

    def sample(self, grid: Grid) -> Grid:
        """With `grid`'s first seed: the two least sizes of the paper's experiment, and some of our own trials.

        Of those, the fitted reading on the fitted network and on the toys. That reaches every method.
        """
        first = min(run.seed for run in grid)
        least = sorted({run.users for run in grid if run.trial == "table"})[:2]

        def wanted(run: Run) -> bool:
            if run.trial == "table":  # on the main network two sizes, since some settings are run on no other
                return run.users in (least if run.network == self.main else least[:1])
            fitted = run.setting == methods.setting(run.method, self.base, run.trial)
            return fitted and run.network not in NETWORKS[1:] and cases.rarity(run.trial) in (0, ONE_IN[-1])

        return {run: reading for run, reading in grid.items() if run.seed == first and wanted(run)}


def _union(grids: Iterable[Grid]) -> Grid:
    return {run: reading for grid in grids for run, reading in grid.items()}


def select(table: pd.DataFrame, grid: Iterable[Run]) -> pd.DataFrame:
    """The rows of `table` for these runs."""
    return pd.DataFrame(list(grid), columns=KEY).merge(table, on=KEY)


def results(plan: Plan, grid: Grid, **options: Any) -> Iterator[list[tuple[Run, pl.Result, cases.Case]]]:
    """Make the runs, in one `pl.study` for each problem and set of seeds. `options` go to it."""
    seeds = defaultdict(list)
    for run in grid:
        seeds[run._replace(seed=0)].append(run.seed)
    studies = defaultdict(list)
    for run, own_seeds in seeds.items():
        studies[run.trial, run.network, run.users, run.method, tuple(own_seeds)].append(run.setting)
    for (trial, network, users, method, shared_seeds), settings in studies.items():
        case = cases.case(plan.source(network, users), users, "table" if trial == SAME_COST else trial)
        first = {setting: Run(trial, network, users, method, setting, shared_seeds[0]) for setting in settings}
        solvers = {setting: methods.solver(method, grid[run], case, trial) for setting, run in first.items()}
        study = pl.study(solvers, case.problem, shared_seeds, progress=False, **options)
        for error in filter(None, study.error):
            raise RuntimeError(f"{method} failed on the {network} network of {users} users: {error}")
        yield [(first[row.method]._replace(seed=row.seed), row.result, case) for row in study.itertuples()]


def compute(plan: Plan, grid: Grid, *, log: bool = False, **options: Any) -> pd.DataFrame:
    """A row for each run. With `log`, a line on stderr after each study."""
    rows, started = [], time.monotonic()
    for study in results(plan, grid, **options):
        rows += [run._asdict() | scores.score(result, case) for run, result, case in study]
        if log:
            last = "{method}, {network}, K = {users}, {trial}".format(**rows[-1])
            print(f"{len(rows)} of {len(grid)} runs after {time.monotonic() - started:.0f} s ({last})", file=sys.stderr)
    table = pd.DataFrame(rows, columns=KEY + scores.COLUMNS)
    # Rounded, so that a table read back from its file gives the same ledger.
    return table.round(5).assign(hypervolume=table.hypervolume.map("{:.5g}".format).astype(float))


def read(stored: str | Path) -> pd.DataFrame:
    """The stored runs, without those on a supplied network: their name does not say which network it was."""
    if not Path(stored).is_file():
        raise FileNotFoundError(f"The ledger reads its runs from {stored}, so it needs the project's checkout.")
    table = pd.read_csv(stored)
    if list(table) != KEY + scores.COLUMNS:
        raise ValueError(f"{stored} does not have the columns of the ledger's runs; ./run_all.sh ledger renews it")
    return table[table.network != OWN]


def gather(plan: Plan, stored: pd.DataFrame | None, *, recompute: bool = False, **options: Any) -> pd.DataFrame:
    """`stored`, with every run of the plan that it lacks; with `recompute`, with all the plan's runs made afresh.

    Stored runs are used only after a sample of them has been repeated and found the same.
    """
    grid = plan.grid()
    have = set() if stored is None or recompute else {Run(*key) for key in stored[KEY].itertuples(index=False)}
    if stored is not None and (reused := {run: grid[run] for run in grid if run in have}):
        verify(compute(plan, plan.sample(reused), workers=1), stored)
    missing = {run: reading for run, reading in grid.items() if run not in have}
    for network, users in sorted({(run.network, run.users) for run in missing if run.trial == "table"}):
        try:
            cases.case(plan.source(network, users), users, "table")  # refuse a network now, not minutes later
        except ValueError as error:
            raise ValueError(f"the ledger cannot use the {network} network of {users} users: {error}") from error
    if missing:
        print(f"Making {len(missing):,} of the ledger's {len(grid):,} runs", file=sys.stderr)
    parts = [compute(plan, missing, log=True, **options) if missing else None, stored]
    return pd.concat(parts).drop_duplicates(KEY).sort_values(KEY, ignore_index=True)


def verify(fresh: pd.DataFrame, stored: pd.DataFrame) -> None:
    """Raise unless the runs in `fresh` agree with their stored rows.

    Another processor's rounding can tip one comparison and send a run down another path. A change to the code moves
    all the runs that it touches. So a run alone may differ, but not most runs of one setting or of one problem.
    """
    both = fresh.merge(stored, on=KEY, suffixes=("", "_stored"))
    # Each column's relative and absolute tolerance.
    tolerances = {"share": (0, 1e-3), "evaluations": (0.05, 0), "points": (0.1, 0), "largest_gap": (0.05, 0)}
    tolerances |= {"share_of_ten": (0, 1e-3)}
    tolerances |= {"hypervolume": (2e-3, 0), "distance": (0.1, 1e-4), "repeats": (0, 1), "trend": (0, 0.01)}
    same = [
        np.isclose(both[column], both[f"{column}_stored"], relative, absolute, equal_nan=True)
        for column, (relative, absolute) in tolerances.items()
    ]
    both["differs"] = ~np.all(same, axis=0)
    for kind in (["method", "setting"], ["trial", "network", "users"], ["trial", "method"]):
        for name, group in both.groupby(kind):
            if group.differs.sum() > max(len(group) / 2, 1):
                raise StaleRunsError(
                    f"the stored runs are out of date: {group.differs.sum()} of {len(group)} repeated runs differ for "
                    f"{', '.join(map(str, name))}. ./run_all.sh ledger makes them again"
                )
