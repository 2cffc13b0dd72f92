"""What a journal costs for each row, in CPU time: the table in docs/journal.md."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import paretolib as pl

ROWS = (10_000, 100_000, 1_000_000)
BOWLS = pl.Problem(lambda x: (x @ x, (x - 1) @ (x - 1)), [-2] * 3, [2] * 3, maximize=False)


def microseconds(rows: int, journal: Path | None) -> float:
    """For each of `rows` random draws, which the function takes one by one."""
    started = time.process_time()
    pl.emrp(BOWLS, seed=1, draws=rows, max_evaluations=rows, journal=journal)
    return (time.process_time() - started) / rows * 1e6


def journal_cost() -> None:
    microseconds(100, None)  # the first run loads modules
    print("| rows | no journal | writing one | going on from it | file |\n|---|---|---|---|---|")
    with TemporaryDirectory() as folder:
        for rows in ROWS:
            path = Path(folder, f"{rows}.csv")
            costs = " | ".join(f"{microseconds(rows, journal):.0f} µs" for journal in (None, path, path))
            print(f"| {rows:,} | {costs} | {path.stat().st_size / 1e6:.0f} MB |")


if __name__ == "__main__":
    journal_cost()
