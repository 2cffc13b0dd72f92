"""The notebooks away from the checkout, with only the wheel, a Jupyter kernel, ipywidgets and pymoo installed."""

import os
import shutil
import subprocess
import sys
import venv

import pytest

from tools import NOTEBOOKS, ROOT
from tools.arguments import all_notebooks

pytestmark = pytest.mark.system

BY_NUMBER = {path.name[:2]: path for path in all_notebooks()}
SMALL = "size, users = 8, [4, 8]"
RUN = f"""
import sys, nbclient, nbformat

notebook = nbformat.read(sys.argv[1], as_version=4)
for cell in notebook.cells:
    if "parameters" in cell.metadata.get("tags", []):
        cell.source += "\\n{SMALL}"
try:
    nbclient.execute(notebook, kernel_name="python3", timeout=600)
except nbclient.exceptions.CellExecutionError as error:
    sys.exit(f"{{error}}\\nSTOPPED BY {{error.ename}}: {{error.evalue}}")
"""


def run(*command, folder):
    """With nothing of the checkout in reach, and none of the user's kernels."""
    env = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MPLBACKEND", "JUPYTER_PATH")
    }
    env |= {"JUPYTER_DATA_DIR": str(folder / ".jupyter"), "JUPYTER_PREFER_ENV_PATH": "1"}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    venv.create(folder / "env", with_pip=True, symlinks=os.name != "nt")
    python = folder / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    shutil.copy(ROOT / "constraints.txt", folder)
    wanted = [*folder.glob("*.whl"), "ipykernel", "nbclient", "ipywidgets", "pymoo"]
    done = run(python, "-m", "pip", "install", "-c", "constraints.txt", *wanted, folder=folder)
    assert done.returncode == 0, done.stderr
    assert "No module named 'companion'" in run(python, "-c", "import companion", folder=folder).stderr
    return python


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(NOTEBOOKS, tmp_path / "my {class}" / "lessons")


@pytest.mark.parametrize("number", ["00", "01", "02", "03", "04", "05", "06", "10", "11"])
def test_a_copy_of_the_folder_runs_anywhere(python, copy, number):
    done = run(python, "-c", RUN, BY_NUMBER[number].name, folder=copy)
    assert done.returncode == 0, done.stderr


def test_your_own_problem_runs_alone_and_leaves_nothing_behind(python, tmp_path):
    shutil.copy(BY_NUMBER["09"], tmp_path)
    done = run(python, "-c", RUN, BY_NUMBER["09"].name, folder=tmp_path)
    assert done.returncode == 0, done.stderr
    assert [path.name for path in tmp_path.glob("[!.]*")] == [BY_NUMBER["09"].name]


@pytest.mark.parametrize("number", ["07", "08"])
def test_a_notebook_that_needs_the_checkout_says_so(python, copy, number):
    reason = run(python, "-c", RUN, BY_NUMBER[number].name, folder=copy).stderr.rpartition("STOPPED BY")[2].strip()
    assert "checkout" in reason
    assert len(reason.splitlines()) == 1
