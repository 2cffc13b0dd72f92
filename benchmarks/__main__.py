"""The full benchmark. It rewrites the results and their tables in benchmarks/, and needs the `peers` extra."""

import argparse
import json
import os
import platform
import re
import time
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from joblib import Parallel, delayed

from .fronts import fronts, many_fronts
from .pages import PAGES, filled
from .problems import RESULTS
from .runs import OWN
from .studies import STUDIES

LOG = RESULTS.parent / "build" / "benchmark.log"
MODULES = {name: name for name in ("numpy", "scipy", "pymoo", "pygmo", "comocma", "cma", "optuna", "cocopp")}
MODULES |= {"coco-experiment": "cocoex"}
# The packages that may be missing, and the solvers that need each. torch is large, and pygmo has wheels only for Linux.
OPTIONAL = {"torch": ("Optuna GP",), "pygmo": ("MOEA/D", "MOEA/D, unbatched")}
REMEDY = {
    "torch": "run: python -m pip install torch",
    "pygmo": "pip has it for Linux, and conda-forge for other systems",
}
QUIET_SECONDS = 20  # between two savings, each with its line of progress


class Request(NamedTuple):
    studies: list[str]
    solvers: set[str]
    missing: bool
    processes: int


def say(line: str) -> None:
    print(line, flush=True)
    LOG.parent.mkdir(exist_ok=True)
    with LOG.open("a", encoding="utf-8") as log:
        log.write(f"{time.strftime('%F %T')} {line}\n")


def machine() -> dict[str, object]:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return {
        "processor": f"{model[1] if model else platform.processor()} ({platform.machine()}, {platform.system()})",
        "cores": os.cpu_count(),
        "versions": {"Python": platform.python_version()} | {name: version(name) for name in MODULES},
    }


def stored(study: str) -> dict[int, pd.DataFrame]:
    """The stored rows of each job that has some, by the job's place in the study."""
    jobs, path = STUDIES[study], RESULTS / f"{study}.csv"
    groups = dict(list(pd.read_csv(path).groupby(list(jobs[0].key)))) if path.exists() else {}
    return {i: groups[key] for i, job in enumerate(jobs) if (key := tuple(job.key.values())) in groups}


def run(study: str, request: Request) -> bool:
    """Replace the rows of the jobs asked for, and save as they come. False if there were none."""
    rows = stored(study)
    jobs = {i: job for i, job in enumerate(STUDIES[study]) if job.solver in request.solvers}
    jobs = {i: job for i, job in jobs.items() if not (request.missing and i in rows)}
    started = saved = time.monotonic()
    results = Parallel(request.processes, return_as="generator")(delayed(job.run)() for job in jobs.values())
    try:
        for done, (i, table) in enumerate(zip(jobs, results, strict=True), 1):
            rows[i] = table
            if (now := time.monotonic()) - saved > QUIET_SECONDS:
                save(study, *(rows[place] for place in sorted(rows)))
                say(f"{study}: {done} of {len(jobs)} after {now - started:.0f} s")
                saved = now
    finally:
        if jobs and rows:
            save(study, *(rows[place] for place in sorted(rows)))
    say(f"{study}: {len(jobs)} done in {time.monotonic() - started:.0f} s")
    return bool(jobs)


def save(name: str, *parts: pd.DataFrame) -> None:
    """Whole or not at all."""
    table, draft = pd.concat(parts), RESULTS / f".{name}.csv"
    table = table.round(dict.fromkeys(("share", "returned", "seconds"), 5))
    table.to_csv(draft, index=False, float_format="%.10g", lineterminator="\n")
    draft.replace(RESULTS / f"{name}.csv")


def parse(arguments: list[str] | None) -> Request:
    parser = argparse.ArgumentParser("run_all.sh benchmark", description=__doc__)
    choices = [*STUDIES, "fronts", "tables"]
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)} (default: all), fronts or tables")
    parser.add_argument("--solver", action="append", help="run only this one, or ours, and keep the others' rows")
    parser.add_argument("--missing", action="store_true", help="run only what has no stored rows")
    parser.add_argument("--jobs", type=int, default=1, help="processes (default: 1)")
    given = parser.parse_args(arguments)
    names = given.studies or list(STUDIES)
    if unknown := [name for name in names if name not in choices]:
        parser.error(f"no study is called {unknown[0]}; choose from {', '.join(choices)}")
    if given.jobs < 1:
        parser.error(f"--jobs must be at least 1, got {given.jobs}")
    known = {job.solver for name in names for job in STUDIES.get(name, [])}
    solvers = set(given.solver or known)
    if unknown := sorted(solvers - known - {"ours"}):
        parser.error(f"no solver of these studies is called {unknown[0]}; choose from {['ours', *sorted(known)]}")
    missing = [name for name, module in MODULES.items() if name not in OPTIONAL and not find_spec(module)]
    if missing and names != ["tables"]:
        parser.error(f"{missing[0]} is not installed; run: python -m pip install -e '.[notebooks,peers]'")
    for package, peers in OPTIONAL.items():
        for peer in sorted(solvers & set(peers)) if not find_spec(package) else []:
            if given.solver:
                parser.error(f"{peer} needs {package}; {REMEDY[package]}")
            say(f"{package} is not installed, so {peer} keeps its stored rows")
            solvers.remove(peer)
    if "clock" in names and not find_spec("pygmo"):
        say("pygmo is not installed, so the study clock, which times MOEA/D in turn with others, keeps its stored rows")
        names = [name for name in names if name != "clock"]
    return Request(names, solvers | (OWN if "ours" in solvers else set()), given.missing, given.jobs)


def main(arguments: list[str] | None = None) -> None:
    request = parse(arguments)
    if "fronts" in request.studies:  # first, as the studies are scored against them
        save("fronts", fronts())
        save("many_fronts", many_fronts())
    for name in request.studies:
        if name in STUDIES and run(name, request) and name == "clock":
            (RESULTS / "hardware.json").write_text(f"{json.dumps(machine(), indent=2)}\n")
    for page in PAGES:
        page.write_bytes(filled(page.read_text(encoding="utf-8")).encode())


if __name__ == "__main__":
    main()
