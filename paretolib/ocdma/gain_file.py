"""A measured gain matrix, from an array, a table, a NumPy file or a MATLAB file."""

import io
import os
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._checks import Array, unmasked
from .gain_table import table_matrix, user_order
from .tables import FileError, read_bytes, reading

MAX_MATRIX_BYTES = 250_000_000  # as stored, and for a MATLAB file also unpacked; 5,000 users take 200 MB
MATLAB_NUMBERS = ("double", "single", "sparse", "int", "uint")


def read_gain(
    gain: Any, users: Sequence[str], unit: str, name: str | None, encoding: str | None, decimal: str | None
) -> Array:
    """The K x K linear gains, the way round that they were given."""
    count = len(users)
    if not isinstance(gain, str | os.PathLike):
        return _linear("gain", _in_order(gain, users) if hasattr(gain, "iloc") else gain, count, unit)
    path = Path(gain).expanduser()
    if path.suffix.lower() == ".npy":
        return _linear(path, _npy(path, count), count, unit)
    if path.suffix.lower() == ".mat":
        return _linear(path, _mat(path, count, name), count, unit)
    matrix, rows, columns = table_matrix(path, users, name, encoding, decimal)
    return _linear(path, matrix, count, unit, (rows, columns))


def _check_shape(source: object, shape: tuple[int, ...], count: int) -> None:
    if shape != (count, count):
        raise FileError.at(source, f"{count} users need {count} rows and {count} columns, but the shape is {shape}")


def _in_order(frame: Any, users: Sequence[str]) -> Any:
    """A DataFrame's labels count, as those in a file do."""
    _check_shape("gain", frame.shape, len(users))
    down, across = (user_order("gain", list(map(str, labels)), users) for labels in frame.axes)
    return frame.iloc[down or across, across or down] if down or across else frame


def _npy(path: Path, count: int) -> Any:
    file = io.BytesIO(read_bytes(path, MAX_MATRIX_BYTES))
    with reading(path, "a NumPy array"):
        npy = np.lib.format
        header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = header(file)
        _check_shape(path, shape, count)
        if dtype.kind not in "fiu":
            raise FileError.at(path, f"the matrix must hold real numbers, not {dtype}")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def _mat(path: Path, count: int, name: str | None) -> Any:
    from scipy.io import loadmat, whosmat

    data = read_bytes(path, MAX_MATRIX_BYTES)
    if data.startswith((b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")):
        raise FileError.at(path, "MATLAB v7.3 and Octave's own formats are not read; use save('gain.mat', 'G', '-v7')")
    with reading(path, "a MATLAB file"):
        if _unpacks_past_limit(data):
            raise FileError.at(path, f"the file unpacks to more than the limit of {MAX_MATRIX_BYTES // 10**6} MB")
        shapes = {key: shape for key, shape, kind in whosmat(io.BytesIO(data)) if kind.startswith(MATLAB_NUMBERS)}
        fitting = [key for key, shape in shapes.items() if shape == (count, count) and name in (None, key)]
        if len(fitting) > 1:
            raise FileError.at(path, f"{fitting} could each be the gain; choose one, as in gain_name={fitting[0]!r}")
        if not fitting:
            wanted = f"matrix{f' {name!r}' if name else ''} of {count} rows and {count} columns"
            raise FileError.at(path, f"{count} users need a {wanted}, but the numeric variables are {shapes}")
        matrix = loadmat(io.BytesIO(data), variable_names=fitting)[fitting[0]]
        if isinstance(matrix, np.ndarray):
            return matrix
        matrix = matrix.tocsc()
        matrix.check_format()
        return matrix.toarray()


def _unpacks_past_limit(data: bytes) -> bool:
    """Measure a MATLAB file's compressed variables piece by piece, keeping none."""
    order = {b"IM": "<", b"MI": ">"}.get(data[126:128])  # a version 4 file has neither, and no compression
    start, total = 128, 0
    while order and start + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        start, packed = start + 8 + size, memoryview(data)[start + 8 : start + 8 + size]
        unpacker = zlib.decompressobj()
        for i in range(0, len(packed) if kind == 15 else 0, 4096):  # 15 is miCOMPRESSED
            total += len(unpacker.decompress(packed[i : i + 4096]))
            if total > MAX_MATRIX_BYTES:
                return True
    return False


def _linear(
    source: object, values: Any, count: int, unit: str, places: tuple[list[int], list[int]] | None = None
) -> Array:
    """Check and convert. `places` are the numbers that the matrix's rows and columns have in the file."""
    try:
        matrix = np.asarray(unmasked(values))
    except ValueError:
        raise FileError.at(source, "the rows differ in length") from None
    _check_shape(source, matrix.shape, count)
    if matrix.dtype.kind not in "fiu":
        raise FileError.at(source, f"the matrix must hold real numbers, not {matrix.dtype}")
    matrix = matrix.astype(float, copy=False)
    with np.errstate(over="ignore"):
        gain = 10 ** (matrix / 10) if unit == "dB" else matrix
    problems = {
        "is not a finite gain": ~np.isfinite(gain),
        "is negative; if the matrix is in dB, pass gain_unit='dB'": gain < 0,
        "leaves a user with no signal; if the matrix is in dB, pass gain_unit='dB'": np.diag(gain.diagonal() == 0),
    }
    rows, columns = places or (range(1, count + 1),) * 2
    for problem, where in problems.items():
        if where.any():
            i, j = divmod(int(where.argmax()), count)
            raise FileError.at(source, f"{matrix[i, j]:g} {problem}", rows[i], columns[j])
    if count > 1 and unit == "dB" and matrix.min() >= 0:
        raise FileError.at(source, "no entry is below 0 dB: these are linear gains, or losses that need a minus sign")
    if count > 1 and gain.min() > 1 and (gain.argmin(axis=1) == np.arange(count)).all():
        raise FileError.at(source, "these look like losses in dB; give them a minus sign and pass gain_unit='dB'")
    return gain
