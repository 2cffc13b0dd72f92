"""A small file beside the journal, for what its rows cannot say: which functions gave them, and which points failed."""

import json
from contextlib import suppress
from pathlib import Path

from ...problem import Problem
from ..changes.ingredients import ingredients

# In place of a fingerprint:
STATE = "state"  # the functions change this ingredient as they run, so its value tells nothing
MIXED = "mixed"  # the rows were written with different values of it


class Notes:
    """The notes on one journal. `changed` names the ingredients that are no longer those with which it was written."""

    def __init__(self, journal: Path, problem: Problem, has_rows: bool) -> None:
        self.journal, self.path, self._problem = journal, Path(f"{journal}.notes.json"), problem
        self._now = ingredients(problem)
        self._then: dict[str, str] = {}
        self.failed: list[list[float]] = []  # the points that had a failed row when the notes were last saved
        if has_rows and self.path.exists():
            try:
                stored = json.loads(self.path.read_bytes())
                self._then, self.failed = dict(stored["ingredients"]), list(stored["failed"])
            except (ValueError, KeyError, TypeError):
                raise ValueError(f"{self.path} is damaged; delete it, and the journal goes on without it") from None
        self.changed = [name for name, now in self._now.items() if self._then.get(name, now) not in (now, STATE)]

    def warning(self) -> str:
        names = ", ".join(self.changed[:3]) + ", ..." * (len(self.changed) > 3)
        return (
            f"the functions have changed since journal {self.journal} was written (in {names}), so its values may no "
            f"longer be theirs. Begin a new journal; or, if the change leaves the values alone, delete {self.path.name}"
        )

    def save(self, failed: list[list[float]]) -> None:
        """Note that the functions have added rows, and that those of the points `failed` are failures."""
        since = ingredients(self._problem)
        state = {name for name in self._now | since if self._now.get(name) != since.get(name)}
        noted = self._now | self._then | dict.fromkeys(self.changed, MIXED) | dict.fromkeys(state, STATE)
        draft = self.path.with_suffix(".part")
        with suppress(OSError):  # the rows matter more than the notes
            draft.write_text(json.dumps({"ingredients": noted, "failed": failed}))
            draft.replace(self.path)
