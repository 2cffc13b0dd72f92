"""Call a function on many items at once: in other processes, or on the backend that `joblib.parallel_config` names.

    with pool(4) as run:
        for index, answer in run(function, items):  # in the order in which they end
            ...

A pool never runs a module as an earlier pool imported it. An item that kills its worker is answered with `Died`, and
the others go on. An exception that the function raises comes through.
"""

import os
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from .messages import Answers, Died, Function, Origin, packed, serve, this_process
from .sources import own_files

RunEach = Callable[[Function, Iterable[Any]], Answers]

IDLE_SECONDS = 300  # after which a worker leaves
THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

_spare: list[tuple[Any, Any]] = []  # the executors of earlier pools, each with the setting that it started in


@contextmanager
def pool(workers: int | None) -> Iterator[RunEach]:
    """`workers` is how many items run at once; None is one for each core. With 1, they run in this process."""
    if workers == 1 or sys.platform == "emscripten":  # a browser has no processes
        yield _here
        return
    import joblib

    backend, _ = joblib.parallel.get_active_backend()
    count = backend.effective_n_jobs(workers or -1)
    origin = (this_process(), uuid.uuid4().hex)
    if type(backend).__name__ == "DaskDistributedBackend":
        from .cluster import on_dask

        yield partial(on_dask, backend, min(count, workers or count), origin)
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
            future, (_, executor) = self.busy.popitem()
            while not (future.running() or future.done()):  # loky trips over a call that it has not yet sent
                wait([future], timeout=0.001)
            executor.shutdown(kill_workers=True)


def _on_joblib(count: int, origin: Origin, function: Function, items: Iterable[Any]) -> Answers:
    from joblib import Parallel, delayed, parallel

    shares_memory = getattr(parallel.get_active_backend()[0], "supports_sharedmem", False)
    calls = (
        partial(function, item) if shares_memory else partial(serve, origin, packed(function, item)) for item in items
    )
    run = Parallel(count, return_as="generator_unordered", batch_size=1)
    return run(delayed(_numbered)(index, call) for index, call in enumerate(calls))


def _numbered(index: int, call: Callable[[], Any]) -> tuple[int, Any]:
    return index, call()
