"""The paper's application: spectral against energy efficiency in an optical CDMA network."""

from typing import TYPE_CHECKING

from .._lazy import on_first_use
from .network import Network, UnservableError
from .star import crowded_network, paper_network

if TYPE_CHECKING:
    from ..extras.network_files.reader import read_network
    from .reference import reference_front

on_first_use(globals(), read_network="..extras.network_files.reader", reference_front=".reference")

__all__ = ["Network", "UnservableError", "crowded_network", "paper_network", "read_network", "reference_front"]
