"""Workers on a Dask cluster, straight through its client: joblib waits for ever on a task that Dask has given up."""

import time
import uuid
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import dask
from distributed import Event, KilledWorker, LocalCluster, get_client, wait

from .calls import Job, Lost, serve

QUIET_SECONDS = 30  # for which a cluster may have no workers before that is said

# A local cluster shuts a worker down for good if it is away 15 s after a death, even if only through a second death.
KEEP_RESTARTING = {"distributed.deploy.lost-worker-timeout": "365 days"}


class Cluster:
    """Up to `count` calls of one job at once; for None, as many as the cluster has threads at the time."""

    def __init__(self, job: Job, function: bytes, count: int | None, backend: Any) -> None:
        self.job, self.count, self.client, self.options = job, count, backend.client, backend.submit_kwargs
        self.running: dict[Any, tuple[int, bytes]] = {}
        self.retries: dict[int, bytes] = {}  # items that were on a worker when it died, to be tried once more, alone
        self.alone, self.last_sign_of_life = False, time.monotonic()
        self.client.datasets[job.name] = function  # each worker fetches it from the scheduler
        self.settings = dask.config.set(KEEP_RESTARTING if isinstance(self.client.cluster, LocalCluster) else {})

    def free_slots(self) -> int:
        count = self.count or max(1, sum(self.client.nthreads().values()))
        return 0 if self.retries or self.alone else max(0, count - len(self.running))

    def submit(self, index: int, item: bytes) -> None:
        future = self.client.submit(_once, uuid.uuid4().hex, self.job, item, pure=False, **self.options)
        self.running[future] = index, item

    def collect(self) -> Iterator[tuple[int, bytes | Lost]]:
        """The calls that end within a second."""
        if not self.running:
            self.submit(*self.retries.popitem())
            self.alone = True
        for future in self._ended():
            index, item = self.running.pop(future)
            was_alone, self.alone, reply = self.alone, False, None
            with suppress(KilledWorker):
                reply = future.result()
            if reply or was_alone:
                yield index, reply or Lost("its worker process died")
            else:
                self.retries[index] = item

    def close(self) -> None:
        with self.settings:
            self.client.cancel(list(self.running))
            del self.client.datasets[self.job.name]

    def _ended(self) -> list[Any]:
        with suppress(TimeoutError), self.client.as_current():  # or `wait` would look for the default client
            return wait(list(self.running), 1, return_when="FIRST_COMPLETED").done
        if self.client.nthreads():
            self.last_sign_of_life = time.monotonic()
        elif time.monotonic() > self.last_sign_of_life + QUIET_SECONDS:
            self.last_sign_of_life = float("inf")  # once is enough
            warnings.warn("the Dask cluster has no workers; waiting for one", RuntimeWarning, stacklevel=1)
        return []


def _once(name: str, job: Job, item: bytes) -> bytes | None:
    """Runs on a worker. Dask hands a dead worker's tasks to the next one, which they would kill in turn."""
    begun = Event(name, get_client())
    try:
        if begun.is_set():
            return None
        begun.set()
        return serve(job, item, lambda: get_client().datasets[job.name])
    finally:
        begun.clear()
