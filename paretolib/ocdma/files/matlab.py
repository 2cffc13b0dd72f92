"""A matrix from a MATLAB file. SciPy reads it, but trusts the sizes and types that the file claims, so check first."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .tables import FileError, read_bytes, reading

NUMERIC = ("double", "single", "sparse", "int", "uint")
VERSION_7_3 = (b"\0\2IM", b"\2\0MI")

# Codes of the MAT-file format, version 5.
MATRIX, COMPRESSED = 14, 15
NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16}  # the last is UTF-8, for a variable's name
NUMERIC_CLASSES = range(5, 16)


def mat_matrix(path: Path, count: int, name: str | None, limit: int) -> Any:
    """The variable `name`, or else the only `count` x `count` one, from a file that unpacks to `limit` bytes."""
    from scipy.io import loadmat, whosmat

    data = read_bytes(path, limit)
    if data[124:128] in VERSION_7_3 or data.startswith((b"\x89HDF", b"# Created by Octave")):
        raise FileError.at(path, "MATLAB v7.3 and Octave's own formats are not read; use save('gain.mat', 'G', '-v7')")
    with reading(path, "a MATLAB file"):
        if order := {b"IM": "<", b"MI": ">"}.get(data[126:128]):  # version 4 has neither, nor any tags
            _check_tags(path, memoryview(data)[128:], order, limit)
        shapes = {key: shape for key, shape, kind in whosmat(io.BytesIO(data)) if kind.startswith(NUMERIC)}
        chosen = only_matrix(path, shapes, count, name)
        matrix = loadmat(io.BytesIO(data), variable_names=[chosen])[chosen]
        if not hasattr(matrix, "tocsc"):
            return matrix
        matrix = matrix.tocsc()
        matrix.check_format()
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():  # which `check_format` misses if the last one is 0
            raise ValueError("a sparse matrix has its columns out of order")
        return matrix.toarray()


def only_matrix(path: Path, shapes: dict[str, Any], count: int, name: str | None) -> str:
    """Which of a file's numeric variables is the gain."""
    fitting = [key for key, shape in shapes.items() if shape == (count, count) and name in (None, key)]
    if len(fitting) > 1:
        raise FileError.at(path, f"{fitting} could each be the gain; choose one, as in gain_name={fitting[0]!r}")
    if not fitting:
        wanted = f"matrix{f' {name!r}' if name else ''} of {count} rows and {count} columns"
        raise FileError.at(path, f"{count} users need a {wanted}, but the numeric variables are {shapes}")
    return fitting[0]


def _check_tags(path: Path, data: memoryview, order: str, limit: int) -> None:
    room = limit
    for kind, body in _elements(data, order):
        if kind == COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise FileError.at(path, f"the file unpacks to more than the limit of {limit // 10**6} MB")
            kind, body = next(_elements(memoryview(unpacked), order))
        numeric = kind == MATRIX and struct.unpack_from(f"{order}I", body, 8)[0] & 0xFF in NUMERIC_CLASSES
        if numeric and any(part not in NUMBER_TYPES for part, _ in _elements(body, order)):
            raise ValueError("a matrix holds data of an unknown type")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and content."""
    while len(data) >= 8:
        kind, size = struct.unpack_from(f"{order}II", data)
        if kind >> 16:  # up to four bytes are stored within the tag
            kind, size = kind & 0xFFFF, 0
        if size > len(data) - 8:
            raise ValueError("it ends too soon")
        yield kind, data[8 : 8 + size]
        data = data[8 + size + (0 if kind == COMPRESSED else -size % 8) :]
