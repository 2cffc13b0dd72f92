"""The workers use three names that joblib does not list as public, so they are tried on its oldest and newest."""

import os
import subprocess
import sys
import tomllib

import pytest

from tools import ROOT

pytestmark = [pytest.mark.system, pytest.mark.slow]

DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
(OLDEST,) = (each.replace(">=", "==") for each in DEPENDENCIES if each.startswith("joblib"))

# It has no main guard, which needs LokyProcess; a lambda, which needs loky's dumps; and it needs get_active_backend.
SCRIPT = """
import os, joblib, paretolib as pl
problem = pl.Problem(lambda x: (os.getpid(), int(os.environ.get("OMP_NUM_THREADS", 0))), [0], [1], maximize=True)
for backend in ("loky", "multiprocessing", "threading"):
    with joblib.parallel_config(backend=backend):
        pid, threads = pl.emrp(problem, workers=2, max_evaluations=4).objectives[0]
    print(pid == os.getpid(), threads > 0)
print(joblib.__file__)
"""


@pytest.mark.parametrize("requirement", [OLDEST, "joblib"])
def test_workers_run_on_this_joblib(tmp_path, monkeypatch, requirement):
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--target", tmp_path, requirement], check=True)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, [tmp_path, ROOT])))
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    lines = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, text=True).splitlines()
    assert lines == ["False True", "False True", "True False", str(tmp_path / "joblib" / "__init__.py")]
