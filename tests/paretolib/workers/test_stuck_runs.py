"""Points that hang, parents and workers that are killed, and functions that cannot reach a worker."""

import _thread
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import psutil
import pytest

import paretolib as pl
from paretolib.solvers.door import new_run

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and a shell")

START = [[0.25], [0.5], [0.75]]


def line(action=lambda x: None, **options):
    def function(x):
        action(x)
        return np.concatenate([x, -x], axis=-1)

    return pl.Problem(function, [0], [1], maximize=False, **options)


def run(problem, **options):
    return pl.emrp(problem, **{"seed": 1, "start": START, "max_evaluations": 3, **options})


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture
def started(tmp_path, monkeypatch):
    """Lists the processes that have left their number in the folder `pids`. None outlives the test."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pids").mkdir()

    def started():
        return [int(name) for name in os.listdir(tmp_path / "pids")]

    yield started
    for pid in filter(is_running, started()):
        psutil.Process(pid).kill()


@pytest.mark.parametrize(("workers", "vectorized"), [(1, False), (2, False), (1, True)])
def test_a_point_that_hangs_fails_alone_and_is_not_tried_again(tmp_path, workers, vectorized):
    problem = line(lambda x: 0.5 in x and time.sleep(300), vectorized=vectorized)
    for options in ({"timeout": 1, "workers": workers}, {}):
        with pytest.warns(RuntimeWarning, match="TimeoutError at 1 point"):
            result = run(problem, journal=tmp_path / "run.csv", **options)
        assert (result.x.tolist(), result.evaluations) == ([[0.25], [0.75]], 3)
    failed = pd.read_csv(tmp_path / "run.csv").dropna(subset="failure")
    assert failed[["x1", "failure"]].values.tolist() == [[0.5, "TimeoutError: no answer within 1 s"]]


def test_a_timeout_that_is_not_reached_changes_nothing(solver):
    plain, limited = (solver(line(), seed=1, max_evaluations=30, timeout=timeout) for timeout in (None, 60))
    assert np.array_equal(plain.x, limited.x)


@posix
@pytest.mark.parametrize("ending", ["hangs", "dies"])
def test_a_lost_point_takes_the_programs_that_it_started_with_it(started, ending):
    def simulate(x):
        if x[0] == 0.5:
            os.system("sleep 300 & touch pids/$!")  # an orphan
            Path(f"pids/{subprocess.Popen(['sleep', '300'], start_new_session=ending == 'hangs').pid}").touch()
            sum(range(10**15)) if ending == "hangs" else os._exit(1)  # the sum never lets another thread run

    with pytest.warns(RuntimeWarning, match="Error at 1 point"):
        run(line(simulate), timeout=2 if ending == "hangs" else 60, catch=RuntimeError)
    assert len(started()) == 2
    until(lambda: not any(map(is_running, started())), 20)


def test_loading_the_function_is_not_charged_to_the_timeout():
    class SlowToLoad:
        def __reduce__(self):
            return time.sleep, (1.2,)

    assert len(run(line(lambda x, model=SlowToLoad(): None), timeout=1).x) == 3  # noqa: B008


@pytest.mark.parametrize("timeout", [0, -1, "30", np.nan, True])
def test_a_timeout_is_a_number_above_0(timeout):
    with pytest.raises(ValueError, match="timeout must be"):
        run(line(), timeout=timeout)


def test_a_timeout_is_refused_where_a_call_cannot_be_ended(monkeypatch):
    with joblib.parallel_config(backend="threading"), pytest.raises(ValueError, match="timeout cannot work on"):
        run(line(), timeout=1, workers=2)
    monkeypatch.setattr(sys, "platform", "emscripten")
    with pytest.raises(ValueError, match="timeout cannot work in a browser"):
        run(line(), timeout=1)


def test_an_interruption_names_the_point_in_flight(bowls):
    with pytest.raises(KeyboardInterrupt) as caught:
        pl.emrp(bowls.until(1).problem(), start=[[0, 0, 0], [1 / 3, 1, 2]])
    assert "These points were being evaluated:\n[[0.3333333333333333," in "\n".join(caught.value.__notes__)


def test_an_exception_between_calls_names_no_point():
    with pytest.raises(ZeroDivisionError) as caught:
        run(line(), workers=2, callback=lambda now: 1 / 0)
    assert "being evaluated" not in "".join(caught.value.__notes__)


@pytest.mark.parametrize("in_a_study", [False, True])
def test_the_stop_button_ends_the_workers_and_names_what_they_were_at(started, in_a_study):
    """`interrupt_main` wakes no wait, and nor does Jupyter's stop button on Windows, which uses it."""
    problem = line(lambda x: x[0] > 0.25 and (Path(f"pids/{os.getpid()}").touch(), time.sleep(300)))

    def start():
        if in_a_study:
            pl.study([pl.emrp], problem, range(3), workers=2, start=START, progress=False)
        run(problem, workers=2)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=lambda: (until(lambda: len(started()) == 2), _thread.interrupt_main())).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        start()
    signal.signal(signal.SIGINT, usual)
    named = "seed 0.\nThe study was running emrp on problem, seed 1." if in_a_study else ":\n[[0.5 ],\n [0.75]]"
    assert named in "\n".join(caught.value.__notes__)
    assert not any(map(is_running, started()))


