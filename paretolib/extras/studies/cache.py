"""A study's finished runs, a file each.

A run is reused only if the library, its method, its problem and every module of the user's that was loaded when it ran
are unchanged. The first three and the seed give the file its name; the modules are listed inside it.
"""

import contextlib
import dataclasses
import hashlib
import json
import os
import re
import time
import warnings
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...problem import Problem
from ...result import Result, Snapshot, Sweep
from ...solvers.box import Box
from ...solvers.door import evaluator_for
from ..changes.fingerprint import fingerprint
from ..changes.ingredients import ingredients
from ..changes.modules import LIBRARY, Sources, digest, locate

RECORDS: dict[str, Any] = {record.__name__: record for record in (Result, Snapshot, Sweep)}
RUN_FILE, DRAFT_FILE = re.compile(r"[0-9a-f]{32}\.npz"), re.compile(r"[0-9a-f]{32}\.\d+\.part")

RunKey = tuple[Any, Any, int]  # the method's label, the problem's label and the seed


class Cache:
    """One study's view of a folder, which other studies may share."""

    def __init__(self, folder: Path, solvers: Mapping[Any, Any], problems: Mapping[Any, Problem]) -> None:
        if os.path.isfile(folder):
            raise ValueError(f"cache must be a folder, but {folder} is a file")
        self.folder, self.warned = folder, False
        self.library = fingerprint([np, *(path.read_bytes() for path in sorted(LIBRARY.rglob("*.py")))])
        timeout = next(filter(None, (solver.keywords.get("timeout") for solver in solvers.values())), None)
        # The ingredients add the modules that a function imports on a run's own workers, which no list here shows.
        self.problems = {
            label: fingerprint([_probe(problem, timeout), problem, ingredients(problem)])
            for label, problem in problems.items()
        }
        self.methods = {label: fingerprint(solver) for label, solver in solvers.items()}
        self.opened = time.time()
        self.digest, self.locate = cache(digest), cache(locate)  # thousands of runs list the same few modules

    def load(self, run: RunKey) -> Result | None:
        """None if the run is missing, damaged or out of date, so that it is made again."""

        def decode(fields: dict[str, Any]) -> Any:
            if "array" in fields:
                return arrays[fields["array"]]
            record = RECORDS[fields.pop("record")]
            return record(**{name: tuple(it) if isinstance(it, list) else it for name, it in fields.items()})

        with contextlib.suppress(Exception), self._file(run).open("rb") as stream, np.load(stream) as arrays:
            sources = json.loads(str(arrays["sources"]))
            if all(self.digest(self.locate(name) or file) == then for name, (file, then, _) in sources.items()):
                return json.loads(str(arrays["outline"]), object_hook=decode)
        return None

    def save(self, run: RunKey, result: Result, sources: Sources) -> None:
        if any(self.opened < edited <= time.time() for _, _, edited in sources.values()):
            return  # there is no telling whether the run saw the module before that edit or after it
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
                np.savez(stream, outline=outline, library=self.library, sources=json.dumps(sources), **arrays)
            with contextlib.suppress(FileNotFoundError):  # another study has just tidied it away
                draft.replace(self._file(run))
        except OSError as error:
            if not self.warned:
                self.warned = True
                warnings.warn(f"the study goes on, but cannot add to its cache: {error}", RuntimeWarning, stacklevel=4)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()

    def tidy(self, in_use: list[RunKey]) -> None:
        """Delete half-written files, and runs made by code that has since been replaced."""
        spared = set(map(self._file, in_use))
        with contextlib.suppress(OSError):
            for file in set(self.folder.iterdir()) - spared:
                with contextlib.suppress(Exception):  # what cannot be read as a run is not ours to delete
                    if DRAFT_FILE.fullmatch(file.name) or (RUN_FILE.fullmatch(file.name) and self._is_orphan(file)):
                        file.unlink()

    def _is_orphan(self, file: Path) -> bool:
        with file.open("rb") as stream, np.load(stream) as arrays:
            if "library" not in arrays or str(arrays["library"]) != self.library:
                return str(arrays["outline"]).startswith('{"record": "Result", "method": ')
            sources = json.loads(str(arrays["sources"])).values()
            return any(self.digest(source) not in (then, None) for source, then, _ in sources)

    def _file(self, run: RunKey) -> Path:
        method, problem, seed = run
        key = f"{self.library} {self.methods[method]} {self.problems[problem]} {seed}"
        return self.folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def _probe(problem: Problem, timeout: float | None) -> bytes:
    """The values at three fixed points, which betray a change outside Python: a data file, a simulator."""
    box = Box(problem)
    x = box.to_x(np.random.default_rng(0).random((3, box.n)))
    with contextlib.suppress(Exception), np.errstate(all="ignore"):  # if it raises, the runs will say so
        evaluator = evaluator_for(problem, timeout=timeout)
        with evaluator.working():
            return b"".join(answer.values.tobytes() for _, answer in evaluator.answers(x))
    return b""
