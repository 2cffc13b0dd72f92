"""All the numbers that follow from a plan's runs. `report` puts them into words."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ..experiment.table import published_table
from ..readings import LETTER, Reading
from . import counts, verdicts
from .plan import Grid, Plan, select
from .protocol import CLAIMS, FITS, HYPERVOLUME, SUMS, WALKS, Measure

PUBLISHED = "published"


@dataclass(frozen=True)
class Ledger:
    """The `runs` that a `plan` asks for, read as evidence on the paper's claims."""

    runs: pd.DataFrame
    plan: Plan

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """A row for each case of each claim."""
        return verdicts.outcomes(self.runs, self.plan)

    @cached_property
    def entries(self) -> pd.DataFrame:
        """A row for each claim under each reading, with its verdict."""
        return verdicts.judge(self.outcomes, self.plan)

    @property
    def readings(self) -> dict[str, Reading]:
        """The two that are judged, and the text to the letter, which is shown beside them."""
        return self.plan.readings | {LETTER: self.plan.letter()}

    @cached_property
    def counts(self) -> pd.DataFrame:
        """EMRP's and EORP's median counts beside the published ones, under each reading."""
        parts = [self._counts(reading).assign(reading=name) for name, reading in self.readings.items()]
        return pd.concat(parts, ignore_index=True)

    @cached_property
    def leads(self) -> pd.DataFrame:
        """EMRP's lead in Table I, in per cent: a row for each source and size, and a column for each rival."""
        ratios = published_table().pivot(index="users", columns="method", values="published_hypervolume_vs_emrp")
        levels = {PUBLISHED: 100 * ratios.reindex(sorted(self.plan.users))}
        for name, reading in self.readings.items():
            levels[name] = self.medians(self.plan.table_one(reading)).loc[self.plan.main]
        return 100 - pd.concat(levels, names=["source"]).drop(columns="EMRP")

    @cached_property
    def waits(self) -> pd.DataFrame:
        """For each wait and size: EMRP's lead over WS-HC, and how many of all Table I's counts are then near."""
        parts = []
        for wait, reading in self.plan.waits().items():
            lead = 100 - self.medians(self.plan.table_one(reading)).loc[self.plan.main]["WS-HC"]
            near = self._counts(reading).near
            fits = len(near) > 0 and near.mean() >= FITS / 30
            part = pd.DataFrame({"wait": wait, "lead": lead, "near": near.sum(), "fits": fits})
            parts.append(part.assign(published_lead=self.leads.loc[PUBLISHED]["WS-HC"]).reset_index())
        return pd.concat(parts, ignore_index=True)

    def each_run(self) -> pd.DataFrame:
        """The hypervolume of each run of Table I's experiment under each reading, in per cent of EMRP's median."""
        parts = []
        for name, reading in self.plan.readings.items():
            for users, rows in select(self.runs, self.plan.table_one(reading)).groupby("users"):
                wide = verdicts.by_seed(rows, HYPERVOLUME)[[*WALKS, *SUMS]].reset_index()
                parts.append(wide.melt("seed", value_name="per_cent").assign(reading=name, users=users))
        return pd.concat(parts, ignore_index=True)[["reading", "users", "method", "seed", "per_cent"]]

    def medians(self, grid: Grid, measure: Measure = HYPERVOLUME) -> pd.DataFrame:
        """The median `measure` of these runs: a row for each network and size, and a column for each method."""
        problems = select(self.runs, grid).groupby(["network", "users"])
        found = {key: verdicts.by_seed(rows, measure).median() for key, rows in problems}
        return pd.DataFrame(found).T.rename_axis(["network", "users"])

    def behind(self, claim: str, reading: str, measure: Measure | None = None) -> pd.DataFrame:
        """The `medians` in each case of the claim with this name: of its own measure, or of another."""
        grids = self.plan.cases(CLAIMS[claim], self.plan.readings[reading]).values()
        grid = {run: chosen for one in grids for run, chosen in one.items()}
        return self.medians(grid, measure or CLAIMS[claim].measure)

    def lead(self, claim: str, reading: str) -> pd.Series:
        """In each case of a claim about one method: its median minus that of its best rival."""
        medians, (method,) = self.behind(claim, reading), CLAIMS[claim].ours
        return medians[method] - medians[list(CLAIMS[claim].rivals)].max(axis=1)

    def effort(self, reading: str) -> pd.Series:
        """EMRP's evaluations ÷ (K × points × iterations) at each size, in the published table or as our median."""
        if reading == PUBLISHED:
            runs = published_table().rename(columns=counts.plain_name)
        else:
            runs = select(self.runs, self.plan.table_one(self.readings[reading]))
        runs = runs[(runs.method == "EMRP") & runs.users.isin(self.plan.users)]
        return (runs.evaluations / (runs.users * runs.points * runs.iterations)).groupby(runs.users).median()

    def _counts(self, reading: Reading) -> pd.DataFrame:
        table = counts.beside_published(select(self.runs, self.plan.table_one(reading)))
        return table[table.method.isin(WALKS)]
