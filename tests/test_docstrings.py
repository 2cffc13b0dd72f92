"""`help()` is enough: a public docstring names each parameter, and has an example that runs."""

import doctest
import inspect
import re

import numpy as np
import pytest

import paretolib as pl

PUBLIC = {name: getattr(module, name) for module in (pl, pl.ocdma) for name in module.__all__}
CALLED = [name for name, thing in PUBLIC.items() if callable(thing) and not name.endswith("Error")]


def explained(docstring):
    """The names that stand in backticks, or before the colon at the start of a line."""
    prose = re.sub(r"^(>>>|\.\.\.) .*", "", docstring, flags=re.MULTILINE)
    places = re.findall(r"`(.*?)`", prose) + re.findall(r"^\s*(\w+(?:, \w+)*):", prose, flags=re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(places)))


@pytest.mark.parametrize("name", CALLED)
def test_a_docstring_names_each_parameter(name):
    parameters = inspect.signature(PUBLIC[name]).parameters.values()
    wanted = {it.name for it in parameters if it.kind != it.VAR_KEYWORD and not it.name.startswith("_")}
    assert wanted - explained(inspect.getdoc(PUBLIC[name])) == set()


@pytest.mark.parametrize("name", CALLED)
def test_a_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    """Those of a class's methods run too. Each may use `pl`, `np` and the public names."""
    monkeypatch.chdir(tmp_path)
    assert ">>> " in PUBLIC[name].__doc__
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    for examples in doctest.DocTestFinder().find(PUBLIC[name], globs={"pl": pl, "np": np, **PUBLIC}):
        runner.run(examples)
    assert runner.failures == 0 < runner.tries


def test_help_shows_a_short_signature_with_every_option_and_its_default():
    signature = str(inspect.signature(pl.emrp))
    assert len(signature) < 300
    assert "k_max=25" in signature
    assert "seed=None, max_evaluations=None, history=False" in signature
