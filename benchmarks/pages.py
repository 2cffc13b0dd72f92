"""Every measured figure of the docs, made from the stored results. A page names the place of each in a comment."""

import json
import re

import pandas as pd

from . import tables
from .many import MANY_HELD_OUT
from .peers import OURS, OURS_RANDOM
from .problems import RESULTS, SMALL, SMALL_HELD_OUT
from .runs import TARGET
from .studies import CENTRED, DEAR, committed
from .tables import count, markdown

PAGES = (RESULTS.parent / "README.md", RESULTS / "README.md")
QUOTED = DEAR[1:]  # at 10 evaluations Optuna is still drawing random points
GP = "Optuna GP"


def on(study: str, *problems: str) -> pd.DataFrame:
    runs = committed(study)
    return runs[runs.problem.isin(problems)]


def headline() -> str:
    costs = tables.race_costs(on("race", "crowded 32"))
    small = tables.duels(on("small", *SMALL_HELD_OUT)).loc[100]
    many = tables.by_budget(on("many", *MANY_HELD_OUT))[1000]
    lines = [
        f"On the crowded network, from the middle of each range, it reaches {TARGET:.0%} of the best known "
        f"hypervolume in {count(costs[OURS])} "
        f"evaluations, and SciPy's SLSQP in {count(costs['SLSQP'])}. From a random start they take "
        f"{count(costs[OURS_RANDOM])} and {count(costs['SLSQP, random start'])}.",
        "On engineering problems of up to 10 variables, with 100 evaluations, "
        f"it reaches {small.ours:.0%}, and the best rival, {small.peer}, "
        f"{small.theirs:.0%}. With 1,000 evaluations and three to six objectives it reaches {many[OURS]:.0%}, "
        f"and the better of two genetic algorithms {many[list(tables.GENETIC)].max():.0%}.",
        "It [loses](docs/adaptive.md#where-it-loses) to SLSQP on small networks, and can miss a rugged front.",
    ]
    return "\n".join(f"- {line}" for line in lines)


def hardware() -> str:
    facts = json.loads((RESULTS / "hardware.json").read_text(encoding="utf-8"))
    versions = ", ".join(f"{name} {version}" for name, version in facts["versions"].items())
    return f"One of {facts['cores']} cores of an {facts['processor']}; {versions}."


def sections() -> dict[str, str]:
    """Each text and table, by the name of its place."""
    small, tests = committed("small"), committed("tests")
    centred = pd.concat([on("tests", *CENTRED).query("solver == @OURS"), committed("start")])
    tabled = {
        "race_fitted": tables.race_table(on("race", "fitted 32")),
        "race_crowded": tables.race_table(on("race", "crowded 32")),
        "network_costs": tables.network_costs(committed("networks")),
        "clock": tables.clock_table(committed("clock")),
        "many": tables.many_table(committed("many")),
        "simulators": tables.simulator_table(committed("simulators")),
        "bbob": tables.bbob_table(committed("bbob")),
        "bbob_told": tables.bbob_table(committed("bbob_told")),
        "tests": tables.suite_table(tests).map(tables.share),
        "start": tables.medians(centred).map(tables.share),
        "ablation": tables.part_table(committed("ablation")),
        "small": tables.budget_table(on("small", *SMALL)),
        "small_held_out": tables.budget_table(on("small", *SMALL_HELD_OUT)),
        "small_cpu": tables.cpu_table(small, [GP, "Optuna TPE"], QUOTED),
        "small_many": tables.objectives_table(committed("small_many").query("budget == 100")),
        "small_many_peer": tables.sampler_table(committed("small_many"), GP),
        "small_ablation": tables.ablation_shares(committed("small_ablation")),
    }
    texts = {"headline": headline(), "hardware": hardware(), "standing": f"Ours is {tables.standing(tests)}."}
    return texts | {name: markdown(table) for name, table in tabled.items()}


def filled(page: str) -> str:
    """`page` with the stored results between each <!-- NAME --> of ours and the next <!-- end -->."""
    texts = sections()
    place = rf"(?s)<!-- ({'|'.join(texts)}) -->.*?<!-- end -->"
    return re.sub(place, lambda found: f"<!-- {found[1]} -->\n{texts[found[1]]}\n\n<!-- end -->", page)
