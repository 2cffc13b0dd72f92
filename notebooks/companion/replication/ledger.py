"""From runs to verdicts."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import Array
from ..output import markdown
from . import runs as experiments
from . import theory
from .claims import CLAIMS, Claim

ALPHA = 0.05
VERDICTS = HOLDS, IN_PART, FAILS, UNTESTED = ("holds", "holds in part", "does not hold", "cannot be tested here")
KEY = "† rests on something that we fitted. *Italics* are our controls. (4/5) means true at four sizes of five."
METHOD = (
    "Each comparison is a two-sided rank test over the seeds: Mann-Whitney between two methods, a sign test against a "
    f"threshold. Holm's correction keeps the chance of any false finding below {ALPHA:.0%}. A size is *for* a claim if "
    "all its comparisons are, *against* if any is, and otherwise *unclear*. A claim holds if every size is for it (or "
    "most, where the paper shows no more than that), holds in part if some are, and does not hold if none is and "
    "some are against. If all are unclear, it cannot be tested here."
)


def comparisons(runs: pd.DataFrame, claims: Sequence[Claim] = CLAIMS) -> pd.DataFrame:
    """A row for each claim, size and pair of sides that `runs` has data for."""
    runs = runs.assign(evaluations_per_user=runs.evaluations / runs.users, repeats=20 - runs.plateau)
    rows = []
    for claim in claims:
        for users, group in runs[runs.arm == claim.arm].groupby("users"):
            samples = {method: values.to_numpy() for method, values in group.groupby("method")[claim.column]}
            for sides in itertools.product(claim.higher, claim.lower):
                if all(side in samples for side in sides if isinstance(side, str)):
                    high, low = (samples.get(side, np.array([side])) for side in sides)
                    lean, p = rank_test(high + claim.margin, low)
                    rows.append((claim.title, users, claim.column, *sides, np.median(high), np.median(low), lean, p))
    columns = ["claim", "users", "measure", "higher", "lower", "median_higher", "median_lower", "lean", "p"]
    table = pd.DataFrame(rows, columns=columns)
    table["p_holm"] = holm(table.p.to_numpy())
    table["outcome"] = np.where(table.p_holm >= ALPHA, "unclear", np.where(table.lean > 0, "for", "against"))
    return table


def rank_test(high: Array, low: Array) -> tuple[float, float]:
    """The share of pairs in which `high` is above `low`, less the share below; and the two-sided p-value."""
    signs = np.sign(high[:, None] - low)
    if not signs.any():
        return 0.0, 1.0
    if 1 in signs.shape:
        return signs.mean(), stats.binomtest(int((signs > 0).sum()), int(np.count_nonzero(signs))).pvalue
    return signs.mean(), stats.mannwhitneyu(high, low).pvalue


def holm(p: Array) -> Array:
    order, adjusted = np.argsort(p, kind="stable"), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def verdict(cases: Sequence[bool | None], most: bool = False) -> str:
    """`cases` says for each size whether it bears the claim out; None if that is unclear."""
    if all(case is None for case in cases):
        return UNTESTED
    supported = sum(map(bool, cases))
    if supported == len(cases) or (most and 2 * supported > len(cases)):
        return HOLDS
    return IN_PART if supported else FAILS


def _by_size(tests: pd.DataFrame) -> dict[int, str]:
    outcomes = {users: set(group) for users, group in tests.groupby("users").outcome}
    return {k: "for" if o == {"for"} else "against" if "against" in o else "unclear" for k, o in outcomes.items()}


def _judged(claim: Claim, tests: pd.DataFrame) -> str:
    outcomes = _by_size(tests[tests.claim == claim.title]).values()
    return verdict([{"for": True, "against": False}.get(outcome) for outcome in outcomes], claim.most)


def build(tests: pd.DataFrame, plan: experiments.Plan) -> pd.DataFrame:
    """The ledger: a row for each claim."""
    rows: list[tuple[Any, ...]] = []
    for claim in CLAIMS:
        own = tests[tests.claim == claim.title]
        sizes = list(_by_size(own).values())
        found = _medians(claim, own), _evidence(own), sizes.count("for"), len(sizes), _judged(claim, tests)
        rows.append((claim.title, claim.section, claim.says, claim.control, claim.fitted, *found))
    for *claim_and_finding, cases in theory.findings(plan.users):
        rows.append((*claim_and_finding, "", cases.count(True), len(cases), verdict(cases)))
    columns = ["claim", "section", "paper_says", "control", "rests_on_fitted", "measured", "evidence"]
    return pd.DataFrame(rows, columns=[*columns, "sizes_for", "sizes", "verdict"])


def _medians(claim: Claim, tests: pd.DataFrame) -> str:
    def listed(side: str | float, where: str) -> str:
        if not isinstance(side, str):
            return f"threshold {side:,g}"
        values = tests[tests[where] == side].groupby("users")[f"median_{where}"].first()
        return f"{side} " + " / ".join(f"{v:,.0f}" if v >= 1000 else f"{v:.3g}" for v in values)

    sides = [listed(side, where) for where in ("higher", "lower") for side in getattr(claim, where)]
    sizes = " / ".join(map(str, tests.users.unique()))
    return f"Median {claim.column.replace('_', ' ')} at K = {sizes}: {'; '.join(sides)}."


def _evidence(tests: pd.DataFrame) -> str:
    sizes, parts = _by_size(tests), []
    for outcome in ("for", "against", "unclear"):
        if where := [users for users in sizes if sizes[users] == outcome]:
            p = tests[tests.users.isin(where) & (tests.outcome == outcome)].p_holm
            bound = f"least p {p.min():.2g}" if outcome == "unclear" else f"p ≤ {p.max():.1g}"
            parts.append(f"{outcome}: K = {', '.join(map(str, where))} ({bound})")
    return "; ".join(parts)


def sensitivity(runs: pd.DataFrame, plan: experiments.Plan) -> pd.DataFrame:
    """The verdicts on the side sizes and seeds, for the defaults and each variant; each cell is corrected alone."""
    claims = [claim for claim in CLAIMS if not claim.control and not claim.margin]  # the start is varied only once
    columns = {}
    for arm in ("default", *experiments.VARIANTS):
        variant = experiments.variant(runs, plan, arm)
        columns[arm] = {claim.title: _judged(claim, comparisons(variant, [claim])) for claim in claims}
    return pd.DataFrame(columns).replace(UNTESTED, "unclear").rename_axis("claim").reset_index()


def summary(ledger: pd.DataFrame) -> str:
    """A line for each verdict, with those of our controls that change one. The README carries these very lines."""
    claims = ledger[~ledger.control | (ledger.verdict != ledger.verdict.mask(ledger.control).ffill())]
    counts = " (" + claims.sizes_for.astype(str) + "/" + claims.sizes.astype(str) + ")"
    titles = _titles(claims) + counts.where(claims.sizes_for.between(0, claims.sizes, inclusive="neither"), "")
    groups = dict(list(titles.groupby(claims.verdict)))
    return "\n".join(f"- **{v.capitalize()}:** {'; '.join(groups[v])}." for v in VERDICTS if v in groups)


def _titles(ledger: pd.DataFrame) -> pd.Series:
    titles = ledger.claim.mask(ledger.control, "*" + ledger.claim + "*")
    return titles + np.where(ledger.rests_on_fitted.fillna("") != "", "†", "")


def brief(ledger: pd.DataFrame, *words: str) -> str:
    """The claims whose titles hold one of `words`, as a Markdown table."""
    rows = ledger[ledger.claim.str.contains("|".join(words))]
    evidence = rows.evidence.mask(rows.evidence == "", rows.measured)
    return markdown(pd.DataFrame({"claim": _titles(rows), "verdict": "**" + rows.verdict + "**", "evidence": evidence}))


def report(ledger: pd.DataFrame, moved: pd.DataFrame, plan: experiments.Plan) -> str:
    """figures/ledger.md."""
    lines = [
        "# The ledger",
        f"{plan.seeds} seeds from {plan.first_seed}, on `paper_network` with K in {plan.users}: stand-in networks, "
        "partly fitted to the paper. Notebook 07 writes this page and defines each measure; `data/ledger_tests.csv` "
        "has every comparison.",
        summary(ledger),
        KEY,
        METHOD,
    ]
    for row in ledger.itertuples():
        source = "Our control" if row.control else f"The paper ({row.section})"
        facts = {source: row.paper_says, "Measured": row.measured, "Evidence": row.evidence}
        facts["† Rests on"] = row.rests_on_fitted
        lines += [f"## {row.claim[0].upper()}{row.claim[1:]}: {row.verdict}"]
        lines += ["\n".join(f"- {label}: {fact}" for label, fact in facts.items() if fact)]
    lines += ["## How far the verdicts move", f"{plan.side_seeds} seeds, K in {plan.side_users}.", markdown(moved)]
    return "\n\n".join(lines) + "\n"
