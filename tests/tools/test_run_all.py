"""run_all.sh as a user runs it: in a copy of the project, from another folder."""

import os
import signal
import subprocess
import sys

import nbformat
import pandas as pd
import psutil
import pytest

from tools import provenance
from tools.files import write

pytestmark = [pytest.mark.system, pytest.mark.skipif(os.name != "posix", reason="run_all.sh needs a POSIX shell")]

SAVE = "from companion.output import Output\nOutput(out).file('table1.csv', b'half made')"
STOP = b"import os; os._exit(9)"


def start(checkout, *words, env=None, program=None):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", "cwd": checkout.parent}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job ignores Ctrl-C
    options["env"] = os.environ | {"PYTHON": sys.executable} | (env or {})
    return subprocess.Popen([*(program or [checkout / "run_all.sh"]), *words], **options)


def run(checkout, *words, **options):
    process = start(checkout, *words, **options)
    _, errors = process.communicate(timeout=600)
    return process.returncode, errors


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def add_notebook(checkout, *sources, parameters="out = None", name="99_added"):
    """A notebook with these cells after its parameters."""
    first = nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})
    notebook = nbformat.v4.new_notebook(cells=[first, *map(nbformat.v4.new_code_cell, sources)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(notebook, path := checkout / "notebooks" / f"{name}.ipynb")
    return path


@pytest.fixture
def own_settings(tmp_path):
    """The variables of a user with many settings. Each would change the output or stop the run."""
    home = tmp_path / "home"
    files = {
        ".config/matplotlib/matplotlibrc": b"figure.facecolor: black\nlines.linewidth: 9\nsavefig.bbox: tight",
        ".ipython/profile_default/startup/00.py": STOP,
        ".ipython/profile_default/ipython_kernel_config.py": STOP,
        ".jupyter/jupyter_config.py": STOP,
        ".local/share/jupyter/kernels/python3/kernel.json": b'{"argv": ["false"], "language": "python"}',
        "other/numpy/__init__.py": STOP,
        "other/sitecustomize.py": STOP,
        "other/argparse.py": STOP,
    }
    for name, content in files.items():
        write(home / name, content)
    folders = {
        "HOME": "",
        "XDG_CONFIG_HOME": ".config",
        "MPLCONFIGDIR": ".config/matplotlib",
        "MATPLOTLIBRC": ".config/matplotlib",
        "IPYTHONDIR": ".ipython",
        "JUPYTER_CONFIG_DIR": ".jupyter",
        "JUPYTER_PATH": ".local/share/jupyter",
        "PYTHONPATH": "other",
        "PYTHONHOME": "other",
        "CONDA_PREFIX": "other",
        "VIRTUAL_ENV": "other",
    }
    return {name: str(home / folder) for name, folder in folders.items()} | {
        "MPLBACKEND": "Agg",
        "PYTHONIOENCODING": "cp1252",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "LC_ALL": "C",
        "TZ": "Pacific/Kiritimati",
        "PYTHONWARNINGS": "error",
        "PYTHONOPTIMIZE": "2",
        "PYTHONSAFEPATH": "1",
        "SOURCE_DATE_EPOCH": "yesterday",
        "OPENBLAS_NUM_THREADS": "2",
    }


def test_the_paper_is_drawn_for_a_users_network_with_the_same_bytes_whatever_the_settings(checkout, own_settings):
    before = contents(checkout / "notebooks"), contents(checkout / "figures")
    (checkout.parent / "my users.csv").write_text("user,tx_km,rx_km,class\n$A$,13,9,1\nB,6,17,2\nC,17,6,3\n")
    words = ["paper", "--set", "network=my users.csv", "--set", "seed=7"]
    assert run(checkout, *words, "--jobs", "2", "--out", "first run") == (0, "")
    assert (contents(checkout / "notebooks"), contents(checkout / "figures")) == before
    for path in [*checkout.rglob("*.py"), *checkout.rglob("*.ipynb"), *checkout.rglob("*.csv")]:
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))  # as in a copy that has been through Windows
    assert run(checkout, *words, "--only", "05", "06", "--jobs", "1", "--out", "Wykłady", env=own_settings) == (0, "")
    first, second = contents(checkout.parent / "first run"), contents(checkout.parent / "Wykłady")
    for number in range(1, 11):
        (png,) = (name for name in first if name.startswith(f"fig{number:02}") and name.endswith(".png"))
        assert {png.replace(".png", ".pdf"), "data/" + png.replace(".png", ".csv")} <= set(first)
    differing = {name for name in second if second[name] != first[name]} - {"README.md", provenance.NAME}
    assert first["README.md"].count(b"### Fig. ") == 10
    assert b"`network=my users.csv (SHA-256 " in first["README.md"]
    assert b"`seed=7`" in first["README.md"]
    assert not [name for name in first if os.fsencode(checkout.parent) in first[name]]
    assert differing <= {
        "table1.csv",
        "table1.tex",
        "data/table1_runs.csv",
        "fig04_time.png",
        "fig04_time.pdf",
        "data/fig04_time.csv",
    }
    tables = [
        pd.read_csv(checkout.parent / out / "table1.csv").drop(columns="seconds") for out in ("first run", "Wykłady")
    ]
    pd.testing.assert_frame_equal(*tables)
    assert tables[0].users.tolist() == [3] * 4
    assert not (checkout / ".venv").exists()


