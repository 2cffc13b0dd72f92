"""What the paper says, in our words, and what would have to be true of the runs if it is so."""

from dataclasses import dataclass

SUMS, WALKS = ("WS-PSO", "WS-HC"), ("EMRP", "EORP")
ON_THE_FRONT = 1e-3  # of the front's span: the tolerance within which Table I counts two points as one
HARMLESS = 0.01  # of hypervolume share
SWARM_LIMIT = 20 * 100 * 32  # a swarm's evaluations for each user, if it never stops early

RADIUS_AND_K = "the radius and k_max, set from Table I"
RADIUS = "the radius and the number of neighbours, set from Table I"
NETWORK = "the network's four fitted values"


@dataclass(frozen=True)
class Claim:
    """True at a size if `column` of every method in `higher` is above that of every one in `lower`, less `margin`.

    A number in place of a method is a fixed threshold.
    """

    title: str
    section: str
    says: str
    column: str
    higher: tuple[str | float, ...]
    lower: tuple[str | float, ...]
    fitted: str = ""
    arm: str = "default"
    margin: float = 0.0
    most: bool = False  # the paper says "in most cases", not "always"
    control: bool = False  # our addition, to see what the claim before it depends on


# fmt: off
CLAIMS = [
    Claim("EMRP beats EORP", "IV-D", "EMRP's hypervolume is above EORP's.",
          "share", ("EMRP",), ("EORP",), RADIUS_AND_K),
    Claim("EMRP beats EORP on equal budgets", "IV-D", "The same, with equal evaluations.",
          "share", ("EMRP",), ("EORP",), RADIUS_AND_K, "equal budget", control=True),
    Claim("EMRP beats EORP at equal k_max", "IV-D", "The same, with k_max = 25 for both.",
          "share", ("EMRP",), ("EORP, k_max = 25",), RADIUS, control=True),
    Claim("EMRP beats the weighted sums", "IV-D, V", "EMRP's hypervolume is above both weighted sums'.",
          "share", ("EMRP",), SUMS, RADIUS_AND_K),
    Claim("EMRP beats the weighted sums on equal budgets", "IV-D, V", "The same, with equal evaluations.",
          "share", ("EMRP",), SUMS, RADIUS_AND_K, "equal budget", control=True),
    Claim("EORP beats the weighted sums", "Table I", "Not in words; EORP's hypervolume is above both at 4 sizes.",
          "share", ("EORP",), SUMS, RADIUS_AND_K, most=True),
    Claim("EORP beats the weighted sums on equal budgets", "Table I", "The same, with equal evaluations.",
          "share", ("EORP",), SUMS, RADIUS_AND_K, "equal budget", most=True, control=True),
    Claim("EORP beats the weighted sums with k_max = 25", "Table I", "The same, with EMRP's k_max.",
          "share", ("EORP, k_max = 25",), SUMS, RADIUS, most=True, control=True),
    Claim("EMRP finds the most points", "IV-D, V", "EMRP puts more distinct points on the front than the others.",
          "points", ("EMRP",), ("EORP", *SUMS), RADIUS_AND_K),
    Claim("EMRP finds more points at equal k_max", "IV-D, V", "More than EORP, with k_max = 25 for both.",
          "points", ("EMRP",), ("EORP, k_max = 25",), RADIUS, control=True),
    Claim("EMRP spreads its points best", "III, IV-D, V", "EMRP covers the front more evenly than the others.",
          "largest_gap", ("EORP", *SUMS), ("EMRP",), RADIUS_AND_K),
    Claim("EMRP spreads better at equal k_max", "III, IV-D, V", "Better than EORP, with k_max = 25 for both.",
          "largest_gap", ("EORP, k_max = 25",), ("EMRP",), RADIUS, control=True),
    Claim("EORP and EMRP are the cheapest", "IV-D", "In most cases they need fewer evaluations than the sums.",
          "evaluations", SUMS, WALKS, RADIUS, most=True),
    Claim("WS-PSO is the dearest", "IV-D, Table I", "The swarm needs the most evaluations, at 4 of the 5 sizes.",
          "evaluations", ("WS-PSO",), (*WALKS, "WS-HC"), RADIUS, most=True),
    Claim("WS-PSO is the dearest if it never stops early", "IV-D", "The same, counting all of its iterations.",
          "evaluations_per_user", (SWARM_LIMIT,), (*WALKS, "WS-HC"), "the swarm's iteration limit, set from Table I",
          most=True, control=True),
    Claim("WS-HC costs less than WS-PSO", "IV-D", "Hill climbing is the better weighted sum in evaluations.",
          "evaluations", ("WS-PSO",), ("WS-HC",), RADIUS, most=True),
    Claim("WS-HC has more hypervolume than WS-PSO", "IV-D", "Hill climbing is the better weighted sum in hypervolume.",
          "share", ("WS-HC",), ("WS-PSO",), RADIUS, most=True),
    Claim("weighted sums repeat solutions", "IV-B, IV-D", "As lambda nears 1, the answers stop changing.",
          "repeats", SUMS, (1.5,), NETWORK),
    Claim("SE rises and EE falls with lambda", "IV-D", "More weight on SE gives more SE and less EE.",
          "trend", SUMS, (0.9,), NETWORK),
    Claim("EORP does not depend on its start", "II", "A distant starting point does EORP no real harm.",
          "share", ("EORP, distant start",), ("EORP",), RADIUS_AND_K, margin=HARMLESS),
    Claim("EORP and EMRP end on the front", "Theorem 2", "The points that they converge to are Pareto optimal.",
          "distance", (ON_THE_FRONT,), WALKS, RADIUS),
]
# fmt: on
