"""Many runs at once: methods x problems x seeds."""

import itertools
import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _cache
from ._checks import whole
from .problem import Problem
from .result import Result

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
    progress: bool = True,
    **options: Any,
) -> "DataFrame":
    """Run every method on every problem with every seed; a row for each run, with its `Result` in column `result`.

    methods: solvers, or a mapping from labels to solvers; `functools.partial` gives one its own options.
    problems: one problem, or a mapping from labels to problems.
    workers: how many processes, by default one for each core. `joblib.parallel_config` chooses another backend.
    cache: a folder that keeps each finished run, for as long as the library, problem, method and options are the same.
    options: passed to every solver, such as `max_evaluations`.

    A run that fails has the status "failed" and its reason in column `error`; the others go on.
    """
    import pandas as pd

    solvers: dict[str, Solver] = {label: partial(solver, **options) for label, solver in _labelled(methods).items()}
    problems = problems if isinstance(problems, Mapping) else {"problem": problems}
    if not all(isinstance(problem, Problem) for problem in problems.values()):
        raise ValueError("problems must be a Problem, or a mapping from labels to problems")
    if not isinstance(seeds, Iterable):
        raise ValueError(f"seeds must list the seeds, as range(30) does; got {seeds!r}")
    runs = list(itertools.product(solvers, problems, [whole("seeds", seed, least=0) for seed in seeds]))
    if not runs:
        raise ValueError("a study needs at least one method, one problem and one seed")
    files: list[Path | None] = [None] * len(runs)
    if cache is not None:
        files = list(_cache.files(Path(cache), solvers, problems, runs))
    tasks = [(solvers[m], problems[p], seed, file) for (m, p, seed), file in zip(runs, files, strict=True)]
    outcomes = _run_all(tasks, -1 if workers is None else whole("workers", workers), progress)
    table = pd.DataFrame(list(map(_row, runs, outcomes)))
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


def _run_all(tasks: list[tuple[Solver, Problem, int, Path | None]], jobs: int, progress: bool) -> list[Outcome]:
    from joblib import Parallel, delayed
    from tqdm.auto import tqdm

    done: dict[int, Outcome] = {i: kept for i, (*_, file) in enumerate(tasks) if file and (kept := _cache.load(file))}

    def finish(indices: list[int], jobs: int) -> None:
        pool = Parallel(jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)
        for i, outcome in pool(delayed(_run_one)(i, *tasks[i][:3]) for i in indices):
            done[i] = outcome
            if isinstance(outcome, Result) and (file := tasks[i][3]):
                _cache.save(file, outcome)
            bar.update()

    with tqdm(total=len(tasks), initial=len(done), unit="run", leave=False, disable=not progress) as bar:
        try:
            finish([i for i in range(len(tasks)) if i not in done], jobs)
        except BrokenProcessPool:  # some run killed its worker; find out which by running the rest one by one
            for i in sorted(set(range(len(tasks))) - set(done)):
                try:
                    finish([i], 2)  # with 1, joblib would run it in this process
                except BrokenProcessPool as error:
                    done[i] = f"its worker process died: {str(error).splitlines()[0]}"
    return [done[i] for i in range(len(tasks))]


def _run_one(index: int, solver: Solver, problem: Problem, seed: int) -> tuple[int, Outcome]:
    from threadpoolctl import threadpool_limits

    try:
        with threadpool_limits(1):  # the number of BLAS threads can change the last digits
            result = solver(problem, seed=seed)
    except Exception as error:
        return index, f"{type(error).__name__}: {error}"
    return index, result if isinstance(result, Result) else f"the method returned {result!r:.80}, not a Result"


def _row(run: tuple[str, Hashable, int], outcome: Outcome) -> dict[str, Any]:
    result = outcome if isinstance(outcome, Result) else None
    return {
        **dict(zip(("method", "problem", "seed"), run, strict=True)),
        "status": result.status if result else "failed",
        "points": len(result.x) if result else None,
        **{name: getattr(result, name, None) for name in ("evaluations", "iterations", "seconds")},
        "error": "" if result else outcome,
        "result": result,
    }
