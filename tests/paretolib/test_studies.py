import os
import subprocess
import sys
import textwrap
import threading
from functools import partial

import joblib
import numpy as np
import pytest

import paretolib as pl
from companion import toys
from paretolib import _cache

PROBLEMS = {"hills": toys.two_hills().problem, 4: pl.ocdma.paper_network(4).problem()}
study = partial(pl.study, progress=False, workers=1, max_evaluations=600)


def fronts(table):
    return [(run.method, run.problem, run.seed, run.result.x.tolist()) for run in table.itertuples()]


def test_a_row_for_each_run_with_its_front():
    table = study([pl.eorp, pl.ws_hc], PROBLEMS, range(2))
    assert len(table) == 8
    last = table.iloc[-1]
    direct = pl.ws_hc(PROBLEMS[4], seed=1, max_evaluations=600)
    assert (last.method, last.problem, last.seed, last.evaluations) == ("ws_hc", 4, 1, direct.evaluations)
    assert np.array_equal(last.result.objectives, direct.objectives)


def test_the_number_of_workers_changes_nothing():
    methods = [pl.emrp, pl.ws_pso, pl.adaptive_emrp]
    assert fronts(study(methods, PROBLEMS, range(2), workers=2)) == fronts(study(methods, PROBLEMS, range(2)))


@pytest.mark.system
def test_the_same_call_runs_on_a_dask_cluster():
    from distributed import Client, get_worker

    def on_the_cluster(problem, **options):
        get_worker()  # raises anywhere else
        return pl.emrp(problem, **options)

    cluster = Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, joblib.parallel_config(backend="dask"):
        table = study({"emrp": on_the_cluster}, PROBLEMS, range(3), workers=None)
    assert fronts(table) == fronts(study([pl.emrp], PROBLEMS, range(3)))


@pytest.mark.parametrize(
    ("fail", "workers", "reason"), [(lambda: 1 / 0, 1, "ZeroDivisionError"), (lambda: os._exit(1), 2, "process died")]
)
def test_one_failed_run_is_reported_and_loses_no_other(fail, workers, reason):
    def fragile(problem, seed, **options):
        return fail() if seed == 1 else pl.eorp(problem, seed=seed, **options)

    with pytest.warns(RuntimeWarning, match=f"1 of 3 runs failed.*seed 1.*{reason}"):
        table = study([fragile], PROBLEMS[4], range(3), workers=workers)
    assert table.status.tolist() == ["budget", "failed", "budget"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([pl.eorp], PROBLEMS, 30), "seeds must list"),
        (([pl.eorp], PROBLEMS, []), "at least one"),
        ((["eorp"], PROBLEMS, [1]), "solver functions"),
        (([pl.eorp, partial(pl.eorp, k_max=3)], PROBLEMS, [1]), "same name"),
        (([pl.eorp], pl.ocdma.paper_network(4), [1]), "must be a Problem"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        study(*arguments)


def test_a_cached_result_comes_back_whole(tmp_path):
    first, again = (study([pl.ws_hc], PROBLEMS[4], [1], cache=tmp_path, history=True).result[0] for _ in range(2))
    assert (again.seconds, repr(again), again.names) == (first.seconds, repr(first), first.names)
    assert np.array_equal(again.sweep.x, first.sweep.x)
    assert np.array_equal(again.history[-1].x, first.history[-1].x)


def test_a_damaged_cache_file_is_computed_again(tmp_path):
    first = study([pl.eorp], PROBLEMS[4], [1], cache=tmp_path)
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:200])
    assert fronts(study([pl.eorp], PROBLEMS[4], [1], cache=tmp_path)) == fronts(first)


def test_a_change_of_options_network_or_library_misses_the_cache(tmp_path, monkeypatch):
    def count(method=pl.eorp, problem=PROBLEMS[4], **options):
        study([method], problem, [1], cache=tmp_path / "cache", **options)
        return len(list((tmp_path / "cache").iterdir()))

    assert (count(), count(problem=pl.ocdma.paper_network(4).problem())) == (1, 1)
    assert (count(k_max=3), count(partial(pl.eorp, radius=0.3))) == (2, 3)
    assert count(problem=pl.ocdma.paper_network(4, sinr_target_db=18).problem()) == 4
    read = type(tmp_path).read_bytes
    monkeypatch.setattr(type(tmp_path), "read_bytes", lambda path: read(path) + b"#" * (path.name == "sampling.py"))
    assert count() == 5


def test_what_cannot_be_fingerprinted_is_not_cached(tmp_path):
    lock = threading.Lock()
    problem = pl.Problem(lambda x: (x[0], lock.locked()), [0], [1], maximize=True)
    with pytest.raises(ValueError, match="cannot tell whether"):
        study([pl.eorp], problem, [1], cache=tmp_path)


MODEL = """
import functools
EDGE = 0.999
TAGS = {"a", "b", "c"}
@functools.cache
def bonus():
    return 7.0
class Model:
    gain = 2.0
    @property
    def offset(self):
        return 3.0
    def __call__(self, x):
        return x[0], corner(x) * self.gain * self.offset * len(TAGS)
def corner(x, height=5.0):
    return height + bonus() if x[0] > EDGE else 0.0
"""


@pytest.mark.parametrize("edit", ["0.999", "7.0", "2.0", "3.0", "5.0"])
def test_an_edit_anywhere_in_the_users_code_changes_the_fingerprint(tmp_path, monkeypatch, edit):
    def fingerprint(source):
        module = type(sys)("model")
        module.__file__ = str(tmp_path / "model.py")
        monkeypatch.setitem(sys.modules, "model", module)
        exec(source, vars(module))
        return _cache.fingerprint(pl.Problem(lambda x: module.Model()(x), [0], [1], maximize=True))

    assert fingerprint(MODEL) == fingerprint("\n\n" + MODEL)
    assert fingerprint(MODEL) != fingerprint(MODEL.replace(edit, f"{edit}1"))


def test_a_killed_study_picks_up_at_its_first_unfinished_run(tmp_path):
    script = """
    import os, paretolib as pl
    def solver(problem, seed):
        print(seed, flush=True)
        if str(seed) == os.environ["DIE_AT"]:
            os._exit(9)
        return pl.eorp(problem, seed=seed, max_evaluations=100)
    problem = pl.Problem(Model(), [0], [1], maximize=True)
    print(len(pl.study([solver], problem, range(4), workers=1, cache="cache", progress=False)), "rows")
    """
    (tmp_path / "script.py").write_text(MODEL + textwrap.dedent(script))

    def printed(die_at):
        env = os.environ | {"DIE_AT": die_at}
        return subprocess.run(
            [sys.executable, "script.py"], cwd=tmp_path, env=env, capture_output=True, text=True
        ).stdout

    assert printed("2").split() == ["0", "1", "2"]
    assert printed("never").split() == ["2", "3", "4", "rows"]
