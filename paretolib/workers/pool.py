"""Call a function on many items at once: in other processes, or on the backend that `joblib.parallel_config` names.

    with pool(4) as run:
        for index, answer in run(function, items):  # in the order in which they end
            ...

A pool never runs a module as an earlier pool imported it. An item that kills its worker is answered with `Died`, and
the others go on. An exception that the function raises comes through.
"""

import os
import pickle
import socket
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from importlib import invalidate_caches
from typing import Any

from .sources import forget_own_modules, own_files

Function = Callable[[Any], Any]
Answers = Iterator[tuple[int, Any]]
Run = Callable[[Function, Iterable[Any]], Answers]

IDLE_SECONDS = 300  # after which a worker leaves
THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

_spare: list[tuple[Any, Any]] = []  # the executors of earlier pools, each with the setting that it started in
_pools_served: set[str] = set()  # by this process, as another's worker


@dataclass(frozen=True)
class Died:
    """The answer for an item whose worker process ended without one."""

    reason: str


@contextmanager
def pool(workers: int | None) -> Iterator[Run]:
    """`workers` is how many items run at once; None is one for each core. With 1, they run in this process."""
    if workers == 1 or sys.platform == "emscripten":  # a browser has no processes
        yield _here
        return
    import joblib

    backend, _ = joblib.parallel.get_active_backend()
    count = backend.effective_n_jobs(workers or -1)
    origin = (_this_process(), uuid.uuid4().hex)
    if type(backend).__name__ == "DaskDistributedBackend":
        yield partial(_on_dask, backend, min(count, workers or count), origin)
    elif count == 1:
        yield _here
    elif type(backend).__name__ == "LokyBackend":  # joblib's default
        processes = _Processes(count, max(1, joblib.cpu_count() // count))
        try:
            yield processes.run
        finally:
            processes.close()
    else:
        yield partial(_on_joblib, count, origin)


def _here(function: Function, items: Iterable[Any]) -> Answers:
    for index, item in enumerate(items):
        yield index, function(item)


class _Processes:
    """Processes, each with an executor to itself, so that one's death takes no other's work with it."""

    def __init__(self, count: int, threads: int) -> None:
        self.count = count
        self.threads = {name: os.environ.get(name, str(threads)) for name in THREAD_SETTINGS}
        self.setting = (os.getpid(), os.getcwd(), list(sys.path), {**os.environ, **self.threads})
        self.idle: list[Any] = []
        self.busy: dict[Future[Any], tuple[int, Any]] = {}

    def run(self, function: Function, items: Iterable[Any]) -> Answers:
        self._stop_busy()  # with the work of a call that was left unfinished
        for index, item in enumerate(items):
            executor = self.idle.pop() if self.idle else self._another()
            self.busy[executor.submit(function, item)] = index, executor
            if len(self.busy) == self.count:
                yield self._next_answer()
        while self.busy:
            yield self._next_answer()

    def close(self) -> None:
        self._stop_busy()
        _spare.extend((self.setting, executor) for executor in self.idle)

    def _another(self) -> Any:
        """A spare process saves the time to start one, but only if it holds no module that could have been edited."""
        from joblib.externals.loky import ProcessPoolExecutor

        with suppress(IndexError):  # none is left
            while True:
                setting, executor = _spare.pop()
                with suppress(BrokenExecutor):
                    if setting == self.setting and not executor.submit(own_files).result():
                        return executor
                executor.shutdown(wait=False)
        return ProcessPoolExecutor(1, timeout=IDLE_SECONDS, env=self.threads)

    def _next_answer(self) -> tuple[int, Any]:
        future = wait(self.busy, return_when=FIRST_COMPLETED).done.pop()
        index, executor = self.busy.pop(future)
        if isinstance(error := future.exception(), BrokenExecutor):
            executor.shutdown(wait=False)
            return index, Died(f"its worker process died: {str(error).splitlines()[0]}")
        self.idle.append(executor)
        return index, future.result()

    def _stop_busy(self) -> None:
        while self.busy:
            _, (_, executor) = self.busy.popitem()
            executor.shutdown(kill_workers=True)


def _on_dask(backend: Any, count: int, origin: tuple[str, str], function: Function, items: Iterable[Any]) -> Answers:
    """Straight to the client, since joblib waits for ever on a task that Dask has given up."""
    from distributed import KilledWorker
    from distributed import wait as wait_on_dask

    def answers(calls: Iterator[tuple[int, bytes]], count: int) -> Answers:
        running: dict[Any, tuple[int, bytes]] = {}
        suspects = []
        try:
            while True:
                while len(running) < count and (call := next(calls, None)):
                    future = backend.client.submit(_serve, origin, call[1], pure=False, **backend.submit_kwargs)
                    running[future] = call
                if not running:
                    break
                future = wait_on_dask(list(running), return_when="FIRST_COMPLETED").done.pop()
                call = running.pop(future)
                if not isinstance(future.exception(), KilledWorker):
                    yield call[0], future.result()
                elif count == 1:
                    yield call[0], Died("its worker process died, each time that Dask tried it")
                else:
                    suspects.append(call)
        finally:
            backend.client.cancel(list(running))
        if suspects:  # Dask blames every task that was on the worker, so try each one alone
            yield from answers(iter(suspects), 1)

    return answers(enumerate(_packed(function, item) for item in items), count)


def _on_joblib(count: int, origin: tuple[str, str], function: Function, items: Iterable[Any]) -> Answers:
    from joblib import Parallel, delayed, parallel

    shares_memory = getattr(parallel.get_active_backend()[0], "supports_sharedmem", False)
    calls = (
        partial(function, item) if shares_memory else partial(_serve, origin, _packed(function, item)) for item in items
    )
    run = Parallel(count, return_as="generator_unordered", batch_size=1)
    return run(delayed(_numbered)(index, call) for index, call in enumerate(calls))


def _numbered(index: int, call: Callable[[], Any]) -> tuple[int, Any]:
    return index, call()


def _packed(function: Function, item: Any) -> bytes:
    from joblib.externals.loky.backend.reduction import dumps  # unlike pickle's, it takes a notebook's functions

    return bytes(dumps(partial(function, item)))


def _serve(origin: tuple[str, str], call: bytes) -> Any:
    """Runs on a worker that outlives the pool, and so may hold modules that have been edited since."""
    process, pool_name = origin
    if process != _this_process() and pool_name not in _pools_served:
        _pools_served.add(pool_name)
        forget_own_modules()
        invalidate_caches()
    return pickle.loads(call)()


def _this_process() -> str:
    return f"{socket.gethostname()} {os.getpid()}"
