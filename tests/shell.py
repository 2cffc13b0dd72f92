"""Run a notebook's code in a new IPython, without a kernel and without pictures, which take most of its time.

Every figure is still built, and drawn once into nothing, so a mistake in one is raised. The notebooks stage runs
today's notebooks whole.
"""

import json
import os
import subprocess
import sys
import weakref
from pathlib import Path


def code(notebook, **parameters):
    """A notebook's code cells, with these values after its parameters."""
    cells = []
    for cell in json.loads(Path(notebook).read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            given = parameters if "parameters" in cell["metadata"].get("tags", []) else {}
            cells.append("".join(cell["source"]) + "".join(f"\n{name} = {value!r}" for name, value in given.items()))
    return cells


def run(cells, folder, *, python=sys.executable, env=None, draw=True):
    """The finished process. If a cell raised, its status is 1, and its stderr ends in STOPPED BY and the error."""
    options = {"cwd": folder, "env": (env or os.environ) | {"MPLBACKEND": "Agg"}, "encoding": "utf-8"}
    command = [python, "-P", "-X", "utf8", __file__]
    return subprocess.run(command, input=json.dumps([cells, draw]), capture_output=True, **options)


def _skip_pictures(draw):
    from matplotlib.figure import Figure

    drawn = weakref.WeakSet()

    def savefig(figure, target, **_):
        if draw and figure not in drawn:
            drawn.add(figure)
            figure.set_layout_engine("none")
            figure.draw_without_rendering()
        if isinstance(target, str | os.PathLike):
            Path(target).touch()

    Figure.savefig = savefig


def _main():
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    cells, draw = json.load(sys.stdin)
    sys.path.insert(0, "")  # as in a kernel
    _skip_pictures(draw)
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}), colors="nocolor")
    for cell in cells:
        result = shell.run_cell(cell, store_history=True)
        if error := result.error_before_exec or result.error_in_exec:
            sys.exit(f"{cell}\nSTOPPED BY {type(error).__name__}: {error}")


if __name__ == "__main__":
    _main()
