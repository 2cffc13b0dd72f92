"""Where the notebooks of version 0.1.0 look for their pictures of dominance, the hypervolume and the dent."""

from .released import dominance, flat_spot, hypervolume, missed

__all__ = ["dominance", "flat_spot", "hypervolume", "missed"]
