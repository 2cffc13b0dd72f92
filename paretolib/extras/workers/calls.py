"""One call on a worker of any kind: what goes there, what the worker does with it, and what comes back."""

import os
import pickle
import platform
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import invalidate_caches
from typing import Any, NamedTuple

from ..changes.modules import forget_own_modules, own_files
from .overwrites import watching

REMEDY = (
    "Open files, locks and connections inside the function, and keep your modules where a new Python process can "
    "import them. With workers=1 and no timeout, nothing has to be sent."
)

loaded = threading.local()  # on a worker: the job that it serves, and its own copy of that job's function
_jobs_seen: set[str] = set()
_loading = threading.Lock()


class Job(NamedTuple):
    """All the calls of one run or study."""

    name: str
    sender: tuple[str, int]  # the machine and the process
    folder: str


class Lost(NamedTuple):
    """Stands in for the answer of a call whose worker died, or was ended because the call took too long."""

    reason: str
    timed_out: bool = False


class Reply(NamedTuple):
    """What a call returned; or, if there is a traceback, what it raised."""

    answer: Any
    traceback: str = ""
    overwritten: Sequence[str] = ()  # paths
    worker: tuple[str, int, int] = ("", 0, 0)  # the machine, the process and the thread
    modules: frozenset[str] = frozenset()  # the user's that the worker has imported, after its first call


def pack(thing: Any) -> bytes:
    from joblib.externals.loky.backend.reduction import dumps  # unlike pickle's, it takes a notebook's functions

    try:
        return bytes(dumps(thing))
    except Exception as error:
        raise pickle.PicklingError(f"the function cannot be sent to a worker: {error}. {REMEDY}") from error


def serve(job: Job, item: bytes, fetch: Callable[[], bytes], begin: Callable[[], object] = lambda: None) -> bytes:
    """Call the job's function on `item`, and give the packed `Reply`. Only the first call fetches the function."""
    try:
        if first := getattr(loaded, "job", None) != job:
            _prepare(job)
            loaded.function, loaded.job = pickle.loads(fetch()), job
        argument = pickle.loads(item)
    except (Exception, SystemExit) as error:
        return _raised(pickle.UnpicklingError(f"a worker cannot load the function: {error!r}. {REMEDY}"))
    begin()
    try:
        with watching(first) as overwritten:
            answer = loaded.function(argument)
        worker, modules = (*this_process(), threading.get_ident()), frozenset(own_files() if first else ())
        return pack(Reply(answer, "", overwritten, worker, modules))
    except BaseException as error:
        return _raised(error)


def this_process() -> tuple[str, int]:
    return platform.node(), os.getpid()


def _prepare(job: Job) -> None:
    """An earlier job may have left this process in another folder, or with modules that have been edited since."""
    with _loading, suppress(OSError):  # another machine may have no such folder
        if job.sender != this_process() and job.name not in _jobs_seen:
            _jobs_seen.add(job.name)
            forget_own_modules()
            invalidate_caches()
            os.chdir(job.folder)


def _raised(error: BaseException) -> bytes:
    try:
        pickle.loads(pack(error))
    except Exception:  # its class takes other arguments than a message, say
        error = RuntimeError(f"the function raised {type(error).__name__}: {error}")
    return pack(Reply(error, traceback.format_exc()))
