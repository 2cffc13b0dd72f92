"""Which solver runs on what, and with how many seeds. Each study gives one table of benchmarks/."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import pandas as pd

from . import bbob, clock, simulators
from .many import MANY
from .peers import OURS, OURS_RANDOM
from .problems import FUNCTIONS, RESULTS, SMALL, SMALL_HELD_OUT, TESTS
from .runs import raced, scored, scored_whole
from .surrogate_variants import SMALL_ABLATIONS
from .variants import ABLATIONS

SEEDS = 11  # for the clock
SOME = 5  # seeds where a run takes a second or so
FEW = 3  # and where it takes many
LOTS = 25  # and where one run differs much from the next
BUDGET = 10_000
DEAR = (10, 25, 50, 100)
BUDGETS = (*DEAR, 300, 1000, 3000, 10_000, 30_000, 100_000)
RACED = ("fitted 32", "crowded 32")
LAYOUTS = ("", " layout 1", " layout 2")
NETWORKS = {
    **{f"fitted {users}{layout}": 5000 for users in (4, 8, 16, 32, 48) for layout in LAYOUTS},
    **{f"crowded {users}{layout}": 30_000 for users in (32, 48) for layout in LAYOUTS},
}
CENTRED = ("dtlz1", "dtlz3", "ripples", "ball")  # the centre of the box is a lucky start
ABLATED = dict.fromkeys([name for name in TESTS if name not in FUNCTIONS], BUDGET)  # those that others wrote
SMALL_ABLATED = dict.fromkeys(("truss2d", "welded_beam", "osy", "tnk", "zdt1", "dtlz2 3"), 60)  # all from pymoo


class Job(NamedTuple):
    """Some rows of a study: whose they are, the values that tell them from the others, and how to make them."""

    solver: str
    key: dict[str, object]
    run: Callable[[], pd.DataFrame]


def jobs(
    budgets: Mapping[str, int | Sequence[int]],
    solvers: Iterable[str],
    seeds: int,
    score: Callable[[str, str, int, list[int]], pd.DataFrame] = scored,
) -> list[Job]:
    """Each solver on each problem, at that problem's budget or budgets, with seeds from 1."""
    lists = {name: [given] if isinstance(given, int) else list(given) for name, given in budgets.items()}
    return [
        Job(solver, {"solver": solver, "problem": name, "seed": seed}, partial(score, name, solver, seed, lists[name]))
        for seed, name, solver in product(range(1, seeds + 1), lists, solvers)
    ]


def race() -> list[Job]:
    """A population of 100 has nothing to show before its first generation. The slow peers stop early on fitted 32."""
    every, large = dict.fromkeys(RACED, BUDGETS), dict.fromkeys(RACED, BUDGETS[3:])
    return [
        *jobs(every, [OURS, OURS_RANDOM, "SLSQP, random start"], SOME),
        *jobs(every, ["SLSQP", "equal powers"], 1),
        *jobs(every, ["Latin hypercube", "EMRP"], FEW),
        *jobs(dict.fromkeys(RACED, DEAR), ["Optuna TPE"], FEW),
        *jobs(dict.fromkeys(RACED, DEAR), ["Optuna GP"], 1),
        *jobs(large, ["MOEA/D"], SOME),
        *jobs(large | {"fitted 32": BUDGETS[3:-1]}, ["NSGA-II", "SMS-EMOA", "MOEA/D, unbatched"], FEW),
        # On the crowded network, whose constraints it cannot take, one run of it filled 18 GB and did not end.
        *jobs({"fitted 32": BUDGETS[3:-1]}, ["COMO-CMA-ES"], FEW),
    ]


def networks() -> list[Job]:
    """From the centre of the box, neither solver draws anything at random on its way to the target."""
    return jobs(NETWORKS, [OURS, "SLSQP"], 1, raced) + jobs(NETWORKS, [OURS_RANDOM, "SLSQP, random start"], SOME, raced)


def small() -> list[Job]:
    def designs(budgets: Sequence[int]) -> dict[str, Sequence[int]]:
        return dict.fromkeys(SMALL + SMALL_HELD_OUT, budgets)

    return [
        *jobs(designs(BUDGETS[:8]), [OURS, "Latin hypercube"], SOME),
        *jobs(designs(DEAR), ["Optuna GP"], 2),
        *jobs(designs(DEAR), ["Optuna TPE"], SOME),
        *jobs(designs(BUDGETS[:8]), ["SLSQP"], 1),
        *jobs(designs(BUDGETS[3:8]), ["NSGA-II", "MOEA/D"], FEW),
    ]


def small_many() -> list[Job]:
    """Optuna's GP sampler is slow, so it runs on few problems. With six objectives one point takes it 13 to 22 s."""
    afforded = dict.fromkeys(("dtlz2 3", "inductor 3", "carside 3"), DEAR[2:]) | {"inductor 4": DEAR[2:3]}
    every = jobs(dict.fromkeys(MANY, DEAR[2:]), [OURS, "Latin hypercube"], 2, scored_whole)
    return every + jobs(afforded, ["Optuna GP"], 1, scored_whole)


def coco(functions: Sequence[int], ours: Callable[[int, int], pd.DataFrame]) -> list[Job]:
    return [
        Job(solver, {"solver": solver, "n": n, "function": function}, partial(rows, function, n))
        for solver, rows in ((OURS, ours), (bbob.VIRTUAL_BEST, bbob.virtual_best))
        for function, n in product(functions, bbob.DIMENSIONS)
    ]


def as_reported() -> list[Job]:
    keys = ("report", "problem", "budget", "seed")
    runs = [(*case, seed) for case in simulators.CASES for seed in range(1, (FEW if case[2] > 1000 else LOTS) + 1)]
    return [Job(OURS, dict(zip(keys, run, strict=True)), partial(simulators.scored, *run)) for run in runs]


STUDIES: dict[str, list[Job]] = {
    "race": race(),
    "clock": [Job(OURS, {"seed": seed}, partial(clock.timed, seed)) for seed in range(1, SEEDS + 1)],
    "networks": networks(),
    "small": small(),
    "small_many": small_many(),
    "bbob": coco(bbob.FUNCTIONS, bbob.in_one_run),
    "bbob_told": coco(bbob.TOLD_FUNCTIONS, bbob.told),
    "tests": jobs(dict.fromkeys(TESTS, BUDGET), [OURS, "NSGA-II", "MOEA/D"], SOME),
    "start": jobs(dict.fromkeys(CENTRED, BUDGET), [OURS_RANDOM], SOME),
    "many": jobs(dict.fromkeys(MANY, (1000, BUDGET)), [OURS, "NSGA-II", "NSGA-III"], 2, scored_whole),
    "simulators": as_reported(),
    "ablation": jobs(ABLATED, [OURS, *ABLATIONS], FEW),
    "small_ablation": jobs(SMALL_ABLATED, [OURS, *SMALL_ABLATIONS], FEW),
}


def committed(study: str) -> pd.DataFrame:
    """The stored results of a study."""
    return pd.read_csv(RESULTS / f"{study}.csv")
