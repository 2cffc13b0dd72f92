"""The command line of run_all.sh. Standard library only, so that a mistake is refused before anything is installed.

papermill accepts any name and guesses at types, so each `--set` is checked here against the notebooks' defaults.
"""

import argparse
import ast
import difflib
import json
import math
import os
from pathlib import Path
from typing import Any

from . import FIGURES, NOTEBOOKS, ROOT

COMMANDS = {
    "all": "run every notebook and write figures/ (the default)",
    "paper": "the same for notebooks 00 to 06: Figs. 1 to 10 and Table I",
    "test": "run the checks, or only the stages named; test quick runs lint and the fast tests",
    "lab": "open JupyterLab; further options go to it",
    "site": "build site/: the pages, and the notebooks that run in a browser",
    "serve": "build site/ and serve it on this computer, or with --room to a class",
    "links": "write colab/, and print your fork's links for Binder and Colab",
    "mark": "mark the notebooks handed in to FOLDER; this runs the students' code",
    "refresh": "renew the outputs in the committed notebooks",
    "speed": "measure the speed and memory targets; speed jobs measures what --jobs gains",
    "benchmark": "the full benchmark of adaptive_emrp and its peers",
    "ledger": "every run behind the ledger, under every reading of the paper",
    "fit": "repeat the fit of our reading of the paper to Table I",
}
STAGES = ("lint", "unit", "system", "notebooks", "browser", "lite", "conda", "pins", "quick")
PORT = 8000  # a browser keeps a student's edits by address and port, so it is the same each time
TAKEN_BY = {
    "set": ("all", "paper"),
    "out": ("all", "paper", "site", "serve", "mark"),
    "only": ("all", "paper", "refresh"),
    "jobs": ("all", "paper", "refresh"),
    "room": ("serve",),
    "port": ("serve",),
    "remote": ("links",),
    "no_solutions": ("site", "serve"),
}
STAND_INS = ("fitted", "crowded", "uneven", "paper")  # "paper" is another name for "fitted"
STYLES = ("screen", "print")
FILES = ("network", "gain", "network_file", "methods")
FOLDERS = ("cache", "folder")
LEAST = {"seed": 0, "weights": 2, "seeds": 2, "side_seeds": 2}  # any other whole number must be at least 1


def parse(words: list[str]) -> argparse.Namespace:
    """The request, with `notebooks` and checked `parameters`. Exits with status 2 and the reason on a mistake."""
    parser = argparse.ArgumentParser(
        prog="run_all.sh",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
        description="\n".join(f"{name:10} {text}" for name, text in COMMANDS.items()),
        epilog="example: ./run_all.sh paper --set seed=7 --set 'users=[4,8]' --out my-figures",
    )
    parser.add_argument("command", nargs="?", default="all", choices=COMMANDS, metavar="command")
    parser.add_argument(
        "operands", nargs="*", metavar="stage | FOLDER", help=f"for test: {', '.join(STAGES)}; for mark: the folder"
    )
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="a notebook parameter")
    parser.add_argument("--out", type=Path, metavar="PATH", help="instead of figures/, site/ or marks.csv")
    parser.add_argument("--only", nargs="+", default=[], metavar="NN", help="only the notebooks with these numbers")
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="notebooks to run at once; by default as many as cores and memory allow"
    )
    parser.add_argument(
        "--room", action="store_const", const=True, help="for serve: let other computers on the network in"
    )
    parser.add_argument("--port", type=int, metavar="N", help=f"for serve: instead of {PORT}; 0 takes any free one")
    parser.add_argument(
        "--no-solutions", action="store_const", const=True, help="for site and serve: leave out the answers"
    )
    parser.add_argument("--remote", metavar="NAME", help="for links: the git remote of your fork, instead of origin")
    passes_on = words[:1] in (["lab"], ["benchmark"], ["ledger"], ["fit"])
    request = parser.parse_intermixed_args(words[:1] if passes_on else words)
    request.rest = words[1:] if passes_on else []
    try:
        _complete(request)
    except (ValueError, PermissionError) as error:
        parser.exit(2, f"run_all.sh: {error}\n")
    return request


def _complete(request: argparse.Namespace) -> None:
    command = request.command
    for option, commands in TAKEN_BY.items():
        if getattr(request, option) not in (None, []) and command not in commands:
            raise ValueError(f"--{option.replace('_', '-')} goes with {', '.join(commands)}, not with {command}")
    if command == "mark":
        request.folder, request.out = _marking_paths(request.operands, request.out or Path("marks.csv"))
        return
    if request.jobs is not None and request.jobs < 1:
        raise ValueError(f"--jobs must be at least 1, got {request.jobs}")
    request.stages = [] if (command, request.operands) == ("speed", ["jobs"]) else request.operands
    for stage in request.stages:
        if command != "test" or stage not in STAGES:
            raise ValueError(f"unexpected {stage!r}; only test takes stages, which are {', '.join(STAGES)}")
    request.port = PORT if request.port is None else request.port
    if not 0 <= request.port <= 65535:
        raise ValueError(f"--port must be from 0 to 65535, got {request.port}")
    request.out = _folder("--out", request.out or (ROOT / "site" if command in ("site", "serve") else FIGURES))
    notebooks = {path.name[:2]: path for path in all_notebooks() if command != "paper" or path.name < "07"}
    numbers = sorted({number.zfill(2) for number in request.only} or notebooks)
    if unknown := set(numbers) - set(notebooks):
        raise ValueError(f"--only: {command} has no notebook {min(unknown)}; it has {', '.join(notebooks)}")
    request.notebooks = [notebooks[number] for number in numbers]
    known = {name: value for path in request.notebooks for name, value in defaults(path).items()}
    request.parameters = dict(setting(text, known) for text in request.set)


