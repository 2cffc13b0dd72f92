"""Writing files."""

import os
from pathlib import Path


def write(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, and make its folder if need be."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def require_writable(folder: Path) -> None:
    """Fail now, and not minutes later, if nothing can be written in `folder`, which need not exist yet."""
    nearest = next(one for one in (folder, *folder.parents) if one.exists())
    probe = nearest / f".probe.{os.getpid()}"
    try:
        probe.open("wb").close()  # on Windows, the tempfile of Python 3.11 and 3.12 would try for hours
    except OSError as error:
        raise OSError(f"cannot write in {nearest} ({error.strerror})") from error
    probe.unlink()


def write_all(files: dict[Path, bytes]) -> None:
    """Write all of these files or none: if one cannot be written, those before it are put back as they were."""
    earlier: dict[Path, bytes | None] = {}
    try:
        for path, content in files.items():
            earlier[path] = _content(path)
            if content != earlier[path]:
                write(path, content)
    except BaseException as error:  # Ctrl-C too
        _restore(earlier)
        if not isinstance(error, OSError):
            raise
        # On Windows, Excel and many PDF viewers lock the file that they show.
        remedy = " If a program such as Excel has it open, close it there." * isinstance(error, PermissionError)
        raise OSError(f"could not write {path} ({error.strerror}), so no file was changed.{remedy}") from error


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _restore(earlier: dict[Path, bytes | None]) -> None:
    for path, content in earlier.items():
        if content == _content(path):
            continue
        if content is None:
            path.unlink()
        else:
            write(path, content)
