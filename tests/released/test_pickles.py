"""Each release pickles what every public function returns, and today's code opens it and gets the same from it."""

import json

import history
import pytest

from tools import ROOT

pytestmark = pytest.mark.system

# Both sides begin with this. `used` puts a thing to its uses, and gives a list of numbers and texts.
USES = """
import json, pickle, sys, warnings, numpy as np, pandas as pd, paretolib as pl
warnings.simplefilter("ignore")

def bowls(x): return x @ x, (x - 1) @ (x - 1)
def limit(x): return 0.2 - x[0]
def simulate(x): return bowls(x), [limit(x)]
class Hungry(pl.ocdma.Network):
    def consumed_w(self, p): return super().consumed_w(p) + 200 * (p**2).sum(axis=-1)

def used(thing):
    if isinstance(thing, pl.Result):
        choices = [thing.knee(), thing.best(0)]
        steps = [(now.x, now.objectives, now.evaluations) for now in thing.history]
        sweep = thing.sweep and (thing.sweep.weights, thing.sweep.x, thing.sweep.objectives)
        return used([thing.to_frame(), choices, steps, sweep, thing.status, thing.evaluations, thing.seed])
    if isinstance(thing, pl.Problem):
        x = np.linspace(thing.lower, thing.upper, 3)
        solved = pl.eorp(thing, seed=1, max_evaluations=60)
        return used([thing.evaluate(x), thing.objectives(x[1]), thing.names, thing.maximize, solved.objectives])
    if isinstance(thing, pl.ocdma.Network):
        return used([thing.user_table(thing.p_max_w), thing.least_powers(), thing.problem()])
    if isinstance(thing, pd.DataFrame):
        return used([list(thing), list(thing.index), thing.to_numpy()])
    if type(thing).__name__ == "Choice":
        return used([thing.index, thing.x, thing.objectives, repr(thing)])
    if isinstance(thing, (list, tuple, np.ndarray)):
        return [each for part in thing for each in used(part)]
    return [float(thing) if isinstance(thing, (int, float, np.number)) else str(thing)]
"""
STORE = """
import dataclasses
from pymoo.problems import get_problem
network, options = pl.ocdma.paper_network(4), {"seed": 1, "max_evaluations": 300, "history": True}
labelled = pl.Problem(bowls, pd.Series({"a": -2, "b": -2}), [2, 2], maximize=False, constraints=limit)
result = pl.emrp(labelled, **options)
table = pd.DataFrame({"price": [20, 25, 60], "range": [300, 280, 500], "maker": list("xyz")})
CALLS = {  # each under a name that a release must have, to make the call
    "Problem": lambda: labelled,
    "Result": lambda: [result.knee(), result.best(0), result.to_frame()],
    "from_pymoo": lambda: pl.Problem.from_pymoo(get_problem("bnh")),
    "from_simulation": lambda: pl.Problem.from_simulation(simulate, [-2, -2], [2, 2], maximize=False),
    "eorp": lambda: pl.eorp(network.problem(), **options),
    "emrp": lambda: result,
    "ws_hc": lambda: pl.ws_hc(labelled, weights=3, **options),
    "ws_pso": lambda: pl.ws_pso(labelled, weights=3, **options),
    "adaptive_emrp": lambda: pl.adaptive_emrp(labelled, seed=1, max_evaluations=8, history=True),
    "hypervolume": lambda: pl.hypervolume([[1, 3], [2, 1]], (0, 0)),
    "hypervolume_share": lambda: pl.hypervolume_share([[1, 5]], [[0, 10], [1, 5], [2, 0]]),
    "study": lambda: pl.study([pl.eorp], labelled, [1, 2], workers=1, progress=False, max_evaluations=50),
    "pareto_front": lambda: [
        pl.pareto_front(table, maximize={"price": False, "range": True}), pl.pareto_front([result, result])
    ],
    "suggest": lambda: pl.suggest(labelled, pd.DataFrame(), count=2, seed=1),
    "Network": lambda: [network.problem(), network.user_table(network.p_max_w)],
    "consumed_w": lambda: [own := Hungry(**dataclasses.asdict(network)), own.problem()],
    "UnservableError": lambda: pl.ocdma.UnservableError("too far"),
    "paper_network": lambda: [network, pl.ocdma.paper_network(2, p_max_w=pd.Series({"a": 0.02, "b": 0.03}))],
    "crowded_network": lambda: pl.ocdma.crowded_network(4),
    "read_network": lambda: pl.ocdma.read_network(sys.argv[1]),
    "reference_front": lambda: pl.ocdma.reference_front(network, points=3),
}
public = {*pl.__all__, *pl.ocdma.__all__} - {"ocdma"}
assert public <= CALLS.keys(), public - CALLS.keys()
things = {name: call() for name, call in CALLS.items() if name in {*public, *dir(pl.Problem), *dir(network)}}
print(json.dumps({name: used(thing) for name, thing in things.items()}))
pickle.dump(things, open("things.pickle", "wb"))  # after their use, so with whatever they have cached
"""
OPEN = """
things = pickle.load(open("things.pickle", "rb"))
print(json.dumps({name: used(thing) for name, thing in things.items()}))
assert all(map(repr, things.values())) and things["eorp"].plot().get_xlabel() == "SE (bit/s/Hz)"
"""


def test_what_every_public_function_returned_opens_and_works(release, tmp_path):
    then = json.loads(history.run(release, tmp_path, USES + STORE, ROOT / "examples/users.csv"))
    now = json.loads(history.run(ROOT, tmp_path, USES + OPEN))
    assert now.keys() == then.keys()
    for name, values in then.items():
        assert now[name] == pytest.approx(values, nan_ok=True), name
