"""The front page's picture: runs of EORP as SVG, with a layer for each iteration, of which page.js picks one."""

import json
import subprocess
import sys
from dataclasses import dataclass
from typing import Any

from ... import settings
from .. import SiteError

Point = list[float]  # x1, x2, f, g
Iteration = dict[str, Any]  # its "points", the two seekers first, and the "evaluations" so far

SIDE = 300  # of a panel, in SVG units


@dataclass(frozen=True)
class Panel:
    """One of the two views of a run: which pair of a point's numbers it shows, and over what range."""

    title: str
    labels: tuple[str, str]
    columns: slice
    low: float
    high: float

    def place(self, point: Point) -> tuple[float, float]:
        """Where a point is drawn. SVG measures downwards from the top."""
        right, up = (SIDE * (value - self.low) / (self.high - self.low) for value in point[self.columns])
        return round(right, 1), round(SIDE - up, 1)

    def line(self, points: list[Point], kind: str) -> str:
        corners = " ".join(f"{x},{y}" for x, y in map(self.place, points))
        return f'<polyline class="{kind}" points="{corners}"/>'

    def dots(self, points: list[Point], kind: str) -> str:
        """Each dot is a stroke of no length, so that page.css can give it a size and a shape."""
        strokes = "".join(f"M{x} {y}h0" for x, y in map(self.place, points))
        return f'<path class="{kind}" d="{strokes}"/>'


CHOSEN = Panel("what we choose", ("x₁", "x₂"), slice(0, 2), -0.03, 1.03)
GAINED = Panel("what we get", ("f", "g"), slice(2, 4), 0.15, 1.13)


def walks() -> dict[str, Any]:
    """The runs. Another process makes them, since the tools know no solver."""
    command = [sys.executable, "-m", "companion.playground.walks"]
    run = subprocess.run(command, env=settings.variables(), capture_output=True)
    if run.returncode:
        raise SiteError(f"the front page's runs failed:\n{run.stderr.decode(errors='replace')[-3000:]}")
    return json.loads(run.stdout)


def figure(walks: dict[str, Any]) -> str:
    """As written, it shows the end of the first run and hides the controls, which are of no use without a script."""
    best, runs = walks["best"], walks["runs"]
    first = next(iter(runs))
    drawn = "".join(_run(run, best, hidden=name != first) for name, run in runs.items())
    starts = "".join(
        f'<label><input type="radio" name="start" autocomplete="off"{" checked" * (name == first)}> {name}</label>'
        for name in runs
    )
    return f"""<figure id="walk">{drawn}
<p class="key"><span class="walkers">walkers</span> <span class="seekers">seekers</span>
<span class="best">best compromises</span></p>
<div class="controls" hidden>
<p><button>Play</button> <input type="range" aria-label="iteration" min="0"></p>
<p role="radiogroup" aria-label="start">Start {starts}</p>
</div>
<figcaption>{_captions(runs[first])[-1]}</figcaption></figure>"""


def _run(run: list[Iteration], best: list[Point], *, hidden: bool) -> str:
    chosen = _panel(CHOSEN, _hills(best) + CHOSEN.line(best, "best"), run)
    name = f'<text x="{SIDE - 10}" y="26" text-anchor="end">Pareto front</text>'
    gained = _panel(GAINED, GAINED.line(best, "best") + name, run)
    return (
        f"<div class=\"panels\" data-captions='{json.dumps(_captions(run))}'{' hidden' * hidden}>{chosen}{gained}</div>"
    )


def _hills(best: list[Point]) -> str:
    """Rings of equal height around the two summits, which are the ends of the line of best compromises."""
    summits = {"f": max(best, key=lambda point: point[2]), "g": max(best, key=lambda point: point[3])}
    rings, names = "", ""
    for name, summit in summits.items():
        x, y = CHOSEN.place(summit)
        rings += "".join(f'<circle class="{name}" cx="{x}" cy="{y}" r="{radius}"/>' for radius in range(35, 420, 55))
        names += f'<text x="{x}" y="{y - 16}" text-anchor="middle">best {name}</text>'
    return f'<svg width="{SIDE}" height="{SIDE}">{rings}</svg>{names}'  # an inner svg clips the rings


def _panel(panel: Panel, background: str, run: list[Iteration]) -> str:
    layers = ""
    for iteration in run:
        seekers, walkers = iteration["points"][:2], iteration["points"][2:]
        when = "now" if iteration is run[-1] else "past"
        layers += f'<g class="{when}">{panel.dots(seekers, "seekers")}{panel.dots(walkers, "walkers")}</g>'
    across, up = panel.labels
    alt = f"{panel.title}: the points walk from their start towards the best compromises, in {across} and {up}"
    return (
        f'<svg viewBox="-32 -32 {SIDE + 36} {SIDE + 62}" role="img" aria-label="{alt}">'
        f'<rect width="{SIDE}" height="{SIDE}"/>{background}{layers}'
        f'<text x="{SIDE / 2}" y="-10" text-anchor="middle" class="title">{panel.title}</text>'
        f'<text x="{SIDE / 2}" y="{SIDE + 22}" text-anchor="middle">{across}</text>'
        f'<text x="-8" y="{SIDE / 2}" text-anchor="end">{up}</text></svg>'
    )


def _captions(run: list[Iteration]) -> list[str]:
    captions = ["Iteration 0: one walker and both seekers stand at the start."]
    for number in range(1, len(run)):
        before, now = run[number - 1], run[number]
        caption = f"Iteration {number}: {len(now['points']) - 2} walkers, {now['evaluations']:,} places tried."
        if len(now["points"]) > len(before["points"]):
            caption += " Two were just born, where the seekers stand."
        elif now["points"] == before["points"]:
            caption += " No point found a better place, so the run stops."
        captions.append(caption)
    return captions
