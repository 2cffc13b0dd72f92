"""./run_all.sh fit: choose the settings that the paper leaves open, so that EMRP and EORP give Table I's counts.

The counts are points, evaluations and iterations. No hypervolume is computed here. The births keep the printed
timetable, and the result is the reading "many starts".
"""

import argparse
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from ..methods import METHODS
from ..output import Output
from ..readings import Reading
from ..scores import distinct_points
from .cases import case
from .counts import beside_published, misfit
from .protocol import WALKS

SIZES = (4, 8, 16, 32, 48)
SEEDS = (101, 102, 103)  # none of the ledger's, which therefore check the fit afresh
WORTHWHILE = 0.95  # a change must lower the misfit by a twentieth; less may be the luck of three seeds

# The search begins with the paper's text, and its own way to draw: first the points, and then the feasible among them.
START = Reading(redraw=False)

# The open questions, each with the answers to try. docs/choices.md says what speaks for them.
QUESTIONS: dict[str, list[dict[str, Any]]] = {
    "EMRP's starts": [{"draws": n, "one_pass": once} for once in (False, True) for n in (1, 10, 20, 30, 50, 100)],
    "EORP's first k": [{"first_k": k} for k in (1, 3, 5, 7)],
    "the radius's growth": [{"growth": power} for power in (0.5, 0.6, 0.7, 0.8, 0.9)],
    "the radius": [{"radius": r} for r in (0.012, 0.014, 0.016, 0.018, 0.02)],
    "EMRP's k_max": [{"emrp_k_max": k} for k in (1, 15, 20, 25)],  # with 1 there are no births
    "EORP's k_max": [{"eorp_k_max": k} for k in (15, 20)],
    "the neighbours": [{"neighbours": n} for n in (5, 10, 20)],
    "infeasible draws": [{"redraw": again} for again in (False, True)],
}


@cache
def counted(method: str, users: int, seed: int, **options: Any) -> dict[str, Any]:
    fitted = case("fitted", users)
    result = METHODS[method](fitted.problem, seed=seed, **options)
    points = distinct_points(result.objectives, fitted.front)  # the front's span tells distinct points from repeats
    counts = {"points": points, "evaluations": result.evaluations, "iterations": result.iterations}
    return {"method": method, "users": users} | counts


def counts_under(reading: Reading) -> pd.DataFrame:
    """The 30 counts, as medians over the seeds, beside the published ones."""
    runs = [counted(method, k, seed, **reading.options(k)[method]) for method in WALKS for k in SIZES for seed in SEEDS]
    return beside_published(pd.DataFrame(runs))


def search() -> tuple[Reading, pd.DataFrame]:
    """Give each question in turn its best answer, until a whole round changes nothing. Also, every reading tried."""
    chosen, before = START, None
    tried: dict[Reading, dict[str, Any]] = {}
    while chosen != before:
        before = chosen
        for question, answers in QUESTIONS.items():
            candidates = [chosen] + [replace(chosen, **answer) for answer in answers]
            for reading in candidates:
                if reading not in tried:
                    counts = counts_under(reading)
                    tried[reading] = settings(reading) | {"near": counts.near.sum(), "misfit": round(misfit(counts), 3)}
            best = min(candidates, key=lambda reading: tried[reading]["misfit"])
            if tried[best]["misfit"] < WORTHWHILE * tried[chosen]["misfit"]:
                chosen = best
            print(f"After {question}: {tried[chosen]['near']} of 30 counts are near.", file=sys.stderr)
    return chosen, pd.DataFrame([row | {"chosen": reading == chosen} for reading, row in tried.items()])


def settings(reading: Reading) -> dict[str, Any]:
    """The values that the fit may change."""
    return {name: getattr(reading, name) for answers in QUESTIONS.values() for name in answers[0]}


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="run_all.sh fit", description=__doc__, allow_abbrev=False)
    parser.add_argument("--out", type=Path, metavar="DIR", help="where to write data/fit.csv; figures by default")
    parser.add_argument("--checkout", type=Path, default=Path(), help=argparse.SUPPRESS)  # where figures/ is
    request = parser.parse_args(words)
    folder = request.out or request.checkout / "figures"
    try:
        folder.mkdir(parents=True, exist_ok=True)  # fail now if it cannot be written, not minutes later
    except OSError as error:
        print(f"run_all.sh fit: {error}", file=sys.stderr)
        return 2
    chosen, tried = search()
    Output(folder).table("data/fit", tried)
    print(counts_under(chosen).drop(columns=["factor", "off"]).to_string(index=False))
    print("Chosen:", ", ".join(f"{name} = {value}" for name, value in settings(chosen).items()))
    print(f"Wrote all {len(tried)} readings tried to {folder / 'data' / 'fit.csv'}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
