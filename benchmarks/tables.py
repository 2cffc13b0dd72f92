"""The benchmark's tables, from the runs of a study. The docs hold those of the committed results."""

import json
import re

import numpy as np
import pandas as pd

from .peers import OURS
from .problems import DESIGN, RESULTS, STANDARD
from .studies import TARGET, committed

MARGIN = 0.005  # a smaller difference in share counts as level
TO_TARGET = f"evaluations to {TARGET}"


def medians(runs: pd.DataFrame, value: str = "share", how: str = "median") -> pd.DataFrame:
    """A row for each problem and a column for each solver, in the order of the runs."""
    table = runs.groupby(["problem", "solver"])[value].agg(how).unstack()
    return table.loc[runs.problem.unique(), runs.solver.unique()].rename_axis(columns=None)


def _share(value: float) -> str:
    return "" if np.isnan(value) else f"{value:.3f}"


def _count(value: float) -> str:
    return f"{value:,.0f}" if np.isfinite(value) else "not reached"


def verdict(lead: float) -> str:
    return "ahead" if lead > MARGIN else "behind" if lead < -MARGIN else "level"


def race_table(runs: pd.DataFrame) -> pd.DataFrame:
    by_solver = runs.groupby("solver", sort=False)
    shares = runs.pivot_table("share", "solver", "evaluations", "median", sort=False)
    table = shares[[mark for mark in (5000, 20_000) if mark in shares]].map(_share)
    table.columns = [f"share at {mark:,}" for mark in table.columns]
    evaluations, seconds = by_solver.to_target.median(), by_solver.seconds_to_target.median()
    table[TO_TARGET] = evaluations.map(_count)
    costs = {
        "evaluations ÷ ours": evaluations / evaluations[OURS],
        f"seconds to {TARGET}": seconds,
        "seconds ÷ ours": seconds / seconds[OURS],
    }
    return table.join(pd.DataFrame(costs).map(lambda value: f"{float(f'{value:.2g}'):g}" if np.isfinite(value) else ""))


def network_table(runs: pd.DataFrame) -> pd.DataFrame:
    ours = runs[runs.solver == OURS].groupby("problem", sort=False)
    costs = {"budget": ours.budget.max(), TO_TARGET: ours.to_target.median(), "worst seed": ours.to_target.max()}
    return pd.DataFrame(costs).map(_count).join(medians(runs).map(_share).add_prefix("share: "))


def suite_table(runs: pd.DataFrame) -> pd.DataFrame:
    shares = medians(runs)
    table = shares.map(_share)
    table.insert(1, "our worst seed", medians(runs, how="min")[OURS].map(_share))
    table["against NSGA-II"] = (shares[OURS] - shares["NSGA-II"]).map(verdict)
    table["against the best peer"] = (shares[OURS] - shares.drop(columns=OURS).max(axis=1)).map(verdict)
    return table


def ablation_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Means and not medians, since some parts are there to prevent a rare failure."""
    return medians(runs, how="mean").T.rename_axis(index="variant", columns=None)


def standing(runs: pd.DataFrame) -> str:
    """Ours against NSGA-II over the problems of a suite, in a sentence."""
    counts = suite_table(runs)["against NSGA-II"].value_counts()
    ahead, level, behind = (counts.get(word, 0) for word in ("ahead", "level", "behind"))
    return f"ahead of NSGA-II on {ahead}, level (within {MARGIN}) on {level} and behind on {behind}"


def weak_spots(runs: pd.DataFrame) -> dict[str, list[str]]:
    """The problems on which ours does badly, by the kind of trouble."""
    shares = medians(runs)
    troubles = {
        "Behind the best peer": shares[OURS] < shares.drop(columns=OURS).max(axis=1) - MARGIN,
        "Median share below 0.95": shares[OURS] < 0.95,
        "Worst seed more than 0.1 below the median": medians(runs, how="min")[OURS] < shares[OURS] - 0.1,
    }
    return {trouble: list(shares.index[found]) for trouble, found in troubles.items()}


def losses(runs: pd.DataFrame) -> str:
    return "\n".join(f"- {trouble}: {', '.join(names) or 'none'}." for trouble, names in weak_spots(runs).items())


def headline() -> str:
    race, suite = race_table(committed("race")), committed("standard")
    ours, first, second = (race.loc[solver] for solver in (OURS, "MOEA/D", "COMO-CMA-ES"))
    return (
        f"On the 32-user network it reaches {TARGET} of the true hypervolume in {ours[TO_TARGET]} evaluations. "
        f"pygmo's MOEA/D needs {first[TO_TARGET]} and {first['seconds ÷ ours']} times the time; "
        f"COMO-CMA-ES needs {second[TO_TARGET]} and {second['seconds ÷ ours']} times the time. "
        f"On {len(STANDARD)} standard problems it is {standing(suite[suite.problem.isin(STANDARD)])}. "
        f"On {committed('held_out').problem.nunique()} problems that played no part in its design it is "
        f"{standing(committed('held_out'))}."
    )


def hardware() -> str:
    facts = json.loads((RESULTS / "hardware.json").read_text(encoding="utf-8"))
    versions = ", ".join(f"{name} {version}" for name, version in facts["versions"].items())
    return f"Seeds 1 to {facts['seeds']}, on one of {facts['cores']} cores of an {facts['processor']}; {versions}."


def sections() -> dict[str, str]:
    """Every measured figure of docs/adaptive.md and the README, by the name of its place there."""
    suite = committed("standard")
    tables = {
        "race": race_table(committed("race")),
        "networks": network_table(committed("networks")),
        "standard": suite_table(suite[suite.problem.isin(STANDARD)]),
        "design": suite_table(suite[suite.problem.isin(DESIGN)]),
        "held_out": suite_table(committed("held_out")),
        "ablation": ablation_table(committed("ablation")).map(_share),
        "units": medians(committed("units")).map(_share),
    }
    texts = {
        "hardware": hardware(),
        "headline": headline(),
        "losses": losses(pd.concat([suite, committed("held_out")])),
    }
    return texts | {name: markdown(table) for name, table in tables.items()}


def filled(page: str) -> str:
    """`page` with the committed results between each <!-- NAME --> and the next <!-- end -->."""
    texts = sections()
    return re.sub(
        r"(?s)<!-- (\w+) -->.*?<!-- end -->", lambda m: f"<!-- {m[1]} -->\n{texts[m[1]]}\n\n<!-- end -->", page
    )


def markdown(table: pd.DataFrame) -> str:
    table = table.reset_index(drop=table.index.name is None)
    rows = [table.columns, [":--"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
