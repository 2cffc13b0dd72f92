"""Runs that are interrupted, and runs on several workers."""

import os
import pickle
import signal
import subprocess
import sys
import textwrap
import time
import traceback
from dataclasses import dataclass

import numpy as np
import pytest

import paretolib as pl
from paretolib.indicators import front_rows

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("kind", [KeyboardInterrupt, RuntimeError, SystemExit, StopIteration])
def test_an_interruption_carries_the_front_of_all_that_was_evaluated(solver, bowls, kind):
    problem = bowls.until(900, kind).problem()
    with pytest.raises(kind) as caught:
        solver(problem, seed=1)
    result, values = caught.value.result, problem.evaluate(bowls.calls[:900])[0]
    assert (result.status, result.evaluations, result.seed) == ("interrupted", 900, 1)
    assert np.array_equal(result.objectives, values[front_rows(-values)][::-1])
    assert np.array_equal(problem.evaluate(result.x)[0], result.objectives)
    assert "sys.last_value.result" in "".join(traceback.format_exception(caught.value))
    assert repr(pickle.loads(pickle.dumps(caught.value)).result) == repr(result)


def test_an_exception_in_the_callback_carries_the_front_too(solver, bowls):
    with pytest.raises(ZeroDivisionError) as caught:
        solver(bowls.problem(), seed=1, callback=lambda now: 1 / (2 - now.iterations))
    assert caught.value.result.evaluations == len(bowls.calls)


def test_an_exception_keeps_a_result_of_its_own(bowls):
    @dataclass
    class Diverged(Exception):
        result: str

    with pytest.raises(Diverged, match="paretolib_result") as caught:
        pl.eorp(bowls.until(9, Diverged("the log")).problem(), seed=1)
    assert (caught.value.result, caught.value.paretolib_result.evaluations) == ("the log", 9)


def simulator(trouble=lambda x: None):
    """Its function belongs to no module that a worker could import, like a notebook's."""
    return pl.Problem(lambda x: trouble(x) or (x @ x, (x - 1) @ (x - 1)), [-2] * 3, [2] * 3, maximize=False)


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp, pl.ws_hc, pl.ws_pso])
@pytest.mark.slow
def test_workers_do_not_change_the_papers_fronts(solver):
    one, two = (solver(simulator(), seed=1, max_evaluations=200, workers=workers) for workers in (1, 2))
    assert np.array_equal(one.x, two.x)


@pytest.mark.slow
def test_every_point_is_evaluated_on_a_worker_and_journalled_here(solver, backend, tmp_path):
    problem = pl.Problem(lambda x: (x[0], -x[0]), [0], [1], maximize=False, constraints=lambda x: -os.getpid())
    result = solver(problem, seed=1, max_evaluations=24, workers=2, journal=tmp_path / "run.csv")
    pids = -np.loadtxt(tmp_path / "run.csv", delimiter=",", skiprows=1, usecols=3)
    assert len(pids) == result.evaluations
    assert os.getpid() not in pids


@pytest.mark.slow
def test_an_exception_on_a_worker_comes_through_or_is_caught(backend):
    problem = simulator(lambda x: x[0] > 1 and {}["mesh"])
    with pytest.raises(KeyError, match="mesh") as caught:
        pl.emrp(problem, seed=1, max_evaluations=40, workers=2)
    assert caught.value.result.status == "interrupted"
    with pytest.warns(RuntimeWarning, match="KeyError at"):
        assert pl.emrp(problem, seed=1, max_evaluations=40, workers=2, catch=KeyError).x[:, 0].max() <= 1


@pytest.mark.slow
def test_an_exception_that_cannot_be_pickled_still_tells_its_message(backend):
    class SolverError(Exception):
        def __init__(self, code, step):
            super().__init__(f"code {code} at step {step}")

    def diverge(x):
        raise SolverError(7, 12)

    with pytest.raises(RuntimeError, match="raised SolverError: code 7 at step 12"):
        pl.emrp(simulator(diverge), seed=1, workers=2)


