"""What `run_all.sh` does: the environment, running the notebooks, the checks and the site."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = ROOT / "notebooks"
FIGURES = ROOT / "figures"


class NotebookError(Exception):
    """A notebook stopped; the message names it and the cell."""
