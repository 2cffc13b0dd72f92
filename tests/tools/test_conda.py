"""environment.yml, made afresh from conda-forge, runs a notebook through papermill and nbval."""

import os
import shutil
import subprocess

import pytest

from tools import settings

pytestmark = [pytest.mark.conda, pytest.mark.timeout(2400)]


@pytest.fixture
def micromamba(checkout, tmp_path):
    """Runs a command of micromamba in a copy of the project, on an environment that is removed afterwards."""
    assert shutil.which("micromamba"), "this stage needs micromamba on the PATH"
    variables = {name: value for name, value in settings.variables().items() if not name.startswith("PYTHON")}

    def run(verb, *words):
        command = ["micromamba", verb, "--prefix", tmp_path / "paretolib", *words]
        done = subprocess.run(command, cwd=checkout, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    yield run
    shutil.rmtree(tmp_path / "paretolib", ignore_errors=True)  # over 2 GB


@pytest.mark.skipif(os.name != "posix", reason="run_all.sh needs a POSIX shell")
def test_the_environment_is_made_and_runs_a_notebook(micromamba, checkout):
    micromamba("create", "--yes", "--file", "environment.yml")
    micromamba("run", "./run_all.sh", "--only", "03", "--out", "made")
    assert not (checkout / ".venv").exists()  # so run_all.sh found all that it needs in the environment
    assert (checkout / "made" / "fig03_hypervolume.png").read_bytes().startswith(b"\x89PNG")
    assert "Python 3.13." in (checkout / "made" / "README.md").read_text(encoding="utf-8")
    checked = micromamba("run", "pytest", "--nbval", "--nbval-current-env", "notebooks/03_hypervolume.ipynb")
    assert " passed" in checked
