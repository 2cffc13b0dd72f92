"""Workers on this machine. Each has a pipe to itself, so that one can die, or be ended, while the others go on."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing import Pipe, active_children, connection, util
from typing import Any

import joblib
from joblib.externals.loky.backend.process import LokyProcess  # unlike Python's, it does not run the script again

from ..changes.modules import own_files
from . import watchdog
from .calls import REMEDY, Job, Lost, loaded, serve

SPARE_SECONDS = 300  # for which a worker waits for another run
LEAVING_SECONDS = 10  # that a worker has to close its files, before it ends whatever still runs
THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
MOST_PIPES = 60 if os.name == "nt" else None  # that can be waited for at once
SEND_FUNCTION, BEGUN = "send the function", "begun"  # what a worker says before its reply

_spare: list["Worker"] = []


class Worker:
    """The parent's end of one process, and of the call that it is making."""

    def __init__(self, setting: tuple[int, list[str], dict[str, str]]) -> None:
        parent, path, environment = self.setting = setting
        self.pipe, other_end = Pipe()
        self.process = LokyProcess(name=__name__, target=_work, args=(other_end, parent, path), env=environment)
        self.process.start()
        other_end.close()
        self.release = util.Finalize(self, self.pipe.close, exitpriority=0)  # at the latest when Python exits
        self.is_new, self.item = True, b""
        self.began: float | None = None

    def send(self, message: Any) -> None:
        with suppress(OSError):  # its death shows when the pipe is read
            self.pipe.send(message)

    def end(self) -> None:
        if self.process.is_alive():
            watchdog.end(self.process.pid)
        self.process.join()
        self.release()


class Processes:
    """Up to `count` workers for one job. They are started as they are needed, and replaced when they are lost."""

    def __init__(self, job: Job, function: bytes, count: int, timeout: float | None) -> None:
        self.job, self.function, self.count, self.timeout = job, function, count, timeout
        threads = dict.fromkeys(THREAD_SETTINGS, str(max(1, joblib.cpu_count() // count)))
        self.setting = (os.getpid(), list(sys.path), {**threads, **os.environ})
        self.idle: list[Worker] = []
        self.busy: dict[int, Worker] = {}  # by the item's index

    def free_slots(self) -> int:
        return self.count - len(self.busy)

    def submit(self, index: int, item: bytes) -> None:
        worker = self.busy[index] = self.idle.pop() if self.idle else self._spare_or_new()
        worker.item, worker.began = item, None
        worker.send((self.job, item))

    def collect(self) -> Iterator[tuple[int, bytes | Lost]]:
        """The calls that end within a moment. On Windows, a longer wait would be deaf to Jupyter's stop button."""
        connection.wait([worker.pipe for worker in self.busy.values()][:MOST_PIPES], timeout=0.05)
        for index, worker in list(self.busy.items()):
            try:
                reply = self._listen(worker)
            except (EOFError, OSError):
                reply = self._after_death(index, worker)
            if reply:
                del self.busy[index]
                if isinstance(reply, bytes):
                    self.idle.append(worker)
                yield index, reply

    def close(self) -> None:
        for worker in self.busy.values():
            worker.end()
        for worker in self.idle:
            worker.send(None)
        _spare.extend(self.idle)

    def _spare_or_new(self) -> Worker:
        with suppress(IndexError):  # no spare is left
            while (worker := _spare.pop()).setting != self.setting:
                worker.release()
            return worker
        return Worker(self.setting)

    def _listen(self, worker: Worker) -> bytes | Lost | None:
        while worker.pipe.poll():
            message = worker.pipe.recv()
            if isinstance(message, bytes):
                return message
            if message == SEND_FUNCTION:
                worker.send(self.function)
            else:
                worker.is_new, worker.began = False, time.monotonic()
        if self.timeout and worker.began and time.monotonic() > worker.began + self.timeout:
            worker.end()
            return Lost(f"no answer within {self.timeout:g} s", timed_out=True)
        return None

    def _after_death(self, index: int, worker: Worker) -> Lost | None:
        if not worker.began and not worker.is_new:  # it was idle, so the item is not to blame
            self.submit(index, worker.item)
            return None
        worker.process.join(1)
        worker.end()
        death = f"died with exit code {worker.process.exitcode}"
        if not worker.began:
            raise pickle.UnpicklingError(f"a worker cannot load the function: it {death}. {REMEDY}")
        return Lost(f"its worker process {death}")


def _work(pipe: Any, parent: int, path: list[str]) -> None:
    """A worker's life: it serves jobs until it is released, is not needed, or holds a module that may be edited."""

    def fetch() -> bytes:
        pipe.send(SEND_FUNCTION)
        return pipe.recv()

    if os.name == "posix":
        os.setsid()  # a process group of its own, which the programs that it starts inherit
        os.set_inheritable(pipe.fileno(), False)  # they must not hold the pipe open after its death
    _watchdog = subprocess.Popen([sys.executable, "-P", watchdog.__file__, str(parent), str(os.getpid())])
    sys.path, environment = path, dict(os.environ)
    with pipe, suppress(EOFError, OSError, KeyboardInterrupt):
        while pipe.poll(SPARE_SECONDS):
            while call := pipe.recv():  # None ends the job
                job, item = call
                reply = serve(job, item, fetch, lambda: pipe.send(BEGUN))
                print(end="", flush=True)  # what the function printed
                pipe.send(reply)
            if own_files():
                break
            vars(loaded).clear()
            os.environ.clear()
            os.environ.update(environment)
    deadline = threading.Timer(LEAVING_SECONDS, os._exit, [0])
    deadline.daemon = True
    deadline.start()
    for child in active_children():  # the function's own pools, which would be waited for
        if not child.daemon and child.name != __name__:
            child.terminate()
