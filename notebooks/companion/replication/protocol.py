"""The rules of the ledger: the readings, the smallest effects that matter, and the claims.

They were fixed before the grid was run, with the one exception of BEST_OF_RANDOM. docs/choices.md gives the reasons.
"""

from dataclasses import dataclass, replace

NETWORKS = ("fitted", "crowded", "uneven")  # every reading is tried on each, and they weigh the same
FURTHER_USERS = 8  # the size of the networks in the trials that the paper did not run
BUDGET = 20_000  # evaluations for each variable in those trials: about the most that Table I's EORP or EMRP spends
ONE_IN = (10, 100, 1000, 10_000)  # how rare we make the feasible points; the claim is judged at the last


@dataclass(frozen=True)
class Reading:
    """An answer to each question that the paper leaves open. The defaults are the reading closest to the print.

    n is the number of variables. Radii are fractions of the diagonal of the box.
    """

    draws: int = 1  # EMRP starts from this many times n feasible points
    emrp_k_max: int = 25
    eorp_k_max: int = 15
    first_k: int | None = 1  # EORP's; None is n - 1, with k_max raised to leave as many insertions as from 1
    radius: float = 0.016  # of EORP and EMRP
    neighbours: int = 10  # times n, drawn in each trust region
    climber_radius: float = 0.0016  # with which WS-HC costs about what Table I prints
    stop_early: bool = False  # whether a swarm stops once it has collapsed
    distant_start: float = 0.1  # how far a distant start lies from the least powers towards those with the best SE


CLOSEST = "closest to the print"


def readings(base: Reading) -> dict[str, Reading]:
    """`base`, and each reading that differs from it in one choice."""
    return {
        CLOSEST: base,
        "100 K draws": replace(base, draws=100),
        "k_max 15 for both": replace(base, emrp_k_max=15, eorp_k_max=15),
        "k_max 25 for both": replace(base, emrp_k_max=25, eorp_k_max=25),
        "a first k of K − 1": replace(base, first_k=None),
        "half the radius": replace(base, radius=base.radius / 2),
        "twice the radius": replace(base, radius=base.radius * 2),
        "a cheap climber": replace(base, climber_radius=base.radius),
        "a swarm that stops early": replace(base, stop_early=True),
        "a nearer start": replace(base, distant_start=0.3),
    }


# The choice that each of those readings changes.
CHOICES = {
    "100 K draws": "the draws",
    "k_max 15 for both": "k_max",
    "k_max 25 for both": "k_max",
    "a first k of K − 1": "the first k",
    "half the radius": "the radius",
    "twice the radius": "the radius",
    "a cheap climber": "the climber's step",
    "a swarm that stops early": "the swarm's stop",
    "a nearer start": "the start",
}


@dataclass(frozen=True)
class Measure:
    """A column of the runs. A lead of less than `smallest` is a tie."""

    column: str
    label: str
    smallest: float = 0.0
    lower_is_better: bool = False
    ratio: bool = False  # leads are factors, not differences


SHARE = Measure("share", "hypervolume share", 0.01)
POINTS = Measure("points", "distinct points", 1)
GAP = Measure("largest_gap", "largest gap", 0.02, lower_is_better=True)
COST = Measure("evaluations", "evaluations", 1.1, lower_is_better=True, ratio=True)
DISTANCE = Measure("distance", "distance left", lower_is_better=True)
REPEATS = Measure("repeats", "weights with the last answer")
TREND = Measure("trend", "net share of the movement")


@dataclass(frozen=True)
class Claim:
    """Each method in `ours` leads each of `rivals` by an amount that matters; with `either`, one of them will do.

    With a `bound`, the claim is instead that the lead, or with no rivals the measure itself, is no worse than that.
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
    headline: bool = True  # whether the README has a row for it


WALKS, SUMS = ("EMRP", "EORP"), ("WS-PSO", "WS-HC")
CLASSICS = ("WS-HC", "ε-constraint", "Chebyshev")
DISTANT = "EORP from afar"
# Random search keeps up to thousands of points, and on the uneven network the best 20 that we could pick from the
# reference front only draw level with that. So the verdict is against its best 20. The test as first fixed is among
# the lesser claims.
BEST_OF_RANDOM = "random search's best 20"

# fmt: off
CLAIMS = (
    Claim("EMRP has more hypervolume than EORP", "IV-D, V", SHARE, ("EMRP",), ("EORP",)),
    Claim("EMRP has more hypervolume than the weighted sums", "IV-D, V", SHARE, ("EMRP",), SUMS),
    Claim("EMRP finds the most points", "IV-D, V", POINTS, ("EMRP",), ("EORP", *SUMS)),
    Claim("EMRP spreads its points best", "III, IV-D, V", GAP, ("EMRP",), ("EORP", *SUMS)),
    Claim("EORP or EMRP is the cheapest", "IV-D", COST, WALKS, SUMS, either=True),
    Claim("EORP and EMRP reach the front", "Theorem 2, IV-D", DISTANCE, WALKS, bound=0.005),
    Claim("A distant start does EORP no harm", "II", SHARE, (DISTANT,), ("EORP",), bound=-SHARE.smallest),
    Claim("EORP is the better choice when feasible points are rare", "V", COST, ("EORP",), ("EMRP",),
          trial=f"one in {ONE_IN[-1]}"),
    Claim("The methods extend to three objectives", "I, V", SHARE, WALKS, (BEST_OF_RANDOM,),
          trial="three objectives", toy="DTLZ2"),
    Claim("They beat the classic scalarisations for their cost", "I, II", SHARE, WALKS, CLASSICS, either=True,
          trial="budget", toy="dent"),
    Claim("EORP has more hypervolume than the weighted sums", "Table I", SHARE, ("EORP",), SUMS, headline=False),
    Claim("WS-HC costs less than WS-PSO", "IV-D", COST, ("WS-HC",), ("WS-PSO",), headline=False),
    Claim("WS-HC has more hypervolume than WS-PSO", "IV-D", SHARE, ("WS-HC",), ("WS-PSO",), headline=False),
    Claim("Weighted sums repeat their answers", "IV-B, IV-D", REPEATS, SUMS, bound=1.5, headline=False),
    Claim("SE rises and EE falls with λ", "IV-D", TREND, SUMS, bound=0.9, headline=False),
    Claim("With three objectives they beat all of random search's points", "our test", SHARE, WALKS,
          ("random search",), trial="three objectives", toy="DTLZ2", headline=False),
)
# fmt: on

CONFIDENCE = 0.95
YES, TIE, NO, UNCLEAR = OUTCOMES = ("yes", "tie", "no", "unclear")
HOLDS, DEPENDS, FAILS, UNTESTED = ("holds", "depends on", "fails", "cannot be tested")


def lead_outcome(lead: float, low: float, high: float, smallest: float) -> str:
    """What a lead with the interval from `low` to `high` says of a claim that one method is ahead."""
    if lead >= smallest and low > 0:
        return YES
    if lead <= -smallest and high < 0:
        return NO
    return UNCLEAR if low <= 0 and high >= smallest else TIE


def bound_outcome(low: float, high: float, bound: float) -> str:
    """What an interval says of a claim that a value is at least `bound`."""
    return YES if low >= bound else NO if high < bound else UNCLEAR


def verdict(outcomes: set[str]) -> str:
    """From a claim's outcomes under all readings and on all networks."""
    if YES in outcomes:
        return HOLDS if outcomes == {YES} else DEPENDS
    return FAILS if outcomes and UNCLEAR not in outcomes else UNTESTED
