"""End a worker and every program that it started. As a script, do so once the worker or its parent is gone.

The watchdog is a process of its own, because a thread would never get its turn while compiled code hangs in the worker.
"""

import os
import signal
import sys
import time
from contextlib import suppress

import psutil


def end(worker: int) -> None:
    """Descendants are found by their parents, and, except on Windows, orphans by their process groups."""
    tree = []
    with suppress(psutil.Error):
        process = psutil.Process(worker)
        tree = [process, *sorted(process.children(recursive=True), key=psutil.Process.create_time, reverse=True)]
    for member in tree:  # the youngest child first, so that the watchdog's turn comes last
        with suppress(psutil.Error, OSError):
            if member.pid != os.getpid():
                member.kill()
    for leader in [*(member.pid for member in tree[1:]), worker] if os.name == "posix" else []:
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent, worker = map(int, sys.argv[1:])
    with suppress(psutil.Error):
        watched = [psutil.Process(parent), psutil.Process(worker)]
        while all(process.is_running() and process.status() != psutil.STATUS_ZOMBIE for process in watched):
            time.sleep(0.1)
    end(worker)
