"""A matrix from a MATLAB file. SciPy reads it, but trusts the sizes and types that the file claims, so check first."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .table_file import FileError, read_bytes, reading

NUMERIC = ("double", "single", "sparse", "int", "uint")
VERSION_7_3 = (b"\0\2IM", b"\2\0MI")

# Codes of the MAT-file format, version 5.
MATRIX, COMPRESSED = 14, 15
PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # of data: numbers, and from 16 on text
CELL, PLAIN_CLASSES = 1, range(4, 16)  # of arrays: the plain ones hold text or numbers, and no other arrays


def mat_matrix(path: Path, count: int, name: str | None, limit: int) -> tuple[Any, list[list[str]]]:
    """The variable `name`, or else the only `count` x `count` one, and each variable that has a word for every user.

    The file may unpack to `limit` bytes.
    """
    from scipy.io import loadmat, whosmat

    data = read_bytes(path, limit)
    if data[124:128] in VERSION_7_3 or data.startswith((b"\x89HDF", b"# Created by Octave")):
        raise FileError.at(path, "MATLAB v7.3 and Octave's own formats are not read; use save('gain.mat', 'G', '-v7')")
    with reading(path, "a MATLAB file"):
        if order := {b"IM": "<", b"MI": ">"}.get(data[126:128]):  # version 4 has neither, nor any tags
            _check_tags(path, memoryview(data)[128:], order, limit)
        variables = whosmat(io.BytesIO(data))
        chosen = only_matrix(
            path, {key: shape for key, shape, kind in variables if kind.startswith(NUMERIC)}, count, name
        )
        lists = [
            key
            for key, shape, kind in variables
            if kind in ("char", "cell") and max(shape) == math.prod(shape) == count
        ]
        loaded = loadmat(io.BytesIO(data), variable_names=[chosen, *lists], spmatrix=False)
        return _dense(loaded[chosen]), [words for key in lists if (words := _words(loaded[key]))]


def _dense(matrix: Any) -> Any:
    if not hasattr(matrix, "tocsc"):
        return matrix
    matrix = matrix.tocsc()
    matrix.check_format()
    if (matrix.indptr[1:] < matrix.indptr[:-1]).any():  # which `check_format` misses if the last one is 0
        raise ValueError("a sparse matrix has its columns out of order")
    return matrix.toarray()


def _words(variable: Any) -> list[str]:
    """The rows of a character array, or the cells of a cell array; nothing unless each is one piece of text."""
    entries = [np.asarray(entry) for entry in variable.flat]
    if len(entries) > 1 and all(entry.dtype.kind == "U" and entry.size == 1 for entry in entries):
        return [entry.item().strip() for entry in entries]
    return []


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
        if kind == MATRIX:
            _check_types(body, order)


def _check_types(array: memoryview, order: str, in_a_cell: bool = False) -> None:
    """Those of the arrays that may be read: numbers, text, and cells with all that they hold."""
    its_class = struct.unpack_from(f"{order}I", array, 8)[0] & 0xFF if len(array) else CELL  # a cell may be empty
    if in_a_cell or its_class == CELL or its_class in PLAIN_CLASSES:
        for kind, body in _elements(array, order):
            if kind == MATRIX and its_class not in PLAIN_CLASSES:
                _check_types(body, order, in_a_cell=True)
            elif kind not in PLAIN_TYPES:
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
