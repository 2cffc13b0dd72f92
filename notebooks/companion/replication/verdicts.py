"""From runs to an outcome for each case of a claim, and from those to its verdict under each reading."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .. import Array
from . import protocol
from .plan import Plan, select
from .protocol import CLAIMS, NO, NO_EVIDENCE, TIE, UNCLEAR, YES, Claim, Measure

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


def by_seed(rows: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """The `measure` of runs on one problem, with a row for each seed and a column for each method."""
    values = rows.pivot(index="seed", columns="method", values=measure.column)
    if measure.per_cent:
        return 100 * values / rows.hypervolume[rows.method == "EMRP"].median()
    return values


def effect(claim: Claim, rows: pd.DataFrame) -> Effect:
    """The comparison that decides `claim`: with the strongest rival, of our weaker method (or with `either`, better).

    `rows` has a run of each method for each seed. The interval is Student's, over the seeds.
    """
    measure = claim.measure
    scale, unscale = (np.log, np.exp) if measure.ratio else (np.positive, np.positive)
    values = scale(by_seed(rows, measure))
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
    """A row for each case of each claim that our runs can judge. A case is a reading, a network and a size."""
    rows = []
    for claim in CLAIMS.values():
        if claim.by_construction:
            continue
        own = table[(table.trial == claim.trial) & table.method.isin(claim.methods)]
        for name, reading in plan.readings.items():
            for (network, users), grid in plan.cases(claim, reading).items():
                rows.append((claim.title, name, network, users, *effect(claim, select(own, grid))))
    return pd.DataFrame(rows, columns=["claim", "reading", "network", "users", *Effect._fields])


def judge(outcomes: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """A row for each claim under each reading: its verdict, and the networks and sizes on which it fails."""
    rows = []
    for claim in CLAIMS.values():
        for reading in plan.readings:
            cases = outcomes[(outcomes.claim == claim.title) & (outcomes.reading == reading)]
            verdict = NO_EVIDENCE if claim.by_construction else protocol.verdict(list(cases.outcome))
            rows.append((claim.title, claim.section, reading, verdict, _failures(cases)))
    return pd.DataFrame(rows, columns=["claim", "section", "reading", "verdict", "fails_on"])


def _failures(cases: pd.DataFrame) -> str:
    """Such as "crowded 16, 32; uneven". A network stands alone if the claim fails at every size that was tried."""
    failed = cases.outcome.isin([NO, TIE])
    if len(cases) and failed.all():
        return "all"
    places = []
    for network, own in cases[failed].groupby("network", sort=False):
        everywhere = len(own) == (cases.network == network).sum()
        places.append(f"{network}" if everywhere else f"{network} {', '.join(map(str, own.users))}")
    return "; ".join(places)
