"""Every method on every problem with every seed, as one table."""

import itertools
import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._checks import whole_number
from ..._folder import same_folder
from ..._progress import progress_bar
from ..._text import as_text
from ...problem import Problem
from ...result import Result
from ..journal.notes import Notes
from ..workers.calls import Lost
from ..workers.pool import Pool, one_thread
from .cache import Cache, Modules, RunKey, loaded_modules

if TYPE_CHECKING:
    from pandas import DataFrame

Solver = Callable[..., Result]
Outcome = Result | str  # a result, or why there is none


def study(
    methods: Mapping[str, Solver] | Iterable[Solver],
    problems: Mapping[Any, Problem] | Problem,
    seeds: Iterable[int],
    *,
    workers: int | None = None,
    cache: str | os.PathLike[str] | None = None,
    journal: str | os.PathLike[str] | None = None,
    progress: bool = True,
    **options: Any,
) -> "DataFrame":
    """Run every method on every problem with every seed, and give a pandas table with a row for each run.

    Its columns are method, problem, seed, status, points (on the front), evaluations, iterations, seconds, error, and
    result, which holds the `Result`. A run that fails has the status "failed", and its reason under error.

    methods: solvers, or a mapping from labels to solvers; `functools.partial` gives one its own options.
    problems: one problem, or a mapping from labels to problems.
    seeds: the seeds themselves, as in `range(30)`.
    workers: how many runs go on at once, each in its own process; None or -1 is one for each core. The results are the
        same for any number. `joblib.parallel_config` chooses another backend, such as Dask.
    cache: a folder that keeps each finished run, until the library, its method or problem, or your code changes.
    journal: a folder in which each run keeps a journal of its own, so that a run that was killed goes on from there.
    progress: whether to show how many runs are done.
    options: any other keyword, such as `max_evaluations`, goes to every solver.

    Example:
    >>> problem = pl.ocdma.paper_network(4).problem()
    >>> runs = pl.study([pl.eorp, pl.emrp], problem, range(3), workers=1, progress=False, max_evaluations=300)
    >>> runs.groupby("method").evaluations.sum().to_dict()
    {'emrp': 900, 'eorp': 900}
    """
    import pandas as pd

    if journal is not None:
        options["journal"] = os.fspath(journal)  # so that the cache knows of it; each run gets its own file below
    solvers: dict[str, Solver] = {label: partial(solver, **options) for label, solver in _labelled(methods).items()}
    problems = problems if isinstance(problems, Mapping) else {"problem": problems}
    if not all(isinstance(problem, Problem) for problem in problems.values()):
        raise ValueError("problems must be a Problem, or a mapping from labels to problems")
    if not isinstance(seeds, Iterable):
        raise ValueError(f"seeds must list the seeds, as range(30) does; got {seeds!r}")
    runs = list(itertools.product(solvers, problems, [whole_number("seeds", seed, least=0) for seed in seeds]))
    if not runs:
        raise ValueError("a study needs at least one method, one problem and one seed")
    journals = _journals(journal, solvers, runs)
    calls = {run: partial(solvers[run[0]], problems[run[1]], seed=run[2], **journals.get(run, {})) for run in runs}
    store = None if cache is None else Cache(Path(cache).expanduser(), solvers, problems, workers)
    outcomes = _run_all(calls, workers, store, progress)
    table = pd.DataFrame([_row(run, outcomes[run]) for run in runs])
    if len(failed := table[table.status == "failed"]):
        first = "{method} on {problem}, seed {seed}: {error}".format(**failed.iloc[0])
        warnings.warn(f"{len(failed)} of {len(table)} runs failed; the first is {first}", RuntimeWarning, stacklevel=2)
    return table


def _labelled(methods: Mapping[str, Solver] | Iterable[Solver]) -> Mapping[str, Solver]:
    if isinstance(methods, Mapping):
        pairs = list(methods.items())
    else:
        listed: list[Any] = list(methods) if isinstance(methods, Iterable) else [methods]
        pairs = [(getattr(getattr(solver, "func", solver), "__name__", "method"), solver) for solver in listed]
    if not all(callable(solver) for _, solver in pairs):
        raise ValueError("methods must be solver functions, such as paretolib.emrp")
    if len(dict(pairs)) < len(pairs):
        raise ValueError("two methods have the same name; give methods as a mapping from labels to solvers")
    return dict(pairs)


