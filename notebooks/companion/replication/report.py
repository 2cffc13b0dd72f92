"""The ledger as tables, and as a page. The page's words are in findings.md, page.md and evidence.md."""

import re
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ..measures import published_table
from ..output import markdown
from ..readings import BASE, FITTED, LETTER
from . import counts, theory, verdicts
from .protocol import CLAIMS, NETWORKS, NO, RARE, SUMS, WALKS, YES, Claim
from .runs import OWN, Plan, select

CASES_PICTURE, COUNTS_PICTURE = "replication_readings", "replication_counts"


def words(name: str) -> str:
    """One of the Markdown files beside this module."""
    return Path(__file__).with_name(f"{name}.md").read_text(encoding="utf-8").strip()


def findings(ledger: str = "") -> str:
    """The written findings, for a page from which the ledger has this address."""
    return words("findings").replace("](#", f"]({ledger}#")


def anchor(title: str) -> str:
    """The address of a heading within its page."""
    return "#" + re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


@dataclass(frozen=True)
class Ledger:
    """All that follows from a plan's runs."""

    runs: pd.DataFrame
    plan: Plan

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        return verdicts.outcomes(self.runs, self.plan)

    @cached_property
    def entries(self) -> pd.DataFrame:
        return pd.DataFrame([verdicts.judge(claim, self.cases(claim), self.plan.sizes(claim)) for claim in CLAIMS])

    @cached_property
    def counts(self) -> pd.DataFrame:
        """EMRP's and EORP's counts beside the published ones: under the fitted reading, and with the text's own."""
        grids = {FITTED: self.plan.table_one(), LETTER: self.plan.to_the_letter()}
        parts = [counts.beside_published(select(self.runs, grid)).assign(reading=name) for name, grid in grids.items()]
        table = pd.concat(parts, ignore_index=True)
        return table[table.method.isin(WALKS)]

    def cases(self, claim: Claim) -> pd.DataFrame:
        return self.outcomes[self.outcomes.claim == claim.title]

    def summary(self, headline: bool = True, ledger: str = "") -> str:
        """The verdicts on the main claims, or on the others, with the yeses and noes on each network."""
        rows = []
        for entry in self.entries[self.entries.headline == headline].itertuples():
            voting = self.outcomes[(self.outcomes.claim == entry.claim) & self.outcomes.votes]
            tallies = {network: _tally(own.outcome) for network, own in voting.groupby("network")}
            claim = f"[{entry.claim}]({ledger}{anchor(str(entry.claim))})" + " (our test)" * (
                entry.section == "our test"
            )
            toy = "".join(tallies.pop(name) for name in set(tallies) - {OWN, *NETWORKS})
            rows.append({"claim": claim, "holds": f"**{entry.verdict}**", **tallies, "toy": toy})
        table = pd.DataFrame(rows)
        order = [name for name in ("claim", "holds", OWN, *NETWORKS, "toy") if name in table]
        return markdown(table[order].fillna(""))

    def evidence(self, claim: Claim) -> str:
        """One claim's effects under the fitted reading, with a row for each network and a column for each size."""
        cases = self.cases(claim)
        fitted, others = cases[cases.reading == FITTED], cases[~cases.reading.isin([FITTED, LETTER])]
        rows, columns = ("network", "users") if claim.trial == "table" else ("users", "network")
        table = markdown(_effects(claim, fitted, rows, columns))
        if not len(others):
            return table
        both = others.merge(fitted, on=["network", "users"])
        return (
            f"{table}\n\nThe other readings agree in {(both.outcome_x == both.outcome_y).sum()} of {len(both)} cases."
        )

    def table_one(self) -> pd.DataFrame:
        """The first seed's runs of the paper's experiment, in the order of Table I."""
        runs = select(self.runs, self.plan.table_one())
        first = runs[runs.seed == self.plan.first_seed].set_index(["users", "method"])
        order = pd.MultiIndex.from_product([sorted(self.plan.users), WALKS + SUMS], names=first.index.names)
        return first.reindex(order).reset_index()

    def hypervolumes(self) -> pd.DataFrame:
        """Each method's hypervolume over EMRP's: our median over the seeds, beside the published ratio."""
        areas = select(self.runs, self.plan.table_one()).pivot(index=["users", "seed"], columns="method")["hypervolume"]
        ratios = areas[[*WALKS[1:], *SUMS]].div(areas["EMRP"], axis=0).groupby("users").median()
        ours = ratios.reset_index().melt("users", value_name="ours")
        published = published_table().rename(columns={"published_hypervolume_vs_emrp": "published"})
        return ours.merge(published[["users", "method", "published"]], how="left")

    def hypervolumes_text(self) -> str:
        table = self.hypervolumes()
        texts = table.ours.map("{:.3f}".format) + table.published.map(" ({:.3f})".format).replace(" (nan)", "")
        return markdown(_wide(table.assign(text=texts), "method", "users").rename_axis("ours (published)"))

    def counts_text(self, reading: str) -> str:
        """How many of the counts are near the published ones, and which are not."""
        own = self.counts[self.counts.reading == reading]
        if not len(own):
            return "Table I has none of these sizes."
        far = own[~own.near].groupby(["method", "count"], sort=False).users.agg(lambda k: ", ".join(map(str, k)))
        exceptions = "; ".join(f"{method}'s {count} at K = {users}" for (method, count), users in far.to_dict().items())
        return f"**{own.near.sum()} of the {len(own)} counts are near.**" + f" Not near: {exceptions}." * len(far[:1])

    def to_the_letter(self) -> str:
        """The effects on the claims about hypervolume and points, for someone who follows the text."""
        claims = [claim for claim in CLAIMS if claim.ours == ("EMRP",) and claim.measure.column in ("share", "points")]
        tables = [_effects(one, self.cases(one).query(f"reading == {LETTER!r}"), "claim", "users") for one in claims]
        return markdown(pd.concat(tables))

    def by_rarity(self) -> str:
        """The claim about rare feasible points, at each rarity."""
        table = verdicts.by_rarity(self.runs, self.plan)
        table["rarity and reading"] = [f"one in {row.one_in:,}, {row.reading}" for row in table.itertuples()]
        return markdown(_effects(RARE, table, "rarity and reading", "network"))

    def means(self, claim: Claim) -> pd.DataFrame:
        """The mean share and cost of each of a claim's methods on each network, under the fitted reading."""
        grids = [grid for (_, _, reading), grid in self.plan.cases(claim).items() if reading == FITTED]
        runs = pd.concat(select(self.runs, grid) for grid in grids)
        return runs.groupby(["method", "network"], sort=False)[["share", "evaluations"]].mean().reset_index()

    def page(self) -> str:
        """ledger.md, which shows the pictures that lie beside it."""
        plan, usual = self.plan, asdict(BASE)
        supplied = [f"{name} = {value}" for name, value in asdict(plan.base).items() if value != usual[name]]
        opening = findings()
        if plan != Plan():
            opening = "Our written findings are about our own values, seeds and networks, so they are left out here."
            opening += f" Values supplied in place of ours: {', '.join(supplied)}." if supplied else ""
        page = words("page").format(
            findings=opening,
            verdicts=self.summary(),
            lesser_verdicts=self.summary(headline=False),
            cases_picture=CASES_PICTURE,
            counts_picture=COUNTS_PICTURE,
            concavity="; ".join(f"{found} for the {name} network" for name, found in theory.concavity(plan).items()),
            plan=plan,
            run_count=len(plan.grid()),
            counts=self.counts_text(FITTED),
            hypervolumes=self.hypervolumes_text(),
            letter_counts=self.counts_text(LETTER),
            to_the_letter=self.to_the_letter(),
            evidence="\n\n".join(map(self._section, CLAIMS)),
            ours=BASE,
        )
        return page + "\n"

    def _section(self, claim: Claim) -> str:
        parts = [f"### {claim.title}", explanations()[claim.title]]
        if claim.by_construction:
            return "\n\n".join(parts)
        parts.append(self.by_rarity() if claim == RARE else self.evidence(claim))
        if claim.measure.column == "evaluations":
            means = self.means(claim)  # a saving says little without what it buys
            texts = means.assign(text=means.share.map("{:.3f}".format))
            parts.append(markdown(_wide(texts, "method", "network").rename_axis("mean share")))
        return "\n\n".join(parts)


