"""From runs to an outcome for each claim, reading and network, and from those to a verdict for each claim."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from . import protocol
from .cases import rarity
from .protocol import CHOICES, CLAIMS, CLOSEST, DEPENDS, HOLDS, NO, TIE, UNCLEAR, UNTESTED, YES, Claim
from .runs import Plan, select

WORST_FIRST = (NO, TIE, UNCLEAR, YES)
TOYS = {"dent": "the dented front", "DTLZ2": "DTLZ2"}
RARE = next(claim for claim in CLAIMS if rarity(claim.trial))


class Effect(NamedTuple):
    """How far `method` is ahead of `rival`, with its interval. Without a rival, the measure itself."""

    outcome: str
    effect: float
    low: float
    high: float
    method: str
    value: float
    rival: str
    rival_value: float


class Entry(NamedTuple):
    """A row of the ledger."""

    claim: str
    section: str
    closest: str
    verdict: str
    why: str
    headline: bool


def effect(claim: Claim, rows: pd.DataFrame) -> Effect:
    """The comparison that decides `claim`: with the strongest rival, of our weaker method (or with `either`, better).

    Each seed gives one number, its mean over the sizes in `rows`; the interval is Student's, over the seeds.
    """
    measure = claim.measure
    scale, unscale = (np.log, np.exp) if measure.ratio else (np.positive, np.positive)
    values = scale(rows[measure.column]).groupby([rows.seed, rows.method]).mean().unstack()
    sign = -1 if measure.lower_is_better else 1

    def compare(method: str, rival: str) -> tuple[tuple[int, float], Effect]:
        leads = sign * (values[method] - (values[rival] if rival else 0)).to_numpy()
        half = stats.t.ppf((1 + protocol.CONFIDENCE) / 2, len(leads) - 1) * leads.std(ddof=1) / len(leads) ** 0.5
        lead, low, high = np.round(leads.mean() + np.array([0, -half, half]), 9)
        if claim.bound is None:
            outcome = protocol.lead_outcome(lead, low, high, scale(measure.smallest))
        else:
            outcome = protocol.bound_outcome(low, high, claim.bound * (1 if rival else sign))
        size, least, most = unscale([lead, low, high] if rival or sign > 0 else [-lead, -high, -low])
        means = unscale(values.mean())
        found = Effect(outcome, size, least, most, method, means[method], rival, means.get(rival, np.nan))
        return (WORST_FIRST.index(outcome), lead), found

    each = [min(compare(method, rival) for rival in claim.rivals or ("",)) for method in claim.ours]
    return (max if claim.either else min)(each)[1]


def outcomes(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """A row for each claim, network and reading."""
    rows = []
    for claim in CLAIMS:
        for network in plan.networks(claim):
            own = table[(table.trial == claim.trial) & (table.network == network)]
            grids = {reading: tuple(plan.behind(claim, network, reading)) for reading in plan.readings}
            found = {grid: effect(claim, select(own, grid)) for grid in set(grids.values())}  # readings share runs
            rows += [(claim.title, network, reading, *found[grid]) for reading, grid in grids.items()]
    return pd.DataFrame(rows, columns=["claim", "network", "reading", *Effect._fields])


def by_size(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """A row for each size and each claim that Table I's runs can decide."""
    runs = select(table, plan.table_one())
    claims = [claim for claim in CLAIMS if claim.trial == "table" and set(claim.ours) <= set(runs.method)]
    rows = [(claim.title, users, *effect(claim, own)) for claim in claims for users, own in runs.groupby("users")]
    return pd.DataFrame(rows, columns=["claim", "users", *Effect._fields])


