"""A study's finished runs, a file each.

A run is reused only if the library, its method, its problem and every module of the user's that was loaded when it ran
are unchanged. The first three and the seed give the file its name; the modules are listed inside it.
"""

import dataclasses
import hashlib
import json
import os
import re
import time
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from operator import call
from pathlib import Path
from typing import Any

import numpy as np

from ..._checks import Array
from ..._folder import same_folder
from ...problem import Problem
from ...result import Result, Snapshot, Sweep
from ...solvers.box import Box
from ..changes.fingerprints import fingerprint, ingredients
from ..changes.modules import LIBRARY, digest, locate, own_files
from ..workers.pool import Pool, one_thread

RECORDS: dict[str, Any] = {record.__name__: record for record in (Result, Snapshot, Sweep)}
RUN_FILE, DRAFT_FILE = re.compile(r"[0-9a-f]{32}\.npz"), re.compile(r"[0-9a-f]{32}\.\d+\.part")
PROBES, MOST_TRIES = 3, 20  # fixed points whose values are compared, and how many may be tried to find them

RunKey = tuple[Any, Any, int]  # the method's label, the problem's label and the seed
Modules = dict[str, tuple[str, str | None, float]]  # by a module's name: its file, its digest, and when it was edited


class Cache:
    """One study's view of a folder, which other studies may share."""

    def __init__(
        self, folder: Path, solvers: Mapping[Any, Any], problems: Mapping[Any, Problem], workers: int | None
    ) -> None:
        if os.path.isfile(folder):
            raise ValueError(f"cache must be a folder, but {folder} is a file")
        self.folder, self.warned, self.opened = folder, False, time.time()
        self.digest, self.locate = cache(digest), cache(locate)  # thousands of runs list the same few modules
        self.library = fingerprint([np, *(path.read_bytes() for path in sorted(LIBRARY.rglob("*.py")))])
        self.probes = _probe(problems, [solver.keywords for solver in solvers.values()], workers)
        try:
            # The ingredients add the modules that a function imports on a run's own workers, which no list here shows.
            self.problems = {key: fingerprint([self.probes[key], it, ingredients(it)]) for key, it in problems.items()}
            self.methods = {key: fingerprint(solver) for key, solver in solvers.items()}
        except Exception as error:
            message = f"cache cannot tell whether this problem or method has changed ({error}); omit it"
            raise ValueError(message) from error

    def load(self, run: RunKey) -> Result | None:
        """None if the run is missing, damaged or out of date, so that it is made again."""

        def decode(fields: dict[str, Any]) -> Any:
            if "array" in fields:
                return arrays[fields["array"]]
            record = RECORDS[fields.pop("record")]
            return record(**{name: tuple(it) if isinstance(it, list) else it for name, it in fields.items()})

        with suppress(Exception), self._file(run).open("rb") as stream, np.load(stream) as arrays:
            modules = json.loads(str(arrays["modules"]))
            if all(self.digest(self.locate(name) or file) == then for name, (file, then, _) in modules.items()):
                return json.loads(str(arrays["outline"]), object_hook=decode)
        return None

    def save(self, run: RunKey, result: Result, modules: Modules) -> None:
        if any(self.opened < edited <= time.time() for _, _, edited in modules.values()):
            return  # there is no telling whether the run saw the module before that edit or after it
        if not self.probes[run[1]]:
            return self._warn(f"{run[1]} fails at all {MOST_TRIES} points that would show a change in its data")
        arrays: dict[str, Any] = {}

        def encode(value: Any) -> dict[str, Any]:
            if dataclasses.is_dataclass(value):
                return {"record": type(value).__name__, **vars(value)}
            arrays[name := str(len(arrays))] = value
            return {"array": name}

        outline = json.dumps(result, default=encode)
        draft = self._file(run).with_suffix(f".{os.getpid()}.part")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as stream:
                np.savez(stream, outline=outline, library=self.library, modules=json.dumps(modules), **arrays)
            with suppress(FileNotFoundError):  # another study has just tidied it away
                draft.replace(self._file(run))
        except OSError as error:
            self._warn(error)

    def tidy(self, in_use: list[RunKey]) -> None:
        """Delete half-written files, and runs made by code that has since been replaced."""
        spared = set(map(self._file, in_use))
        with suppress(OSError):
            for file in set(self.folder.iterdir()) - spared:
                with suppress(Exception):  # what cannot be read as a run is not ours to delete
                    if DRAFT_FILE.fullmatch(file.name) or (RUN_FILE.fullmatch(file.name) and self._is_orphan(file)):
                        file.unlink()

    def _warn(self, cause: object) -> None:
        if not self.warned:
            self.warned = True
            warnings.warn(f"the study goes on, but cannot add to its cache: {cause}", RuntimeWarning, stacklevel=5)

    def _is_orphan(self, file: Path) -> bool:
        with file.open("rb") as stream, np.load(stream) as arrays:
            if "library" not in arrays or str(arrays["library"]) != self.library:
                return str(arrays["outline"]).startswith('{"record": "Result", "method": ')
            modules = json.loads(str(arrays["modules"])).values()
            return any(self.digest(source) not in (then, None) for source, then, _ in modules)

    def _file(self, run: RunKey) -> Path:
        method, problem, seed = run
        key = f"{self.library} {self.methods[method]} {self.problems[problem]} {seed}"
        return self.folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def loaded_modules() -> Modules:
    """The user's modules, as this process has them."""
    return {
        name: (file, digest(file), os.path.getmtime(file)) for name, file in own_files().items() if os.path.isfile(file)
    }


def _probe(
    problems: Mapping[Any, Problem], options: list[dict[str, Any]], workers: int | None
) -> dict[Any, list[bytes]]:
    """Each problem's values at three fixed points, which betray a change outside Python: a data file, a simulator.

    If any run evaluates on a worker, so does this, and a point that crashes or hangs is passed over.
    """
    timeout = next((each["timeout"] for each in options if each.get("timeout")), None)
    if workers == 1 and any(each.get("workers", 1) != 1 for each in options):
        workers = 2  # of which one starts, since the points go one at a time
    pool = Pool(call, 1 if timeout else workers, timeout)

    def probe(problem: Problem) -> list[bytes]:
        box = Box(problem)
        points = box.to_x(np.random.default_rng(0).random((MOST_TRIES, box.n)))
        answers = (dict(pool.run([partial(_values, problem, x)]))[0] for x in points)
        return list(islice((answer for answer in answers if isinstance(answer, bytes)), PROBES))

    with pool.working():
        return {label: probe(problem) for label, problem in problems.items()}


def _values(problem: Problem, x: Array) -> bytes | None:
    """None if the point fails. The runs will say why."""
    with suppress(Exception), np.errstate(all="ignore"), one_thread(), same_folder():
        objectives, constraints = problem.evaluate(x[None])
        return objectives.tobytes() + constraints.tobytes() if np.isfinite(objectives).all() else None
    return None
