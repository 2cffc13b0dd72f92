"""A user's function may change the working folder. A run changes it back."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def same_folder() -> Iterator[str]:
    """Gives the working folder, and comes back to it if the function has left it."""
    folder = _working_folder()
    try:
        yield folder
    finally:
        if _working_folder() != folder:
            with suppress(OSError):
                os.chdir(folder)


def _working_folder() -> str:
    with suppress(OSError):  # it may have been deleted
        return os.getcwd()
    return os.curdir
