"""The ledger as tables, and as a page. The page's words are in findings.md, page.md and evidence.md."""

import re
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ..measures import published_table
from ..output import markdown
from ..readings import CLOSEST, Reading
from . import theory, verdicts
from .protocol import CHOICES, CLAIMS, SUMS, WALKS, Claim
from .runs import Plan, select

PICTURE = "replication_readings"
UNBROKEN = "\N{NO-BREAK SPACE}"  # keeps a narrow cell on one line


def words(name: str) -> str:
    """One of the Markdown files beside this module."""
    return Path(__file__).with_name(f"{name}.md").read_text(encoding="utf-8").strip()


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

    def cases(self, claim: Claim) -> pd.DataFrame:
        return self.outcomes[self.outcomes.claim == claim.title]

    def summary(self, headline: bool = True) -> str:
        """The verdicts on the main claims, or on the others, from those that hold most often to the least."""
        rows = self.entries[self.entries.headline == headline]
        rows = rows.assign(part=rows.yes / rows.cases).sort_values("part", ascending=False, kind="stable")
        columns = {
            "claim": rows.claim,
            "holds": "**" + rows.verdict + "**",
            "yes": [f"{row.yes} of {row.cases}".replace(" ", UNBROKEN) for row in rows.itertuples()],
            "no": rows.no,
            "what matters most": rows.matters_most,
            "users": rows.users.str.replace(" ", UNBROKEN),
        }
        return markdown(pd.DataFrame(columns))

    def evidence(self, claim: Claim) -> str:
        """One claim's effects, with a row for each reading and a column for each network."""
        return markdown(_effects(claim, self.cases(claim), "reading", "network"))

    def table_one(self) -> pd.DataFrame:
        """Table I, which is the first seed's runs, with the least and greatest share over all the seeds."""
        runs = select(self.runs, self.plan.table_one())
        shares = runs.groupby(["users", "method"]).share.agg(least_share="min", greatest_share="max")
        first = runs[runs.seed == self.plan.first_seed].set_index(["users", "method"]).join(shares)
        order = pd.MultiIndex.from_product([sorted(self.plan.users), WALKS + SUMS], names=first.index.names)
        return first.reindex(order).reset_index().merge(published_table(), how="left")

    def table_one_text(self) -> str:
        """Each of our values, and in brackets the published one if there is one."""
        table = self.table_one()
        shown = {"K": table.users, "method": table.method}
        for ours, theirs in {"points": "distinct_points", "evaluations": "evaluations"}.items():
            published = table[f"published_{theirs}"].map(" ({:,.0f})".format).replace(" (nan)", "")
            shown[f"{ours} (published)"] = table[ours].map("{:,.0f}".format) + published
        shown["share"] = table.share.map("{:.3f}".format)
        ranges = [f"{row.least_share:.3f} to {row.greatest_share:.3f}" for row in table.itertuples()]
        return markdown(pd.DataFrame(shown | {f"share over {self.plan.seeds} seeds": ranges}))

    def by_size(self) -> str:
        """The claims that Table I's runs can decide, size by size."""
        table = verdicts.by_size(self.runs, self.plan)
        table["users"] = table.users.map("K = {}".format)
        decided = [claim for claim in CLAIMS if claim.title in set(table.claim)]
        return markdown(pd.concat(_effects(one, table[table.claim == one.title], "claim", "users") for one in decided))

    def by_rarity(self) -> str:
        """The claim about rare feasible points, at each rarity."""
        table = verdicts.by_rarity(self.runs, self.plan)
        table["feasible draws"] = [f"one in {row.one_in:,}, {row.reading}" for row in table.itertuples()]
        return markdown(_effects(verdicts.RARE, table, "feasible draws", "network"))

    def means(self, claim: Claim) -> str:
        """The mean share and cost of each of a claim's methods, closest to the print."""
        grids = [self.plan.behind(claim, network, CLOSEST) for network in self.plan.networks(claim)]
        runs = pd.concat(select(self.runs, grid) for grid in grids)
        means = runs.groupby(["method", "network"], sort=False)[["share", "evaluations"]].mean()
        texts = [f"{row.share:.3f} in {float(f'{row.evaluations:.3g}'):,.0f}" for row in means.itertuples()]
        return markdown(pd.Series(texts, means.index).unstack(sort=False).rename_axis("mean share, and evaluations"))

    def page(self) -> str:
        """ledger.md, which shows the picture that lies beside it."""
        plan, usual = self.plan, asdict(Reading())
        supplied = [f"{name} = {value}" for name, value in asdict(plan.base).items() if value != usual[name]]
        opening = words("findings")
        if plan != Plan():
            opening = "Our written findings are about our own values, seeds and networks, so they are left out here."
            opening += f" Values supplied in place of ours: {', '.join(supplied)}." if supplied else ""
        concavity = pd.Series(theory.concavity(plan), name="SE is concave").rename_axis("network")
        page = words("page").format(
            findings=opening,
            verdicts=self.summary(),
            lesser_verdicts=self.summary(headline=False),
            picture=PICTURE,
            concavity=markdown(concavity.to_frame()),
            readings=readings_table(plan),
            plan=plan,
            run_count=len(plan.grid()),
            table_one=self.table_one_text(),
            by_size=self.by_size(),
            evidence="\n\n".join(map(self._section, CLAIMS)),
            ours=Reading(),
        )
        return page + "\n"

    def _section(self, claim: Claim) -> str:
        parts = [f"### {claim.title}", explanations()[claim.title], self.evidence(claim)]
        if claim.trial != "table" and claim.rivals:
            parts.append(self.means(claim))
        if claim == verdicts.RARE:
            parts += ["On the way to that rarity:", self.by_rarity()]
        return "\n\n".join(parts)


