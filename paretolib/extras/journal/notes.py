"""A small file beside the journal, for what its rows cannot say: which functions gave them, and which points failed."""

import json
from contextlib import suppress
from pathlib import Path

from ...problem import Problem
from ..changes.fingerprints import ingredients

# Among an ingredient's fingerprints:
STATE = "state"  # the functions keep changing it as they run, so its value tells nothing
MIXED = "mixed"  # the rows were written with different values of it


class Notes:
    """The notes on one journal. `changed` names the ingredients that are no longer those with which it was written.

    An ingredient may have two fingerprints, since many objects change once, when they are first used: a sparse matrix
    notes that it is sorted. One that the functions give a third, as they do a counter, is their state.
    """

    def __init__(self, journal: Path, problem: Problem, has_rows: bool) -> None:
        self.journal, self.path, self._problem = journal, Path(f"{journal}.notes.json"), problem
        self._start, self.writes, self._next_save = ingredients(problem), 0, 1
        self._seen: dict[str, set[str]] = {}  # the fingerprints that each ingredient has had
        self.failed: list[list[float]] = []  # the points that had a failed row when the notes were last saved
        if has_rows and self.path.exists():
            self._read()
        self.changed = [
            name
            for name, now in self._start.items()
            if STATE not in (seen := self._seen.get(name, {now})) and (now not in seen or MIXED in seen)
        ]
        self._seen |= {name: {MIXED} for name in self.changed}

    def _read(self) -> None:
        try:
            stored = json.loads(self.path.read_bytes())
            seen, self.failed = dict(stored["ingredients"]), [list(map(float, point)) for point in stored["failed"]]
            if "version" not in stored:  # it is 1, which has one fingerprint for each, made in another way
                old = ingredients(self._problem, version=1)
                seen = {it: [self._start[it] if seen[it] == old[it] else seen[it]] for it in seen.keys() & old}
            self._seen = {name: set(fingerprints) for name, fingerprints in seen.items()}
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{self.path} is damaged; delete it, and the journal goes on without it") from None

    def warning(self) -> RuntimeWarning:
        """It carries all the names as `changed`, by which notebooks 09 and 12 pass over a harmless change."""
        names = ", ".join(self.changed[:3]) + ", ..." * (len(self.changed) > 3)
        warning = RuntimeWarning(
            f"the functions have changed since journal {self.journal} was written (in {names}), so its values may no "
            f"longer be theirs. Begin a new journal; or, if the change leaves the values alone, delete {self.path.name}"
        )
        vars(warning)["changed"] = self.changed
        return warning

    def before_row(self, failed: list[list[float]]) -> None:
        """Save at the 1st, 4th, 16th row and so on, since a killed run never reaches its end."""
        self.writes += 1
        if self.writes == self._next_save:
            self._next_save *= 4
            self.save(failed)

    def save(self, failed: list[list[float]]) -> None:
        """Note that the functions have added rows, and that those of the points `failed` are failures."""
        now = ingredients(self._problem)
        for name in self._start | now:  # one that comes or goes during a run is state
            seen = self._seen.get(name, set()) | {self._start.get(name, STATE), now.get(name, STATE)}
            self._seen[name] = {STATE} if STATE in seen or len(seen - {MIXED}) > 2 else seen
        draft = self.path.with_suffix(".part")
        with suppress(OSError):  # the rows matter more than the notes
            draft.write_text(json.dumps({"version": 2, "ingredients": self._seen, "failed": failed}, default=sorted))
            draft.replace(self.path)