@pytest.mark.slow
def test_a_point_that_kills_its_worker_is_named_or_fails_alone(backend):
    problem, start = simulator(lambda x: x[0] == 2 and os._exit(1)), [[0, 0, 0], [2, 0, 0], [1, 1, 1]]
    with pytest.raises(RuntimeError, match=r"x = \[2. 0. 0.\] failed, as its worker process died"):
        pl.emrp(problem, start=start, max_evaluations=3, workers=2)
    with pytest.warns(RuntimeWarning, match="RuntimeError at 1 point"):
        assert len(pl.emrp(problem, start=start, max_evaluations=3, workers=2, catch=RuntimeError).x) == 2


@pytest.mark.slow
def test_workers_run_at_the_same_time(tmp_path):
    def meet(x):
        (tmp_path / str(os.getpid())).touch()
        while len(os.listdir(tmp_path)) < 3:
            time.sleep(0.01)

    assert pl.emrp(simulator(meet), start=np.eye(3), max_evaluations=3, workers=3).evaluations == 3


SCRIPT = """
import sys, time, paretolib as pl

def simulate(x):
    time.sleep(0.02)
    return x @ x, (x - 1) @ (x - 1)

problem = pl.Problem(simulate, [-2] * 3, [2] * 3, maximize=False)
"""


@pytest.mark.system
@pytest.mark.skipif(os.name == "nt", reason="sends a signal to a process group")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_in_a_terminal(tmp_path, workers):
    """The script has no main guard, and the signal goes to its workers too."""
    run = f"""
    import signal
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        pl.ws_pso(problem, seed=1, workers={workers}, journal="run.csv", catch=Exception)
    except KeyboardInterrupt as stop:
        print(stop.result.evaluations, len(stop.result.x))
    """
    (tmp_path / "script.py").write_text(SCRIPT + textwrap.dedent(run))
    (journal := tmp_path / "run.csv").touch()
    options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([sys.executable, "script.py"], **options) as process:
        while journal.read_text().count("\n") < 20 and process.poll() is None:
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        evaluations, points = map(int, process.communicate(timeout=60)[0].split())
    rows = journal.read_text().splitlines()[1:]
    assert points > 0
    assert len(rows) - 1 <= evaluations <= len(rows)
    assert all(",,1,1" in row for row in rows)  # no point is marked as failed


@pytest.mark.system
def test_in_a_notebook_workers_run_a_cells_function_and_the_note_holds():
    import nbformat
    from nbclient import NotebookClient

    cells = [
        SCRIPT,
        "print(pl.emrp(problem, seed=1, max_evaluations=10, workers=2).evaluations)",
        "pl.emrp(problem, seed=1, draws=7, callback=lambda now: 1 / 0)",
        "import sys; result = sys.last_value.result; print(result.evaluations)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    _, parallel, broken, rescued = NotebookClient(notebook, allow_errors=True).execute().cells
    assert "sys.last_value.result" in "".join(broken.outputs[0].traceback)
    assert (parallel.outputs[0].text, rescued.outputs[0].text) == ("10\n", "7\n")


BROWSER = """
import fcntl, sys, sysconfig, numpy
sysconfig.get_paths()  # while the platform still has its true name
del fcntl.flock
sys.platform = "emscripten"
sys.modules.update(dict.fromkeys(["moocore", "joblib", "threadpoolctl", "multiprocessing"]))
import paretolib as pl

calls = []
problem = pl.Problem(lambda x: calls.append(x) or (x[0], -x[0]), [0], [1], maximize=True)
for budget in (20, 30):
    pl.eorp(problem, seed=1, start=[0.5], max_evaluations=budget, workers=4, journal="run.csv")
print(len(calls), [name for name in ("scipy", "pandas", "matplotlib") if name in sys.modules])
"""


@pytest.mark.slow
def test_in_a_browser_a_run_needs_only_numpy_and_keeps_its_journal(tmp_path):
    assert subprocess.check_output([sys.executable, "-c", BROWSER], cwd=tmp_path, text=True).strip() == "30 []"


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp, pl.ws_hc])
def test_a_long_vectorised_run_that_is_interrupted_keeps_what_it_had_found(solver):
    seen = []

    def interrupt(now):
        seen.append(now)
        if now.evaluations > 30_000:  # several times what its archive holds
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        solver(pl.ocdma.paper_network(32).problem(), seed=1, callback=interrupt)
    kept = caught.value.result.objectives
    assert len(seen[-1].objectives) > 1
    assert all((kept >= point).all(axis=1).any() for point in seen[-1].objectives)