def _journals(folder: Any, solvers: Mapping[str, Any], runs: list[RunKey]) -> dict[RunKey, dict[str, Path]]:
    """The `journal` option of each run. Two runs that shared a file would take each other's points for their own."""
    if folder is None:
        named = [str(file) for method, _, _ in set(runs) if (file := solvers[method].keywords.get("journal"))]
        if len(set(named)) < len(named):
            raise ValueError("several runs would share one journal; give study(..., journal=) a folder instead")
        return {}
    folder = Path(folder).expanduser().absolute()
    if folder.is_file() or folder.suffix.lower() == ".csv":
        raise ValueError(f"a study's journal must be a folder, which gets a file for each run; got {folder.name!r}")
    # A character that does not belong in a file's name is written as its code: "a/b" is "a%2Fb".
    escape = partial(re.sub, r"[^\w .,()=+-]", lambda match: f"%{ord(match[0]):02X}")
    names = {run: escape("{}, {}, seed {}.csv".format(*run)) for run in runs}
    if len({name.casefold() for name in names.values()}) < len(names):
        raise ValueError("journals are named after the labels, so these must differ as text, and by more than case")
    folder.mkdir(parents=True, exist_ok=True)
    return {run: {"journal": folder / name} for run, name in names.items()}


def _run_all(
    calls: Mapping[RunKey, partial[Result]], workers: int | None, cache: Cache | None, progress: bool
) -> dict[RunKey, Outcome]:
    done: dict[RunKey, Outcome] = {run: kept for run in calls if cache and (kept := cache.load(run))}
    if cache:
        cache.tidy(in_use=list(done))
    left = [run for run in calls if run not in done]
    resumed = _resumed({run: calls[run] for run in left})
    pool = Pool(partial(_run_one, cached=bool(cache)), workers)
    try:
        with pool.working(), progress_bar(progress, "study", len(calls), "runs", len(done)) as advance_to:
            for index, answer in pool.run(calls[run] for run in left):
                outcome, modules = (answer.reason, {}) if isinstance(answer, Lost) else answer
                done[left[index]] = outcome
                if cache and isinstance(outcome, Result) and left[index] not in resumed:
                    cache.save(left[index], outcome, modules)
                advance_to(len(done))
    except BaseException as error:
        for index in pool.in_flight:
            error.add_note("The study was running {} on {}, seed {}.".format(*left[index]))
        raise
    return done


def _resumed(calls: Mapping[RunKey, partial[Result]]) -> set[RunKey]:
    """The runs that go on from a journal. Its rows may be older than the cache's key, so these are never cached."""
    journals = {run: Path(file).expanduser() for run, call in calls.items() if (file := call.keywords.get("journal"))}
    begun = [run for run, file in journals.items() if file.is_file() and file.stat().st_size]
    for run in begun:
        notes = Notes(journals[run], problem=calls[run].args[-1], has_rows=True)
        if notes.changed:  # the run says so too, but perhaps on a worker, where nobody reads it
            warnings.warn(notes.warning(), RuntimeWarning, stacklevel=4)
            break
    return set(begun)


def _run_one(call: Callable[[], Result], cached: bool) -> tuple[Outcome, Modules]:
    """The outcome, and for the cache the user's modules, as the process that made the run has them."""
    try:
        with one_thread(), same_folder():
            result = call()
    except Exception as error:
        return f"{type(error).__name__}: {error}", {}
    if not isinstance(result, Result):
        return f"the method returned {result!r:.80}, not a Result", {}
    return result, loaded_modules() if cached else {}


def _row(run: RunKey, outcome: Outcome) -> dict[str, Any]:
    result = outcome if isinstance(outcome, Result) else None
    labels = [as_text(label) if isinstance(label, str) else label for label in run]
    return {
        **dict(zip(("method", "problem", "seed"), labels, strict=True)),
        "status": result.status if result else "failed",
        "points": len(result.x) if result else None,
        **{name: getattr(result, name, None) for name in ("evaluations", "iterations", "seconds")},
        "error": "" if result else outcome,
        "result": result,
    }
