"""`./run_all.sh speed jobs`: how much sooner the notebooks end side by side than one after another.

Both runs are made here, one straight after the other, into temporary folders. Their files are then compared.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

RUN_ALL = Path(__file__).resolve().parent.parent / "run_all.py"
SHOW_TIMES = ("table1", "table1_runs", "fig04_time", "README")  # the files that differ between any two runs


def seconds(out: Path, *words: str) -> float:
    print(f"== run_all.sh {' '.join(words)}", flush=True)
    started = time.perf_counter()
    if status := subprocess.call([sys.executable, RUN_ALL, "--out", out, *words]):
        sys.exit(status)
    return time.perf_counter() - started


def differing(first: Path, second: Path) -> list[str]:
    """The files that only one folder has, or whose bytes differ although they show no time."""

    def contents(folder: Path) -> set[tuple[str, bytes]]:
        paths = [path for path in folder.rglob("*") if path.is_file()]
        return {(p.relative_to(folder).as_posix(), b"" if p.stem in SHOW_TIMES else p.read_bytes()) for p in paths}

    return sorted({name for name, _ in contents(first) ^ contents(second)})


def main(words: list[str]) -> int:
    """`words` go to both runs."""
    with tempfile.TemporaryDirectory() as folder:
        in_turn, together = Path(folder, "in turn"), Path(folder, "together")
        slow, fast = seconds(in_turn, "--jobs", "1", *words), seconds(together, *words)
        print(f"\nWith --jobs 1: {slow:.0f} s. With the default: {fast:.0f} s. The ratio is {fast / slow:.2f}.")
        different = differing(in_turn, together)
        if (in_turn / "table1.csv").exists():
            before, after = (pd.read_csv(out / "table1.csv") for out in (in_turn, together))
            ratios = after.groupby("method").seconds.sum() / before.groupby("method").seconds.sum()
            listed = ", ".join(f"{method} {ratio:.2f}" for method, ratio in ratios.items())
            print(f"Table I's times, with the default ÷ with --jobs 1: {listed}.")
            different += [] if before.drop(columns="seconds").equals(after.drop(columns="seconds")) else ["table1.csv"]
    print(f"These files differ: {', '.join(different)}." if different else "But for times, the files are the same.")
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
