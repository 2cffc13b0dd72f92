"""The numbers that the ledger's sentences quote, each under the name by which findings.md and page.md ask for it."""

import numpy as np
from numpy.typing import ArrayLike

from ..experiment.table import published_table
from ..readings import LETTER, MANY_STARTS, REGULAR_BIRTHS
from .ledger import PUBLISHED, Ledger
from .protocol import BEST_TEN, COST, HYPERVOLUME, LONG_STEPS, ON_A_BUDGET, POINTS, STRIDING, SUMS, WALKS


def number(value: float, digits: int = 0) -> str:
    """With a proper minus sign, and none before a zero."""
    return f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−")


def span(values: ArrayLike, digits: int = 0) -> str:
    """From the least to the most.

    >>> span([4.9, -0.44], digits=1), span([2.1, 1.7])
    ('−0.4 to 4.9', '2')
    """
    ends = np.min(values), np.max(values)
    return " to ".join(dict.fromkeys(number(end, digits) for end in ends))


def quoted(ledger: Ledger) -> dict[str, str]:
    """They are for our own plan. Unless a name says otherwise: medians, fitted network, "regular births"."""
    return _on_table_one(ledger) | _on_the_verdicts(ledger) | _on_nsga2(ledger)


def _on_table_one(ledger: Ledger) -> dict[str, str]:
    leads, fitting = ledger.leads, ledger.waits[ledger.waits.fits]
    sums, effort = leads[list(SUMS)], ledger.effort(REGULAR_BIRTHS)
    return {
        "lead_published": span(sums.loc[PUBLISHED]),
        "lead": span(sums.loc[REGULAR_BIRTHS]),
        "lead_letter": span(sums.loc[LETTER], 1),
        "lead_ten_points": span(ledger.lead("ten points", REGULAR_BIRTHS)["fitted"]),
        "over_eorp_published": span(leads.loc[PUBLISHED].EORP),
        "over_eorp": span(leads.loc[REGULAR_BIRTHS].EORP),
        "fitting_waits": span(fitting.wait),
        "fitting_leads": span(fitting.lead),
        "effort_published": span(ledger.effort(PUBLISHED), 1),
        "effort_first": number(effort.iloc[0], 1),
        "effort_last": number(effort.iloc[-1], 1),
    }


def _on_the_verdicts(ledger: Ledger) -> dict[str, str]:
    over_sums = ledger.lead("over the sums", REGULAR_BIRTHS)
    crowded_costs = ledger.behind("over the sums", REGULAR_BIRTHS, COST).loc["crowded"].loc[32]
    crowded_areas = ledger.behind("over the sums", REGULAR_BIRTHS).loc["crowded"].loc[32]
    climber = "WS-HC" + LONG_STEPS
    costs = ledger.behind("long steps", REGULAR_BIRTHS)
    behind_emrp = 100 - ledger.behind("long steps", REGULAR_BIRTHS, HYPERVOLUME)[climber]
    published_points = published_table().set_index("method").published_distinct_points
    return {
        "loss_uneven": number(-over_sums["uneven"][32]),
        "loss_crowded": number(-over_sums["crowded"][32]),
        "loss_crowded_to_climber": number(crowded_areas["WS-HC"] - 100),
        "swarm_cost": number(crowded_costs["WS-PSO"] / crowded_costs["EMRP"]),
        "distant_harm": span(-ledger.lead("distant start", REGULAR_BIRTHS)["fitted"]),
        "distant_harm_k_max_20": span(-ledger.lead("distant start, k_max 20", REGULAR_BIRTHS)),
        "sum_points": span(ledger.behind("repeats", REGULAR_BIRTHS, POINTS).loc["fitted"]),
        "sum_points_published": span(published_points[list(SUMS)]),
        "long_steps_cost": span(costs[climber] / costs[list(WALKS)].min(axis=1), 2),
        "long_steps_behind": span(behind_emrp["fitted"]),
        "long_steps_behind_crowded": span(behind_emrp["crowded"]),
    }


def _on_nsga2(ledger: Ledger) -> dict[str, str]:
    areas, costs = (ledger.medians(ledger.plan.on_the_budget(), measure) for measure in (BEST_TEN, COST))
    return {
        "nsga2_lead": span(areas["NSGA-II"] - areas[ON_A_BUDGET]),
        "nsga2_lead_many_starts": span(-ledger.lead("NSGA-II", MANY_STARTS)),
        "nsga2_lead_long_steps": number((areas["NSGA-II"] - areas[STRIDING]).max()),
        "cost_to_the_end": span(costs["EMRP"] / costs["NSGA-II"]),
    }