def test_refresh_keeps_the_pictures_and_a_users_work_whatever_the_settings(checkout, own_settings):
    """It is started as on Windows, where no shell script comes first."""
    cells = (
        "import os, matplotlib.pyplot as plt\nos.mkdir(folder)\nprint(__debug__, plt.rcParams['lines.linewidth'])",
        "plt.plot([1, 2])\nplt.show()",
    )
    path = add_notebook(checkout, *cells, parameters="folder = 'my-work'")
    write(checkout / "notebooks" / "my-work" / "run.csv", b"mine")
    del own_settings["PYTHONHOME"]  # with a wrong one, Python itself does not start
    own_settings["PYTHONPATH"] = str(checkout.parent / "another Python")
    write(checkout.parent / "another Python" / "numpy.py", STOP)
    program = [sys.executable, checkout / "run_all.py"]
    assert run(checkout, "refresh", "--only", "99", env=own_settings, program=program) == (0, "")
    _, (printed,), (picture,) = (cell.outputs for cell in nbformat.read(path, as_version=4).cells)
    assert (printed.text, "image/png" in picture.data) == ("True 1.5\n", True)
    assert contents(checkout / "notebooks" / "my-work") == {"run.csv": b"mine"}


def test_a_failing_notebook_is_named_with_its_cell_and_destroys_nothing(checkout):
    before = contents(checkout / "figures")
    add_notebook(checkout, SAVE, "1 / 0")
    status, errors = run(checkout, "--only", "99")
    assert status == 1
    assert "99_added.ipynb failed in code cell 3:" in errors
    assert "ZeroDivisionError" in errors
    assert contents(checkout / "figures") == before


def test_a_method_that_raises_is_named_and_no_folder_is_made(checkout):
    (checkout.parent / "my.py").write_text("METHODS = {'Mine': lambda problem, seed: 1 / 0}")
    words = "--only 06 --set methods=my.py --set users=[4] --set size=4 --set seed=7 --out new"
    status, errors = run(checkout, *words.split())
    assert status == 1
    assert all(word in errors.rpartition("\n    ")[2] for word in ("Mine", "4 users", "seed 7", "ZeroDivisionError"))
    assert not (checkout.parent / "new").exists()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_destroys_nothing_and_leaves_no_kernel(checkout, tmp_path, how):
    before, listeners = contents(checkout / "figures"), []
    for name in ("00_start_here", "01_dominance_and_trust_regions"):
        os.mkfifo(pipe := tmp_path / name)
        source = f"""
import os, pathlib, time
try:
    pathlib.Path({str(pipe)!r}).write_text(str(os.getpid()))
    time.sleep(300)
finally:
    pathlib.Path({str(pipe) + " tidied up"!r}).touch()
"""
        add_notebook(checkout, SAVE, source, name=name)
        listeners.append(subprocess.Popen(["cat", pipe], stdout=subprocess.PIPE))
    process = start(checkout, "--only", "00", "01", "--jobs", "2")
    kernels = [int(listener.communicate(timeout=120)[0]) for listener in listeners]
    process.send_signal(how)
    process.wait(timeout=60)
    assert not any(map(psutil.pid_exists, kernels))
    _, errors = process.communicate()
    assert (process.returncode, errors) == (130, "run_all.sh: interrupted\n")
    assert len(list(tmp_path.glob("* tidied up"))) == 2
    assert contents(checkout / "figures") == before


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("users=[4,96]", "more than p_max"), ("reading=closest", "'closest to the print'"), ("methods=my.py", "METHODS")],
)
def test_a_bad_network_reading_or_file_of_methods_is_refused_before_any_notebook_runs(checkout, setting, cause):
    (checkout.parent / "my.py").write_text("methods = {}")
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
