"""Ways in which workers could give a point the wrong values in silence: through files, state or the working folder."""

import importlib
import os
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import paretolib as pl

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]

study = partial(pl.study, progress=False, max_evaluations=6)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def after(action, value=lambda x: -x[0]):
    """A problem whose function acts first. It waits until two workers take part, however slowly they start."""
    meeting = tempfile.mkdtemp(dir=os.getcwd())

    def function(x):
        Path(meeting, str(os.getpid())).touch()
        while len(os.listdir(meeting)) < 2:
            time.sleep(0.01)
        action(x)
        time.sleep(0.02)
        return x[0], value(x)

    return pl.Problem(function, [0], [1], maximize=False)


def run(problem, **options):
    return pl.emrp(problem, **{"seed": 1, "max_evaluations": 12, "workers": 2, **options})


def test_two_workers_that_overwrite_one_file_get_one_warning_in_each_run(backend):
    for _ in range(2):
        with pytest.warns(RuntimeWarning, match=r"overwrite the same file, .*in\.npy.*TemporaryDirectory") as caught:
            run(after(lambda x: np.save("in.npy", x)))
        assert len(caught) == 1


def test_a_shared_file_is_seen_though_each_call_deletes_it():
    with pytest.warns(RuntimeWarning, match="deck.txt"):
        run(after(lambda x: (Path("deck.txt").write_text(str(x)), Path("deck.txt").unlink(missing_ok=True))))


@pytest.mark.parametrize("timeout", [None, 60])
def test_the_runs_of_a_study_that_overwrite_one_file_are_seen(timeout):
    # Several runs each, since one that ends just as the other worker has emptied the file takes it for a lock file.
    with pytest.warns(RuntimeWarning, match=r"in\.npy"):
        study([pl.emrp], after(lambda x: np.save("in.npy", x)), range(6), workers=2, timeout=timeout)


