"""Two things hold however a run's options combine: each point has its function's values, and the count is true."""

import os
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paretolib as pl

SOLVERS = [pl.eorp, pl.emrp, pl.ws_hc, pl.ws_pso, pl.adaptive_emrp]
KINDS = [{}, {"integer": [0]}, {"log": [1]}, {"integer": [0, 1, 2]}, {"integer": [1], "log": [1, 2]}]
LOWER, UPPER = np.array([-2, 0.1, 1]), np.array([2, 30, 4])

# A lambda travels to a worker whole. A worker that had to import this module would be started anew for each run.
values = lambda x: (x[0] ** 2 + x[1] + x[2], (x[0] - 1) ** 2 + 1 / x[1] + x[2])  # noqa: E731
breaks = lambda x: x[2] > 3.4  # noqa: E731


def problem_in(folder, kinds, vectorized, catch):
    """Its calls are lines of a file, which workers can write too. The file `stop` holds how many may still end."""
    calls, stop = str(folder / "calls"), str(folder / "stop")

    def one(x):
        if os.path.exists(stop) and os.path.getsize(calls) >= os.path.getsize(stop):
            raise KeyboardInterrupt
        with open(calls, "a") as file:
            file.write(".")
        if breaks(x) and catch:
            raise ArithmeticError("the mesh broke")
        return (np.nan, np.nan) if breaks(x) else values(x)

    objectives = (lambda points: np.array([one(x) for x in points])) if vectorized else one
    options = {"maximize": False, "vectorized": vectorized, "constraints": lambda x: x[..., 1] - 25}
    return pl.Problem(objectives, LOWER, UPPER, **options, **kinds)


def edit(path, how):
    rows = pd.read_csv(path, dtype=str)
    if how == "rounded":
        numbers = [name for name in rows if name != "failure"]
        rows.astype(dict.fromkeys(numbers, float)).to_csv(path, index=False, float_format="%.10g")
    elif how == "cut":
        path.write_bytes(path.read_bytes()[:-4])
    else:
        rows = {"kept": rows, "deleted": rows[rows.index % 4 != 1], "sorted": rows.sort_values("f1")}[how]
        rows.to_csv(path, index=False)


def rows_in(path):
    return max(0, path.read_bytes().count(b"\n") - 1) if path and path.exists() else 0


RUNS = st.tuples(
    st.sampled_from(SOLVERS),
    st.integers(1, 2),  # the seed
    st.integers(1, 16),  # the budget for adaptive_emrp, and a tenth of that for the others
    st.none() | st.integers(0, 60),  # calls until an interruption
    st.sampled_from(["kept", "deleted", "sorted", "rounded", "cut"]),
)


def check(folder, runs, kinds, vectorized, catch, journalled, workers):
    (folder / "calls").touch()
    problem, journal = problem_in(folder, kinds, vectorized, catch), folder / "run.csv" if journalled else None
    was_rounded = False
    for solver, seed, budget, interrupt_after, how in runs:
        budget *= 1 if solver is pl.adaptive_emrp else 10
        if rows_in(journal) > 1 and journal.read_bytes().endswith(b"\n"):
            edit(journal, how)
            was_rounded |= how == "rounded"
        rows_before, calls_before = rows_in(journal), (folder / "calls").stat().st_size
        # A call that is cut short has no answer, so only interruptions between whole calls leave a count to check.
        if interrupt_after is not None and workers == 1 and (catch or not vectorized):
            (folder / "stop").write_text("." * (calls_before + interrupt_after))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                warnings.filterwarnings("ignore", ".*(counted them as infeasible|no feasible point)")
                result = solver(
                    problem, seed=seed, max_evaluations=budget, journal=journal, catch=catch, workers=workers
                )
        except KeyboardInterrupt as stop:
            result = stop.result
        (folder / "stop").unlink(missing_ok=True)

        calls = (folder / "calls").stat().st_size - calls_before
        assert result.evaluations == rows_before + calls <= max(budget, rows_before)
        assert not journalled or rows_in(journal) == result.evaluations
        assert result.status != "budget" or result.evaluations >= budget or solver in (pl.ws_hc, pl.ws_pso)
        for x, objectives in zip(result.x, result.objectives, strict=True):
            np.testing.assert_allclose(objectives, values(x), rtol=1e-8 if was_rounded else 0)
            assert not breaks(x)
            assert np.all((x >= LOWER) & (x <= UPPER))
            assert x[1] <= 25
            assert not np.any(x[list(problem.integer)] % 1)


OPTIONS = {
    "runs": st.lists(RUNS, min_size=2, max_size=4),
    "kinds": st.sampled_from(KINDS),
    "vectorized": st.booleans(),
    "catch": st.sampled_from([None, ArithmeticError]),
    "journalled": st.sampled_from([True, True, False]),
}


@settings(max_examples=120)
@given(**OPTIONS)
@pytest.mark.slow
def test_values_and_counts_are_true_in_one_process(tmp_path_factory, runs, kinds, vectorized, catch, journalled):
    check(tmp_path_factory.mktemp("runs"), runs, kinds, vectorized, catch, journalled, workers=1)


@settings(max_examples=10)
@given(**OPTIONS)
@pytest.mark.slow
def test_values_and_counts_are_true_on_workers(tmp_path_factory, runs, kinds, vectorized, catch, journalled):
    check(tmp_path_factory.mktemp("runs"), runs, kinds, vectorized, catch, journalled, workers=2)