def _marking_paths(operands: list[str], out: Path) -> tuple[Path, Path]:
    """The folder of notebooks that were handed in, and the file for their marks."""
    if len(operands) != 1:
        raise ValueError("mark needs one folder of notebooks, as in: mark handed-in --out marks.csv")
    if not (folder := _absolute(operands[0])).is_dir():
        raise ValueError(f"mark: there is no folder {folder}")
    if (out := _absolute(out)).is_dir() or out.suffix.lower() != ".csv":
        raise ValueError(f"for mark, --out names a .csv file, got {out}")
    _folder("--out", out.parent)
    return folder, out


def _absolute(path: str | Path) -> Path:
    """A path is meant from the caller's folder, and the notebooks run in another."""
    return Path(os.path.expanduser(path)).resolve()


def _folder(name: str, path: str | Path) -> Path:
    """A folder that exists or can be made."""
    folder = _absolute(path)
    if not (nearest := next(one for one in (folder, *folder.parents) if one.exists())).is_dir():
        raise ValueError(f"{name} needs a folder, but {nearest} is a file")
    return folder


def all_notebooks() -> list[Path]:
    return sorted(NOTEBOOKS.glob("[0-9][0-9]_*.ipynb"))


def defaults(notebook: Path) -> dict[str, Any]:
    """The names and values in a notebook's parameters cell."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    source = "\n".join("".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", []))
    lines = [line for line in ast.parse(source).body if isinstance(line, ast.Assign)]
    return {ast.unparse(line.targets[0]): ast.literal_eval(line.value) for line in lines}


def keeps_work(notebook: Path) -> bool:
    """Whether a notebook keeps a user's files in a `folder`. We run it elsewhere, to neither read nor leave any."""
    return "folder" in defaults(notebook)


def setting(text: str, known: dict[str, Any]) -> tuple[str, Any]:
    """One NAME=VALUE, as a value of the same kind as the parameter's default."""
    name, equals, raw = (part.strip() for part in text.partition("="))
    if not equals:
        raise ValueError(f"--set needs NAME=VALUE, got {text!r}")
    if name == "out":
        raise ValueError("give the output folder as --out DIR")
    if name not in known:
        close = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(name, known, n=1))
        raise ValueError(f"these notebooks have no parameter {name!r}.{close} They have: {', '.join(sorted(known))}")
    if name == "network" and raw.lower() in STAND_INS:
        return name, raw.lower()
    if name == "style" and raw not in STYLES:
        raise ValueError(f'style must be "screen" or "print"; got {raw!r}')
    if name in FILES:
        if not (file := _absolute(raw)).is_file():
            others = " The built-in networks are fitted, crowded and uneven." * (name == "network")
            raise ValueError(f"{name}: there is no file {raw!r} (looked for {file}).{others}")
        return name, str(file)
    if name in FOLDERS:
        if not raw:
            raise ValueError(f"{name} needs a folder, as in {name}=my-work")
        return name, str(_folder(name, raw))
    if isinstance(known[name], str):
        return name, raw
    return name, _like(name, _literal(raw), known[name])


def _literal(raw: str) -> Any:
    for read in (json.loads, ast.literal_eval):
        try:
            return read(raw)
        except (ValueError, SyntaxError):
            pass
    return raw


def _like(name: str, value: Any, default: Any) -> Any:
    number = type(value) in (int, float) and math.isfinite(value)
    if isinstance(default, list):
        if isinstance(value, list | tuple) and value:
            items = [_like(name, item, default[0]) for item in value]
            if len(set(items)) == len(items):
                return items
        wanted = f"a list without repeats, like {default}"
    elif type(default) is int:
        if number and value == int(value) and value >= LEAST.get(name, 1):
            return int(value)
        wanted = f"a whole number of at least {LEAST.get(name, 1)}"
    elif default is None or type(default) is float:
        if (number and value > 0) or value is default:
            return value
        wanted = "a number above 0"
    elif type(value) is type(default):
        return value
    else:
        wanted = {bool: "true or false", str: "text in quotes", dict: """a mapping like '{"p_max_w": 0.02}'"""}[
            type(default)
        ]
    raise ValueError(f"{name} must be {wanted}, got {value!r}")
