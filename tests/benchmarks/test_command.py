"""`./run_all.sh benchmark`: what it runs, what it keeps, and what it refuses."""

from functools import partial

import pandas as pd
import pytest

from benchmarks import __main__ as command
from benchmarks.peers import OURS
from benchmarks.studies import Job


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """A study in a folder of its own. A row's share is what `now` held when it was run; None stops the run."""
    now = {OURS: 0.1, "peer": 0.1, "Optuna GP": 0.1}

    def row(key):
        if now[key["solver"]] is None:
            raise KeyboardInterrupt
        return pd.DataFrame([key | {"share": now[key["solver"]]}])

    keys = [{"solver": solver, "seed": seed} for solver in now for seed in (1, 2)]
    study = [Job(key["solver"], key, partial(row, key)) for key in keys]
    changes = {"STUDIES": {"toy": study}, "RESULTS": tmp_path, "LOG": tmp_path / "log", "PAGES": ()}
    for name, value in (changes | {"find_spec": lambda _: True}).items():
        monkeypatch.setattr(command, name, value)
    return now, lambda: list(pd.read_csv(tmp_path / "toy.csv").share)


def test_one_solver_is_renewed_and_the_others_are_kept(toy):
    now, shares = toy
    command.main([])
    now.update(dict.fromkeys(now, 0.2))
    command.main(["toy", "--solver", "ours"])
    assert shares() == [0.2, 0.2, 0.1, 0.1, 0.1, 0.1]


def test_an_interrupted_study_keeps_its_rows_and_can_be_finished(toy):
    now, shares = toy
    now["peer"] = None
    with pytest.raises(KeyboardInterrupt):
        command.main([])
    assert shares() == [0.1, 0.1]
    now.update(dict.fromkeys(now, 0.2))
    command.main(["--missing"])
    assert shares() == [0.1, 0.1, 0.2, 0.2, 0.2, 0.2]


def test_without_torch_the_gp_keeps_its_rows(toy, monkeypatch, capsys):
    now, shares = toy
    command.main([])
    now.update(dict.fromkeys(now, 0.2))
    monkeypatch.setattr(command, "find_spec", lambda name: name != "torch")
    command.main([])
    assert shares() == [0.2, 0.2, 0.2, 0.2, 0.1, 0.1]
    assert "keeps its stored rows" in capsys.readouterr().out


def test_without_pygmo_the_rest_is_run_and_what_needs_it_keeps_its_rows(toy, tmp_path, monkeypatch, capsys):
    now, shares = toy
    command.STUDIES["clock"] = command.STUDIES["toy"][:1]
    command.STUDIES["toy"][2:4] = [job._replace(solver="MOEA/D") for job in command.STUDIES["toy"][2:4]]
    monkeypatch.setattr(command, "machine", dict)
    command.main([])
    (tmp_path / "hardware.json").unlink()
    now.update(dict.fromkeys(now, 0.2))
    monkeypatch.setattr(command, "find_spec", lambda name: name != "pygmo")
    command.main([])
    assert shares() == [0.2, 0.2, 0.1, 0.1, 0.2, 0.2]
    assert list(pd.read_csv(tmp_path / "clock.csv").share) == [0.1]
    assert not (tmp_path / "hardware.json").exists()
    assert capsys.readouterr().out.count("pygmo is not installed") == 2
    with pytest.raises(SystemExit):
        command.main(["--solver", "MOEA/D"])
    assert "MOEA/D needs pygmo" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "absent", "message"),
    [
        (["rase"], "", "no study is called rase"),
        (["--solver", "pear"], "", "no solver of these studies is called pear"),
        (["--jobs", "0"], "", "at least 1"),
        (["--solver", "Optuna GP"], "torch", "needs torch"),
        ([], "cocoex", "coco-experiment is not installed"),
    ],
)
def test_a_bad_request_is_refused_by_its_cause(toy, monkeypatch, capsys, words, absent, message):
    monkeypatch.setattr(command, "find_spec", lambda name: name != absent)
    with pytest.raises(SystemExit):
        command.main(words)
    assert message in capsys.readouterr().err
