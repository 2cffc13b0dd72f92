"""The ledger as tables and as a page."""

from dataclasses import dataclass, fields
from functools import cached_property

import pandas as pd

from ..measures import published_table
from ..output import markdown
from . import theory, verdicts
from .cases import rarity
from .protocol import CHOICES, CLAIMS, CLOSEST, CONFIDENCE, FURTHER_USERS, ONE_IN, SUMS, WALKS, YES, Claim, Reading
from .runs import KEY, Grid, Plan, select
from .verdicts import Entry, amount, place

PICTURE = "replication_readings"

HOW_TO_READ = f"""\
A *reading* answers what the paper leaves open. One is closest to the print, and each of the others changes one choice.
Every reading is tried on three networks. Each trial compares the claim's method with its strongest rival, and gives an
effect with a {CONFIDENCE:.0%} interval over the seeds. The outcome is **yes** if the lead is large enough to matter and
its interval is above zero, **no** if the same is true of the rival, **unclear** if the interval allows both no lead
and one that matters, and otherwise a **tie**. A claim with a bound needs its whole interval on one side of that.
A claim **holds** if every outcome is yes, **fails** if every one is a tie or a no, and **depends on** a choice if only
some are yes. Otherwise it **cannot be tested**. Costs compare as factors, so a verdict quotes geometric means."""

# What a reader must know to weigh a verdict, by words from the claim's title.
CAVEATS = {
    "most points": "Where Table I above has more points than ours, the authors may have started from more draws.",
    "is the cheapest": (
        "We set ε, the climber's step and the swarm's length from the published counts. So a yes closest to the print "
        "repeats Table I; the other readings show how far it carries."
    ),
    "reach the front": "Theorem 2 assumes a search of the whole ball, and a program tries a sample of it.",
    "A distant start": "The paper does not say how distant, and warns that k may need adjusting.",
    "are rare": "The verdict is on cost alone; the means show what each method gets for it.",
    "extend to three": (
        "The paper says only that they can be adapted, and gives no rule. They do run, with our rule: a seeker for "
        "each objective. The test is ours too, and we changed it once after seeing its runs, by cutting the rival to "
        "20 points. The test as first fixed is the last of the evidence."
    ),
    "classic scalarisations": (
        "The paper reports this from earlier work, with other solvers. Our test gives all methods one limit on "
        "evaluations and compares their fronts. It gives no credit for stopping sooner, which the means show."
    ),
    "WS-HC has more": "The paper's preference for WS-HC also rests on its cost, which is the claim above.",
    "repeat their answers": (
        "We count the repeats that the paper describes, those as λ nears 1. The fitted network was fitted to have them."
    ),
}

