"""How far a long job has come: a bar in a terminal or a notebook, and a line now and then in a log file."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial

SECONDS_BETWEEN_LINES = 30


@contextmanager
def progress_bar(
    shown: bool, label: str, total: int | None, unit: str, done: int = 0
) -> Iterator[Callable[[int], object]]:
    """Gives a function to call with the count so far. `done` is the count at the start."""
    if not shown or sys.stderr is None:
        yield lambda count: None
        return
    from tqdm.auto import tqdm

    class Lines(tqdm):
        """For a log file. tqdm calls `display` at the start, at the end, and at most once in each `mininterval`."""

        def display(self, *_: object, **__: object) -> None:
            of = "" if total is None else f" of {total:,}"
            elapsed = timedelta(seconds=round(self.format_dict["elapsed"]))
            print(f"{label}: {self.n:,}{of} {unit} after {elapsed}", file=sys.stderr, flush=True)

    if sys.platform == "emscripten":
        tqdm.monitor_interval = 0  # the monitor is a thread, and a browser has none
    is_watched = sys.stderr.isatty() or _in_notebook()
    kind = tqdm if is_watched else partial(Lines, mininterval=SECONDS_BETWEEN_LINES, miniters=0)
    with kind(desc=label, total=total, initial=done, unit=f" {unit}", leave=False) as bar:
        yield lambda count: bar.update(count - bar.n)


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")
