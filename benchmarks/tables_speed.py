"""How the CPU time of `pareto_front` grows with a table's rows: the figures in docs/tables.md."""

import time
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np
import pandas as pd

import paretolib as pl
from paretolib.front import dominance

ROWS = (10_000, 100_000, 1_000_000)
LONGEST = 200.0  # a table is skipped if quadratic growth would take it past this many seconds


def seconds(rows: int, objectives: int, all_on_the_front: bool) -> float:
    values = np.random.default_rng(1).random((rows, objectives))
    if all_on_the_front:
        values /= values.sum(axis=1, keepdims=True)
    table = pd.DataFrame(values).add_prefix("f").assign(label="text")
    started = time.process_time()
    pl.pareto_front(table, maximize={f"f{i}": True for i in range(objectives)})
    return time.process_time() - started


def cells(objectives: int, all_on_the_front: bool) -> str:
    times: list[float] = []
    for rows in ROWS:
        if not (all_on_the_front and times and 100 * times[-1] > LONGEST):
            times.append(seconds(rows, objectives, all_on_the_front))
    return " | ".join([f"{each:.2g} s" for each in times] + ["not run"] * (len(ROWS) - len(times)))


def speed() -> None:
    seconds(100, 2, False)  # the first call loads modules
    print(f"| rows | objectives | moocore | {' | '.join(f'{rows:,}' for rows in ROWS)} |\n{'|---' * 6}|")
    for all_on_the_front, kind in ((False, "random"), (True, "all on the front")):
        for objectives in (2, 3, 5):
            for moocore in ("yes", "no"):
                with patch.object(dominance, "load_moocore", lambda: None) if moocore == "no" else nullcontext():
                    print(f"| {kind} | {objectives} | {moocore} | {cells(objectives, all_on_the_front)} |", flush=True)


if __name__ == "__main__":
    speed()
