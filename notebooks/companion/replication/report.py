"""The ledger as tables, and as a page. The page's words are in findings.md and page.md."""

import re
from pathlib import Path

import pandas as pd

from ..output import markdown
from ..readings import MAIN, REGULAR_BIRTHS
from . import theory
from .ledger import PUBLISHED, Ledger
from .plan import ON_THE_BUDGET, Plan
from .protocol import BEST_TEN, FITS, OUR_TEST, SUMS
from .quoted import number, quoted

OUR_REMARKS = re.compile(r"<!-- ours -->\n(.*?)<!-- end -->\n", re.DOTALL)  # true only of our own plan's runs


def words(name: str) -> str:
    """One of the Markdown files beside this module."""
    return Path(__file__).with_name(f"{name}.md").read_text(encoding="utf-8").strip()


def findings(ledger: Ledger, address: str = "") -> str:
    """The written findings, for a page from which the ledger has this `address`."""
    return words("findings").format(**quoted(ledger)).replace("](#", f"]({address}#")


def verdicts(ledger: Ledger, *, ours: bool = False) -> str:
    """The verdicts on the paper's claims, or on `ours`, with a column for each reading."""
    entries = ledger.entries[(ledger.entries.section == OUR_TEST) == ours]
    claims = entries.claim if ours else entries.claim + " (" + entries.section + ")"
    places = ("<br>✗ " + entries.fails_on).where(~entries.fails_on.isin(["", "all"]), "")
    cells = entries.assign(claim=claims, text="**" + entries.verdict + "**" + places)
    wide = cells.pivot(index="claim", columns="reading", values="text")
    return markdown(wide.loc[claims.unique(), list(ledger.plan.readings)])


def published_lead(ledger: Ledger) -> str:
    """EMRP's lead over each rival in Table I, as published and under each reading."""
    rows = {
        (f"{rival}, {source}" if source != PUBLISHED else f"**{rival}, {source}**"): ledger.leads.loc[source][rival]
        for rival in (*reversed(SUMS), "EORP")
        for source in (PUBLISHED, *ledger.plan.readings)
    }
    return _by_size(rows, "EMRP's lead (%) over")


def other_networks(ledger: Ledger) -> str:
    """EMRP's lead over the better weighted sum, on the networks that are not Table I's."""
    leads = {reading: ledger.lead("over the sums", reading) for reading in ledger.plan.readings}
    networks = leads[REGULAR_BIRTHS].index.unique("network").drop(ledger.plan.main)
    rows = {f"{network}, {reading}": leads[reading][network] for network in networks for reading in leads}
    return _by_size(rows, "EMRP's lead (%) over the better sum")


def nsga2(ledger: Ledger) -> str:
    """The hypervolume of each method's best ten points, on the small budget and off it."""
    areas = ledger.medians(ledger.plan.on_the_budget(), BEST_TEN).loc[ledger.plan.main]
    rows = {method: areas[method] for method in ON_THE_BUDGET} | {"EMRP, run to its end": areas["EMRP"]}
    return _by_size(rows, "best ten points (%)")


def counts(ledger: Ledger) -> str:
    """How many of the counts are near the published ones under each reading."""
    if not len(ledger.counts):
        return "Table I has none of these sizes."
    near = ledger.counts.groupby("reading", sort=False).near.sum()
    *first, last = (f"{found} under {reading}" for reading, found in near.items())
    return f"Of the {len(ledger.counts) // len(near)} counts, we come near {', '.join(first)}, and {last}."


def page(ledger: Ledger) -> str:
    """ledger.md, which shows the pictures that lie beside it."""
    plan, ours = ledger.plan, MAIN[REGULAR_BIRTHS]
    if plan == Plan():
        text, numbers, opening = OUR_REMARKS.sub(r"\1", words("page")), quoted(ledger), findings(ledger)
    else:
        text, numbers = OUR_REMARKS.sub("", words("page")), {}
        opening = "Our written findings are about our own values, seeds and networks, so they are left out here."
        if supplied := ", ".join(f"{name} = {value}" for name, value in plan.values.items()):
            opening += f" Values supplied in place of ours: {supplied}."
    filled = text.format(
        findings=opening,
        plan=plan,
        ours=ours,
        fits=FITS,
        run_count=len(plan.grid()),
        counts=counts(ledger),
        published_lead=published_lead(ledger),
        verdicts=verdicts(ledger),
        our_verdicts=verdicts(ledger, ours=True),
        other_networks=other_networks(ledger),
        nsga2=nsga2(ledger),
        concavity="; ".join(f"{found} for the {name} network" for name, found in theory.concavity(plan).items()),
        **numbers,
    )
    return re.sub(r"\n{3,}", "\n\n", filled) + "\n"


def _by_size(rows: dict[str, pd.Series], heading: str) -> str:
    """A table of numbers with these `rows`, and a column for each number of users."""
    cells = pd.DataFrame(rows).T.map(lambda value: "" if pd.isna(value) else number(value, 1))
    return markdown(cells.rename(columns="K={}".format).rename_axis(heading))