def test_harmless_writing_raises_no_alarm(tmp_path, monkeypatch):
    (tmp_path / "compiled_once.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    set_up = []

    def write(x):
        sys.dont_write_bytecode = False
        __import__("compiled_once")
        if not set_up:
            set_up.append(Path("cache.json").write_text("{}"))
        with open("log.txt", "a") as log, open(os.devnull, "w") as nowhere, open("lock", "w"):
            print(x, file=log)
            print(x, file=nowhere)
        with tempfile.TemporaryDirectory() as folder:
            np.save(Path(folder, "in.npy"), x)
        np.save(f"point {x[0]}.npy", x)
        np.save(f"worker {os.getpid()}.npy", x)

    assert run(after(write), start=[[0.1], [0.2], *[[0.5]] * 10]).evaluations == 12
    assert (tmp_path / "__pycache__").is_dir()


@pytest.mark.parametrize("kind", ["NamedTemporaryFile", "TemporaryFile"])
@pytest.mark.parametrize("folder", [None, "."])
def test_temporary_files_raise_no_alarm(kind, folder):
    def write(x):
        with getattr(tempfile, kind)(dir=folder) as file:
            np.save(file, x)

    assert run(after(write)).evaluations == 12


@pytest.fixture
def settings(tmp_path, monkeypatch, request):
    """A module of the user's, imported a minute ago."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", not getattr(request, "param", True))
    Path("my_settings.py").write_text("PRICE = 1")
    module = importlib.import_module("my_settings")
    for file in filter(os.path.exists, [module.__file__, module.__cached__]):
        os.utime(file, (time.time() - 60,) * 2)
    yield module
    del sys.modules["my_settings"]


def priced(settings):
    copy = settings.PRICE  # as `from my_settings import PRICE` makes one
    return pl.Problem(lambda x: (copy, settings.PRICE), [0], [1], maximize=True)


def test_a_module_that_was_edited_since_its_import_gets_a_warning_until_it_is_reloaded(settings):
    Path("my_settings.py").write_text("PRICE = 22")
    with pytest.warns(RuntimeWarning, match="module my_settings was edited after it was imported") as caught:
        assert run(priced(settings)).objectives.tolist() == [[1, 22]]
    assert len(caught) == 1
    with pytest.warns(RuntimeWarning, match="my_settings was edited"):
        study([pl.emrp], priced(settings), [1], workers=2)
    run(after(lambda x: None))  # which does not use the module
    assert run(priced(importlib.reload(settings))).objectives.tolist() == [[22, 22]]


@pytest.mark.parametrize("settings", [False], indirect=True, ids=["with no compiled copy"])
def test_a_module_that_is_edited_during_a_run_gets_a_warning_from_the_next_new_worker(settings):
    def function(x):
        if x[0] == 0.5:
            Path("my_settings.py").write_text("PRICE = 22")
            os._exit(1)
        return x[0], settings.PRICE

    problem = pl.Problem(function, [0], [1], maximize=True)
    with pytest.raises(RuntimeWarning, match="my_settings was edited") as caught:
        run(problem, start=[[0.25], [0.5], [0.75]], workers=1, timeout=60, catch=RuntimeError)
    assert caught.value.result.objectives.tolist() == [[0.25, 1]]


def test_one_worker_and_its_successor_may_overwrite_one_file():
    def function(x):
        np.save("in.npy", x)
        return os._exit(1) if x[0] == 0.5 else (x[0], -x[0])

    start = [[0.1], [0.2], [0.5], [0.7], [0.8]]
    problem = pl.Problem(function, [0], [1], maximize=False)
    with pytest.warns(RuntimeWarning, match="RuntimeError at 1 point") as caught:
        run(problem, start=start, max_evaluations=5, workers=1, timeout=60, catch=RuntimeError)
    assert len(caught) == 1


def test_each_worker_loads_the_function_once_and_it_keeps_its_state(backend, tmp_path):
    class Noise:
        def __init__(self):
            self.rng = np.random.default_rng(0)

        def __setstate__(self, state):
            vars(self).update(state)
            with open(tmp_path / "loads", "a") as file:
                print(os.getpid(), file=file)

        def __call__(self, x):
            return self.rng.random()

    problem = after(lambda x: None, Noise())
    for number in (1, 2):  # the second run starts from a fresh copy
        run(problem, max_evaluations=20, draws=5, journal=f"{number}.csv")
        draws = np.loadtxt(f"{number}.csv", delimiter=",", skiprows=1, usecols=2)
        assert len(set(draws)) >= 10
        assert set(draws) <= set(np.random.default_rng(0).random(20))
        assert len((tmp_path / "loads").read_text().split()) == 2 * number


@pytest.fixture
def wanderer(tmp_path):
    """Its function reads a price from the working folder at its first call, and then leaves for another."""
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "price").write_text("1")
    (tmp_path / "elsewhere/price").write_text("100")

    def problem():
        price = []

        def function(x):
            price.append(float(Path("price").read_text()))
            os.chdir(tmp_path / "elsewhere")
            return price[0], x[0]

        return pl.Problem(function, [0], [1], maximize=False)

    return problem


@pytest.mark.parametrize("workers", [1, 2])
def test_each_run_starts_in_the_callers_folder(backend, wanderer, workers, tmp_path):
    assert [run(wanderer(), workers=workers).objectives[0, 0] for _ in range(2)] == [1, 1]
    assert Path.cwd() == tmp_path


@pytest.mark.parametrize("workers", [1, 2])
def test_each_run_of_a_study_starts_in_the_callers_folder(wanderer, workers, tmp_path):
    table = study([pl.emrp], {number: wanderer() for number in range(5)}, [1], workers=workers)
    assert [result.objectives[0, 0] for result in table.result] == [1] * 5
    study([pl.emrp], wanderer(), [1], workers=workers, cache="cache")
    assert len(os.listdir(tmp_path / "cache")) == 1


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot delete a working folder")
def test_a_run_needs_no_working_folder(tmp_path, bowls):
    tmp_path.rmdir()
    assert run(bowls.problem(), workers=1).evaluations == 12
