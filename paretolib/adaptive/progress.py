"""How much a run has gained since an earlier moment."""

import numpy as np

from .._checks import Array
from ..solvers.sampling import spread
from .archive import Archive

OUTSIDE = 0.1  # the reference point lies this many spans outside the front, as in `hypervolume_share`


class Checkpoint:
    """The objectives on the front and, while there are none, the least violation."""

    def __init__(self, archive: Archive) -> None:
        archive.update()
        self.archive, self.f = archive, archive.front.f
        self.evaluations, self.proposals = archive.run.evaluations, archive.proposals
        self.violation = 0.0 if len(self.f) else float(archive.violation(archive.closest)[0])

    def gain(self) -> float:
        """The hypervolume added since, with both fronts together spanning 1; or the part of the violation removed."""
        now = Checkpoint(self.archive)
        if not len(self.f):
            return 1 - now.violation / self.violation if now.violation < self.violation else 0.0
        if now.f is self.f:
            return 0.0
        ends = np.array([self.f[0], self.f[-1], now.f[0], now.f[-1]])
        corner, span = ends.min(axis=0), spread(ends)
        old, new = (area((f - corner) / span + OUTSIDE) for f in (self.f, now.f))
        return max(new - old, 0.0)


def area(f: Array) -> float:
    """The hypervolume of a sorted front over the origin."""
    return float(f[0, 0] * f[0, 1] + (f[1:, 0] - f[:-1, 0]) @ f[1:, 1])
