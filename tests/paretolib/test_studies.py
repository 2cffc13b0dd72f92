import importlib
import os
import subprocess
import sys
import textwrap
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook
from scipy import stats

import paretolib as pl
from companion import toys
from paretolib import _progress
from paretolib.extras.changes.fingerprints import fingerprint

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


@pytest.mark.slow
def test_the_number_of_workers_changes_nothing():
    def adaptive(problem, seed, max_evaluations):
        return pl.adaptive_emrp(problem, seed=seed, max_evaluations=30)

    methods = [pl.emrp, pl.ws_pso, adaptive]
    assert fronts(study(methods, PROBLEMS, range(2), workers=2)) == fronts(study(methods, PROBLEMS, range(2)))


@pytest.mark.slow
def test_minus_one_worker_means_every_core():
    assert fronts(study([pl.eorp], PROBLEMS, [1], workers=-1)) == fronts(study([pl.eorp], PROBLEMS, [1]))
    with pytest.raises(ValueError, match="workers must be a whole number"):
        study([pl.eorp], PROBLEMS, [1], workers=-2)


@pytest.mark.slow
@pytest.mark.system
def test_the_same_call_runs_on_a_dask_cluster(dask):
    from distributed import get_worker

    def on_the_cluster(problem, **options):
        get_worker()  # raises anywhere else
        return os._exit(1) if options["seed"] == 9 else pl.emrp(problem, **options)

    table = study({"emrp": on_the_cluster}, PROBLEMS, range(3), workers=None)
    with pytest.warns(RuntimeWarning, match="1 of 3 runs failed.*seed 9.*process died"):
        study({"emrp": on_the_cluster}, PROBLEMS[4], [0, 9, 1], workers=None)
    assert fronts(table) == fronts(study([pl.emrp], PROBLEMS, range(3)))


