"""`./run_all.sh test` fails if any of its parts does, and leaves no test out."""

from pathlib import Path

import pytest

from tools import arguments, checks


@pytest.fixture
def calls(monkeypatch):
    """The commands that would have run pytest. Only the unit stage, on its own, fails."""
    commands = []

    def call(command, **_):
        commands.append(command)
        return int(command[4:] == checks.PYTEST_OPTIONS["unit"])

    monkeypatch.setattr(checks.processes, "call", call)
    monkeypatch.setattr(checks, "LINT", [])
    return commands


def test_a_stage_that_fails_is_named_and_the_rest_still_run(calls, capsys):
    assert checks.run(["unit", "lint", "system"]) == 1
    assert len(calls) == 2
    assert capsys.readouterr().out.endswith("FAILED: unit\n")


@pytest.mark.parametrize("stages", [[], ["quick"], ["lint"]])
def test_lint_counts_though_it_runs_beside_the_tests(calls, monkeypatch, capsys, stages):
    assert checks.run(stages) == 0
    monkeypatch.setattr(checks, "LINT", [["no_such_module"], ["keyword"]])
    assert checks.run(stages) == 1
    printed = capsys.readouterr().out
    assert "No module named no_such_module" in printed
    assert printed.endswith("FAILED: lint\n")


def test_a_plain_run_has_every_test_and_notebook_but_for_conda_and_pins(calls):
    checks.run([])
    together, lite = calls
    assert {"not (lite or conda or pins)", "tests", "--nbval"} <= set(together)
    assert "lite" in lite
    notebooks = arguments.all_notebooks()
    assert [Path(path).name for path in together[-len(notebooks) :]] == [path.name for path in notebooks]
