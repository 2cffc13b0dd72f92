"""How a running notebook shows that it is alive: a bar on a terminal, and now and then a line in a log file."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

QUIET_S = 20.0  # the longest that a log stays silent


class LastWords:
    """Stands in for a terminal, and keeps what a progress bar last wrote to it."""

    text = "starting"

    def write(self, text: str) -> None:
        self.text = text.strip() or self.text

    def flush(self) -> None:
        pass


@contextmanager
def progress(label: str) -> Iterator[dict[str, Any]]:
    """Gives the options for papermill's progress bar."""
    if sys.stderr.isatty():
        yield {"desc": label, "leave": False, "unit": "cell"}
        return
    bar, finished = LastWords(), threading.Event()

    def report() -> None:
        waited = QUIET_S
        while not finished.wait(QUIET_S):
            print(f"{label}: {bar.text} after {waited:.0f} s", flush=True)
            waited += QUIET_S

    print(f"{label} ...", flush=True)
    threading.Thread(target=report, daemon=True).start()
    try:
        yield {"file": bar, "bar_format": "{n} of {total} cells done", "mininterval": 0, "miniters": 1}
    finally:
        finished.set()
