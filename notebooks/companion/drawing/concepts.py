"""Where the notebooks of e5c75b6 look for their pictures of dominance, the hypervolume and the dent."""

from .released import dominance, flat_spot, hypervolume, missed

__all__ = ["dominance", "flat_spot", "hypervolume", "missed"]
