import re
import sys

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from companion import networks
from tools import ROOT, arguments, checks, environment
from tools.arguments import parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("seed=7", 7),
        ("seed=0", 0),
        ("seeds=1e3", 1000),
        ("users=[4, 8]", [4, 8]),
        ("users=4,8", [4, 8]),
        ("radius=1e-3", 0.001),
        ("radius=None", None),
        ("recompute=false", False),
        ("style=print", "print"),
        ("network=crowded", "crowded"),
        ("network=Crowded", "crowded"),
        ("network=UNEVEN", "uneven"),
        ('overrides={"p_max_w": 2e-2}', {"p_max_w": 0.02}),
    ],
)
def test_a_value_arrives_with_its_type(text, value):
    (received,) = parse(["--set", text]).parameters.values()
    assert (received, type(received)) == (value, type(value))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--set sede=7", "no parameter 'sede'. Did you mean seed?"),
        ("paper --set seeds=5", "no parameter 'seeds'"),
        ("--set seed", "NAME=VALUE"),
        ("--set seed=abc", "seed must be a whole number"),
        ("--set seed=-1", "at least 0"),
        ("--set seed=true", "whole number"),
        ("--set seed=1.5", "whole number"),
        ("--set users=[]", "a list"),
        ("--set users=[4,4]", "without repeats"),
        ("--set users=[0]", "at least 1"),
        ("--set radius=0", "above 0"),
        ("--set radius=NaN", "above 0"),
        ("--set recompute=no", "true or false"),
        ("--set network=missing.csv", "no file 'missing.csv'"),
        ("--set style=Print", 'style must be "screen" or "print"'),
        ("--jobs 0", "--jobs must be at least 1"),
        ("--jobs two", "invalid int"),
        ("site --jobs 2", "--jobs goes with all, paper, refresh"),
        ("speed job", "unexpected 'job'"),
        ("--set out=x", "--out DIR"),
        ("refresh --set seed=2", "not with refresh"),
        ("paper --only 07", "no notebook 07"),
        ("test everything", "only test takes stages"),
        ("test --no-solutions", "--no-solutions goes with site, serve, not with test"),
        ("site --remote fork", "--remote goes with links"),
        ("mark", "needs one folder"),
        ("mark missing", "there is no folder"),
        ("mark . --out .", "names a .csv file"),
        ("mark . --out answers.ipynb", "names a .csv file"),
        ("--set cache=", "cache needs a folder"),
        ("figures", "invalid choice"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(words, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse(words.split())
    assert message in capsys.readouterr().err


def test_paths_are_the_callers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my users.csv").touch()
    request = parse(["paper", "--set", "network=my users.csv", "--out", "out"])
    assert (request.parameters["network"], request.out) == (str(tmp_path / "my users.csv"), tmp_path / "out")
    assert [path.name[:2] for path in request.notebooks] == ["00", "01", "02", "03", "04", "05", "06"]
    with pytest.raises(SystemExit):
        parse(["--out", "my users.csv/figures"])


@pytest.mark.parametrize(
    ("name", "path"), [("methods", "mine.py"), ("network", "mine.py"), ("folder", "new/work"), ("cache", "new")]
)
def test_a_file_or_folder_is_found_from_the_callers_folder(tmp_path, monkeypatch, name, path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").touch()
    assert arguments.setting(f"{name}={path}", {name: None}) == (name, str(tmp_path / path))
    with pytest.raises(ValueError, match=r"there is no file|mine\.py is a file"):
        arguments.setting(f"{name}=mine.py/other", {name: None})


@pytest.mark.parametrize(
    ("words", "out"), [("mark in", "marks.csv"), ("mark in --out a/b.csv", "a/b.csv"), ("mark --out b.csv in", "b.csv")]
)
def test_the_marks_go_to_the_callers_folder(tmp_path, monkeypatch, words, out):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    request = parse(words.split())
    assert (request.folder, request.out) == (tmp_path / "in", tmp_path / out)


def test_the_names_that_are_checked_before_an_install_are_those_that_exist():
    assert set(arguments.STAND_INS) == set(networks.STAND_INS)
    assert set(arguments.STAGES) == {"lint", *checks.PYTEST_OPTIONS} - {checks.TOGETHER}


def test_environment_yml_is_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = {*conda, *pip["pip"]} - {"python=3.13", "pip", "-e ."}
    assert listed == set(environment.requirements(environment.EXTRAS))


def test_an_active_environment_serves_the_benchmark_without_pygmo(monkeypatch):
    monkeypatch.setattr(environment, "_installed", lambda name: not name.startswith("pygmo"))
    monkeypatch.setattr(environment, "_stamp", lambda _: pytest.fail("it turned to .venv"))
    assert environment.prepare(peers=True) == sys.executable


def test_every_requirement_has_a_pin_that_meets_it():
    lines = [line for line in environment.PINS.read_text().splitlines() if not line.startswith("#")]
    pins = dict(re.fullmatch(r"([\w.-]+)==(\S+)(?: ; .*)?", line).groups() for line in lines)
    for wanted in map(Requirement, environment.requirements((*environment.EXTRAS, "peers"))):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier
