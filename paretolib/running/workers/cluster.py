"""Calls on a Dask cluster, straight through its client: joblib waits for ever on a task that Dask has given up."""

import uuid
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import dask
from distributed import Event, KilledWorker, LocalCluster, get_client, wait

from .messages import Answers, Died, Function, Origin, packed, serve

SECONDS_BETWEEN_CHECKS = 60  # that the cluster still has a worker

# A local cluster shuts a worker down for good if it is away 15 s after a death, even if only through a second death.
KEEP_RESTARTING = {"distributed.deploy.lost-worker-timeout": "365 days"}


def on_dask(backend: Any, count: int, origin: Origin, function: Function, items: Iterable[Any]) -> Answers:
    calls = enumerate(packed(function, item) for item in items)
    suspects: list[tuple[int, bytes]] = []
    with dask.config.set(KEEP_RESTARTING if isinstance(backend.client.cluster, LocalCluster) else {}):
        for index, call, answer in _attempts(backend, count, origin, calls):
            if isinstance(answer, Died):
                suspects.append((index, call))
            else:
                yield index, answer
        # Another call on the same worker, or the machine, may have been the cause, so try each once more, alone.
        for index, _, answer in _attempts(backend, 1, origin, iter(suspects)):
            yield index, answer


def _attempts(
    backend: Any, count: int, origin: Origin, calls: Iterator[tuple[int, bytes]]
) -> Iterator[tuple[int, bytes, Any]]:
    client = backend.client
    running: dict[Any, tuple[int, bytes]] = {}
    try:
        while True:
            while len(running) < count and (call := next(calls, None)):
                future = client.submit(_once, uuid.uuid4().hex, origin, call[1], pure=False, **backend.submit_kwargs)
                running[future] = call
            if not running:
                return
            future = _first_to_end(client, list(running))
            try:
                answer = future.result()
            except KilledWorker:
                answer = Died("its worker process died")
            yield *running.pop(future), answer
    finally:
        client.cancel(list(running))


def _first_to_end(client: Any, futures: list[Any]) -> Any:
    while True:
        with suppress(TimeoutError):
            return wait(futures, SECONDS_BETWEEN_CHECKS, return_when="FIRST_COMPLETED").done.pop()
        if not client.nthreads():
            warnings.warn("the Dask cluster has no workers; waiting for one", RuntimeWarning, stacklevel=1)


def _once(name: str, origin: Origin, call: bytes) -> Any:
    """Runs on a worker. Dask hands a dead worker's tasks to the next one, which they would kill in turn."""
    begun = Event(name, get_client())
    try:
        if begun.is_set():
            return Died("its worker process died")
        begun.set()
        return serve(origin, call)
    finally:
        begun.clear()
