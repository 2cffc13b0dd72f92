"""What four workers gain on a slow function: `python -m benchmarks.workers`, with a solver's name if not ours.

The first run starts the workers, and the second finds them waiting. Run it on a machine that has nothing else to do.
"""

import sys
import time

import numpy as np

import paretolib as pl

EVALUATIONS, SECONDS_EACH = 300, 0.1
STEPS = np.linspace(0, 1, 1000)
FRONT = 3 * np.column_stack([STEPS**2, (1 - STEPS) ** 2])


def slow_bowls(x: np.ndarray) -> tuple[float, float]:
    time.sleep(SECONDS_EACH)
    return x @ x, (x - 1) @ (x - 1)


def main(solver: str = "adaptive_emrp") -> None:
    problem = pl.Problem(slow_bowls, [-2] * 3, [2] * 3, maximize=False)
    print(
        f"{solver}: {EVALUATIONS} evaluations that sleep {SECONDS_EACH} s, or {EVALUATIONS * SECONDS_EACH:g} s in all"
    )
    for label, workers in (("4 new workers", 4), ("4 waiting workers", 4), ("1 worker", 1)):
        started, cpu_started = time.perf_counter(), time.process_time()
        result = getattr(pl, solver)(problem, seed=1, max_evaluations=EVALUATIONS, workers=workers)
        seconds, cpu = time.perf_counter() - started, time.process_time() - cpu_started
        share = pl.hypervolume_share(result.objectives, FRONT, maximize=False)
        speed_up = EVALUATIONS * SECONDS_EACH / seconds
        print(f"{label}: {seconds:.1f} s, speed-up {speed_up:.2f}, solver's CPU {cpu:.2f} s, share {share:.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
