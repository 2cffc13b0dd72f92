"""What goes to a worker, and what comes back."""

import os
import pickle
import socket
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import invalidate_caches
from typing import Any

from .sources import forget_own_modules

Function = Callable[[Any], Any]
Answers = Iterator[tuple[int, Any]]  # each with its item's index
Origin = tuple[str, str]  # the process that sent a call, and its pool

_pools_served: set[str] = set()  # by this process, as another's worker


@dataclass(frozen=True)
class Died:
    """The answer for an item whose worker process ended without one."""

    reason: str


def packed(function: Function, item: Any) -> bytes:
    from joblib.externals.loky.backend.reduction import dumps  # unlike pickle's, it takes a notebook's functions

    return bytes(dumps(partial(function, item)))


def can_travel(error: Exception) -> bool:
    """An exception whose class takes other arguments than its message, say, cannot be rebuilt at the other end."""
    try:
        pickle.loads(packed(repr, error))
    except Exception:
        return False
    return True


def serve(origin: Origin, call: bytes) -> Any:
    """Runs on a worker that outlives the pool, and so may hold modules that have been edited since."""
    process, pool_name = origin
    if process != this_process() and pool_name not in _pools_served:
        _pools_served.add(pool_name)
        forget_own_modules()
        invalidate_caches()
    return pickle.loads(call)()


def this_process() -> str:
    return f"{socket.gethostname()} {os.getpid()}"
