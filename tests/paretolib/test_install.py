"""The library on its own: installed outside the checkout, without Jupyter."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.system

USE = """
import json, sys
from importlib.metadata import distribution
from importlib.util import find_spec
from pathlib import Path
import paretolib as pl

result = pl.emrp(pl.ocdma.paper_network(8).problem(), seed=1)
result.plot().figure.savefig("front.png")
package = Path(pl.__file__).resolve().parent
print(json.dumps({
    "status": result.status,
    "points": len(result.to_frame()),
    "installed": package.is_relative_to(Path(sys.prefix).resolve()),
    "typed": (package / "py.typed").exists(),
    "extras": [name for name in ("IPython", "jupyter_core", "pymoo", "companion") if find_spec(name)],
    "origin": json.loads(distribution("paretolib").read_text("direct_url.json"))["url"],
}))
"""


def run(*command, folder):
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MPLBACKEND")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """An empty environment, shared so that the dependencies are installed once."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def check_install(python, target, folder):
    """Install `target` in place of any earlier copy, use it, and return where it came from."""
    run(python, "-m", "pip", "uninstall", "--yes", "paretolib", folder=folder)
    shutil.copy(ROOT / "constraints.txt", folder)
    run(python, "-m", "pip", "install", "--no-compile", "-c", "constraints.txt", target, folder=folder)
    report = json.loads(run(python, "-c", USE, folder=folder))
    assert (report["status"], report["installed"], report["typed"], report["extras"]) == ("converged", True, True, [])
    assert report["points"] > 5
    assert (folder / "front.png").read_bytes().startswith(b"\x89PNG")
    return report["origin"]


def test_from_a_wheel(python, tmp_path):
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, folder=ROOT)
    (wheel,) = tmp_path.glob("paretolib-*.whl")
    assert check_install(python, wheel, tmp_path).endswith(".whl")


@pytest.mark.skipif(not ((ROOT / ".git").exists() and shutil.which("git")), reason="needs git, and a git checkout")
def test_from_a_git_url(python, tmp_path):
    """This installs the last commit, not the working tree."""
    assert unquote(check_install(python, f"git+{ROOT.as_uri()}", tmp_path)) == unquote(ROOT.as_uri())
