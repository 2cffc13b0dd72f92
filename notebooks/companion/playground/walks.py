"""The runs behind the picture on the site's front page. The site's build reads them as JSON from this program."""

import json
from typing import Any

import paretolib as pl

from .. import toys

SEED, RADIUS = 1, 0.03  # as in notebook 01, so that the first run is its Fig. 1
STARTS = {"far below": toys.FOOT, "right": (0.85, 0.3), "near f": (0.1, 0.65)}


def walks() -> dict[str, Any]:
    """EORP on the two hills from each start. A point is (x1, x2, f, g), and an iteration lists its seekers first."""
    hills = toys.two_hills()
    runs = {}
    for name, start in STARTS.items():
        result = pl.eorp(hills.problem, seed=SEED, radius=RADIUS, start=start, history=True)
        runs[name] = [
            {"points": _points(snapshot.x, snapshot.objectives), "evaluations": snapshot.evaluations}
            for snapshot in result.history
        ]
    return {"best": _points(hills.pareto_set[::10], hills.front[::10]), "runs": runs}


def _points(places: Any, values: Any) -> list[list[float]]:
    return [[*place, *value] for place, value in zip(places.tolist(), values.tolist(), strict=True)]


if __name__ == "__main__":
    print(json.dumps(walks()))