FOR_THE_AUTHORS = """\
## What only the authors can supply

These verdicts are about our readings, on networks of our making. We would be glad to be corrected, and a few values
would replace most of our guesses:

| value | option | ours |
| :-- | :-- | :-- |
| The networks: a table of users for each size, and their gain matrices | `--network`, `--gain` | stand-ins |
| ε, as a fraction of the diagonal of the box of powers | `--radius` | {0.radius} |
| The points tried in each trust region, for each user | `--neighbours` | {0.neighbours} |
| EMRP's N, for each user | `--draws` | {0.draws} |
| EORP's first k | `--first-k` | {0.first_k} |
| k_max | `--eorp-k-max`, `--emrp-k-max` | {0.eorp_k_max}, {0.emrp_k_max} |
| The hill climber's step, in the unit of ε | `--climber-radius` | {0.climber_radius} |

Give any of them. They become the reading closest to the print, and this page is written anew in the folder named:

```sh
./run_all.sh ledger --network examples/users.csv --radius 0.02 --eorp-k-max 21 --reuse --out my-ledger
```"""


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
        judged = [verdicts.judge(claim, self.cells(claim)) for claim in CLAIMS]
        return pd.DataFrame([*judged, *theory.entries(self.plan)], columns=Entry._fields)

    def cells(self, claim: Claim) -> pd.DataFrame:
        return self.outcomes[self.outcomes.claim == claim.title]

    def summary(self, headline: bool = True) -> str:
        """The main claims, or the others. The README carries the first of these tables."""
        rows = self.entries[self.entries.headline == headline]
        verdict = rows.verdict.str.replace(r"^(depends|.+)", r"**\1**", regex=True)  # a verdict, without its choices
        return markdown(pd.DataFrame({"claim": rows.claim, CLOSEST: rows.closest, "verdict": verdict, "why": rows.why}))

    def say(self, *words: str) -> str:
        """A paragraph for each claim whose title holds one of `words`."""
        rows = self.entries[self.entries.claim.str.contains("|".join(words))]
        if rows.empty:
            raise ValueError(f"no claim's title holds any of {words}")
        form = "> **{0.claim}**\n>\n> - Closest to the print, {0.closest}.\n> - Verdict: **{0.verdict}**. {0.why}"
        return "\n>\n".join(map(form.format, rows.itertuples()))

    def evidence(self, title: str) -> str:
        """One claim's effects, a row for each reading that touches its methods."""
        claim = next(claim for claim in CLAIMS if title in claim.title)
        cells, network = self.cells(claim), self.plan.networks(claim)[0]
        closest = self.plan.behind(claim, network, CLOSEST).keys()
        touching = [name for name in self.plan.readings if self.plan.behind(claim, network, name).keys() != closest]
        wide = verdicts.grid_of(cells.assign(text=_texts(claim, cells)), "text")
        return f"{self.caption(claim)}\n\n{markdown(wide.loc[[CLOSEST, *touching]])}"

    def caption(self, claim: Claim) -> str:
        """What the numbers in a claim's table are."""
        measure = claim.measure
        ours = claim.ours[0]
        if len(claim.ours) > 1:
            ours = f"the {'better' if claim.either else 'worse'} of {verdicts.listed(list(claim.ours))}"
        rivals = "the best of " * (len(claim.rivals) > 1) + verdicts.listed(list(claim.rivals))
        if not claim.rivals:
            what = f"The {measure.label}, for {ours}"
        elif measure.ratio:
            what = f"The {measure.label} of {rivals}, divided by those of {ours}"
        else:
            what = f"How far {ours} is ahead of {rivals} in {measure.label}"
        if claim.bound is None:
            rule = f"it matters from {measure.smallest:g}"
        else:
            rule = f"the bound is {amount(claim, claim.bound)}"
        return f"{what}, with its interval; {rule}."

    def table_one(self) -> pd.DataFrame:
        """The medians under the reading closest to the print, beside the published values."""
        columns = ["points", "evaluations", "iterations", "hypervolume", "share"]
        rows = select(self.runs, self.plan.table_one()).groupby(["users", "method"])[columns].median()
        rows = rows.reindex(pd.MultiIndex.from_product([sorted(self.plan.users), WALKS + SUMS], names=rows.index.names))
        rows["hypervolume_vs_emrp"] = rows.hypervolume / rows.hypervolume.xs("EMRP", level="method")
        return rows.reset_index().merge(published_table(), how="left")

    def table_one_text(self) -> str:
        """Each of our values, and in brackets the published one if there is one."""
        table = self.table_one()
        shown = {"K": table.users, "method": table.method}
        for label, ours, published, form in (
            ("points", "points", "distinct_points", "{:g}"),
            ("evaluations", "evaluations", "evaluations", "{:,.0f}"),
            ("iterations", "iterations", "iterations", "{:g}"),
            ("hypervolume over EMRP's", "hypervolume_vs_emrp", "hypervolume_vs_emrp", "{:.3f}"),
        ):
            theirs = table[f"published_{published}"].map(f" ({form})".format).replace(" (nan)", "")
            shown[f"{label} (published)"] = table[ours].map(form.format) + theirs
        return markdown(pd.DataFrame(shown | {"hypervolume share": table.share.map("{:.3f}".format)}))

    def by_size(self, *words: str) -> str:
        """The claims that Table I's runs can decide, size by size: all, or those whose title holds one of `words`."""
        table = verdicts.by_size(self.runs, self.plan)
        table = table[table.claim.str.contains("|".join(words))]
        rows = [
            {"claim": claim.title} | dict(zip(own.users.map("K = {}".format), _texts(claim, own), strict=True))
            for claim in CLAIMS
            if len(own := table[table.claim == claim.title])
        ]
        return markdown(pd.DataFrame(rows))

    def means(self, trial: str, *others: str) -> pd.DataFrame:
        """Each method's mean share and cost in one of our trials: closest to the print, and where `others` differ."""
        grids = [
            (reading, self.plan.behind(claim, network, reading))
            for reading in (CLOSEST, *others)
            for claim in CLAIMS
            if claim.trial == trial
            for network in self.plan.networks(claim)
        ]
        return self._means(grids).drop(columns="trial")

    def means_text(self, trial: str, *others: str) -> str:
        """`means`, with a column for each problem."""
        means = self.means(trial, *others)
        method = means.method + means.reading.map(lambda name: "" if name == CLOSEST else f", with {name}")
        text = [f"{row.share:.3f} in {float(f'{row.evaluations:.3g}'):,.0f}" for row in means.itertuples()]
        wide = pd.Series(text, [method, means.network]).unstack(sort=False)
        return markdown(wide.rename_axis("mean share, and evaluations"))

    def rarities(self) -> pd.DataFrame:
        """The same as feasible points grow rare."""
        means = self._means([(reading, grid) for (reading, _, _), grid in self.plan.rarities().items()])
        return means.assign(one_in=means.pop("trial").map(rarity))

    def _means(self, grids: list[tuple[str, Grid]]) -> pd.DataFrame:
        rows = pd.concat(select(self.runs, grid).assign(reading=reading) for reading, grid in grids)
        groups = rows.drop_duplicates(KEY).groupby(["trial", "network", "method", "reading"], sort=False)
        return groups[["evaluations", "share"]].mean().reset_index()

    def crossings(self) -> str:
        """The rarity from which EORP is cheaper than EMRP, and stays so."""

        def crossing(outcomes: pd.Series) -> str:
            count = int((outcomes == YES)[::-1].cummin().sum())  # the yeses at the end
            if count in (0, len(ONE_IN)):
                return f"already at one in {ONE_IN[0]}" if count else f"not by one in {ONE_IN[-1]:,}"
            return f"from one in {ONE_IN[-count]:,}"

        cells = verdicts.by_rarity(self.runs, self.plan).groupby(["reading", "network"], sort=False)
        return markdown(cells.outcome.agg(crossing).unstack(sort=False).rename_axis("EORP is the cheaper"))

    def by_rarity(self) -> str:
        cells = verdicts.by_rarity(self.runs, self.plan)
        cells["feasible"] = cells.one_in.map("one in {:,}".format)
        texts = cells.assign(text=_texts(verdicts.RARE, cells)).set_index(["reading", "feasible", "network"]).text
        return markdown(texts.unstack(sort=False).reset_index())

    def scope(self) -> str:
        plan, sizes = self.plan, verdicts.listed(list(map(str, self.plan.sizes(CLAIMS[0]))))
        text = (
            f"The verdicts rest on seeds {plan.first_seed} to {plan.first_seed + plan.side_seeds - 1}, and on the "
            f"mean over K = {sizes}. "
            f"The three trials that the paper did not run have K = {FURTHER_USERS}. Table I has {plan.seeds} seeds. "
            f"That makes {len(plan.grid()):,} runs."
        )
        values = {one.name: getattr(plan.base, one.name) for one in fields(Reading)}
        given = [f"{name} = {value}" for name, value in values.items() if value != getattr(Reading(), name)]
        return text + f" Values supplied in place of ours: {', '.join(given)}." * bool(given)

    def page(self) -> str:
        """ledger.md, which shows the picture that lies beside it."""
        parts = [
            "# The ledger",
            "The claims of Martinez, Pendeza Martinez and Castelani, each tested under every reading of their paper "
            "that we listed. The *fitted*, *crowded* and *uneven* networks are our stand-ins: a claim that is not "
            "shown on them may well hold on the authors' own. The fitted one is easy: equal powers for all users "
            "nearly trace its front.",
            self.summary(),
            f"The second column is for {place(self.plan.main)}, and averages over the sizes; "
            "[size by size](#table-i-closest-to-the-print) it can differ. The trials with rare feasible points, three "
            "objectives and classic scalarisations are of our design, and always use the stand-ins.",
            f"![Each claim's outcome under each reading, on each network]({PICTURE}.png)",
            "## The lesser claims",
            self.summary(headline=False),
            "## How a verdict is reached",
            HOW_TO_READ,
            readings_table(self.plan),
            self.scope(),
            "Notebook 07 defines the measures. `docs/choices.md` has the readings and thresholds with their reasons, "
            "`docs/model.md` the networks, and `data/replication_runs.csv` every run.",
            "## Table I, closest to the print",
            f"Medians on {place(self.plan.main)}. We set our radii, k_max and the swarm's length from the published "
            "counts, so agreement on points and evaluations is no evidence for the paper.",
            self.table_one_text(),
            "The same runs decide the claims size by size:",
            self.by_size(),
            "## The evidence",
            "A reading that touches none of a claim's methods has no row.",
        ]
        for claim, entry in zip(CLAIMS, self.entries.itertuples(), strict=False):
            parts += [f"### {claim.title}", f"Verdict: {entry.verdict}. Where it is claimed: {claim.section}."]
            parts += [caveat for words, caveat in CAVEATS.items() if words in claim.title]
            parts += [self.evidence(claim.title)]
            if claim.trial != "table" and claim.headline:
                parts += [self.means_text(claim.trial, "a cheap climber")]
            if claim == verdicts.RARE:
                parts += ["On the way to that rarity:", self.by_rarity(), self.crossings()]
        return "\n\n".join([*parts, FOR_THE_AUTHORS.format(Reading())]) + "\n"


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


def _texts(claim: Claim, cells: pd.DataFrame) -> list[str]:
    return [
        f"**{c.outcome}** {amount(claim, c.effect)} ({amount(claim, c.low)} to {amount(claim, c.high)})"
        for c in cells.itertuples()
    ]
