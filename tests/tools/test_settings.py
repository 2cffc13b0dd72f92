"""Which of a user's settings reach a run. test_run_all.py shows that the output then stays the same."""

import os
import subprocess
import sys

import pytest

from tools import NOTEBOOKS, ROOT, settings
from tools.files import write


@pytest.mark.parametrize("name", ["MPLBACKEND", "PYTHONSTARTUP", "PYTHONUSERBASE", "PYTEST_ADDOPTS", "TQDM_DISABLE"])
def test_a_setting_for_python_or_a_package_is_left_out_even_in_the_lab(monkeypatch, name):
    monkeypatch.setenv(name, "mine")
    assert name not in settings.variables() | settings.variables(keep_jupyter=True)


@pytest.mark.parametrize(
    "name", ["PATH", "HOME", "HTTPS_PROXY", "PIP_INDEX_URL", "GRB_LICENSE_FILE", "NPY_DISABLE_CPU_FEATURES"]
)
def test_what_finds_programs_or_describes_the_machine_is_passed_on(monkeypatch, name):
    monkeypatch.setenv(name, "mine")
    assert settings.variables()[name] == "mine"


def test_only_the_lab_keeps_jupyters_settings(monkeypatch):
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", "mine")
    assert settings.variables(keep_jupyter=True)["JUPYTER_CONFIG_DIR"] == "mine"
    assert "JUPYTER_CONFIG_DIR" not in settings.variables()


@pytest.mark.parametrize(("folders", "told"), [([], False), ([ROOT, NOTEBOOKS], False), ([ROOT, "mine"], True)])
def test_a_user_is_told_if_their_import_path_is_left_out(monkeypatch, folders, told):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, folders)))
    assert settings.has_own_import_path() is told
    assert settings.variables()["PYTHONPATH"].split(os.pathsep) == [str(ROOT), str(NOTEBOOKS)]


def test_the_empty_folders_go_away_with_their_variables():
    before = dict(os.environ)
    with settings.empty_folders(), settings.own_kernel():
        folder = os.environ["MPLCONFIGDIR"]
        assert os.listdir(folder) == []
    assert (dict(os.environ), os.path.exists(folder)) == (before, False)


@pytest.mark.slow
def test_the_tests_clusters_do_not_follow_a_users_settings_for_dask(tmp_path):
    write(tmp_path / ".config" / "dask" / "mine.yaml", b"distributed: {comm: {retry: {count: 77}}}")
    script = """
import dask, distributed
print(dask.config.get("distributed.comm.retry.count"))
import conftest
print(dask.config.get("distributed.comm.retry.count"))
"""
    variables = settings.variables() | dict.fromkeys(["HOME", "USERPROFILE"], str(tmp_path))
    seen = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT / "tests", env=variables, text=True)
    assert seen.split() == ["77", "0"]
