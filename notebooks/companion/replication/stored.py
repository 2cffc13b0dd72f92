"""Making the ledger's runs, reducing each to a row of scores, and checking the rows that are stored."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import paretolib as pl

from .. import scores
from ..measures import plateau
from ..user_files import PROJECT
from . import cases, solvers
from .plan import KEY, OWN, Grid, Plan, Run
from .protocol import SAME_COST, TABLE, WALKS

RUNS = "data/replication_runs"  # within a folder of figures

NOTHING_FOUND = {
    "hypervolume": 0,
    "hypervolume_of_ten": 0,
    "points": 0,
    "largest_gap": 2**0.5,
    "distance": 1,
    "repeats": 0,
    "trend": 0,
}
COLUMNS = ["evaluations", "iterations", *NOTHING_FOUND]

# How far a repeated run may be from its stored row: relatively, and absolutely.
TOLERANCES = {
    "evaluations": (0.05, 0),
    "hypervolume": (2e-3, 0),
    "hypervolume_of_ten": (2e-3, 0),
    "points": (0.1, 0),
    "largest_gap": (0.05, 0),
    "distance": (0.1, 1e-4),
    "repeats": (0, 1),
    "trend": (0, 0.01),
}
GROWS_WITH_SIZE = r"(radius|neighbours|draws|max_evaluations)=\S+ ?"  # in a run's setting


class StaleRunsError(AssertionError):
    """The code no longer gives the stored runs."""


def score(result: pl.Result, case: cases.Case) -> dict[str, float]:
    """A run's row. Every hypervolume is taken from one reference point: the least values of the best known front."""
    points, front = result.objectives, case.front
    row: dict[str, float] = {"evaluations": result.evaluations, "iterations": result.iterations}
    if not len(points):
        return row | NOTHING_FOUND
    reference = front.min(axis=0)
    row |= {"hypervolume": scores.area(points, reference), "points": len(points)}
    if front.shape[1] == 2:
        row["hypervolume_of_ten"] = scores.area(scores.best_points(points, front, margin=0), reference)
        row["points"] = scores.distinct_points(points, front)
        row["largest_gap"] = scores.largest_gap(points, front)
        row["distance"] = np.median(scores.distances(points, front))
    elif result.method in WALKS:  # no claim needs it of random search, which keeps thousands of points
        span = np.ptp(front, axis=0)
        row["distance"] = np.median([scores.distance_by_search(case.problem, x, span) for x in result.x])
    if result.sweep is not None:
        answers = result.sweep.objectives
        moves = np.diff(answers[~np.isnan(answers[:, 0])], axis=0) * [1, -1]  # SE should rise and EE fall
        row["repeats"] = len(answers) - plateau(answers)
        row["trend"] = (moves.sum(axis=0) / np.maximum(np.abs(moves).sum(axis=0), 1e-300)).min()
    return row


def results(plan: Plan, grid: Grid, **options: Any) -> Iterator[list[tuple[Run, pl.Result, cases.Case]]]:
    """Make the runs, in one `pl.study` for each problem and set of seeds. `options` go to it."""
    seeds = defaultdict(list)
    for run in grid:
        seeds[run._replace(seed=0)].append(run.seed)
    studies = defaultdict(list)
    for run, own_seeds in seeds.items():
        studies[run.trial, run.network, run.users, run.method, tuple(own_seeds)].append(run.setting)
    for (trial, network, users, method, shared_seeds), settings in studies.items():
        case = cases.case(plan.source(network, users), users, TABLE if trial == SAME_COST else trial)
        first = {setting: Run(trial, network, users, method, setting, shared_seeds[0]) for setting in settings}
        chosen = {setting: solvers.solver(method, grid[run], case, trial) for setting, run in first.items()}
        study = pl.study(chosen, case.problem, shared_seeds, progress=False, **options)
        for error in filter(None, study.error):
            raise RuntimeError(f"{method} failed on the {network} network of {users} users: {error}")
        yield [(first[row.method]._replace(seed=row.seed), row.result, case) for row in study.itertuples()]


def compute(plan: Plan, grid: Grid, *, log: bool = False, **options: Any) -> pd.DataFrame:
    """A row for each run. With `log`, a line on stderr after each study."""
    rows, started = [], time.monotonic()
    for study in results(plan, grid, **options):
        rows += [run._asdict() | score(result, case) for run, result, case in study]
        if log:
            last = "{method}, {network}, K = {users}, {trial}".format(**rows[-1])
            print(f"{len(rows)} of {len(grid)} runs after {time.monotonic() - started:.0f} s ({last})", file=sys.stderr)
    table = pd.DataFrame(rows, columns=KEY + COLUMNS)
    # Rounded, so that a table read back from its file gives the same ledger.
    areas = table.filter(like="hypervolume").map("{:.5g}".format).astype(float)
    return table.round(5).assign(**areas)


def read(stored: str | Path = PROJECT / "figures" / f"{RUNS}.csv") -> pd.DataFrame:
    """The stored runs, without those on a supplied network: their name does not say which network it was."""
    if not Path(stored).is_file():
        raise FileNotFoundError(f"The ledger reads its runs from {stored}, so it needs the project's checkout.")
    table = pd.read_csv(stored)
    if list(table) != KEY + COLUMNS:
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
    for network, users in sorted({(run.network, run.users) for run in missing if run.trial == TABLE}):
        try:
            cases.case(plan.source(network, users), users, TABLE)  # refuse a network now, not minutes later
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
    same = [
        np.isclose(both[column], both[f"{column}_stored"], relative, absolute, equal_nan=True)
        for column, (relative, absolute) in TOLERANCES.items()
    ]
    both["differs"] = ~np.all(same, axis=0)
    both["choices"] = both.setting.str.replace(GROWS_WITH_SIZE, "", regex=True)
    for kind in (["method", "choices"], ["trial", "network", "users"], ["trial", "method"]):
        for name, group in both.groupby(kind):
            if group.differs.sum() > max(len(group) / 2, 1):
                raise StaleRunsError(
                    f"the stored runs are out of date: {group.differs.sum()} of {len(group)} repeated runs differ for "
                    f"{', '.join(map(str, name))}. ./run_all.sh ledger makes them again"
                )
