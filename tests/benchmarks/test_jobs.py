"""`./run_all.sh speed jobs` gives a ratio, and fails if the two runs' files differ in more than times."""

import pytest

from benchmarks import jobs
from tools.files import write


@pytest.mark.parametrize(
    ("second", "verdict"),
    [
        ({"fig04_time.png": "other", "table1.csv": "method,points,seconds\nEMRP,9,3"}, "the files are the same"),
        ({"data/fig06.csv": "other"}, "differ: data/fig06.csv."),
        ({"added.png": ""}, "differ: added.png."),
        ({"table1.csv": "method,points,seconds\nEMRP,8,2"}, "differ: table1.csv."),
    ],
)
def test_the_two_runs_are_compared(monkeypatch, capsys, second, verdict):
    def run(out, *words):
        files = {"data/fig06.csv": "1", "fig04_time.png": "1", "table1.csv": "method,points,seconds\nEMRP,9,2"}
        for name, text in (files if words else files | second).items():
            write(out / name, text.encode())
        return 100 if words == ("--jobs", "1") else 60

    monkeypatch.setattr(jobs, "seconds", run)
    assert jobs.main([]) == verdict.startswith("differ")
    printed = capsys.readouterr().out
    assert "The ratio is 0.60." in printed
    assert verdict in printed
