"""The paper's method stands alone: a plain run loads no extra."""

import ast
import inspect
import json
import os
import subprocess
import sys

import pytest

import paretolib as pl

PLAIN_RUN = """
import json, sys, paretolib as pl
listed = [*dir(pl), *dir(pl.ocdma)]
pl.emrp(pl.ocdma.paper_network(4).problem(), seed=1).knee()
loaded = list(sys.modules)
modules = [pl.studies.study is pl.study, pl.indicators.hypervolume is pl.hypervolume]
print(json.dumps([listed, loaded, modules]))
"""


@pytest.mark.slow
def test_a_plain_run_loads_no_extra_yet_every_name_is_there():
    listed, loaded, modules_are_there = json.loads(subprocess.check_output([sys.executable, "-c", PLAIN_RUN]))
    assert [name for name in loaded if name.startswith(("paretolib.extras", "joblib", "pandas", "scipy"))] == []
    assert "paretolib.solvers.evolution" in loaded
    assert {*pl.__all__, *pl.ocdma.__all__} <= set(listed)
    assert modules_are_there == [True, True]


@pytest.mark.parametrize("package", [pl, pl.ocdma])
def test_a_type_checker_sees_every_public_name_and_a_wrong_name_is_refused(package):
    imports = [node for node in ast.walk(ast.parse(inspect.getsource(package))) if isinstance(node, ast.ImportFrom)]
    assert set(package.__all__) <= {alias.name for node in imports for alias in node.names}
    with pytest.raises(AttributeError, match="has no attribute 'emrq'"):
        package.emrq  # noqa: B018


def test_a_plain_run_does_not_change_folder(solver, bowls, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "chdir", lambda folder: pytest.fail("os.chdir was called"))
        assert solver(bowls.problem(), seed=1, max_evaluations=3).evaluations == 3


@pytest.mark.parametrize("name", ["max_evaluation", "once"])
def test_an_unknown_option_is_refused_by_name(solver, bowls, name):
    with pytest.raises(TypeError, match=f"unexpected keyword argument '{name}'"):
        solver(bowls.problem(), **{name: 3})
