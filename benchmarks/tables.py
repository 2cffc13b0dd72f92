"""The benchmark's tables, from the runs of a study."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from . import bbob
from .many import MANY_TUNED
from .peers import OURS, OURS_RANDOM
from .runs import TARGET

MARGIN = 0.005  # a smaller difference in share counts as level
TO_TARGET = f"evaluations to {TARGET}"
NO_SOLVER = "equal powers"  # it knows the network, so it is shown but never named the strongest peer
GENETIC = ("NSGA-II", "NSGA-III")


def medians(runs: pd.DataFrame, value: str = "share", how: str = "median") -> pd.DataFrame:
    """A row for each problem and a column for each solver, in the order of the runs."""
    table = runs.groupby(["problem", "solver"])[value].agg(how).unstack()
    return table.loc[runs.problem.unique(), runs.solver.unique()].rename_axis(columns=None)


def by_budget(runs: pd.DataFrame, value: str = "share") -> pd.DataFrame:
    """A row for each solver and a column for each budget: the median over seeds, then the mean over problems."""
    each = runs.groupby(["solver", "budget", "problem"])[value].median()
    return each.groupby(["solver", "budget"]).mean().unstack().loc[runs.solver.unique()]


def share(value: float) -> str:
    return "" if np.isnan(value) else f"{value:.3f}"


def count(value: float) -> str:
    return "" if np.isnan(value) else f"{value:,.0f}" if np.isfinite(value) else "not reached"


def rough(value: float) -> str:
    """Two digits."""
    return f"{float(f'{value:.2g}'):g}" if np.isfinite(value) else ""


def verdict(lead: float) -> str:
    return "ahead" if lead > MARGIN else "behind" if lead < -MARGIN else "level"


def budget_table(runs: pd.DataFrame, budgets: Sequence[int]) -> pd.DataFrame:
    table = by_budget(runs)[list(budgets)].map(share).rename(columns=count).rename_axis(columns=None)
    table.insert(0, "seeds", runs.groupby("solver").seed.nunique())
    return table


def race_costs(runs: pd.DataFrame) -> pd.Series:
    """On one problem, the median evaluations to TARGET in each solver's longest run."""
    longest = runs[runs.budget == runs.groupby("solver").budget.transform("max")]
    return longest.groupby("solver", sort=False).to_target.median().drop(NO_SOLVER, errors="ignore")


def race_table(runs: pd.DataFrame, budgets: Sequence[int]) -> pd.DataFrame:
    return budget_table(runs, budgets).join(race_costs(runs).map(count).rename(TO_TARGET)).fillna("")


def network_costs(runs: pd.DataFrame) -> pd.DataFrame:
    """The evaluations to TARGET for each kind and size of network: the median over the seeds, then over the layouts."""
    costs = medians(runs, "to_target")[[OURS, "SLSQP", OURS_RANDOM, "SLSQP, random start"]]
    sizes = costs.index.str.partition(" layout").get_level_values(0)
    return costs.groupby(sizes, sort=False).median().map(count).rename_axis("network")


def objectives_table(runs: pd.DataFrame) -> pd.DataFrame:
    """For each number of objectives, the mean share of each solver that ran on every problem, and our CPU time."""
    table = medians(runs).dropna(axis="columns").assign(seconds=medians(runs, "seconds")[OURS])
    groups = table.groupby(table.index.str.split().str[-1].rename("objectives"))
    means = groups.mean()
    shown = means.drop(columns="seconds").map(share).assign(**{"our CPU seconds": means.seconds.map(rough)})
    shown.insert(0, "problems", groups.size())
    return shown


def bbob_table(runs: pd.DataFrame) -> pd.DataFrame:
    table = bbob.scores(runs).swaplevel().loc[[OURS, bbob.VIRTUAL_BEST]].swaplevel().sort_index(sort_remaining=False)
    table.index = [f"{n} variables, {solver}" for n, solver in table.index]
    return table.map(share).rename(columns="{:,} n".format).rename_axis(index="", columns=None)


def suite_table(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean over all the problems, and each problem on which ours does badly."""
    shares = medians(runs)
    shares.insert(1, "our worst seed", medians(runs, how="min")[OURS])
    weak = sorted({name for names in weak_spots(runs).values() for name in names})
    return pd.concat([shares.mean().to_frame(f"mean of all {len(shares)}").T, shares.loc[weak]]).rename_axis("problem")


def many_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Mean shares by group of problems and budget, and on how many of them the better peer there is ahead of ours."""
    tuned = runs.problem.isin(MANY_TUNED)
    objectives = runs.problem.str.split().str[1].replace({"5": "5 or 6", "6": "5 or 6"}).mask(tuned, "3 to 6")
    groups = np.where(tuned, "tuned on", "held out")
    rows = []
    for (group, number, budget), part in runs.groupby([groups, objectives, "budget"]):
        row = {"problems": f"{part.problem.nunique()} {group}", "objectives": number, "budget": count(budget)}
        every, returned = medians(part), medians(part, "returned")
        row |= {name: f"{every[name].mean():.3f} / {returned[name].mean():.3f}" for name in (OURS, *GENETIC)}
        behind = every.index[every[OURS] < every[list(GENETIC)].max(axis=1) - MARGIN]
        rows.append(row | {"behind on": ", ".join(behind)})
    return pd.DataFrame(rows)


def simulator_table(runs: pd.DataFrame) -> pd.DataFrame:
    shares = runs.groupby(["report", "problem", "budget"], sort=False).share
    columns = {"seeds": shares.size(), "median": shares.median().map(share), "worst seed": shares.min().map(share)}
    table = pd.DataFrame(columns).reset_index()
    return table.assign(budget=table.budget.map(count))


def part_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Each variant's mean share, and the problem on which it loses most against the whole solver."""
    shares = ablation_table(runs)
    lost = (shares.loc[OURS] - shares).drop(OURS)
    worst = lost.idxmax(axis=1) + ", by " + lost.max(axis=1).map(share)
    return shares.mean(axis=1).map(share).to_frame("mean share").assign(**{"loses most on": worst}).fillna("")


def ablation_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Means and not medians, since some parts are there to prevent a rare failure."""
    return medians(runs, how="mean").T.rename_axis(index="variant", columns=None)


def standing(runs: pd.DataFrame) -> str:
    """Ours against the best peer on each problem of a suite, in a sentence."""
    shares = medians(runs)
    counts = (shares[OURS] - shares.drop(columns=OURS).max(axis=1)).map(verdict).value_counts()
    ahead, level, behind = (counts.get(word, 0) for word in ("ahead", "level", "behind"))
    return f"ahead of the best peer on {ahead}, level (within {MARGIN}) on {level} and behind on {behind}"


def weak_spots(runs: pd.DataFrame) -> dict[str, list[str]]:
    """The problems on which ours does badly, by the kind of trouble."""
    shares = medians(runs)
    troubles = {
        "Behind the best peer": shares[OURS] < shares.drop(columns=OURS).max(axis=1) - MARGIN,
        "Median share below 0.95": shares[OURS] < 0.95,
        "Worst seed more than 0.1 below the median": medians(runs, how="min")[OURS] < shares[OURS] - 0.1,
    }
    return {trouble: list(shares.index[found]) for trouble, found in troubles.items()}


def markdown(table: pd.DataFrame) -> str:
    table = table.reset_index(drop=table.index.name is None)
    rows = [table.columns, [":--"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
