"""The benchmark's tables, from the runs of a study."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from . import bbob
from .peers import OURS, OURS_RANDOM
from .runs import TARGET

MARGIN = 0.005  # a smaller difference in share counts as level
TO_TARGET = f"evaluations to {TARGET}"
NO_SOLVER = "equal powers"  # it knows the network, so it is shown but never named the strongest peer
NO_PEERS = [OURS, OURS_RANDOM, NO_SOLVER]
SAME_START = {OURS: "SLSQP", OURS_RANDOM: "SLSQP, random start"}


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


def signed(value: float) -> str:
    return f"{value:+.3f}".replace("-", "−")


def seeds(runs: pd.DataFrame) -> str:
    """How many seeds stand behind the figures, in a sentence."""
    counts = runs.groupby(["solver", "problem"], sort=False).seed.nunique().groupby("solver", sort=False)
    spans = counts.agg(lambda each: " to ".join(map(str, sorted({each.min(), each.max()}))))
    if spans.nunique() == 1:
        return f"Seeds: {spans.iloc[0]}."
    groups = [f"{span} ({'; '.join(names.index)})" for span, names in spans.groupby(spans, sort=False)]
    return f"Seeds: {', '.join(groups)}."


def budget_table(runs: pd.DataFrame) -> pd.DataFrame:
    table = by_budget(runs).map(share).rename(columns=count).rename_axis(columns=None)
    table.insert(0, "seeds", runs.groupby("solver").seed.nunique())
    return table


def race_costs(runs: pd.DataFrame) -> pd.Series:
    """On one problem, the median evaluations to TARGET in each solver's longest run."""
    longest = runs[runs.budget == runs.groupby("solver").budget.transform("max")]
    return longest.groupby("solver", sort=False).to_target.median().drop(NO_SOLVER, errors="ignore")


def race_table(runs: pd.DataFrame) -> pd.DataFrame:
    return budget_table(runs).join(race_costs(runs).map(count).rename(TO_TARGET)).fillna("")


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
    """The evaluations to TARGET, beside SLSQP's from the same start."""
    costs, columns = medians(runs, "to_target"), {}
    for ours, peer in SAME_START.items():
        columns[ours], columns[peer] = costs[ours].map(count), costs[peer].map(count)
        columns["ours ÷ SLSQP" + peer.removeprefix("SLSQP")] = (costs[ours] / costs[peer]).map(rough).replace("0", "")
    columns["our worst run"] = medians(runs, "to_target", "max")[list(SAME_START)].max(axis=1).map(count)
    return pd.DataFrame(columns)


def network_shares(runs: pd.DataFrame) -> pd.DataFrame:
    """The shares at the budget, where all the solvers ran."""
    table = medians(runs).dropna().map(share)
    table.insert(0, "budget", runs.groupby("problem").budget.max().map(count))
    return table


def design_table(runs: pd.DataFrame, budgets: Sequence[int]) -> pd.DataFrame:
    """A row for each design, with each solver's shares at `budgets` in one cell."""
    shares = [medians(runs[runs.budget == budget]) for budget in budgets]
    everywhere = [solver for solver in shares[0] if all(solver in table for table in shares)]
    cells = pd.concat(shares)[everywhere].map("{:.2f}".format)
    return cells.groupby("problem", sort=False).agg(" / ".join)


def cpu_ratios(runs: pd.DataFrame, peer: str, budgets: Sequence[int]) -> pd.Series:
    """At each budget, the CPU time that `peer` takes for all the problems over the time that ours takes."""
    seconds = by_budget(runs, "seconds")[list(budgets)]
    return seconds.loc[peer] / seconds.loc[OURS]


def cpu_table(runs: pd.DataFrame, peers: Sequence[str], budgets: Sequence[int]) -> pd.DataFrame:
    table = by_budget(runs, "seconds").loc[[OURS, *peers], list(budgets)]
    table.loc[f"{peers[0]} ÷ ours"] = cpu_ratios(runs, peers[0], budgets)
    return table.map(rough).rename(columns=count).rename_axis(columns=None)


def bbob_leads(runs: pd.DataFrame, value: str = "solved") -> pd.DataFrame:
    """Our score less the virtual best's, with a row for each number of variables."""
    scores = bbob.scores(runs, value)
    return scores.xs(OURS, level="solver") - scores.xs(bbob.VIRTUAL_BEST, level="solver")


def bbob_ablation_table(runs: pd.DataFrame) -> pd.DataFrame:
    scores = runs.pivot_table("solved", "solver", "budget", "mean", sort=False) / len(bbob.TARGETS)
    return scores.map(share).rename(columns="{:,} n".format).rename_axis(index="variant", columns=None)


def bbob_table(runs: pd.DataFrame) -> pd.DataFrame:
    told, untold, rows = bbob.scores(runs), bbob.scores(runs, bbob.LONG_RUN), {}
    for n, leads in bbob_leads(runs).iterrows():
        rows[f"{n}, ours"] = told.loc[(n, OURS)].map(share)
        rows[f"{n}, virtual best"] = told.loc[(n, bbob.VIRTUAL_BEST)].map(share)
        rows[f"{n}, difference"] = leads.map(signed)
        rows[f"{n}, ours in one long run"] = untold.loc[(n, OURS)].map(share)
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


def ablation_shares(runs: pd.DataFrame) -> pd.DataFrame:
    table = ablation_table(runs).map(share)
    table.loc["(budget)"] = runs.groupby("problem").budget.max().map(count)
    return table


def share_table(runs: pd.DataFrame) -> pd.DataFrame:
    return medians(runs).map(share)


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


def duels(runs: pd.DataFrame) -> pd.DataFrame:
    """At each budget: our share, the strongest peer there, its share, and our lead."""
    shares = by_budget(runs)
    peers = shares.drop(NO_PEERS, errors="ignore")
    table = pd.DataFrame({"ours": shares.loc[OURS], "peer": peers.idxmax(), "theirs": peers.max()})
    return table.assign(lead=table.ours - table.theirs)


def markdown(table: pd.DataFrame) -> str:
    table = table.reset_index(drop=table.index.name is None)
    rows = [table.columns, [":--"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
