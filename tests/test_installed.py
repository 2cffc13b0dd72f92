"""The project away from the checkout: the library alone, and the notebooks with only what they are said to need."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from urllib.parse import unquote

import pytest
import shell

from tools import NOTEBOOKS, ROOT, environment, settings
from tools.arguments import all_notebooks, keeps_work

pytestmark = pytest.mark.system

BY_NUMBER = {path.name[:2]: path for path in all_notebooks()}
STAND_ALONE = sorted({"09"} | {number for number, path in BY_NUMBER.items() if keeps_work(path)})
NEED_THE_CHECKOUT = ["07", "08"]
IN_A_KERNEL = """
import sys, nbclient, nbformat
nbclient.execute(nbformat.read(sys.argv[1], as_version=4), kernel_name="python3", timeout=600)
"""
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


def away(folder):
    """Variables with nothing of the checkout in reach, and none of the user's kernels."""
    jupyter = {"JUPYTER_DATA_DIR": str(folder / ".jupyter"), "JUPYTER_PREFER_ENV_PATH": "1"}
    return settings.variables() | jupyter | {"PYTHONPATH": ""}


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, env=away(folder), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def new_python(folder, **options):
    venv.create(folder, symlinks=os.name != "nt", **options)
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def packages(python):
    return Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", folder=ROOT).strip())


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, folder=ROOT)
    return str(next(folder.glob("paretolib-*.whl")))


@pytest.fixture(scope="module")
def environment_in(wheel, tmp_path_factory):
    """Makes environments that have only pip and what the wheel asks for. These are installed once, and shared."""
    shared = new_python(tmp_path_factory.mktemp("dependencies"), with_pip=True)
    environment.install(shared, "--no-compile", wheel)
    assert (packages(shared) / "paretolib").is_dir()
    run(shared, "-m", "pip", "uninstall", "--yes", "paretolib", folder=shared.parent)

    def make(folder):
        python = new_python(folder / "env")
        (packages(python) / "shared.pth").write_text(str(packages(shared)), encoding="utf-8")
        return python

    return make


def use(python, folder):
    """Use the library that `python` has, and return where it came from."""
    report = json.loads(run(python, "-c", USE, folder=folder))
    assert (report["status"], report["installed"], report["typed"], report["extras"]) == ("converged", True, True, [])
    assert report["points"] > 5
    assert (folder / "front.png").read_bytes().startswith(b"\x89PNG")
    return report["origin"]


def test_from_a_wheel_wherever_pips_settings_would_put_it(environment_in, wheel, tmp_path, monkeypatch):
    python, astray = environment_in(tmp_path), tmp_path / "astray"
    (tmp_path / "env" / "pip.conf").write_text(f"[install]\ntarget = {astray}\n")
    with pytest.raises(SystemExit, match=r"install\.target would put the packages outside"):
        environment.install(python, wheel)
    (tmp_path / "env" / "pip.conf").write_text("[install]\nuser = true\ndry-run = true\n")
    for name in ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT"):
        monkeypatch.setenv(name, str(astray))
    environment.install(python, wheel)
    assert use(python, tmp_path).endswith(".whl")
    assert not astray.exists()


@pytest.mark.skipif(not ((ROOT / ".git").exists() and shutil.which("git")), reason="needs git, and a git checkout")
def test_from_a_git_url(environment_in, tmp_path):
    """This installs the last commit, not the working tree."""
    python = environment_in(tmp_path)
    environment.install(python, f"git+{ROOT.as_uri()}")
    assert unquote(use(python, tmp_path)) == unquote(ROOT.as_uri())


@pytest.fixture(scope="module")
def student(environment_in, wheel, tmp_path_factory):
    """A Python with the wheel, a Jupyter kernel, ipywidgets and pymoo."""
    python = environment_in(folder := tmp_path_factory.mktemp("student"))
    environment.install(python, "--no-compile", wheel, "ipykernel", "nbclient", "ipywidgets", "pymoo")
    assert run(python, "-c", "import importlib.util as u; print(u.find_spec('companion'))", folder=folder) == "None\n"
    return python


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy") / "my {class}" / "lessons"
    return shutil.copytree(NOTEBOOKS, folder, ignore=shutil.ignore_patterns("my-work"))


def run_in(copy, student, number):
    cells = shell.code(copy / BY_NUMBER[number].name, size=8, users=[4, 8])
    return shell.run(cells, copy, python=student, env=away(copy), draw=False)


@pytest.mark.parametrize("number", sorted(BY_NUMBER.keys() - {*STAND_ALONE, *NEED_THE_CHECKOUT}))
def test_a_copy_of_the_folder_runs_anywhere(student, copy, number):
    done = run_in(copy, student, number)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("number", STAND_ALONE)
def test_a_template_runs_alone_and_leaves_only_its_folder_of_work(student, tmp_path, number):
    name = BY_NUMBER[number].name
    shutil.copy(BY_NUMBER[number], tmp_path)
    run(student, "-c", IN_A_KERNEL, name, folder=tmp_path)
    assert {path.name for path in tmp_path.glob("[!.]*")} <= {name, "my-work"}


@pytest.mark.parametrize("number", NEED_THE_CHECKOUT)
def test_a_notebook_that_needs_the_checkout_says_so(student, copy, number):
    reason = run_in(copy, student, number).stderr.rpartition("STOPPED BY")[2].strip()
    assert "checkout" in reason
    assert len(reason.splitlines()) == 1
