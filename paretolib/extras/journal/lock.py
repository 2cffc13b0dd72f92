"""Keep a second run out of a journal. The system holds the lock, so it ends with the process, even a killed one."""

import errno
import os
import sys
from io import FileIO

LOCKED_BYTE = 2**31 - 2  # Windows bars readers from what is locked, so lock a byte far beyond the rows

_held: dict[tuple[int, int], FileIO] = {}  # by this process; where the system has no locks, this is all there is


def lock(file: FileIO) -> bool:
    """Whether `file` is now ours, until `release`."""
    status = os.fstat(file.fileno())
    if _held.setdefault((status.st_dev, status.st_ino or hash(file.name)), file) is not file:
        return False
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        elif sys.platform != "emscripten":  # a browser has no locks, and no second process
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # any other error means that this file system has no locks
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def release(file: FileIO) -> None:
    for identity in [identity for identity, held in list(_held.items()) if held is file]:
        del _held[identity]
    file.close()


def _release_all() -> None:
    for file in list(_held.values()):
        release(file)


if hasattr(os, "register_at_fork"):  # a simulator's forked helper would hold the lock on after its parent was killed
    os.register_at_fork(after_in_child=_release_all)
