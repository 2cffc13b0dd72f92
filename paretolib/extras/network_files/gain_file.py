"""A measured gain matrix, from an array, a table, a NumPy file or a MATLAB file."""

import io
import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..._checks import Array, unmasked
from ...ocdma.gain_labels import frame_in_order, matrix_order
from .gain_table import Users, table_matrix
from .matlab import mat_matrix, only_matrix
from .table_file import ZIP, FileError, read_bytes, reading

MAX_MATRIX_BYTES = 250_000_000  # as stored, and also once unpacked; 5,000 users take 200 MB


def read_gain(gain: Any, users: Users, unit: str, name: str | None, encoding: str | None, decimal: str | None) -> Array:
    """The K x K linear gains, the way round that they were given."""
    count = users.count
    if not isinstance(gain, str | os.PathLike):
        if hasattr(gain, "iloc"):
            _check_shape("gain", gain.shape, count)
            gain = frame_in_order(gain, users.names, users.aliases)
        return _linear("gain", gain, count, unit)
    path = Path(gain).expanduser()
    if path.suffix.lower() in (".npy", ".npz"):
        data = read_bytes(path, MAX_MATRIX_BYTES)
        with reading(path, "a NumPy array"):
            matrix, labels = _npz(path, data, count, name) if data.startswith(ZIP) else (_npy(path, data, count), [])
    elif path.suffix.lower() == ".mat":
        matrix, labels = mat_matrix(path, count, name, MAX_MATRIX_BYTES)
    else:
        matrix, rows, columns = table_matrix(path, users, name, encoding, decimal)
        return _linear(path, matrix, count, unit, (rows, columns))
    order = matrix_order(str(path), labels, [], users.names, users.aliases)[0] or slice(None)
    return _linear(path, matrix, count, unit)[order][:, order]


def _check_shape(source: object, shape: tuple[int, ...], count: int) -> None:
    if shape != (count, count):
        raise FileError.at(source, f"{count} users need {count} rows and {count} columns, but the shape is {shape}")


def _npy(path: Path, data: bytes, count: int) -> Any:
    shape, dtype = _npy_header(io.BytesIO(data))
    _check_shape(path, shape, count)
    if dtype.kind not in "fiu":
        raise FileError.at(path, f"the matrix must hold real numbers, not {dtype}")
    return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)


def _npz(path: Path, data: bytes, count: int, name: str | None) -> tuple[Any, list[list[str]]]:
    """The matrix, and each array that has a word for every user."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:  # it never unpacks more than the sizes declared here
        if sum(member.file_size for member in archive.infolist()) > MAX_MATRIX_BYTES:
            raise FileError.at(path, f"the file unpacks to more than the limit of {MAX_MATRIX_BYTES // 10**6} MB")
        arrays = {member.removesuffix(".npy"): archive.read(member) for member in archive.namelist()}
    headers = {key: _npy_header(io.BytesIO(array)) for key, array in arrays.items()}
    chosen = only_matrix(
        path, {key: shape for key, (shape, dtype) in headers.items() if dtype.kind in "fiuc"}, count, name
    )
    labels = [key for key, (shape, dtype) in headers.items() if shape == (count,) and dtype.kind in "USO"]
    for key in labels:
        if headers[key][1].kind == "O" or headers[key][1].itemsize * count > len(arrays[key]):
            raise FileError.at(path, f"{key!r} may name the users, but is not plain text; save it with .astype(str)")
    return _npy(path, arrays[chosen], count), [np.load(io.BytesIO(arrays[key])).astype(str).tolist() for key in labels]


def _npy_header(file: io.BytesIO) -> tuple[tuple[int, ...], np.dtype[Any]]:
    npy = np.lib.format
    header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = header(file)
    return shape, dtype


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
