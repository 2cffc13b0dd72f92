"""The commands of run_all.sh, once the environment is ready."""

import argparse
import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from io import TextIOWrapper
from pathlib import Path
from typing import cast

from . import ROOT, arguments, checks, processes, settings
from .execute import NotebookError, make_figures, refresh
from .website import SiteError, fork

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
        print(f"run_all.sh: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("run_all.sh: interrupted", file=sys.stderr)
        return 130


def run(request: argparse.Namespace) -> int:
    match request.command:
        case "all" | "paper":
            if fault := (
                parameter_fault(request, "reading", "companion.readings")
                or network_fault(request)
                or parameter_fault(request, "methods", "companion.methods")
            ):
                print(f"run_all.sh: {fault}", file=sys.stderr)
                return 2
            make_figures(request.notebooks, request.parameters, request.out)
        case "refresh":
            refresh(request.notebooks)
        case "site" | "serve":
            site(request)
        case "mark":
            return mark(request.folder, request.out)
        case "links":
            print(fork.publish(request.remote or "origin"))
        case "test":
            return checks.run(request.stages)
        case "ledger" | "fit":  # the files that they are given are found from the caller's folder
            return module(REPLICATION[request.command], "--checkout", str(ROOT), *request.rest, folder=Path())
        case "speed" | "benchmark":
            return module(PROGRAMS[request.command], *request.rest)
    return 0


def network_fault(request: argparse.Namespace) -> str:
    """Build every network that the notebooks will, so that a bad file or value is refused before they start."""
    wanted = []
    for notebook in request.notebooks:
        if "network" in (own := arguments.defaults(notebook)):
            values = own | {name: value for name, value in request.parameters.items() if name in own}
            sizes = values["users"] if "users" in own else [values["size"]]
            wanted.append([values["network"], sizes, values["gain"], values["overrides"]])
    return _refusal("companion.networks", json.dumps(wanted))


def parameter_fault(request: argparse.Namespace, name: str, program: str) -> str:
    """Why `program` refuses the value that the parameter `name` was set to, or nothing if it does not."""
    return _refusal(program, request.parameters[name]) if name in request.parameters else ""


def _refusal(program: str, argument: str) -> str:
    check = subprocess.run([sys.executable, "-P", "-m", program, argument], stderr=subprocess.PIPE)
    reason = check.stderr.decode(errors="replace").strip() or f"{argument} ended Python with status {check.returncode}"
    return reason if check.returncode else ""


def site(request: argparse.Namespace) -> None:
    from .website import lite, pages, pyodide, server, withheld  # here, as they would delay every other command

    serving = request.command == "serve"
    # Before a class, a site must not lose its Python because the variable was set in another terminal.
    distribution = pyodide.folder() or (lite.own_pyodide(request.out) if serving else None)
    print(f"Building {request.out}", flush=True)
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
    try:
        with settings.own_kernel():
            import_module("tools.marking").mark(folder, out)
    except ValueError as error:
        print(f"run_all.sh: {error}", file=sys.stderr)
        return 2
    return 0


def lab(options: list[str]) -> int:
    first = arguments.all_notebooks()[0].relative_to(ROOT).as_posix()
    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []  # as in a container
    command = [sys.executable, "-m", "jupyterlab", f"--LabApp.default_url=/lab/tree/{first}", *as_root, *options]
    with settings.own_kernel():
        return processes.call(command, cwd=ROOT)


def module(*command: str, folder: Path = ROOT) -> int:
    return processes.call([sys.executable, "-P", "-m", *command], cwd=folder)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
