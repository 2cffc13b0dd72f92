"""Running another program. Standard library only: this is used before anything is installed."""

import os
import signal
import subprocess
from collections.abc import Sequence
from os import PathLike
from typing import Any


def become(command: list[str], variables: dict[str, str]) -> int:
    """Replace this process by a program, so that signals reach it. Windows cannot, and waits for its exit status."""
    if os.name == "posix":
        os.execve(command[0], command, variables)
    return call(command, env=variables)


def call(command: Sequence[str | PathLike[str]], **options: Any) -> int:
    """Run a program to its end and return its exit status. If an interruption ended it, raise KeyboardInterrupt.

    Ctrl-C reaches every process in a terminal, so the program hears it too. We wait while it cleans up, where
    `subprocess.call` would kill it after a quarter of a second. SIGTERM reaches only us, so we pass it on.
    """
    process = subprocess.Popen(command, **options)
    interrupted = False

    def note(number: int, _frame: object) -> None:
        nonlocal interrupted
        interrupted = True
        if number == signal.SIGTERM:
            process.terminate()

    before = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        status = process.wait()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if interrupted and status:
        raise KeyboardInterrupt
    return status
