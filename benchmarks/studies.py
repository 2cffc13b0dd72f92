"""Which solver runs on what, and with how many seeds. Each study gives one table of benchmarks/."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import pandas as pd

from . import bbob, clock
from .peers import OURS, OURS_RANDOM
from .problems import DESIGN, HELD_OUT, RESULTS, SMALL, SMALL_HELD_OUT, STANDARD
from .runs import EVERY, scored
from .surrogate_variants import SMALL_ABLATIONS
from .variants import ABLATIONS, UNITS

SEEDS = 11
SOME = 5  # seeds where a run takes a second or so
FEW = 3  # and where it takes many
BUDGET = 10_000
DEAR = (10, 25, 50, 100)
BUDGETS = (*DEAR, 300, 1000, 3000, 10_000, 30_000, 100_000)
RACED = ("paper 32", "crowded 32")
LAYOUTS = ("", " layout 1", " layout 2")
NETWORKS = {
    **{f"paper {users}{layout}": 5000 for users in (4, 8, 16, 32, 48) for layout in LAYOUTS},
    **{f"crowded {users}{layout}": 30_000 for users in (32, 48) for layout in LAYOUTS},
    "paper 480": 50_000,
}
CENTRED = ("dtlz1", "dtlz3", "ripples", "ball")  # the centre of the box is a lucky start
# The budgets are short, since with long ones the other parts make up for the one that is missing.
ABLATED = {"paper 32": 200, "crowded 32": 1500} | dict.fromkeys(("osy", "ctp6", "mw1", "mw10", "wfg1", "zdt4"), 4000)
ABLATED |= {"tnk": 3000, "mw3": 3000, "rings": BUDGET}
SMALL_ABLATED = dict.fromkeys(SMALL, 50) | {"stairs": 100, "zdt1": 70}  # one is rough, and one has 30 variables


class Job(NamedTuple):
    """Some rows of a study: whose they are, the values that tell them from the others, and how to make them."""

    solver: str
    key: dict[str, object]
    run: Callable[[], pd.DataFrame]


def jobs(budgets: Mapping[str, int | Sequence[int]], solvers: Iterable[str], seeds: int = SEEDS) -> list[Job]:
    """Each solver on each problem, at that problem's budget or budgets, with seeds from 1."""
    lists = {name: [given] if isinstance(given, int) else list(given) for name, given in budgets.items()}
    return [
        Job(solver, {"solver": solver, "problem": name, "seed": seed}, partial(scored, name, solver, seed, lists[name]))
        for seed, name, solver in product(range(1, seeds + 1), lists, solvers)
    ]


def race() -> list[Job]:
    """A population of 100 has nothing to show before its first generation. The slow peers stop early on paper 32."""
    every, large = dict.fromkeys(RACED, BUDGETS), dict.fromkeys(RACED, BUDGETS[3:])
    return [
        *jobs(every, [OURS, OURS_RANDOM, "SLSQP, random start"], SOME),
        *jobs(every, ["SLSQP", "equal powers"], 1),
        *jobs(every, ["Latin hypercube", "EMRP"], FEW),
        *jobs(dict.fromkeys(RACED, DEAR), ["Optuna TPE"], FEW),
        *jobs(dict.fromkeys(RACED, DEAR), ["Optuna GP"], 1),
        *jobs(large, ["MOEA/D"], SOME),
        *jobs(large | {"paper 32": BUDGETS[3:-1]}, ["NSGA-II", "SMS-EMOA", "MOEA/D, unbatched"], FEW),
        # On the crowded network, whose constraints it cannot take, one run of it filled 18 GB and did not end.
        *jobs({"paper 32": BUDGETS[3:-1]}, ["COMO-CMA-ES"], FEW),
    ]


def networks() -> list[Job]:
    """SLSQP's dense subproblem is too slow for 480 users."""
    shared = {name: NETWORKS[name] for name in ("paper 4", "paper 48", "crowded 32", "crowded 48")}
    moderate = {name: budget for name, budget in NETWORKS.items() if name != "paper 480"}
    return [
        *jobs(moderate, [OURS], SOME),
        *jobs({"paper 480": NETWORKS["paper 480"]}, [OURS], FEW),
        *jobs(moderate, ["SLSQP"], 1),
        *jobs(moderate, [OURS_RANDOM, "SLSQP, random start"], SOME),
        *jobs(shared, ["NSGA-II", "MOEA/D"], FEW),
    ]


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


def held_out() -> list[Job]:
    """COMO-CMA-ES is slow and is not made for constraints, so it runs where there are none."""
    free = {name: BUDGET for name in HELD_OUT if not name.startswith(("ctp", "mw"))}
    return jobs(dict.fromkeys(HELD_OUT, BUDGET), [OURS, "NSGA-II", "MOEA/D"]) + jobs(free, ["COMO-CMA-ES"])


def coco() -> list[Job]:
    return [
        Job(solver, {"solver": solver, "n": n, "function": function}, partial(rows, function, n))
        for solver, rows in ((OURS, bbob.ours), (bbob.VIRTUAL_BEST, bbob.virtual_best))
        for n, function in product(bbob.DIMENSIONS, bbob.FUNCTIONS)
    ]


def coco_ablation() -> list[Job]:
    """A second hearing, on every fourth function, for the parts that the other ablations leave in doubt."""
    doubtful = {30: ["no trend"], 1000: ["no bends", "no evolve", "no stiffening"]}
    return [
        Job(
            name, {"solver": name, "function": f, "budget": budget}, partial(bbob.ablated, name, EVERY[name], f, budget)
        )
        for budget, names in doubtful.items()
        for name, f in product([OURS, *names], bbob.FUNCTIONS[::4])
    ]


STUDIES: dict[str, list[Job]] = {
    "race": race(),
    "clock": [Job(OURS, {"seed": seed}, partial(clock.timed, seed)) for seed in range(1, SEEDS + 1)],
    "networks": networks(),
    "small": small(),
    "bbob": coco(),
    "standard": jobs(dict.fromkeys(STANDARD + DESIGN, BUDGET), [OURS, "NSGA-II", "MOEA/D"]),
    "held_out": held_out(),
    "start": jobs(dict.fromkeys(CENTRED, BUDGET), [OURS, OURS_RANDOM], SOME),
    "ablation": jobs(ABLATED, [OURS, *ABLATIONS], SOME),
    "small_ablation": jobs(SMALL_ABLATED, [OURS, *SMALL_ABLATIONS], FEW),
    "bbob_ablation": coco_ablation(),
    "units": jobs(dict.fromkeys(("crowded 32", "osy", "welded_beam"), BUDGET), [OURS, *UNITS], SOME),
}


def committed(study: str) -> pd.DataFrame:
    """The stored results of a study."""
    return pd.read_csv(RESULTS / f"{study}.csv")
