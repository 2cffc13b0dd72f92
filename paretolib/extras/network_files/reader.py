"""A network from a user's own files."""

from os import PathLike
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from ...ocdma.network import Network
from ...ocdma.star import star_network
from .gain_file import read_gain
from .gain_table import Users
from .table_file import FileError
from .users_file import read_users

GAIN_ONLY = ("leak_db", "coders_db", "fibre_db_per_km", "star_excess_db")  # a measured gain replaces these


def read_network(
    path: str | PathLike[str],
    gain: str | PathLike[str] | ArrayLike | None = None,
    *,
    gain_unit: Literal["linear", "dB"] = "linear",
    gain_rows: Literal["receivers", "transmitters"] = "receivers",
    gain_name: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    **overrides: Any,
) -> Network:
    """A network from the CSV, TSV or xlsx table at `path`, with a row for each user: tx_km, rx_km, class and more.

    gain: a measured K x K matrix of power gains, as an array or a CSV, xlsx, .npy, .npz or .mat file. It replaces
        the gain computed from the lengths. Its labels, if it has any, are matched to the users' names.
    gain_unit: "linear", or "dB", where a loss is negative.
    gain_rows: "receivers" if gain[i, j] is from transmitter j to receiver i, as in eq. 3; else "transmitters".
    gain_name, sheet: the variable or sheet with the gain, and the sheet with the users, if several could be.
    encoding, decimal: the code page and the decimal mark, for a file that leaves them ambiguous.
    overrides: as for `paper_network`, whose stand-in values fill in the rest. They win over the table's columns.

    >>> with open("users.csv", "w") as file:
    ...     print("user,tx_km,rx_km,class", "Quay,3.2,4.1,1", "Mill,6.3,7.7,3", sep="\\n", file=file)
    >>> pl.ocdma.read_network("users.csv").user_names
    ('Quay', 'Mill')
    """
    _one_of("gain_unit", gain_unit, "linear", "dB")
    _one_of("gain_rows", gain_rows, "receivers", "transmitters")
    _one_of("decimal", decimal, None, ".", ",")
    if gain is None and (gain_unit, gain_rows, gain_name) != ("linear", "receivers", None):
        raise ValueError("gain_unit, gain_rows and gain_name describe a gain matrix, but gain is None")
    if gain is not None and (unused := [name for name in GAIN_ONLY if name in overrides]):
        raise ValueError(f"{unused[0]} has no effect on a measured gain; give one or the other")
    path = Path(path).expanduser()
    values, aliases = read_users(path, sheet, encoding, decimal)
    if gain is not None:
        given = list(map(str, overrides.get("user_names", ())))
        users = Users(len(values["classes"]), values.get("user_names", given), [given, *aliases])
        matrix = read_gain(gain, users, gain_unit, gain_name, encoding, decimal)
        values["gain"] = matrix if gain_rows == "receivers" else matrix.T
    try:
        return star_network(len(values["classes"]), **values | overrides)
    except ValueError as error:
        raise FileError.at(path, str(error)) from None


def _one_of(name: str, value: object, *allowed: object) -> None:
    if value not in allowed:
        raise ValueError(f"{name} must be {' or '.join(map(repr, allowed))}, got {value!r}")
