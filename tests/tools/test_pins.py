"""The first command needs no compiler: every pinned package has a wheel for each system and Python that we support.

uv works out what pip would install there. Nothing is run on those systems.
"""

import shutil
import subprocess

import pytest

from tools import environment

pytestmark = pytest.mark.pins

SYSTEMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "Linux": "x86_64-manylinux_2_28",
    "Linux on Arm": "aarch64-manylinux_2_28",
    "Intel Mac": "x86_64-apple-darwin",
    "Arm Mac": "aarch64-apple-darwin",
}


def from_wheels(requirements, system, python, pins=environment.PINS):
    assert shutil.which("uv"), "this stage needs uv on the PATH"
    command = ["uv", "pip", "compile", "-", "--constraint", pins.name, "--only-binary", ":all:", "--no-header"]
    command += ["--no-annotate", "--python-platform", SYSTEMS[system], "--python-version", python]
    return subprocess.run(command, input="\n".join(requirements), cwd=pins.parent, capture_output=True, text=True)


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_all_that_is_installed_is_pinned_and_has_a_wheel(system, python):
    pygmo = [line for line in environment.requirements(("peers",)) if line.startswith("pygmo")]
    done = from_wheels(environment.requirements(environment.EXTRAS) + pygmo, system, python)
    assert done.returncode == 0, done.stderr
    pinned = {line.partition(" ")[0] for line in environment.PINS.read_text().splitlines()}
    assert set(done.stdout.split()) - pinned == set()


def test_a_pin_without_a_wheel_is_noticed(tmp_path):
    (pins := tmp_path / "pins.txt").write_text("argon2-cffi-bindings==26.2.0")  # as 0676a57 had it
    arm, intel = (from_wheels(["argon2-cffi-bindings"], system, "3.11", pins) for system in ("Arm Mac", "Intel Mac"))
    assert (arm.returncode, intel.returncode) == (0, 1)
    assert "wheels" in intel.stderr
