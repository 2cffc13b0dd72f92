"""How much a run has gained since an earlier moment."""

import numpy as np

from ..running.points import spread
from .archive import Archive
from .geometry import OUTSIDE, hypervolume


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
        both = np.vstack([self.f, now.f])
        old, new = (hypervolume((f - both.min(axis=0)) / spread(both) + OUTSIDE) for f in (self.f, now.f))
        return max(new - old, 0.0)
