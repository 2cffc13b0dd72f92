"""The paper's application: spectral against energy efficiency in an optical CDMA network."""

from ..extras.network_files.reader import read_network
from .network import Network, UnservableError
from .reference import reference_front
from .star import crowded_network, paper_network

__all__ = ["Network", "UnservableError", "crowded_network", "paper_network", "read_network", "reference_front"]
