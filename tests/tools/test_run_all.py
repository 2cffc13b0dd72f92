"""run_all.sh as a user runs it: in a copy of the project, from another folder."""

import os
import signal
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

pytestmark = [pytest.mark.system, pytest.mark.skipif(os.name != "posix", reason="run_all.sh needs a POSIX shell")]


def start(checkout, *words):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": checkout.parent}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job ignores Ctrl-C
    return subprocess.Popen([checkout / "run_all.sh", *words], env=os.environ | {"PYTHON": sys.executable}, **options)


def run(checkout, *words):
    process = start(checkout, *words)
    _, errors = process.communicate(timeout=600)
    return process.returncode, errors


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def append_cell(notebook, source):
    content = nbformat.read(notebook, as_version=4)
    content.cells.append(nbformat.v4.new_code_cell(source))
    nbformat.write(content, notebook)
    return sum(cell.cell_type == "code" for cell in content.cells)


def test_the_paper_is_drawn_for_a_users_network_with_the_same_bytes_twice(checkout):
    before = contents(checkout / "notebooks"), contents(checkout / "figures")
    (checkout.parent / "my users.csv").write_text("user,tx_km,rx_km,class\n$A$,13,9,1\nB,6,17,2\nC,17,6,3\n")
    words = ["paper", "--set", "network=my users.csv", "--set", "seed=7"]
    assert run(checkout, *words, "--out", "first run") == (0, "")
    assert run(checkout, *words, "--only", "05", "06", "--out", "second")[0] == 0
    first, second = contents(checkout.parent / "first run"), contents(checkout.parent / "second")
    for number in range(1, 11):
        (png,) = (name for name in first if name.startswith(f"fig{number:02}") and name.endswith(".png"))
        assert {png.replace(".png", ".pdf"), "data/" + png.replace(".png", ".csv")} <= set(first)
    differing = {name for name in second if second[name] != first[name]} - {"README.md"}
    assert first["README.md"].count(b"### Fig. ") == 10
    assert differing <= {"table1.csv", "fig04_time.png", "fig04_time.pdf", "data/fig04_time.csv"}
    tables = [
        pd.read_csv(checkout.parent / out / "table1.csv").drop(columns="seconds") for out in ("first run", "second")
    ]
    pd.testing.assert_frame_equal(*tables)
    assert tables[0].users.tolist() == [3] * 4
    assert (contents(checkout / "notebooks"), contents(checkout / "figures")) == before
    assert not (checkout / ".venv").exists()


def test_a_failing_notebook_is_named_with_its_cell_and_destroys_nothing(checkout):
    before = contents(checkout / "figures")
    number = append_cell(checkout / "notebooks" / "03_hypervolume.ipynb", "1 / 0")
    status, errors = run(checkout, "--only", "03", "--set", "size=4")
    assert status == 1
    assert f"03_hypervolume.ipynb failed in code cell {number}:" in errors
    assert "ZeroDivisionError" in errors
    assert contents(checkout / "figures") == before


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_destroys_nothing(checkout, tmp_path, how):
    before, pipe = contents(checkout / "figures"), tmp_path / "figure is saved"
    os.mkfifo(pipe)
    source = f"import time\nopen({str(pipe)!r}, 'w').close()\ntime.sleep(300)"
    append_cell(checkout / "notebooks" / "03_hypervolume.ipynb", source)
    listener = subprocess.Popen(["cat", pipe])
    process = start(checkout, "--only", "03", "--set", "size=4")
    listener.wait(timeout=120)
    process.send_signal(how)
    _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors.splitlines()[-1]) == (130, "run_all.sh: interrupted")
    assert contents(checkout / "figures") == before


@pytest.mark.parametrize(
    ("setting", "cause"), [("users=[4,96]", "more than p_max"), ("reading=closest", "'closest to the print'")]
)
def test_an_unservable_network_or_unknown_reading_is_refused_before_any_notebook_runs(checkout, setting, cause):
    status, errors = run(checkout, "paper", "--set", "network=crowded", "--set", setting)
    assert status == 2
    assert cause in errors
    assert not (checkout / "build").exists()


def test_nbval_notices_one_percent_more_noise(checkout):
    model = checkout / "paretolib" / "ocdma" / "star.py"
    source = model.read_text()
    model.write_text(source.replace("return 2 * self.spontaneous", "return 2.02 * self.spontaneous"))
    assert model.read_text() != source
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "notebooks/03_hypervolume.ipynb"]
    env = os.environ | {"PYTHONPATH": str(checkout)}
    checked = subprocess.run(command, cwd=checkout, env=env, capture_output=True, text=True, timeout=300)
    assert checked.returncode == 1
    assert "mismatch 'text/plain'" in checked.stdout  # the picture's text, which sums up Fig. 3's data


def test_the_ledger_finds_a_network_in_the_callers_folder(checkout):
    (checkout.parent / "theirs.csv").write_text("tx_km,rx_km,class\n3,far,1\n")
    status, errors = run(checkout, "ledger", "--network", "theirs.csv", "--out", "theirs")
    assert status == 2
    assert "far" in errors  # so the file was found and read