def explanations() -> dict[str, str]:
    """For each claim's title, what evidence.md says of its numbers."""
    _, *parts = re.split(r"^### (.*)$", words("evidence"), flags=re.MULTILINE)
    return {title: text.strip() for title, text in zip(parts[::2], parts[1::2], strict=True)}


def readings_table(plan: Plan) -> str:
    """Each open choice, its answer closest to the print, and the other answers that we try."""
    base = plan.base
    closest = {
        "the draws": f"EMRP starts from {base.draws if base.draws > 1 else ''} K feasible points".replace("  ", " "),
        "k_max": f"{base.eorp_k_max} for EORP and {base.emrp_k_max} for EMRP",
        "the first k": f"EORP starts with k = {base.first_k}",
        "the radius": f"ε is {base.radius:g} of the diagonal of the box of powers",
        "the climber's step": f"{base.climber_radius:g} of that diagonal; a cheap climber steps as far as ε",
        "the swarm's stop": "after all its iterations",
        "the start": f"a distant one is {base.distant_start:g} of the way from the least powers to the best SE",
    }
    others = ["; ".join(name for name in CHOICES if CHOICES[name] == choice) for choice in closest]
    return markdown(pd.DataFrame({"choice": list(closest), CLOSEST: list(closest.values()), "other readings": others}))


def _effects(claim: Claim, cases: pd.DataFrame, rows: str, columns: str) -> pd.DataFrame:
    """Each case's outcome, effect and interval, laid out by two of the columns of `cases`."""
    digits = claim.measure.digits
    sign = "+" if claim.rivals and not claim.measure.ratio else ""

    def number(value: float) -> str:
        rounded = round(value, digits) + 0.0  # adding 0.0 turns -0.0 into 0.0
        return f"{rounded:{sign}.{digits}f}".replace("-", "−")

    texts = [f"**{c.outcome}** {number(c.effect)} ({number(c.low)} to {number(c.high)})" for c in cases.itertuples()]
    wide = cases.assign(text=texts).pivot(index=rows, columns=columns, values="text")
    return wide.loc[cases[rows].unique(), cases[columns].unique()]
