"""The rules of the ledger: the claims, the smallest effects that matter, and how outcomes become a verdict.

docs/choices.md gives the reasons, and says which rules were set after the runs had been seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ..readings import FEASIBLE_DRAWS, FITTED

NETWORKS = ("fitted", "crowded", "uneven")  # every reading is tried on each, and they weigh the same
FURTHER_USERS = 8  # the size of the networks in the trials that the paper did not run
BUDGET = 20_000  # evaluations for each variable with three objectives: about the most that Table I's EMRP spends
ONE_IN = (100, 10_000)  # how rare we make the feasible points; the claim is judged at the last
FARTHEST_OF = 100  # a distant start is the farthest from the front of so many feasible random points


@dataclass(frozen=True)
class Measure:
    """A column of the runs, shown to so many `digits`. A lead of less than `smallest` does not matter."""

    column: str
    digits: int
    smallest: float = 0.0
    lower_is_better: bool = False
    ratio: bool = False  # leads are factors, not differences


SHARE = Measure("share", 3, 0.01)
SHARE_OF_TEN = Measure("share_of_ten", 3, 0.01)  # of a run's best ten points
POINTS = Measure("points", 1, 1)
GAP = Measure("largest_gap", 3, 0.02, lower_is_better=True)
COST = Measure("evaluations", 2, 1.1, lower_is_better=True, ratio=True)
DISTANCE = Measure("distance", 4, lower_is_better=True)
REPEATS = Measure("repeats", 1)
TREND = Measure("trend", 3)


@dataclass(frozen=True)
class Claim:
    """Each method in `ours` leads each of `rivals` by an amount that matters; with `either`, one of them will do.

    With a `bound`, the claim is instead that the lead, or with no rivals the measure itself, is no worse than that.
    evidence.md says in words what each claim's numbers are.
    """

    title: str
    section: str
    measure: Measure
    ours: tuple[str, ...]
    rivals: tuple[str, ...] = ()
    bound: float | None = None
    either: bool = False
    trial: str = "table"  # the paper's own experiment, or one of ours
    toy: str = ""  # a problem to try beside the networks
    headline: bool = True  # whether it is among the main claims
    readings: tuple[str, ...] = ()  # the only ones that it is tested under; otherwise all that fit Table I
    left_out: tuple[str, ...] = ()  # networks on which the test would mean nothing
    by_construction: bool = False  # we fitted the settings to this very measure, so our runs are no evidence


WALKS, SUMS = ("EMRP", "EORP"), ("WS-PSO", "WS-HC")
LONG_STEPS = " with long steps"  # after a climber's name: it steps as far as EORP and EMRP do
CLIMBERS = ("WS-HC", "ε-constraint", "Chebyshev")
CLASSICS = (*CLIMBERS, *(name + LONG_STEPS for name in CLIMBERS))
DISTANT, LOW_POWERS = "EORP from afar", "EORP from low powers"
BEST_OF_RANDOM = "random search's best 20"
THREE_OBJECTIVES = "three objectives"
SAME_COST = "EORP's cost"  # in this trial a rival may spend what EORP spent
REACHED = 0.005  # a run has reached the front if its distance left is at most this

# fmt: off
CLAIMS = (
    Claim("EMRP has more hypervolume than EORP", "IV-D, V", SHARE, ("EMRP",), ("EORP",)),
    Claim("EMRP has more hypervolume than the weighted sums", "IV-D, V", SHARE, ("EMRP",), SUMS),
    Claim("With ten points each, EMRP has the most hypervolume", "our test", SHARE_OF_TEN, ("EMRP",), ("EORP", *SUMS)),
    Claim("EMRP spreads its points best", "III, IV-D, V", GAP, ("EMRP",), ("EORP", *SUMS)),
    Claim("EMRP finds the most points", "IV-D, V", POINTS, ("EMRP",), ("EORP", *SUMS), by_construction=True),
    Claim("EORP or EMRP is the cheapest", "IV-D", COST, WALKS, SUMS, either=True, by_construction=True),
    Claim("EORP or EMRP is cheaper than a climber with their step", "our test", COST, WALKS, ("WS-HC" + LONG_STEPS,),
          either=True),
    Claim("EORP and EMRP reach the front", "Theorem 2, IV-D", DISTANCE, WALKS, bound=REACHED),
    Claim("A distant start does EORP no harm", "II", SHARE, (DISTANT,), ("EORP",), bound=-SHARE.smallest),
    Claim("EORP is the cheaper when feasible points are rare", "V", COST, ("EORP",), ("EMRP",),
          trial=f"one in {ONE_IN[-1]}", readings=(FITTED, FEASIBLE_DRAWS)),
    Claim("EORP and EMRP reach a front of three objectives", "I, V", DISTANCE, WALKS, bound=REACHED,
          trial=THREE_OBJECTIVES, toy="DTLZ2", readings=(FITTED,)),
    Claim("For the same cost, EORP beats the classic scalarisations", "II", SHARE, ("EORP",), CLASSICS,
          trial=SAME_COST, toy="dent", readings=(FITTED,)),
    Claim("A start at low powers does EORP no harm", "our test", SHARE, (LOW_POWERS,), ("EORP",), bound=-SHARE.smallest,
          left_out=("crowded", "uneven"), headline=False),
    Claim("EORP has more hypervolume than the weighted sums", "Table I", SHARE, ("EORP",), SUMS, headline=False),
    Claim("WS-HC costs less than WS-PSO", "IV-D", COST, ("WS-HC",), ("WS-PSO",), by_construction=True, headline=False),
    Claim("WS-HC has more hypervolume than WS-PSO", "IV-D", SHARE, ("WS-HC",), ("WS-PSO",), headline=False),
    Claim("Weighted sums repeat their answers", "IV-B, IV-D", REPEATS, SUMS, bound=1.5, left_out=("fitted",),
          headline=False),
    Claim("SE rises and EE falls with λ", "IV-D", TREND, SUMS, bound=0.9, headline=False),
    Claim("With three objectives they beat random search's best 20 points", "our test", SHARE, WALKS,
          (BEST_OF_RANDOM,), trial=THREE_OBJECTIVES, toy="DTLZ2", readings=(FITTED,), headline=False),
    Claim("With three objectives they beat all of random search's points", "our test", SHARE, WALKS,
          ("random search",), trial=THREE_OBJECTIVES, toy="DTLZ2", readings=(FITTED,), headline=False),
)
# fmt: on
RARE = next(claim for claim in CLAIMS if claim.trial.startswith("one in"))

CONFIDENCE = 0.95
BY_READING = "depends on the reading"  # the verdict if one reading always gives a yes, and another never
NO_EVIDENCE = "no evidence"  # the verdict on a claim that we built in
YES, TIE, NO, UNCLEAR = OUTCOMES = ("yes", "tie", "no", "unclear")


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
    """How often a claim holds: a word for each fifth that the yeses may make up of its cases."""
    cases, yeses = len(outcomes), outcomes.count(YES)
    if outcomes.count(UNCLEAR) > cases / 2:
        return UNCLEAR
    if yeses in (0, cases):
        return "always" if yeses else "never"
    fifths = 5 * yeses / cases
    if fifths > 3:
        return "nearly always" if fifths > 4 else "usually"
    if fifths < 2:
        return "almost never" if fifths < 1 else "seldom"
    return "about half the time"
