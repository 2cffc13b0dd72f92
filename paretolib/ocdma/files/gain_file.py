"""A measured gain matrix, from an array, a table, a NumPy file or a MATLAB file."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..._checks import Array, unmasked
from .gain_table import table_matrix, user_order
from .matlab import mat_matrix
from .tables import FileError, read_bytes, reading

MAX_MATRIX_BYTES = 250_000_000  # as stored, and for a MATLAB file also unpacked; 5,000 users take 200 MB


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
        return _linear(path, mat_matrix(path, count, name, MAX_MATRIX_BYTES), count, unit)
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
