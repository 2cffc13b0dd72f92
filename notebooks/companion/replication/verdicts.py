"""From runs to an outcome for each claim, network, size and reading, and from those to a verdict for each claim."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .. import Array
from . import protocol
from .protocol import BY_READING, CLAIMS, NO, NO_EVIDENCE, RARE, TIE, UNCLEAR, YES, Claim
from .runs import Plan, select

WORST_FIRST = (NO, TIE, UNCLEAR, YES)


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
    """A row of the ledger. Of a claim's `cases`, `yes` show it and `no` show the opposite."""

    claim: str
    section: str
    users: str
    verdict: str
    cases: int
    yes: int
    no: int
    headline: bool


def effect(claim: Claim, rows: pd.DataFrame) -> Effect:
    """The comparison that decides `claim`: with the strongest rival, of our weaker method (or with `either`, better).

    `rows` has a run of each method for each seed. The interval is Student's, over the seeds.
    """
    measure = claim.measure
    scale, unscale = (np.log, np.exp) if measure.ratio else (np.positive, np.positive)
    values = scale(rows.pivot(index="seed", columns="method", values=measure.column))
    means, sign = unscale(values.mean()), -1 if measure.lower_is_better else 1

    def compare(method: str, rival: str) -> tuple[tuple[int, float], Effect]:
        """The effect, after a key by which a worse one sorts first."""
        leads = sign * (values[method] - (values[rival] if rival else 0)).to_numpy()
        lead, low, high = _mean_and_interval(leads)
        if claim.bound is None:
            outcome = protocol.lead_outcome(lead, low, high, scale(measure.smallest))
        else:
            outcome = protocol.bound_outcome(low, high, claim.bound * (1 if rival else sign))
        size, least, most = unscale([lead, low, high] if rival or sign > 0 else [-lead, -high, -low])
        found = Effect(outcome, size, least, most, method, means[method], rival, means.get(rival, np.nan))
        return (WORST_FIRST.index(outcome), lead), found

    against_strongest = [min(compare(method, rival) for rival in claim.rivals or ("",)) for method in claim.ours]
    _, deciding = max(against_strongest) if claim.either else min(against_strongest)
    return deciding


def _mean_and_interval(values: Array) -> Array:
    standard_error = values.std(ddof=1) / len(values) ** 0.5
    half = stats.t.ppf((1 + protocol.CONFIDENCE) / 2, len(values) - 1) * standard_error
    return np.round(values.mean() + np.array([0, -half, half]), 9)


def outcomes(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """A row for each case of each claim, and whether it has a vote."""
    rows = []
    for claim in CLAIMS:
        own, voting = table[table.trial == claim.trial], plan.cases(claim)
        for case, grid in (voting | plan.asides(claim)).items():
            votes = case in voting and not claim.by_construction
            rows.append((claim.title, *case, votes, *effect(claim, select(own, grid))))
    return pd.DataFrame(rows, columns=["claim", "network", "users", "reading", "votes", *Effect._fields])


def by_rarity(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """The claim about rare feasible points, at each rarity."""
    rows = [(*cell, *effect(RARE, select(table, grid))) for cell, grid in plan.rarities().items()]
    return pd.DataFrame(rows, columns=["reading", "one_in", "network", *Effect._fields])


def judge(claim: Claim, cases: pd.DataFrame, sizes: list[int]) -> Entry:
    """`cases` are the claim's rows of `outcomes`, and `sizes` the numbers of users behind them."""
    found = list(cases.outcome[cases.votes])
    users = f"{min(sizes)} to {max(sizes)}" if len(sizes) > 1 else str(sizes[0])
    verdict = protocol.verdict(found) if found else NO_EVIDENCE
    if {0.0, 1.0} <= set((cases.outcome == YES)[cases.votes].groupby(cases.reading).mean()):
        verdict = BY_READING
    return Entry(
        claim.title, claim.section, users, verdict, len(found), found.count(YES), found.count(NO), claim.headline
    )
