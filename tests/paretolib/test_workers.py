"""The pool behind `study` and `workers=`, on each kind of backend."""

import importlib
import os
import sys
import time

import joblib
import pytest

from paretolib.running.workers.messages import Died
from paretolib.running.workers.pool import pool


def answers(function, items, workers=2):
    with pool(workers) as run:
        return [answer for _, answer in sorted(run(function, items))]


def test_an_item_that_kills_its_worker_fails_alone(backend):
    found = answers(lambda item: os._exit(1) if item == 1 else time.sleep(0.2) or item, range(5))
    assert isinstance(found.pop(1), Died)
    assert found == [0, 2, 3, 4]


@pytest.fixture
def importable(tmp_path, monkeypatch):
    (tmp_path / "edited_space").mkdir()
    monkeypatch.syspath_prepend(tmp_path)


def test_an_edited_module_is_never_run_as_it_was(importable, backend, tmp_path):
    def value(_):
        return importlib.import_module("edited_space.part").VALUE

    for edit in (1, 22):
        (tmp_path / "edited_space/part.py").write_text(f"VALUE = {edit}")
        assert answers(value, range(4)) == [edit] * 4


def test_an_exception_comes_through_without_waiting_for_the_others():
    with pytest.raises(ZeroDivisionError):
        answers(lambda seconds: time.sleep(seconds) or 1 / seconds, [3600, 0])


def test_a_pool_keeps_its_processes_from_call_to_call():
    with pool(2) as run:
        pids = {pid for _ in range(3) for _, pid in run(lambda _: os.getpid(), range(4))}
    assert len(pids - {os.getpid()}) == 2


def test_processes_without_the_users_modules_serve_again_until_the_folder_changes(tmp_path, monkeypatch):
    first, second = (set(answers(lambda _: os.getpid(), range(2))) for _ in range(2))
    assert first == second
    monkeypatch.chdir(tmp_path)
    assert answers(lambda _: os.getcwd(), range(2)) == [os.getcwd()] * 2


def test_threads_run_in_this_process():
    seen = []
    with joblib.parallel_config(backend="threading"):
        assert answers(lambda item: seen.append(item) or -item, range(3)) == [0, -1, -2]
    assert sorted(seen) == [0, 1, 2]


def test_a_browser_has_one_process_and_needs_no_joblib(monkeypatch):
    monkeypatch.setattr(sys, "platform", "emscripten")
    monkeypatch.setitem(sys.modules, "joblib", None)
    assert answers(lambda _: os.getpid(), range(2), workers=4) == [os.getpid()] * 2
