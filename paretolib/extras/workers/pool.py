"""Call one function on many items: in this process, in others, or on the backend of `joblib.parallel_config`."""

import pickle
import sys
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import islice
from typing import Any

from ..._checks import positive, whole_number
from ..._folder import same_folder
from ..changes.modules import edited_since_import
from .calls import Job, pack, serve, this_process
from .overwrites import SharedFiles


class Pool:
    """Inside `with pool.working()`, `pool.run(items)` gives each item's index and answer as soon as its call ends.

    An item that kills its worker or takes over `timeout` seconds is answered with `Lost`, and the others go on.
    An exception that the function raises comes through.
    """

    def __init__(self, function: Callable[[Any], Any], workers: int | None, timeout: float | None = None) -> None:
        self.function = function
        self.workers = None if workers in (None, -1) else whole_number("workers", workers)  # None: every core
        self.timeout = None if timeout is None else positive("timeout", timeout)
        self.place, self.count, self.backend = _choose(self.workers, self.timeout)
        self.in_flight: dict[int, Any] = {}  # the items that have been handed out and not answered, by index
        self._executor: Any = None  # `Processes` or a `Cluster`, from the first item on
        self._files = SharedFiles(possible=self.count > 1 or self.place == "dask")
        self._has_warned = False  # of an edited module

    @contextmanager
    def working(self) -> Iterator[None]:
        try:
            with same_folder() as folder:
                self._job = Job(uuid.uuid4().hex, this_process(), folder)
                if self.place != "here":
                    edited_since_import()  # before a worker compiles a module anew, which hides when it was imported
                yield
        finally:
            if self._executor:
                self._executor.close()

    def run(self, items: Iterable[Any]) -> Iterator[tuple[int, Any]]:
        assert not self.in_flight, "the answers to earlier items would be taken for these"
        waiting = self._handed_out(items)
        if self.place == "here":
            answers: Iterable[tuple[int, Any]] = ((index, self.function(item)) for index, item in waiting)
        else:
            answers = self._on_joblib(waiting) if self.place == "joblib" else self._on_executor(waiting)
        for index, answer in answers:
            del self.in_flight[index]
            yield index, answer

    def _handed_out(self, items: Iterable[Any]) -> Iterator[tuple[int, Any]]:
        for index, item in enumerate(items):
            self.in_flight[index] = item
            yield index, item

    def _on_executor(self, waiting: Iterator[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
        executor = self._executor = self._executor or self._new_executor()
        while True:
            for index, item in islice(waiting, executor.free_slots()):
                executor.submit(index, pack(item))
            if not self.in_flight:
                return
            for index, reply in executor.collect():
                yield index, self._read(index, reply) if isinstance(reply, bytes) else reply

    def _new_executor(self) -> Any:
        if self.place == "dask":
            from .cluster import Cluster

            return Cluster(self._job, pack(self.function), self.workers, self.backend)
        from .processes import Processes

        return Processes(self._job, pack(self.function), self.count, self.timeout)

    def _on_joblib(self, waiting: Iterator[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
        from joblib import Parallel, delayed

        parallel = Parallel(self.count, return_as="generator_unordered", batch_size=1, pre_dispatch="n_jobs")
        if getattr(self.backend, "supports_sharedmem", False):  # threads
            return parallel(delayed(lambda i, item: (i, self.function(item)))(*call) for call in waiting)
        job, function = self._job, pack(self.function)
        task = delayed(lambda index, item: (index, serve(job, item, lambda: function)))
        return ((index, self._read(index, reply)) for index, reply in parallel(task(i, pack(it)) for i, it in waiting))

    def _read(self, index: int, packed: bytes) -> Any:
        reply = pickle.loads(packed)
        if reply.traceback:
            raise reply.answer from Exception(f"on the worker:\n{reply.traceback}")
        if reply.overwritten:
            self._files.add(reply.overwritten, reply.worker, hash(pack(self.in_flight[index])))
        if reply.modules and not self._has_warned and (edited := edited_since_import() & reply.modules):
            self._has_warned = True
            message = (
                f"module {min(edited)} was edited after it was imported. A new worker reads the new file, while this "
                "process keeps the old values, so the run may mix the two. Restart Python, or reload the module and "
                "run again the code that uses it."
            )
            warnings.warn_explicit(message, RuntimeWarning, "paretolib", 0)  # shown for every such run
        return reply.answer


def one_thread() -> Any:
    """A context with one BLAS thread, since their number can change the last digits. A browser has only one."""
    if sys.platform == "emscripten":
        return nullcontext()
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def _choose(workers: int | None, timeout: float | None) -> tuple[str, int, Any]:
    """Where the calls run, how many at once, and joblib's backend. Only a process of our own can be ended in time."""
    if sys.platform == "emscripten" and timeout:
        raise ValueError("timeout cannot work in a browser, which has no second process to run the function in")
    if sys.platform == "emscripten" or (workers == 1 and not timeout):
        return "here", 1, None
    from multiprocessing import current_process

    from joblib.parallel import get_active_backend

    backend, _ = get_active_backend()
    if workers != 1 and type(backend).__name__ == "DaskDistributedBackend":
        place, count = "dask", workers or max(1, sum(backend.client.nthreads().values()))
    elif (count := 1 if workers == 1 else backend.effective_n_jobs(workers or -1)) == 1:
        place = "processes" if timeout else "here"
    else:
        place = "processes" if type(backend).__name__ in ("LokyBackend", "MultiprocessingBackend") else "joblib"
    if timeout and (place != "processes" or current_process().daemon):
        raise ValueError(
            "timeout cannot work on Dask, on another backend of joblib or in a daemon process, where a call cannot be "
            "ended; limit the time inside the function, as subprocess.run(..., timeout=) does"
        )
    return place, count, backend
