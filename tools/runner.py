"""The commands of run_all.sh, once the environment is ready."""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from . import ROOT, arguments
from .execute import NotebookError, make_figures, own_kernel, refresh
from .website import SiteError

NBVAL = ["--nbval", "--nbval-current-env", "--nbval-cell-timeout=900"]
TWO_AT_ONCE = ["-n", "2", "--dist", "loadfile"]
PROGRAMS = {"speed": "benchmarks.speed", "benchmark": "benchmarks", "ledger": "companion.replication"}
CHECKS = {
    "lint": [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["tools.imports"]],
    "unit": [["pytest", "-q", *TWO_AT_ONCE]],
    "system": [["pytest", "-q", "-m", "system", *TWO_AT_ONCE]],
    "notebooks": [["pytest", "-q", *NBVAL, *TWO_AT_ONCE, *map(str, arguments.all_notebooks())]],
    "browser": [["pytest", "-q", "-m", "browser"]],
    "lite": [["pytest", "-q", "-s", "-m", "lite", "tests/tools"]],  # -s: it prints what it measures
}


def main(words: list[str]) -> int:
    request = arguments.parse(words)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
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
            if fault := network_fault(request):
                print(f"run_all.sh: {fault}", file=sys.stderr)
                return 2
            make_figures(request.notebooks, request.parameters, request.out)
        case "refresh":
            refresh(request.notebooks)
        case "site":
            print(f"Open {build_site(request.out)}, or start ./run_all.sh serve to run the notebooks too.")
        case "serve":
            serve(request.out, request.port, room=bool(request.room))
        case "test":
            return test(request.stages or list(arguments.STAGES))
        case "lab":
            return lab(request.rest)
        case "speed" | "benchmark" | "ledger":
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
    check = subprocess.run([sys.executable, "-m", "companion.networks", json.dumps(wanted)], stderr=subprocess.PIPE)
    return check.stderr.decode(errors="replace").strip() if check.returncode else ""


def build_site(folder: Path) -> Path:
    from .website import lite, pages, pyodide  # here, as they would delay every other command

    print(f"Building {folder}", flush=True)
    lite.build(folder, pyodide.folder())
    return pages.export(folder)


def serve(folder: Path, port: int, *, room: bool) -> None:
    """A site that is there is built again only with PYODIDE_DIR, so that it never loses its Pyodide before a class."""
    from .website import lite, pyodide, server

    if pyodide.folder() or not lite.is_built(folder):
        build_site(folder)
    if lite.carries_pyodide(folder):
        print("The site carries its own Python, and needs no internet.")
    else:
        print("Each browser will fetch Python from the internet. For a room without it, see docs/browser.md.")
    with suppress(KeyboardInterrupt):
        server.serve(folder, port, room=room)


def test(stages: list[str]) -> int:
    failed = []
    for stage in stages:
        print(f"== {stage}", flush=True)
        started = time.perf_counter()
        if any([module(*command) for command in CHECKS[stage]]):  # noqa: C419 - run them all
            failed.append(stage)
        print(f"== {stage}: {time.perf_counter() - started:.0f} s", flush=True)
    print(f"FAILED: {', '.join(failed)}" if failed else "No check failed.")
    return bool(failed)


def lab(options: list[str]) -> int:
    first = arguments.all_notebooks()[0].relative_to(ROOT).as_posix()
    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []  # as in a container
    command = [sys.executable, "-m", "jupyterlab", f"--LabApp.default_url=/lab/tree/{first}", *as_root, *options]
    with own_kernel():
        server = subprocess.Popen(command, cwd=ROOT)
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the server, which asks before it stops
        signal.signal(signal.SIGTERM, lambda *_: server.terminate())
        return server.wait()


def module(*command: str) -> int:
    return subprocess.call([sys.executable, "-m", *command], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