def by_rarity(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """The claim about rare feasible points, at each rarity."""
    rows = [(*cell, *effect(RARE, select(table, grid))) for cell, grid in plan.rarities().items()]
    return pd.DataFrame(rows, columns=["reading", "one_in", "network", *Effect._fields])


def judge(claim: Claim, cells: pd.DataFrame) -> Entry:
    """`cells` are the claim's rows of `outcomes`; the first is the one closest to the print."""
    verdict, closest = protocol.verdict(set(cells.outcome)), cells.iloc[0]
    sign = -1 if claim.measure.lower_is_better and not claim.rivals else 1
    ranked = cells.iloc[np.argsort(sign * cells.effect.to_numpy(), kind="stable")]
    if verdict == DEPENDS:
        verdict, why = f"{DEPENDS} {listed(_choices(grid_of(cells)))}", _which_way(grid_of(cells))
    elif verdict == UNTESTED:
        why = "No reading bears it out, but the runs are too few to rule it out under all."
    else:
        case = ranked.iloc[0 if verdict == HOLDS else -1]
        opening = (
            "Even at worst" if verdict == HOLDS else "Even at best, a tie" if case.outcome == TIE else "Even at best"
        )
        why = f"{opening}: {in_words(claim, case)}."
    said = f"{closest.outcome}: {in_words(claim, closest)}"
    return Entry(claim.title, claim.section, said, verdict, why, claim.headline)


def grid_of(cells: pd.DataFrame, column: str = "outcome") -> pd.DataFrame:
    """One column of a claim's cells, with a row for each reading and a column for each network."""
    wide = cells.pivot(index="reading", columns="network", values=column)
    return wide.loc[cells.reading.unique(), cells.network.unique()]


def _choices(grid: pd.DataFrame) -> list[str]:
    """The choices that alone gain or lose a yes."""
    yes = grid == YES
    names = [CHOICES[reading] for reading in grid.index[(yes != yes.loc[CLOSEST]).any(axis=1)]]
    if (yes.any(axis=1) & ~yes.all(axis=1)).any():
        names.append("the problem" if set(grid) & set(TOYS) else "the network")
    return list(dict.fromkeys(names))


def _which_way(grid: pd.DataFrame) -> str:
    """Where the outcome is yes; and if it is never no, that too."""
    places: dict[str, list[str]] = {}
    for network, column in grid.items():
        yes = column == YES
        if others := listed(list(column.index[yes != yes[CLOSEST]]), "or"):
            phrase = f"on {{}}{', except' if yes[CLOSEST] else ' only'} with {others}"
        else:
            phrase = "on {} under every reading" if yes[CLOSEST] else ""
        places.setdefault(phrase, []).append(str(network))
    nowhere = places.pop("", [])
    phrases = [phrase.format(place(*names)) for phrase, names in places.items()]
    if nowhere:
        phrases.append(f"not on {place(*nowhere, joint='or')}")
    if NO not in grid.to_numpy():
        phrases.append("no reading shows the opposite")
    return f"Shown {'; '.join(phrases)}."


def in_words(claim: Claim, cell: Any) -> str:
    """The values behind an effect."""
    words = f"{claim.measure.label} {number(claim, cell.value)} for {cell.method}"
    return f"{words}, {number(claim, cell.rival_value)} for {cell.rival}" if claim.rivals else words


def place(*names: str, joint: str = "and") -> str:
    """Networks and toys, for a sentence."""
    networks = [name for name in names if name not in TOYS]
    plural = "s" * (len(networks) > 1 and joint == "and")
    together = [f"the {listed(networks, joint)} network{plural}"] if networks else []
    return f" {joint} on ".join(together + [TOYS[name] for name in names if name in TOYS])


def listed(words: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def number(claim: Claim, value: float, sign: str = "") -> str:
    """A value of the claim's measure, to the digits that matter."""
    digits = {"evaluations": 0, "points": 1, "repeats": 1, "distance": 4}.get(claim.measure.column, 3)
    value = float(f"{value:.3g}") if claim.measure.ratio else round(value, digits) + 0.0
    return f"{value:{sign},.{digits}f}".replace("-", "−")


def amount(claim: Claim, value: float) -> str:
    """An effect: a factor, a signed lead, or the measure itself."""
    return (
        f"{value:.{2 if value < 10 else 1}f}" if claim.measure.ratio else number(claim, value, "+" * bool(claim.rivals))
    )
