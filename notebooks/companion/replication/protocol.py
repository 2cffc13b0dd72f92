"""The rules of the ledger: the claims, the smallest effects that matter, and how outcomes become a verdict.

docs/choices.md gives the reasons, and says which rules were set after the runs had been seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass

NETWORKS = ("fitted", "crowded", "uneven")
FURTHER_USERS = 8  # the size of the networks in the trials that the paper did not run
LARGE_BUDGET = 20_000  # evaluations for each variable with three objectives: about the most that Table I's EMRP spends
SMALL_BUDGET = 2_000  # evaluations for each user against NSGA-II, as in notebook 06
ONE_IN = 10_000  # how rare we make the feasible points
FARTHEST_OF = 100  # a distant start is the farthest from the front of so many feasible random points
WAITS = range(1, 9)  # the iterations between EMRP's births that are compared
FITS = 28  # a reading fits Table I if so many of its 30 counts are near
REACHED = 0.005  # a run has reached the front if its distance left is at most this
CONFIDENCE = 0.95

# The trials: the paper's own experiment, and three of ours.
TABLE = "table"
RARE = "rare feasible points"
THREE_OBJECTIVES = "three objectives"
SAME_COST = "EORP's cost"  # a rival may spend what EORP spent

# The methods. `solvers` says what each of them does.
WALKS, SUMS = ("EMRP", "EORP"), ("WS-PSO", "WS-HC")
LONG_STEPS = " with long steps"
CLIMBERS = ("WS-HC", "ε-constraint", "Chebyshev")
CLASSICS = (*CLIMBERS, *(name + LONG_STEPS for name in CLIMBERS))
SAME_BIRTHS = "EORP with EMRP's births"
DISTANT, LOW_POWERS = "EORP from afar", "EORP from low powers"
ROOMY, ROOMY_DISTANT = "EORP with k_max 20", "EORP from afar with k_max 20"
REDRAWING = "EMRP with feasible draws only"
ON_A_BUDGET, STRIDING = "EMRP on the budget", "EMRP on the budget with four times the radius"
SWARM_ON_A_BUDGET = "WS-PSO on the budget"
RANDOM, BEST_OF_RANDOM = "random search", "random search's best 20"


@dataclass(frozen=True)
class Measure:
    """A column of the runs. A lead of less than `smallest` does not matter."""

    column: str
    smallest: float = 0.0
    lower_is_better: bool = False
    ratio: bool = False  # leads are factors, not differences
    per_cent: bool = False  # of EMRP's median hypervolume on the same problem


HYPERVOLUME = Measure("hypervolume", 1, per_cent=True)
BEST_TEN = Measure("hypervolume_of_ten", 1, per_cent=True)
POINTS = Measure("points", 1)
GAP = Measure("largest_gap", 0.02, lower_is_better=True)
COST = Measure("evaluations", 1.1, lower_is_better=True, ratio=True)
DISTANCE = Measure("distance", lower_is_better=True)
REPEATS = Measure("repeats")
TREND = Measure("trend")

OUR_TEST = "our test"


@dataclass(frozen=True)
class Claim:
    """Each method in `ours` leads each of `rivals` by an amount that matters; with `either`, one of them will do.

    With a `bound`, the claim is instead that the lead, or with no rivals the measure itself, is no worse than that.
    """

    title: str
    section: str  # where the paper makes the claim, or OUR_TEST
    measure: Measure
    ours: tuple[str, ...]
    rivals: tuple[str, ...] = ()
    bound: float | None = None
    either: bool = False
    trial: str = TABLE
    networks: tuple[str, ...] = NETWORKS
    by_construction: bool = False  # we fitted the settings to this very measure, so our runs are no evidence

    @property
    def methods(self) -> tuple[str, ...]:
        """All that have to be run. EMRP is among them whenever its hypervolume is the unit."""
        unit = ("EMRP",) if self.measure.per_cent else ()
        return tuple(dict.fromkeys(self.ours + self.rivals + unit))


FITTED_ONLY, AND_SPHERE, AND_DENT = NETWORKS[:1], (*NETWORKS, "DTLZ2"), (*NETWORKS, "dent")

# fmt: off
CLAIMS = {
    "over the sums": Claim(
        "EMRP has more hypervolume than the weighted sums", "IV-D, V", HYPERVOLUME, ("EMRP",), SUMS),
    "over EORP": Claim(
        "EMRP has more hypervolume than EORP", "IV-D, V", HYPERVOLUME, ("EMRP",), ("EORP",)),
    "spread": Claim(
        "EMRP spreads its points best", "III, V", GAP, ("EMRP",), ("EORP", *SUMS)),
    "reach": Claim(
        "EORP and EMRP reach the front", "Theorem 2", DISTANCE, WALKS, bound=REACHED),
    "three objectives": Claim(
        "EORP and EMRP reach a front of three objectives", "I, V", DISTANCE, WALKS, bound=REACHED,
        trial=THREE_OBJECTIVES, networks=AND_SPHERE),
    "rare": Claim(
        "EORP is the cheaper when feasible points are rare", "V", COST, ("EORP",), ("EMRP",), trial=RARE),
    "distant start": Claim(
        "A distant start does EORP no harm", "II", HYPERVOLUME, (DISTANT,), ("EORP",), bound=-1),
    "classics": Claim(
        "For the same cost, EORP beats the classic scalarisations", "II", HYPERVOLUME, ("EORP",), CLASSICS,
        trial=SAME_COST, networks=AND_DENT),
    "EORP over the sums": Claim(
        "EORP has more hypervolume than the weighted sums", "Table I", HYPERVOLUME, ("EORP",), SUMS),
    "climber over swarm": Claim(
        "WS-HC has more hypervolume than WS-PSO", "IV-D", HYPERVOLUME, ("WS-HC",), ("WS-PSO",)),
    "repeats": Claim(
        "Weighted sums repeat their answers", "IV-B", REPEATS, SUMS, bound=1.5),
    "trend": Claim(
        "SE rises and EE falls with λ", "IV-D", TREND, SUMS, bound=0.9),
    "most points": Claim(
        "EMRP finds the most points", "IV-D", POINTS, ("EMRP",), ("EORP", *SUMS), by_construction=True),
    "cheapest": Claim(
        "EORP or EMRP is the cheapest", "IV-D", COST, WALKS, SUMS, either=True, by_construction=True),
    "cheap climber": Claim(
        "WS-HC costs less than WS-PSO", "IV-D", COST, ("WS-HC",), ("WS-PSO",), by_construction=True),

    "ten points": Claim(
        "With ten points each, EMRP has the most hypervolume", OUR_TEST, BEST_TEN, ("EMRP",), ("EORP", *SUMS)),
    "same births": Claim(
        "EMRP beats an EORP that has its wait and its k_max", OUR_TEST, HYPERVOLUME, ("EMRP",), (SAME_BIRTHS,)),
    "long steps": Claim(
        "EORP or EMRP is cheaper than a WS-HC that steps as far", OUR_TEST, COST, WALKS, ("WS-HC" + LONG_STEPS,),
        either=True),
    "NSGA-II": Claim(
        "On a small budget, EMRP beats NSGA-II", OUR_TEST, BEST_TEN, (ON_A_BUDGET,), ("NSGA-II",),
        networks=FITTED_ONLY),
    "rare, redrawn": Claim(
        "EORP is the cheaper when feasible points are rare, if EMRP replaces infeasible draws", OUR_TEST, COST,
        ("EORP",), (REDRAWING,), trial=RARE),
    "distant start, k_max 20": Claim(
        "With a k_max of 20, a distant start does EORP no harm", OUR_TEST, HYPERVOLUME, (ROOMY_DISTANT,), (ROOMY,),
        bound=-1, networks=FITTED_ONLY),
    "low powers": Claim(
        "A start at low powers does EORP no harm", OUR_TEST, HYPERVOLUME, (LOW_POWERS,), ("EORP",), bound=-1,
        networks=FITTED_ONLY),
    "best of random": Claim(
        "With three objectives, EORP and EMRP beat random search's best 20 points", OUR_TEST, HYPERVOLUME, WALKS,
        (BEST_OF_RANDOM,), trial=THREE_OBJECTIVES, networks=AND_SPHERE),
    "all of random": Claim(
        "With three objectives, they beat all of random search's points", OUR_TEST, HYPERVOLUME, WALKS, (RANDOM,),
        trial=THREE_OBJECTIVES, networks=AND_SPHERE),
}
# fmt: on

YES, TIE, NO, UNCLEAR = OUTCOMES = ("yes", "tie", "no", "unclear")
HOLDS, MIXED, FAILS = "holds", "mixed", "fails"
NO_EVIDENCE = "no evidence"  # the verdict on a claim that we built in


def lead_outcome(lead: float, low: float, high: float, smallest: float) -> str:
    """What a lead with the interval from `low` to `high` says of a claim that one method is ahead."""
    if lead >= smallest and low > 0:
        return YES
    if lead <= -smallest and high < 0:
        return NO
    return TIE if -smallest < low and high < smallest else UNCLEAR


def bound_outcome(low: float, high: float, bound: float) -> str:
    """What an interval says of a claim that a value is at least `bound`."""
    return YES if low >= bound else NO if high < bound else UNCLEAR


def verdict(outcomes: Sequence[str]) -> str:
    """One word for a claim's cases under one reading. A claim of a lead fails in a tie, too."""
    shown = outcomes.count(YES)
    failed = outcomes.count(NO) + outcomes.count(TIE)
    if not failed:
        return HOLDS if shown > len(outcomes) / 2 else UNCLEAR
    return FAILS if failed > len(outcomes) / 2 and not shown else MIXED
