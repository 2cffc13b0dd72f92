"""Every measured figure of the docs, made from the stored results. A page names the place of each in a comment."""

import json
import re

import pandas as pd

from . import tables
from .peers import OURS, OURS_RANDOM
from .problems import RESULTS, SMALL_HELD_OUT
from .runs import TARGET
from .studies import CENTRED, committed
from .tables import count, markdown

PAGES = (RESULTS.parent / "README.md", RESULTS / "README.md")
RACE_BUDGETS = (50, 100, 1000, 10_000)  # the columns of a table; the stored runs have more
SMALL_BUDGETS = (25, 100, 1000, 10_000)
GP = "Optuna GP"


def on(study: str, *problems: str) -> pd.DataFrame:
    runs = committed(study)
    return runs[runs.problem.isin(problems)]


def headline() -> str:
    costs = tables.race_costs(on("race", "crowded 32"))
    small = tables.network_costs(committed("networks")).loc["fitted 4"]
    return (
        f"On the crowded network with 32 users, it reaches {TARGET:.0%} of the best known hypervolume in "
        f"{count(costs[OURS_RANDOM])} evaluations from a random start, and SciPy's SLSQP in "
        f"{count(costs['SLSQP, random start'])}. From a central start they take {count(costs[OURS])} and "
        f"{count(costs['SLSQP'])}. It [loses](docs/adaptive.md#where-it-loses) on small networks, needing "
        f"{small[OURS_RANDOM]} to SLSQP's {small['SLSQP, random start']} with four users, and can miss a rugged front."
    )


def hardware() -> str:
    facts = json.loads((RESULTS / "hardware.json").read_text(encoding="utf-8"))
    versions = ", ".join(f"{name} {version}" for name, version in facts["versions"].items())
    return f"One of {facts['cores']} cores of an {facts['processor']}; {versions}."


def clock_times() -> str:
    seconds = committed("clock").groupby("solver", sort=False).seconds.median()
    times = [f"{solver} {tables.rough(1e3 * time)} ms" for solver, time in seconds.items()]
    return f"The median times are: {', '.join(times)}."


def cpu_times() -> str:
    seconds = tables.by_budget(committed("small"), "seconds")[100].map(tables.rough)
    return (
        f"Over all ten designs, 100 evaluations cost ours {seconds[OURS]} s of CPU time, {GP} {seconds[GP]} s, "
        f"and Optuna TPE {seconds['Optuna TPE']} s."
    )


def random_starts() -> str:
    centre, random = tables.medians(on("tests", *CENTRED))[OURS], tables.medians(committed("start"))[OURS_RANDOM]
    pairs = [f"{name} {random[name]:.3f} ({centre[name]:.3f})" for name in CENTRED]
    return f"From a random start, and in brackets from the centre, ours scores: {', '.join(pairs)}."


def sections() -> dict[str, str]:
    """Each text and table, by the name of its place."""
    tests = committed("tests")
    tabled = {
        "race_fitted": tables.race_table(on("race", "fitted 32"), RACE_BUDGETS),
        "race_crowded": tables.race_table(on("race", "crowded 32"), RACE_BUDGETS),
        "network_costs": tables.network_costs(committed("networks")),
        "many": tables.many_table(committed("many")),
        "simulators": tables.simulator_table(committed("simulators")),
        "bbob": tables.bbob_table(committed("bbob")),
        "tests": tables.suite_table(tests).map(tables.share),
        "ablation": tables.part_table(committed("ablation")),
        "small_held_out": tables.budget_table(on("small", *SMALL_HELD_OUT), SMALL_BUDGETS),
        "small_many": tables.objectives_table(committed("small_many").query("budget == 100")),
        "small_ablation": tables.part_table(committed("small_ablation")),
    }
    texts = {
        "headline": headline(),
        "hardware": hardware(),
        "clock": clock_times(),
        "small_cpu": cpu_times(),
        "standing": f"Ours is {tables.standing(tests)}.",
        "start": random_starts(),
    }
    return texts | {name: markdown(table) for name, table in tabled.items()}


def filled(page: str) -> str:
    """`page` with the stored results between each <!-- NAME --> of ours and the next <!-- end -->."""
    texts = sections()
    place = rf"(?s)<!-- ({'|'.join(texts)}) -->.*?<!-- end -->"
    return re.sub(place, lambda found: f"<!-- {found[1]} -->\n{texts[found[1]]}\n\n<!-- end -->", page)
