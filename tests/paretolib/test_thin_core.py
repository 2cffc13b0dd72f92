"""The paper's method stands alone: it loads little, and a debugger soon reaches the user's function."""

import ast
import inspect
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import paretolib as pl

LIBRARY = Path(pl.__file__).parent

PLAIN_RUN = """
import json, sys, paretolib as pl
listed = [*dir(pl), *dir(pl.ocdma)]
pl.emrp(pl.ocdma.paper_network(4).problem(), seed=1).knee()
loaded = {name: getattr(module, "__file__", None) for name, module in sys.modules.items()}
modules = [pl.studies.study is pl.study, pl.indicators.hypervolume is pl.hypervolume]
print(json.dumps([listed, loaded, modules]))
"""


@pytest.mark.slow
def test_a_plain_run_loads_no_extra_and_at_most_3000_lines_yet_every_name_is_there():
    listed, loaded, modules_are_there = json.loads(subprocess.check_output([sys.executable, "-c", PLAIN_RUN]))
    assert [name for name in loaded if name.startswith(("paretolib.extras", "joblib", "pandas", "scipy"))] == []
    files = [Path(file) for name, file in loaded.items() if name.startswith("paretolib")]
    assert 1000 < sum(len(file.read_bytes().splitlines()) for file in files) <= 3000
    assert {*pl.__all__, *pl.ocdma.__all__} <= set(listed)
    assert modules_are_there == [True, True]


@pytest.mark.parametrize("package", [pl, pl.ocdma])
def test_a_type_checker_sees_every_public_name_and_a_wrong_name_is_refused(package):
    imports = [node for node in ast.walk(ast.parse(inspect.getsource(package))) if isinstance(node, ast.ImportFrom)]
    assert set(package.__all__) <= {alias.name for node in imports for alias in node.names}
    with pytest.raises(AttributeError, match="has no attribute 'emrq'"):
        package.emrq  # noqa: B018


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp])
@pytest.mark.parametrize("kind", ["plain", "vectorised", "simulation"])
def test_at_most_nine_frames_of_the_library_stand_above_the_users_function(solver, kind):
    depths = set()

    def function(x):
        depths.add(sum(LIBRARY in Path(frame.filename).parents for frame in inspect.stack(0)))
        return (x, []) if kind == "simulation" else x

    state = pl.Problem.from_simulation if kind == "simulation" else pl.Problem
    problem = state(function, [0, 0], [1, 1], maximize=True, vectorized=kind == "vectorised")
    result = solver(problem, seed=1, neighbours=2, max_evaluations=20, **({"draws": 3} if solver is pl.emrp else {}))
    assert result.iterations > 1
    assert 0 < max(depths) <= 9


def test_a_plain_run_does_not_change_folder(solver, bowls, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "chdir", lambda folder: pytest.fail("os.chdir was called"))
        assert solver(bowls.problem(), seed=1, max_evaluations=3).evaluations == 3


@pytest.mark.parametrize("name", ["max_evaluation", "once"])
def test_an_unknown_option_is_refused_by_name(solver, bowls, name):
    with pytest.raises(TypeError, match=f"unexpected keyword argument '{name}'"):
        solver(bowls.problem(), **{name: 3})