@pytest.mark.parametrize(
    ("fail", "workers", "reason"),
    [
        (lambda: 1 / 0, 1, "ZeroDivisionError"),
        pytest.param(lambda: os._exit(1), 2, "process died", marks=pytest.mark.slow),
    ],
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
    assert count() == 1  # made again, and the old library's runs are gone


FIRST_PROBE = np.random.default_rng(0).random()  # of a problem on [0, 1]


def reading(file, fault):
    """A problem that reads a price from the file, unless `fault(x)` raises, or is true."""
    return pl.Problem(lambda x: None if fault(x[0]) else (x[0], float(file.read_text())), [0], [1], maximize=True)


@pytest.mark.filterwarnings("ignore:EORP got")
@pytest.mark.parametrize(
    ("fault", "workers", "method"),
    [
        pytest.param(lambda x: x == FIRST_PROBE and 1 / 0, 1, pl.eorp, id="raises at one"),
        pytest.param(lambda x: x < 0.7 and 1 / 0, 1, pl.eorp, id="raises at the first three"),
        pytest.param(lambda x: x < 0.7, 1, pl.eorp, id="has no value at the first three"),
        *(
            pytest.param(lambda x, end=end: x == FIRST_PROBE and end(), workers, method, marks=pytest.mark.slow, id=id)
            for id, end, workers, method in [
                ("crashes", lambda: os._exit(1), 2, pl.eorp),
                ("crashes, and the run has the workers", lambda: os._exit(1), 1, partial(pl.eorp, workers=2)),
                ("hangs", lambda: time.sleep(999), 1, partial(pl.eorp, timeout=0.5)),
            ]
        ),
    ],
)
def test_a_probe_that_fails_neither_ends_the_study_nor_hides_a_changed_file(tmp_path, fault, workers, method):
    def with_price(price):
        (tmp_path / "price").write_text(str(price))
        options = {"cache": tmp_path / "cache", "catch": ZeroDivisionError, "workers": workers, "max_evaluations": 20}
        result = study([method], reading(tmp_path / "price", fault), [1], **options).result[0]
        return result.objectives[0, 1], result.seconds

    first = with_price(1)
    assert (first[0], with_price(1), with_price(2)[0]) == (1, first, 2)


@pytest.mark.filterwarnings("ignore:EORP got")
def test_a_problem_that_fails_at_every_probe_is_not_cached(tmp_path):
    problem = reading(tmp_path / "price", lambda x: x < 0.95)
    for price in (1, 2):
        (tmp_path / "price").write_text(str(price))
        with pytest.warns(RuntimeWarning, match="cannot add to its cache: problem fails at all 20 points"):
            assert study([pl.eorp], problem, [1], cache=tmp_path / "cache").result[0].objectives[0, 1] == price


def test_the_cache_sees_the_users_seeds_and_not_numpys_own(tmp_path):
    def seconds(seed):
        np.random.seed()  # noqa: NPY002
        shape, rng = stats.norm(), np.random.default_rng(seed)
        problem = pl.Problem(lambda x: (x[0], shape.sf(x[0]) if rng else 0), [0], [1], maximize=True)
        return study([pl.eorp], problem, [1], cache=tmp_path, max_evaluations=5).seconds[0]

    assert seconds(1) == seconds(1) != seconds(2)


def test_what_cannot_be_fingerprinted_is_not_cached(tmp_path):
    lock = threading.Lock()
    problem = pl.Problem(lambda x: (x[0], lock.locked()), [0], [1], maximize=True)
    with pytest.raises(ValueError, match="cannot tell whether"):
        study([pl.eorp], problem, [1], cache=tmp_path)


def test_an_annotated_class_has_a_fingerprint_on_python_3_14_too():
    def model(gain):
        class Model:
            factor: float = gain

        namespace = vars(Model)  # from 3.14 on, a class has such a function, which holds what cannot be pickled
        Model.__annotate_func__ = lambda format: namespace
        return Model()

    assert fingerprint(model(1)) == fingerprint(model(1)) != fingerprint(model(2))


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
    def hashed(source):
        module = type(sys)("model")
        module.__file__ = str(tmp_path / "model.py")
        monkeypatch.setitem(sys.modules, "model", module)
        exec(source, vars(module))
        return fingerprint(pl.Problem(lambda x: module.Model()(x), [0], [1], maximize=True))

    assert hashed(MODEL) == hashed("\n\n" + MODEL)
    assert hashed(MODEL) != hashed(MODEL.replace(edit, f"{edit}1"))


@pytest.mark.slow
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


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a module of the user's, whose name starts with `mine`."""

    def write(name, source):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(source)
        importlib.invalidate_caches()

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    yield write
    forget()


def forget():
    for name in [name for name in sys.modules if name.startswith("mine")]:
        del sys.modules[name]


def height(notebook, folder, **options):
    """Study the function `top` that a notebook defines. Only a corner uses it, which the cache's probes miss."""
    scope = {"__name__": "__main__"}
    exec(f"{notebook}\ndef f(x): return x[0], top() if x[0] > 0.99 else 0", scope)
    problem = pl.Problem(scope["f"], [0], [1], maximize=True)
    result = study([pl.emrp], problem, [1], cache=folder / "cache", max_evaluations=200, **options).result[0]
    return result.objectives[-1, 1], result.seconds


NOTEBOOKS = {
    "a module": "import mine\ndef top(): return mine.value()",
    "a function": "from mine import value as top",
    "a namespace package": "import mine_space.part\ndef top(): return mine_space.part.value()",
    "a module as an argument": "import mine, functools\ntop = functools.partial(lambda module: module.value(), mine)",
    "an import inside": "def top():\n    from mine_space import part\n    return part.value()",
    "an import by name": "import importlib\ndef top(): return importlib.import_module('mi' + 'ne').value()",
}


@pytest.mark.parametrize(
    ("use", "workers"),
    [
        *((use, 1) for use in NOTEBOOKS),
        *(pytest.param(use, 2, marks=pytest.mark.slow) for use in ("a function", "an import inside")),
    ],
)
def test_a_run_is_reused_until_a_module_is_edited(write, tmp_path, use, workers):
    for value in (1, 2):
        for name in ("mine.py", "mine_space/part.py"):
            write(name, f"import threading\nUNUSED = threading.Lock()\ndef value(): return {value}")
        forget()
        first = height(NOTEBOOKS[use], tmp_path, workers=workers)
        forget()
        assert first[0] == value
        assert height(NOTEBOOKS[use], tmp_path, workers=workers) == first
        assert len(list((tmp_path / "cache").iterdir())) == 1


@pytest.mark.slow
def test_a_module_that_only_a_runs_own_worker_imports_counts_too(write, tmp_path):
    for value in (1, 2):
        write("mine.py", f"def value(): return {value}")
        assert height("def top():\n    import mine\n    return mine.value()", tmp_path, timeout=60)[0] == value


@pytest.mark.parametrize(
    "notebook",
    [
        "def top(): return {}",
        "VALUE = {}\ndef top(): return VALUE",
        "def top(): return top.value\ntop.value = {}",
        "class Model:\n    def top(self): return {}\ntop = Model().top",
        "import mine\nmine.VALUE = {}\ndef top(module=mine): return getattr(module, 'VALUE')",
        "import mine\nmine.VALUE = {}\ndef top():\n    import mine as inside\n    return inside.VALUE",
    ],
)
def test_a_change_that_is_in_no_file_misses_the_cache(write, tmp_path, notebook):
    write("mine.py", "VALUE = 0")
    first, second, again = (height(notebook.format(value), tmp_path) for value in (1, 2, 1))
    assert (first[0], second[0], again) == (1, 2, first)


def test_a_run_of_a_module_that_was_edited_but_not_reloaded_is_not_taken_for_the_new_code(write, tmp_path):
    write("mine.py", "def value(): return 1")
    module = importlib.import_module("mine")
    write("mine.py", "def value(): return 2")
    assert height(NOTEBOOKS["a module"], tmp_path)[0] == 1
    importlib.reload(module)
    assert height(NOTEBOOKS["a module"], tmp_path)[0] == 2


def test_a_module_that_is_edited_during_a_run_is_run_again(write, tmp_path):
    edit = "import pathlib, time\ntime.sleep(0.05)\npathlib.Path(__file__).write_text('def value(): return 2')"
    write("mine.py", f"{edit}\ndef value(): return 1")
    assert height(NOTEBOOKS["an import by name"], tmp_path)[0] == 1
    forget()
    assert height(NOTEBOOKS["an import by name"], tmp_path)[0] == 2


def test_the_cache_deletes_only_its_own_leftovers(tmp_path):
    others = ["notes.part", "data.npz", f"{'a' * 32}.npz", f"{'b' * 32}.npz", f"{'c' * 32}.part"]
    for name in [*others, f"{'d' * 32}.123.part"]:
        (tmp_path / name).write_text("text")
    np.savez(tmp_path / others[2], outline="of a coast")
    np.savez(tmp_path / f"{'e' * 32}.npz", outline='{"record": "Result", "method": "of an older library"}')
    study([pl.eorp], PROBLEMS[4], [1], cache=tmp_path)
    left = {file.name for file in tmp_path.iterdir()}
    assert left > set(others)
    assert len(left) == len(others) + 1


def test_a_cache_in_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    study([pl.eorp], PROBLEMS[4], [1], cache="~/runs")
    (file,) = (tmp_path / "runs").iterdir()
    with pytest.raises(ValueError, match="cache must be a folder"):
        study([pl.eorp], PROBLEMS[4], [1], cache=file)


def test_a_read_only_cache_is_read_and_does_not_stop_the_study(tmp_path, monkeypatch):
    def refuse_to_write(path, mode="r", **options):  # permissions would not stop root
        if "w" in mode:
            raise PermissionError("read-only")
        return open(path, mode, **options)

    first = study([pl.eorp], PROBLEMS[4], [0], cache=tmp_path)
    monkeypatch.setattr(Path, "open", refuse_to_write)
    with pytest.warns(RuntimeWarning, match="cannot add to its cache: read-only") as caught:
        table = study([pl.eorp], PROBLEMS[4], range(3), cache=tmp_path)
    assert (len(caught), table.seconds[0], table.error.tolist()) == (1, first.seconds[0], [""] * 3)


def test_labels_stay_text_in_a_spreadsheet(tmp_path):
    study({"=1+1": pl.eorp}, {"@home": PROBLEMS[4], -4: PROBLEMS[4]}, [1]).to_excel(tmp_path / "runs.xlsx", index=False)
    rows = load_workbook(tmp_path / "runs.xlsx").active.iter_rows(min_row=2, max_col=2, values_only=True)
    assert list(rows) == [("'=1+1", "'@home"), ("'=1+1", -4)]


@pytest.mark.parametrize(("pause", "counts"), [(3600, [0, 2]), (0, [0, 1, 2, 2])])
def test_progress_in_a_log_file_is_plain_lines(capsys, monkeypatch, pause, counts):
    monkeypatch.setattr(_progress, "SECONDS_BETWEEN_LINES", pause)
    study([pl.eorp], PROBLEMS[4], range(2), progress=True)
    lines = capsys.readouterr().err.splitlines()
    assert [line.split(" after ")[0] for line in lines] == [f"study: {count} of 2 runs" for count in counts]


def test_each_run_gets_a_journal_of_its_own(tmp_path):
    def solver(problem, journal, **options):
        journal.touch(exist_ok=False)
        return pl.eorp(problem, **options)

    study({"a/b": solver}, PROBLEMS[4], range(2), journal=tmp_path / "journals")
    assert sorted(os.listdir(tmp_path / "journals")) == [f"a%2Fb, problem, seed {seed}.csv" for seed in range(2)]
    with pytest.raises(ValueError, match="would share one journal"):
        study([partial(solver, journal="run.csv")], PROBLEMS[4], range(2))
    with pytest.raises(ValueError, match="must be a folder"):
        study([solver], PROBLEMS[4], range(2), journal=tmp_path / "run.csv")
    with pytest.raises(ValueError, match="by more than case"):
        study({"a": solver, "A": solver}, PROBLEMS[4], [1], journal=tmp_path)
