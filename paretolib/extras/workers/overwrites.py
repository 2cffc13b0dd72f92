"""See which files a call overwrites. Two workers that share such a file can take each other's numbers for their own."""

import os
import sys
import threading
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

call = threading.local()  # its `overwrites` count how often the running call has overwritten each file


class SharedFiles:
    """The parent's record of who overwrote each file last. It warns once, when that changes from worker to worker."""

    def __init__(self, possible: bool) -> None:
        self.may_warn = possible
        self.writers: dict[tuple[str, str], tuple[Any, int]] = {}  # by machine and path: the worker and its item

    def add(self, paths: list[str], worker: tuple[str, int, int], item: int) -> None:
        if hasattr(call, "overwrites"):  # this process is itself a study's worker
            call.overwrites.update(paths)
        for path in paths if self.may_warn else []:
            other_worker, other_item = self.writers.get((worker[0], path), (worker, item))
            self.writers[worker[0], path] = worker, item
            if other_worker != worker and other_item != item:  # a file named after its point may come up twice
                self.may_warn = False
                message = (
                    f"two workers overwrite the same file, {path}. If it is read back, points get each other's values "
                    "and the results are wrong. Give each call its own folder, with tempfile.TemporaryDirectory(), "
                    "or use workers=1."
                )
                return warnings.warn_explicit(message, RuntimeWarning, "paretolib", 0)  # shown for every such run


@contextmanager
def watching(first_call: bool) -> Iterator[list[str]]:
    """Gives a list that is filled at the end. What a worker's first call writes just once is set-up, as a cache is."""
    _install_hook()
    call.overwrites, paths = Counter[str](), list[str]()
    yield paths
    times_allowed = 1 if first_call else 0
    paths += [path for path, times in call.overwrites.items() if times > times_allowed and _may_hold_data(path)]


@cache
def _install_hook() -> None:
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and hasattr(call, "overwrites"):
            with suppress(TypeError, OSError):  # a descriptor in place of a path, or a folder that is gone
                path, _, flags = arguments
                if flags & os.O_TRUNC:
                    call.overwrites[os.path.abspath(os.fsdecode(path))] += 1

    sys.addaudithook(hook)


def _may_hold_data(path: str) -> bool:
    """Only a regular file does, unless it stays empty, as a lock file does. A file that is gone may have.

    `tempfile` opens its files through their folder's path, which is how a folder comes to be here.
    """
    with suppress(OSError):
        return path not in ("/dev/stdout", "/dev/stderr") and os.path.getsize(path) > 0 and os.path.isfile(path)
    return True
