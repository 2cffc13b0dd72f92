"""A journal's notes, of version 1 from c741e47 and of version 2 from 0676a57, are checked as those checked them."""

import json

import pytest
from history import RELEASES, run

from tools import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("release", RELEASES[2:], indirect=True)]

CELLS = {
    "the code": "def price(): return {}",
    "a global": "steel = {}\ndef price(): return steel",
    "defaults": "def price(oak=2, *, steel={}): return steel",
    "a closure": "price = (lambda steel: lambda: steel)({})",
    "a partial": "price = functools.partial(float, {})",
    "a set": "kinds = {{'steel', 'oak', {}}}\ndef price(): return len(kinds)",
    "an array": "prices = np.full(99, {})\ndef price(): return prices[7]",
    "a table": "prices = pd.DataFrame([[{}]], columns=['steel'])\ndef price(): return prices.steel[0]",
    "a counter": "p = dict(steel={}, n=0)\ndef price():\n    p['n'] += 1\n    return p['steel']",
    "a cached function": "steel = {}\n@functools.cache\ndef price(): return np.sum([steel for _ in 'a'])",
    "a long list of functions": "parts = [lambda: {}] * 40\ndef price(): return parts[0]()",
    "a named tuple": "p = collections.namedtuple('Prices', 'steel')({})\ndef price(): return p.steel",
    "an enum": "class Price(enum.Enum):\n    STEEL = {}\ndef price(kind=Price.STEEL): return kind.value",
    "a property": """
steel = 7
@dataclasses.dataclass
class Market:
    steel: float
    @property
    def price(self): return self.steel * {}
price = lambda market=Market(2): market.price""",
    "a module": "import prices\ndef price(): return prices.STEEL",
    "a module's function": "from prices import price",
    "a module in a cached function": "import prices\n@functools.cache\ndef price(): return prices.price()",
    "an import inside": "def price():\n    import prices\n    return prices.STEEL",
    "a network": "problem = pl.ocdma.paper_network(4, leak_db=-30 - {}).problem()",
    "a problem": "inner = pl.ocdma.paper_network(2, leak_db=-30 - {}).problem()\ndef price(): return len(inner.lower)",
    # These hash the library's own classes and functions, whose version must not count.
    "a long list of networks": "all = [pl.ocdma.paper_network(2, leak_db=-30 - {})] * 40\ndef price(): return len(all)",
    "the library in a cached function": "@functools.cache\ndef price(): return pl.hypervolume([[1, {}]], (0, 0))",
    "a simulation": "problem = pl.Problem.from_simulation(lambda x: ((x[0], {}), []), [0], [1], maximize=True)",
}
# Release c741e47 took these for changed in every new process, so its notes say nothing about them.
RANDOM = {"a distribution": "from scipy import stats\nnoise = stats.norm({})\ndef price(): return noise.mean()"}

SCRIPT = f"""
import json, pathlib, sys, warnings
price, budget = map(int, sys.argv[1:])
pathlib.Path("prices.py").write_text(f"STEEL = {{price}}\\ndef price(): return STEEL")
FIRST = '''
import collections, dataclasses, enum, functools, numpy as np, pandas as pd, paretolib as pl
def f(x): return x[0] * price(), 1 - x[0]
problem = pl.Problem(f, [0], [1], maximize=False)
'''
changed = []
for name, cell in {CELLS | RANDOM!r}.items():
    scope = {{"__name__": "__main__"}}
    exec(FIRST + cell.format(price), scope)
    with warnings.catch_warnings(record=True) as caught:
        scope["pl"].emrp(scope["problem"], seed=1, max_evaluations=budget, journal=name + ".csv")
    changed += [name for warning in caught if "the functions have changed" in str(warning.message)]
print(json.dumps(changed))
"""

FAILING = """
import sys, paretolib as pl
def f(x):
    print(x[0])
    return None if x[0] == 0.5 else (x[0], -x[0])
start = [[0.25], [0.5]] if "first" in sys.argv else [[0.25], [0.75]]
pl.emrp(pl.Problem(f, [0], [1], maximize=True), seed=1, start=start, max_evaluations=2, journal="run.csv")
"""


def test_every_change_is_named_and_nothing_else(release, tmp_path):
    def changed(tree, price, budget):
        return json.loads(run(tree, tmp_path, SCRIPT, price, budget))

    assert changed(release, price=1, budget=20) == []
    version = json.loads((tmp_path / "a global.csv.notes.json").read_text()).get("version", 1)
    assert version == {"c741e47": 1, "0676a57": 2}[release.name]
    assert changed(ROOT, price=10, budget=20) == list(CELLS if version == 1 else CELLS | RANDOM)
    assert changed(ROOT, price=1, budget=30) == []  # which rewrites the notes
    assert changed(ROOT, price=10, budget=30) == list(CELLS | RANDOM)


def test_its_failed_points_are_tried_again_once_their_rows_are_deleted(release, tmp_path):
    assert run(release, tmp_path, FAILING, "first").split() == ["0.25", "0.5"]
    journal = tmp_path / "run.csv"
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:-1]))
    assert run(ROOT, tmp_path, FAILING).split() == ["0.5"]
