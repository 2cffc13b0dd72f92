"""The pool behind `study` and `workers=`, on each kind of backend."""

import importlib
import os
import sys
import time
import traceback

import joblib
import pytest

from paretolib.extras.workers.calls import Lost
from paretolib.extras.workers.pool import Pool

pytestmark = pytest.mark.slow


def answers(function, items, workers=2):
    pool = Pool(function, workers)
    with pool.working():
        return [answer for _, answer in sorted(pool.run(items))]


def test_an_item_that_kills_its_worker_fails_alone(backend):
    found = answers(lambda item: os._exit(1) if item == 1 else time.sleep(0.2) or item, range(5))
    assert isinstance(found.pop(1), Lost)
    assert found == [0, 2, 3, 4]


def test_an_edited_module_is_never_run_as_it_was(backend, tmp_path):
    def value(_):
        sys.path.append(str(tmp_path))
        return importlib.import_module("edited_space.part").VALUE

    (tmp_path / "edited_space").mkdir()
    for edit in (1, 22):
        (tmp_path / "edited_space/part.py").write_text(f"VALUE = {edit}")
        assert answers(value, range(4)) == [edit] * 4


def test_an_exception_comes_through_without_waiting_for_the_others():
    with pytest.raises(ZeroDivisionError):
        answers(lambda seconds: time.sleep(seconds) or 1 / seconds, [3600, 0])


def test_a_pool_keeps_its_processes_from_call_to_call():
    pool = Pool(lambda _: os.getpid(), 2)
    with pool.working():
        pids = {pid for _ in range(3) for _, pid in pool.run(range(4))}
    assert len(pids - {os.getpid()}) == 2


def test_processes_without_the_users_modules_serve_again():
    first, second = (set(answers(lambda _: os.getpid(), range(2))) for _ in range(2))
    assert first == second


def test_a_worker_that_serves_again_has_the_callers_environment(monkeypatch):
    answers(lambda _: os.environ.update(MESH="fine"), range(2))
    assert answers(lambda _: os.environ.get("MESH"), range(2)) == [None] * 2
    monkeypatch.setenv("MESH", "coarse")
    assert answers(lambda _: os.environ.get("MESH"), range(2)) == ["coarse"] * 2


def test_a_module_is_found_in_the_folder_that_a_notebook_has_gone_to(tmp_path, monkeypatch):
    (tmp_path / "next_door.py").write_text("VALUE = 7")
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    monkeypatch.chdir(tmp_path)
    assert answers(lambda _: importlib.import_module("next_door").VALUE, range(2)) == [7, 7]


def test_an_exception_brings_the_workers_traceback():
    def mesher(item):
        return 1 / item

    with pytest.raises(ZeroDivisionError) as caught:
        answers(mesher, range(2))
    assert "in mesher" in "".join(traceback.format_exception(caught.value))


def test_any_other_backend_of_joblib_gets_a_copy_of_the_function():
    class Elsewhere(joblib.parallel.ThreadingBackend):
        supports_sharedmem = False

    seen = []
    with joblib.parallel_config(backend=Elsewhere()):
        assert answers(lambda item: seen.append(item) or -item, range(5)) == [0, -1, -2, -3, -4]
    assert not seen


def test_joblibs_multiprocessing_backend_means_processes():
    with joblib.parallel_config(backend="multiprocessing"):
        assert os.getpid() not in answers(lambda _: os.getpid(), range(3))


def test_threads_run_in_this_process():
    seen = []
    with joblib.parallel_config(backend="threading"):
        assert answers(lambda item: seen.append(item) or -item, range(3)) == [0, -1, -2]
    assert sorted(seen) == [0, 1, 2]


def test_a_browser_has_one_process_and_needs_no_joblib(monkeypatch):
    monkeypatch.setattr(sys, "platform", "emscripten")
    monkeypatch.setitem(sys.modules, "joblib", None)
    assert answers(lambda _: os.getpid(), range(2), workers=4) == [os.getpid()] * 2
