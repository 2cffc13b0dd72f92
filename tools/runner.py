"""The commands of run_all.sh, once the environment is ready.

Each command imports what it needs when it is run, since Jupyter's packages take seconds to load.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from io import TextIOWrapper
from pathlib import Path
from typing import cast

from . import ROOT, NotebookError, arguments, checks, processes, settings
from .files import require_writable
from .website import SiteError

PROGRAMS = {"speed": "benchmarks.speed", "benchmark": "benchmarks"}
REPLICATION = {"ledger": "companion.replication", "fit": "companion.replication.fit"}


def main(words: list[str]) -> int:
    request = arguments.parse(words)
    cast(TextIOWrapper, sys.stdout).reconfigure(line_buffering=True)  # so that a log keeps up, and keeps its order
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if request.command == "lab":  # a place to work in, which keeps the user's theme and password
            return lab(request.rest)
        with settings.empty_folders():
            return run(request)
    except (NotebookError, SiteError, OSError) as error:
        return stop(error, status=1)
    except KeyboardInterrupt:
        return stop("interrupted", status=130)


def stop(reason: object, *, status: int) -> int:
    print(f"run_all.sh: {reason}", file=sys.stderr)
    return status


def run(request: argparse.Namespace) -> int:
    match request.command:
        case "all" | "paper":
            return figures(request)
        case "refresh":
            from .execute import refresh

            refresh(request.notebooks, jobs=jobs(request))
        case "site" | "serve":
            site(request)
        case "links":
            from .website import fork

            print(fork.publish(request.remote or "origin"))
        case "mark":
            return mark(request.folder, request.out)
        case "test":
            return checks.run(request.stages)
        case "ledger" | "fit":  # the files that they are given are found from the caller's folder
            return module(REPLICATION[request.command], "--checkout", str(ROOT), *request.rest, folder=Path())
        case "speed" if request.operands:
            return module("benchmarks.jobs")
        case "speed" | "benchmark":
            return module(PROGRAMS[request.command], *request.rest)
    return 0


def figures(request: argparse.Namespace) -> int:
    for program, argument in dry_runs(request).items():
        tried = subprocess.run([sys.executable, "-P", "-m", program, argument], stderr=subprocess.PIPE)
        if tried.returncode:
            reason = tried.stderr.decode(errors="replace").strip()
            return stop(reason or f"checking {argument} ended with status {tried.returncode}", status=2)
    from .execute import make_figures

    make_figures(request.notebooks, request.parameters, request.out, jobs=jobs(request))
    return 0


def jobs(request: argparse.Namespace) -> int:
    """How many notebooks may run at once."""
    from .schedule import default_jobs

    count = min(request.jobs or default_jobs(request.parameters), len(request.notebooks))
    if len(request.notebooks) > 1:
        print(f"Running {len(request.notebooks)} notebooks, {count} at a time.")
    return count


def dry_runs(request: argparse.Namespace) -> dict[str, str]:
    """The programs that refuse a bad reading, method or network before any notebook starts, and their input."""
    networks = []
    for notebook in request.notebooks:
        if "network" in (own := arguments.defaults(notebook)):
            values = own | {name: value for name, value in request.parameters.items() if name in own}
            sizes = values["users"] if "users" in own else values["size"]
            if (network := [values["network"], sizes, values["gain"], values["overrides"]]) not in networks:
                networks.append(network)
    wanted = {
        "companion.readings": request.parameters.get("reading"),
        "companion.methods": request.parameters.get("methods"),
        "companion.networks": json.dumps(networks) if networks else None,
    }
    return {program: argument for program, argument in wanted.items() if argument is not None}


def site(request: argparse.Namespace) -> None:
    from .website import lite, pages, pyodide, server, withheld

    require_writable(request.out)
    serving = request.command == "serve"
    # Before a class, a site must not lose its Python because the variable was set in another terminal.
    distribution = pyodide.folder() or (lite.own_pyodide(request.out) if serving else None)
    print(f"Building {request.out}")
    lite.build(request.out, distribution, solutions=not request.no_solutions)
    first_page = pages.export(request.out, solutions=not request.no_solutions)
    if request.no_solutions:
        print(withheld.NOTICE)
    if distribution:
        print("The site carries its own Python, and needs no internet.")
    else:
        print("Each browser will fetch Python from the internet. For a room without it, see docs/browser.md.")
    if not serving:
        print(f"Open {first_page} to read it. The notebooks run once it is served, as by ./run_all.sh serve.")
        return
    with suppress(KeyboardInterrupt):
        server.serve(request.out, request.port, room=bool(request.room))


def mark(folder: Path, out: Path) -> int:
    from . import marking

    require_writable(out.parent)
    try:
        return marking.mark(folder, out)
    except ValueError as error:
        return stop(error, status=2)


def lab(options: list[str]) -> int:
    first = arguments.all_notebooks()[0].relative_to(ROOT).as_posix()
    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []  # as in a container
    with settings.own_kernel():
        return module("jupyterlab", f"--LabApp.default_url=/lab/tree/{first}", *as_root, *options)


def module(*command: str, folder: Path = ROOT) -> int:
    return processes.call([sys.executable, "-P", "-m", *command], cwd=folder)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