SCRIPT = """
import os, pathlib, subprocess, sys, functools, paretolib as pl

def simulate(x):
    if "again" not in sys.argv:
        for pid in (os.getpid(), subprocess.Popen(["sleep", "300"]).pid):
            pathlib.Path(f"pids/{pid}").touch()
        sum(range(10**15))  # never lets another thread run
    return x[0], -x[0]

problem = pl.Problem(simulate, [0], [1], maximize=False)
study = functools.partial(pl.study, [pl.emrp], problem, range(2), workers=2, journal="runs", max_evaluations=3)
"""


@posix
@pytest.mark.parametrize(
    ("call", "ending"),
    [
        ("pl.emrp(problem, workers=2, max_evaluations=3, journal='run.csv')", "SIGTERM"),
        ("assert not any(study().error)", "SIGKILL"),
        ("assert not any(study(timeout=300).error)", "SIGKILL"),  # each of its workers has one of its own
    ],
)
def test_workers_and_their_simulators_end_with_their_parent(started, call, ending):
    Path("script.py").write_text(SCRIPT + call)
    with subprocess.Popen([sys.executable, "script.py"]) as parent:
        try:
            until(lambda: len(started()) == 4)
            family = [process.pid for process in psutil.Process(parent.pid).children(recursive=True)]
        finally:
            parent.send_signal(getattr(signal, ending))
    until(lambda: not any(map(is_running, family)), 20)
    subprocess.run([sys.executable, "script.py", "again"], check=True, timeout=120)


def test_a_script_ends_at_once_and_its_workers_close_their_files(tmp_path):
    (tmp_path / "model.py").write_text(
        "log = open('log', 'a')\ndef f(x):\n    print(x, file=log)\n    print('called')\n    return x[0], -x[0]"
    )
    script = "import model, paretolib as pl\nfor f in (lambda x: (x[0], -x[0]), model.f):\n"
    script += "    pl.emrp(pl.Problem(f, [0], [1], maximize=True), workers=2, max_evaluations=6)"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.stdout.count("called"), done.stderr) == (6, "")
    assert len((tmp_path / "log").read_text().splitlines()) == 6


@pytest.mark.system
@pytest.mark.parametrize(
    ("leftover", "seconds"),
    [
        ("joblib.Parallel(2)([joblib.delayed(abs)(1)])", 300),
        ("sys.pool = futures.ProcessPoolExecutor(1); sys.pool.submit(abs, 1).result()", 300),
        ("threading.Timer(300, print).start()", 0.1),
    ],
)
def test_a_pool_or_thread_that_the_function_leaves_does_not_hold_a_script_up(leftover, seconds):
    """A pool is ended at once, and a thread when the worker's time to leave is up."""
    script = f"""
import sys, joblib, threading, paretolib as pl
from concurrent import futures
def f(x):
    sys.modules["paretolib.extras.workers.processes"].LEAVING_SECONDS = {seconds}
    {leftover}
    return x[0], -x[0]
pl.emrp(pl.Problem(f, [0], [1], maximize=True), timeout=100, max_evaluations=1)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")


def test_an_idle_workers_death_ends_no_run(started):
    def kill_the_workers(now):
        for pid in filter(is_running, started()):
            psutil.Process(pid).kill()

    problem = line(lambda x: Path(f"pids/{os.getpid()}").touch())
    assert run(problem, workers=2, max_evaluations=9, callback=kill_the_workers).evaluations == 9
    assert len(started()) > 2
    assert len(run(problem, workers=2).x) == 3


class Loads:
    """Stands for `function(argument)` once it has been unpickled."""

    def __init__(self, function, argument):
        self.recipe = function, (argument,)

    def __reduce__(self):
        return self.recipe


@pytest.mark.parametrize(
    ("part", "error", "cause"),
    [
        (threading.Lock(), pickle.PicklingError, "cannot be sent to a worker: cannot pickle '_thread.lock'"),
        (Loads(__import__, "only_at_home"), pickle.UnpicklingError, "cannot load .*No module named 'only_at_home'"),
    ],
)
def test_a_function_that_cannot_travel_is_an_error_whatever_catch_says(backend, tmp_path, part, error, cause):
    problem, journal = line(lambda x: part), tmp_path / "run.csv"
    with pytest.raises(error, match=f"{cause}.*workers=1"):
        run(problem, workers=2, catch=Exception, journal=journal)
    assert not journal.exists() or "Error" not in journal.read_text()
    with pytest.raises(error, match=cause):
        pl.study([pl.emrp], problem, range(2), workers=2, progress=False)


def test_a_function_that_kills_the_worker_that_loads_it_is_an_error():
    part = Loads(os._exit, 3)
    with pytest.raises(pickle.UnpicklingError, match="cannot load the function: it died with exit code 3"):
        run(line(lambda x: part), workers=2, catch=Exception)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no CPU affinity")
def test_no_number_of_workers_means_the_cores_that_this_process_may_use():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    try:
        assert new_run("any", line(), {"workers": None}).workers == 1
    finally:
        os.sched_setaffinity(0, cores)
