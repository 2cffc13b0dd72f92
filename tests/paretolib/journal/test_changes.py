"""A journal whose functions have changed, or whose rows were edited."""

import importlib
import os
import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from paretolib.extras.changes import modules
from paretolib.extras.journal.file import Journal
from paretolib.extras.journal.lock import release

pytestmark = pytest.mark.filterwarnings("error:the functions have changed")

COUNTED = "calls = []\ndef f(x):\n    calls.append(x)\n    return x[0] * price(), 1 - x[0]\n"
CELLS = {
    "in the code": "def price(): return {}",
    "a global": "steel = {}\ndef price(): return steel",
    "a default": "def price(steel={}): return steel",
    "a closure": "price = (lambda steel: lambda: steel)({})",
    "a partial": "import functools\nprice = functools.partial(float, {})",
    "an array": "import numpy as np\nprices = np.full(99, {})\ndef price(): return prices[7]",
    "a table": "import pandas as pd\nprices = pd.DataFrame([[{}]])\ndef price(): return prices.iloc[0, 0]",
    "a dict with a counter": "p = dict(steel={}, n=0)\ndef price():\n    p['n'] += 1\n    return p['steel']",
    "a sparse matrix, which its first sum changes": """
import numpy as np, scipy.sparse
prices = scipy.sparse.csr_matrix(np.eye(3) * {})
def price(): return prices.sum()""",
    "an object that works its value out once": """
class Market:
    def __init__(self, steel): self.steel = steel
    def price(self):
        self.steel = float(self.steel)
        return self.steel
price = Market({}).price""",
    "a distribution, which holds NumPy's generator": """
import numpy as np, scipy.stats
np.random.seed()  # as a new process does
prices = scipy.stats.norm({})
def price(): return prices.mean()""",
    "a generator with no seed": "import random\nrng = random.Random()\ndef price(): return {} + rng.random()",
    "a property, whose attribute has a global's name": """
import time
steel = time.perf_counter()
class Market:
    steel = {}
    cost = property(lambda self: self.steel)
def price(market=Market()): return market.cost""",
    "a cached function": "import functools\n@functools.cache\ndef price(): return {}",
    "an object with a counter and a lock": """
import dataclasses, threading
@dataclasses.dataclass(slots=True)
class Market:
    steel: float
    asked: int = 0
    lock = threading.Lock()
    def price(self):
        with self.lock:
            self.asked += 1
        return self.steel
price = Market({}).price""",
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.csv"


def notebook(*cells):
    scope = {"__name__": "__main__"}
    for cell in cells:
        exec(cell, scope)
    return scope


def run(scope, path, budget=20, **options):
    problem = pl.Problem(scope["f"], [0], [1], maximize=False, constraints=scope.get("g"))
    return pl.emrp(problem, seed=1, max_evaluations=budget, journal=path, **options)


@pytest.mark.parametrize("cell", CELLS)
def test_a_changed_price_is_said_and_an_unchanged_one_costs_nothing(path, cell):
    scope = notebook(COUNTED, CELLS[cell].format(1))
    for budget in (20, 20, 30):
        run(scope, path, budget)
    assert len(scope["calls"]) == 30
    restarted = notebook("\n\n" + COUNTED, CELLS[cell].format(1))
    run(restarted, path, 30)
    assert not restarted["calls"]
    with pytest.warns(
        RuntimeWarning, match=r"have changed since journal .*run\.csv .*\(in objectives\.price"
    ) as caught:
        run(notebook(COUNTED, CELLS[cell].format(100)), path)
    assert caught[0].filename == __file__


def test_state_raises_no_alarm_though_the_function_is_called_between_runs(path):
    rare = "slow_calls = 0\ndef price():\n    global slow_calls\n    slow_calls += len(calls) % 9 == 0\n    return 1"
    scope = notebook(COUNTED, rare)
    for budget in (20, 30, 40):
        run(scope, path, budget)
        run(scope, None)
    assert len(scope["calls"]) == 100


@pytest.mark.parametrize("rows", [1, 15])
def test_a_matrix_that_changes_as_it_is_used_is_checked_after_a_kill_too(path, monkeypatch, rows):
    cell = CELLS["a sparse matrix, which its first sum changes"]
    scope = notebook(COUNTED, cell.format(1))
    with monkeypatch.context() as killed:  # so the run never reaches the end, where it would save its notes
        killed.setattr(Journal, "__exit__", lambda journal, *_: release(journal._file))
        run(scope, path, rows)
    run(scope, path, rows)
    scope = notebook(COUNTED, cell.format(1))
    run(scope, path, rows)
    scope["prices"].data[0] = 100
    with pytest.warns(RuntimeWarning, match=r"\(in objectives.price.prices\)"):
        run(scope, path)


def test_a_changed_constraint_is_named_until_the_user_vouches_for_the_rows(path):
    def limited(limit, budget):
        run(notebook(COUNTED, f"price = lambda: 1\nlimit = {limit}\ng = lambda x: x[0] - limit"), path, budget)

    limited(0.5, 20)
    for limit in (0.9, 0.9, 0.5):  # once rows of both are in the journal, neither limit fits them all
        with pytest.warns(RuntimeWarning, match=r"\(in constraints.limit\).*delete run.csv.notes.json"):
            limited(limit, 30)
    path.with_name("run.csv.notes.json").unlink()
    limited(0.9, 40)
    path.unlink()
    limited(0.7, 20)


def test_a_changed_network_is_said(path):
    def solve(**values):
        pl.eorp(pl.ocdma.paper_network(4, **values).problem(), seed=1, max_evaluations=99, journal=path)

    solve()
    solve()
    with pytest.warns(RuntimeWarning, match="have changed"):
        solve(leak_db=-20)


@pytest.mark.parametrize(
    "cell", ["from prices import price", "def price():\n    import prices\n    return prices.price()"]
)
def test_an_edited_module_is_said(path, monkeypatch, cell):
    monkeypatch.syspath_prepend(path.parent)
    path.with_name("prices.py").write_text("def price(): return 1")
    importlib.invalidate_caches()
    scope = notebook(COUNTED, cell)
    run(scope, path)
    run(scope, path)
    del sys.modules["prices"]
    path.with_name("prices.py").write_text("def price(): return 100")
    with pytest.warns(RuntimeWarning, match=r"prices\.py"):
        run(scope, path)


@pytest.mark.parametrize("compiles", [True, False])
@pytest.mark.parametrize(
    "cell", ["from fees import FEE\nprice = lambda: FEE", "def price():\n    import fees\n    return fees.FEE"]
)
def test_a_module_that_python_holds_from_before_an_edit_is_said_in_any_journal(path, monkeypatch, cell, compiles):
    monkeypatch.syspath_prepend(path.parent)
    monkeypatch.setattr(sys, "dont_write_bytecode", not compiles)
    (module := path.with_name("fees.py")).write_text("FEE = 1")
    importlib.invalidate_caches()
    try:
        scope = notebook(COUNTED, cell)
        run(scope, path)
        module.write_text("FEE = 100")
        with warnings.catch_warnings(action="error"):
            with pytest.raises(RuntimeWarning, match=r"module fees was edited after it was imported.*Restart"):
                run(scope, path.with_name("new.csv"))
            assert not path.with_name("new.csv").exists()
            module.write_text("FEE = 1")  # the edit is undone
            run(scope, path)
    finally:
        del sys.modules["fees"]


@pytest.mark.slow
def test_a_killed_script_goes_on_without_a_warning_unless_it_was_edited(path):
    script = f"""
import os, sys, paretolib as pl
calls, kinds = 0, {{"steel", "oak", "glass"}}
def f(x):
    global calls
    if (calls := calls + 1) == 15:
        os._exit(1)
    return x[0] * PRICE * len(kinds), 1 - x[0]
pl.emrp(pl.Problem(f, [0], [1], maximize=False), seed=1, max_evaluations=20, journal={str(path)!r})
"""
    first, second, third = (
        subprocess.run([sys.executable, "-c", f"PRICE = {price}{script}"], capture_output=True, text=True)
        for price in (1, 1, 100)
    )
    assert (first.returncode, second.returncode, second.stderr) == (1, 0, "")
    assert "(in objectives.PRICE)" in third.stderr


@pytest.mark.parametrize(
    "damage",
    [
        "[",
        "[]",
        '{"ingredients": {}, "failed": [[null]]}',
        '{"version": 2, "ingredients": {"objectives": 1}, "failed": []}',
    ],
)
def test_damaged_notes_are_refused_and_the_journal_stays_free(path, damage):
    scope = notebook(COUNTED, "price = lambda: 1")
    run(scope, path)
    path.with_name("run.csv.notes.json").write_text(damage)
    with pytest.raises(ValueError, match=r"notes\.json is damaged; delete it"):
        run(scope, path)
    path.with_name("run.csv.notes.json").unlink()
    assert run(scope, path).evaluations == len(scope["calls"]) == 20


@pytest.mark.slow
def test_a_study_on_workers_raises_no_false_alarm(tmp_path):
    """Its notes are written from a copy of the function, and read beside the original."""
    cells = {name: cell.format(1) for name, cell in CELLS.items() if not re.search("lock|cache", cell)}
    for workers, budget in [(2, 5), (2, 6), (1, 7), (2, 8)]:
        problems = {it: pl.Problem(notebook(COUNTED, cells[it])["f"], [0], [1], maximize=False) for it in cells}
        table = pl.study([pl.emrp], problems, [1], journal=tmp_path, workers=workers, max_evaluations=budget)
        assert set(table.evaluations) == {budget}


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="a symbolic link needs privileges")
def test_pythons_own_modules_are_not_the_users_when_a_link_leads_to_python(tmp_path):
    """With Homebrew, the modules' files and sys.base_prefix name one folder in two ways."""
    (tmp_path / "link").symlink_to(sys.base_prefix)
    script = f"""
import sys
sys.base_prefix = sys.base_exec_prefix = {str(tmp_path / "link")!r}
import json, os
from paretolib.extras.changes.modules import is_installed, own_files
print(own_files(), is_installed(os.path.join(sys.base_prefix, "DLLs", "_ssl.pyd")), is_installed("/home/me/model.py"))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["{}", "True", "False"]


def test_a_browser_has_no_folder_for_the_users_packages(monkeypatch):
    monkeypatch.setattr("site.getusersitepackages", lambda: None)
    assert np.__file__.lower().startswith(tuple(folder.lower() for folder in modules._installation.__wrapped__()))


def test_the_library_is_all_of_paretolib_and_none_of_the_users():
    assert Path(pl.__file__).parent == modules.LIBRARY
    assert not [name for name in modules.own_files() if name.startswith("paretolib")]
    assert modules.is_own(sys.modules[__name__])


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_study_says_so_and_never_caches_the_stale_values(tmp_path, workers):
    def highest_cost(price, journal):
        problem = pl.Problem(lambda x: (x[0] * price, 1 - x[0]), [0], [1], maximize=False)
        options = {"cache": tmp_path / "cache", "workers": workers, "progress": False, "max_evaluations": 50}
        return pl.study([pl.emrp], problem, [1], journal=journal, **options).result[0].objectives[:, 0].max()

    journals = tmp_path / "journals"
    first = highest_cost(1, journals)
    with pytest.warns(RuntimeWarning, match="have changed"):
        highest_cost(100, journals)
    for file in journals.iterdir():
        file.unlink()
    assert highest_cost(100, journals) == pytest.approx(100 * first)


def without_rows(path, rows):
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for row, line in enumerate(lines, start=-1) if row not in rows))


@pytest.mark.parametrize("budget", [1000, 1500])
def test_deleted_rows_are_made_again_and_the_rest_of_the_budget_is_spent(bowls, path, budget):
    pl.eorp(bowls.problem(), seed=1, max_evaluations=1000, journal=path)
    deleted = range(50, 1000, 100)
    without_rows(path, deleted)
    result = pl.eorp(bowls.problem(), seed=1, max_evaluations=budget, journal=path)
    assert len(bowls.calls) - 1000 == budget - 990
    assert result.evaluations == len(pd.read_csv(path)) == budget
    assert bowls.calls[1000:1010] == [bowls.calls[row] for row in deleted]


def test_every_failed_point_whose_row_is_deleted_is_tried_again(solver, bowls, path):
    bowls.trouble = lambda x: len(bowls.calls) in range(3, 40, 4) and [None]  # a licence server that was away
    with pytest.warns(RuntimeWarning, match="at 10 points"):
        solver(bowls.problem(), seed=1, max_evaluations=40, journal=path)
    without_rows(path, range(7, 40, 4))
    with pytest.warns(RuntimeWarning, match="at 1 point "):
        result = solver(bowls.problem(), seed=1, max_evaluations=45, journal=path)
    assert set(bowls.calls[40:49]) == set(bowls.calls[7:40:4])
    assert result.evaluations == len(bowls.calls) - 9 == 45


@pytest.mark.parametrize(("delimiter", "spelling"), [(",", '"1,200"'), (";", "1,200"), (";", "1.200"), ("\t", "1,200")])
def test_a_whole_number_with_a_mark_between_thousands_is_refused(path, delimiter, spelling):
    problem = pl.Problem(lambda x: (400 * x[0], -x[0]), [1], [3], maximize=False, integer=[0])
    pl.emrp(problem, start=[[1], [2], [3]], max_evaluations=3, journal=path)
    path.write_text(path.read_text().replace(",", delimiter).replace("1200", spelling))
    with pytest.raises(ValueError, match=r"line 4: '1.200' may be (1200 or 1.2|1.2 or 1200); save plain numbers"):
        pl.emrp(problem, journal=path)


@pytest.mark.parametrize("placeholder", [[1.0], [1.0, 2.0], [1.0, 2.0, 3.0]])
def test_a_first_failure_may_have_any_number_of_constraint_values(solver, path, placeholder):
    calls = []

    def simulate(x):
        calls.append(x)
        return (None, placeholder) if len(calls) in (1, 2, 9) else ((x[0], 1 - x[0]), [-1, x[0] - 0.9])

    problem = pl.Problem.from_simulation(simulate, [0], [1], maximize=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*None from objectives")
        for budget in (1, 12, 15):
            result = solver(problem, seed=1, max_evaluations=budget, journal=path)
    assert result.evaluations == len(calls) == len(pd.read_csv(path)) == 15
    assert len(result.x)
    assert np.all(result.x <= 0.9)
