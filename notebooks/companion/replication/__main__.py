"""./run_all.sh ledger: make every run behind the ledger, and write the ledger."""

import argparse
import math
import sys
from pathlib import Path

import paretolib as pl

from ..drawing import replication as drawing
from ..output import Output, render
from ..readings import MAIN, REGULAR_BIRTHS
from . import report, stored
from .ledger import Ledger
from .plan import Plan
from .stored import RUNS

VALUES = {
    "birth_every": 'the iterations between the births of EMRP, under "regular births"',
    "radius": "epsilon of EORP and EMRP, as a fraction of the diagonal of the box of powers",
    "growth": "the power of K with which epsilon grows from its value at K = 16; 0.5 if only --radius is given",
    "neighbours": "points tried in each trust region, for each user",
    "draws": "EMRP's N, for each user",
    "first_k": "EORP's first k",
    "eorp_k_max": "EORP's k_max",
    "emrp_k_max": "EMRP's k_max",
    "climber_radius": "the hill climber's step, in the unit of --radius",
}
SIZES = {
    "size": "the largest size beyond Table I's own experiment",
    "seeds": "runs for Table I",
    "side_seeds": "runs for each other case",
}


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="run_all.sh ledger", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--out", type=Path, metavar="DIR", help="where to write; figures by default, but needed with other values")
    add("--reuse", action="store_true", help="take what runs there are from figures/, after checking a sample")
    add("--cache", type=Path, metavar="DIR", help="keeps finished runs, to go on after an interruption; build/ledger")
    add("--checkout", type=Path, default=Path(), help=argparse.SUPPRESS)  # where figures/ and build/ are
    add("--workers", type=int, metavar="N", help="processes; one for each core by default")
    add("--network", nargs="+", default=[], metavar="FILE", help="tables of users, one for each size")
    add("--gain", nargs="+", default=[], metavar="FILE", help="their gain matrices, in the same order")
    add("--gain-unit", choices=["linear", "dB"], help="of those matrices")
    for name, text in VALUES.items():
        ours = getattr(MAIN[REGULAR_BIRTHS], name)
        add(f"--{name.replace('_', '-')}", type=type(ours), metavar="X", help=f"{text} ({ours})")
    add("--non-dominated", action="store_true", help="under both readings, start from non-dominated draws alone")
    add("--users", nargs="+", type=int, metavar="K", help=f"the stand-ins' sizes {Plan().users}")
    add("--seed", type=int, default=Plan().first_seed, metavar="N", help="the first seed")
    for name, text in SIZES.items():
        ours = getattr(Plan(), name)
        add(f"--{name.replace('_', '-')}", type=int, default=ours, metavar="N", help=f"{text} ({ours})")
    return parser


def plan_for(request: argparse.Namespace) -> Plan:
    given = {name: getattr(request, name) for name in VALUES if getattr(request, name) is not None}
    for name in (*given, *SIZES):
        if not 0 < getattr(request, name) < math.inf:
            raise ValueError(f"--{name.replace('_', '-')} must be a number above 0, got {getattr(request, name)}")
    if len(request.gain) not in (0, len(request.network)) or (request.gain_unit and not request.gain):
        raise ValueError("--gain needs one matrix for each table in --network, and --gain-unit needs --gain")
    if request.network and request.users:
        raise ValueError("--network sets the sizes; leave out --users")
    unit = {"gain_unit": request.gain_unit} if request.gain_unit else {}
    gains = request.gain or [None] * len(request.network)
    own = tuple(pl.ocdma.read_network(table, gain, **unit) for table, gain in zip(request.network, gains, strict=True))
    users = tuple(map(len, own)) or tuple(request.users or Plan().users)
    if "radius" in given:
        given.setdefault("growth", 0.5)  # so that it is the same fraction of the diagonal at every size
    if request.non_dominated:
        given["one_pass"] = False
    plan = Plan(users, request.size, request.seed, request.seeds, request.side_seeds, given, own)
    if plan != Plan() and request.out is None:
        raise ValueError("with values of your own, name a folder with --out, so that the project's ledger stays")
    return plan


def main(words: list[str]) -> int:
    request = parser().parse_args(words)
    try:
        plan, figures = plan_for(request), request.checkout / "figures"
        output = Output(folder := request.out or figures)
        folder.mkdir(parents=True, exist_ok=True)  # fail now if it cannot be written, not minutes later
        reused = stored.read(figures / f"{RUNS}.csv") if request.reuse else None
        cache = request.cache or request.checkout / "build" / "ledger"
        table = stored.gather(plan, reused, cache=cache, workers=request.workers)
    except (ValueError, OSError, stored.StaleRunsError) as error:
        print(f"run_all.sh ledger: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("run_all.sh ledger: interrupted; the same command goes on from here", file=sys.stderr)
        return 130
    output.table(RUNS, table)
    ledger = Ledger(table, plan)
    pictures = {
        "replication_readings": (drawing.cases(ledger.outcomes), ledger.outcomes),
        "replication_counts": (drawing.counts(ledger.counts), ledger.counts),
        "replication_waits": (drawing.waits(ledger.waits), ledger.waits),
    }
    for name, (picture, data) in pictures.items():
        output.file(f"{name}.png", render(picture, dpi=150))
        output.file(f"{name}.pdf", render(picture, "pdf", metadata={"CreationDate": None}))
        output.table(f"data/{name}", data)
    output.table("ledger", ledger.entries)
    output.file("ledger.md", report.page(ledger).encode())
    print(f"Wrote {folder / 'ledger.md'}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
