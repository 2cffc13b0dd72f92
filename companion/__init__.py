"""What the notebooks and `run_all.sh` need beyond the library. It is not in the wheel and is no public interface."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = ROOT / "notebooks"
FIGURES = ROOT / "figures"
