"""How far a long job has come: a bar in a terminal or a notebook, and a line now and then in a log file."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

SECONDS_BETWEEN_LINES = 30


@contextmanager
def progress_bar(
    shown: bool, label: str, total: int | None, unit: str, done: int = 0
) -> Iterator[Callable[[int], object]]:
    """Gives a function to call with the count so far. `done` is the count at the start."""
    if not shown or sys.stderr is None:
        yield lambda count: None
    elif sys.stderr.isatty() or _in_notebook():
        from tqdm.auto import tqdm

        if sys.platform == "emscripten":
            tqdm.monitor_interval = 0  # the monitor is a thread, and a browser has none
        with tqdm(desc=label, total=total, initial=done, unit=f" {unit}", leave=False) as bar:
            yield lambda count: bar.update(count - bar.n)
    else:
        started = written = time.monotonic()
        count = done

        def write() -> None:
            nonlocal written
            written = time.monotonic()
            of = "" if total is None else f" of {total:,}"
            elapsed = timedelta(seconds=round(written - started))
            print(f"{label}: {count:,}{of} {unit} after {elapsed}", file=sys.stderr, flush=True)

        def advance_to(now: int) -> None:
            nonlocal count
            count = now
            if time.monotonic() - written >= SECONDS_BETWEEN_LINES:
                write()

        write()
        try:
            yield advance_to
        finally:
            write()


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")