def explanations() -> dict[str, str]:
    """For each claim's title, what evidence.md says of its numbers."""
    _, *parts = re.split(r"^### (.*)$", words("evidence"), flags=re.MULTILINE)
    return {title: text.strip() for title, text in zip(parts[::2], parts[1::2], strict=True)}


def _tally(outcomes: pd.Series) -> str:
    """The yeses, the noes, and the rest."""
    yes, no = (outcomes == YES).sum(), (outcomes == NO).sum()
    return f"{yes}/{no}/{len(outcomes) - yes - no}"


def _effects(claim: Claim, cases: pd.DataFrame, rows: str, columns: str) -> pd.DataFrame:
    """Each case's outcome, effect and interval, laid out by two of the columns of `cases`."""
    digits = claim.measure.digits

    def text(outcome: str, effect: float, low: float, high: float) -> str:
        if claim.measure.ratio:
            return f"**{outcome}** {effect:.{digits}f} ({low:.{digits}f}\N{EN DASH}{high:.{digits}f})"
        rounded = round(effect, digits) + 0.0  # adding 0.0 turns -0.0 into 0.0
        number = f"{rounded:{'+' if claim.rivals else ''}.{digits}f}".replace("-", "−")
        return f"**{outcome}** {number}±{(high - low) / 2:.{digits}f}"

    texts = [text(*case) for case in cases[["outcome", "effect", "low", "high"]].to_numpy()]
    return _wide(cases.assign(text=texts), rows, columns)


def _wide(table: pd.DataFrame, rows: str, columns: str) -> pd.DataFrame:
    """The column `text` of `table`, laid out by two others in the order in which their values first come."""
    table = table.assign(users=table.users.map("K={}".format)) if "users" in table else table
    wide = table.pivot(index=rows, columns=columns, values="text")
    return wide.loc[table[rows].unique(), table[columns].unique()].fillna("")
