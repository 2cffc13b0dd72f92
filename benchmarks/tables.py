"""The benchmark's tables, from the runs of a study."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from . import bbob
from .peers import OURS
from .runs import TARGET

MARGIN = 0.005  # a smaller difference in share counts as level
TO_TARGET = f"evaluations to {TARGET}"
NO_SOLVER = "equal powers"  # it knows the network, so it is shown but never named the strongest peer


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


def seeds(runs: pd.DataFrame) -> str:
    """How many seeds stand behind each solver's figures, in a sentence."""
    counts = runs.groupby(["solver", "problem"], sort=False).seed.nunique()
    usual = counts.groupby("solver", sort=False).max()
    if counts.nunique() == 1:
        return f"Seeds: {counts.iloc[0]}."
    groups = [f"{number} for {' / '.join(names.index)}" for number, names in usual.groupby(usual, sort=False)]
    fewer = {f"{number} on {name}": None for (solver, name), number in counts.items() if number < usual[solver]}
    return f"Seeds: {'; '.join([*groups, *fewer])}."


def budget_table(runs: pd.DataFrame) -> pd.DataFrame:
    table = by_budget(runs).map(share).rename(columns=count).rename_axis(columns=None)
    table.insert(0, "seeds", runs.groupby("solver").seed.nunique())
    return table


def race_table(runs: pd.DataFrame) -> pd.DataFrame:
    """One problem's shares, and the evaluations to TARGET in each solver's longest run."""
    longest = runs[runs.budget == runs.groupby("solver").budget.transform("max")]
    cost = longest.groupby("solver").to_target.median().drop(NO_SOLVER, errors="ignore")
    return budget_table(runs).join(cost.map(count).rename(TO_TARGET)).fillna("")


def clock_table(runs: pd.DataFrame) -> pd.DataFrame:
    """The ratio is taken seed by seed, since those runs took turns."""
    seconds = runs.pivot(index="seed", columns="solver", values="seconds")
    columns = {
        TO_TARGET: runs.groupby("solver").to_target.median().map(count),
        "milliseconds": (1e3 * seconds.median()).map(rough),
        "time ÷ ours": seconds.div(seconds[OURS], axis=0).median().map(rough),
    }
    return pd.DataFrame(columns).loc[runs.solver.unique()]


def network_costs(runs: pd.DataFrame) -> pd.DataFrame:
    costs = medians(runs, "to_target").filter(regex="ours|SLSQP")
    table = costs.map(count)
    table.insert(1, "our worst seed", medians(runs, "to_target", "max")[OURS].map(count))
    table["ours ÷ the better SLSQP"] = (costs[OURS] / costs.drop(columns=OURS).min(axis=1)).map(rough)
    return table


def network_shares(runs: pd.DataFrame) -> pd.DataFrame:
    table = medians(runs).map(share)
    table.insert(0, "budget", runs.groupby("problem").budget.max().map(count))
    return table


def design_table(runs: pd.DataFrame, budgets: Sequence[int]) -> pd.DataFrame:
    """A row for each design, with each solver's shares at `budgets` in one cell."""
    shares = [medians(runs[runs.budget == budget]) for budget in budgets]
    everywhere = [solver for solver in shares[0] if all(solver in table for table in shares)]
    cells = pd.concat(shares)[everywhere].map("{:.2f}".format)
    return cells.groupby("problem", sort=False).agg(" / ".join)


def bbob_table(runs: pd.DataFrame) -> pd.DataFrame:
    rows = {}
    for n, table in bbob.scores(runs).groupby("n"):
        ours, best = table.loc[(n, OURS)], table.loc[(n, bbob.VIRTUAL_BEST)]
        rows[f"{n}, ours"], rows[f"{n}, virtual best"] = ours.map(share), best.map(share)
        rows[f"{n}, difference"] = (ours - best).map(lambda lead: f"{lead:+.3f}".replace("-", "−"))
    return pd.DataFrame(rows).T.rename(columns="{:,} n".format).rename_axis(index="variables", columns=None)


def suite_table(runs: pd.DataFrame) -> pd.DataFrame:
    shares = medians(runs)
    table = shares.map(share)
    table.insert(1, "our worst seed", medians(runs, how="min")[OURS].map(share))
    table["against NSGA-II"] = (shares[OURS] - shares["NSGA-II"]).map(verdict)
    table["against the best peer"] = (shares[OURS] - shares.drop(columns=OURS).max(axis=1)).map(verdict)
    return table


def ablation_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Means and not medians, since some parts are there to prevent a rare failure."""
    return medians(runs, how="mean").T.rename_axis(index="variant", columns=None)


def standing(runs: pd.DataFrame) -> str:
    """Ours against the best peer on each problem of a suite, in a sentence."""
    counts = suite_table(runs)["against the best peer"].value_counts()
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


def losses(runs: pd.DataFrame) -> str:
    return "\n".join(f"- {trouble}: {', '.join(names) or 'none'}." for trouble, names in weak_spots(runs).items())


def duel(runs: pd.DataFrame, budget: int) -> tuple[float, str, float]:
    """Our share at `budget`, the strongest peer there, and its share."""
    shares = by_budget(runs)[budget].dropna().drop(NO_SOLVER, errors="ignore")
    peer = str(shares.drop(OURS).idxmax())
    return shares[OURS], peer, shares[peer]


def markdown(table: pd.DataFrame) -> str:
    table = table.reset_index(drop=table.index.name is None)
    rows = [table.columns, [":--"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
