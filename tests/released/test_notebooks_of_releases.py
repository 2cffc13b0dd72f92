"""A student's copy of a released notebook still runs in today's notebooks/."""

import shutil

import pytest
import shell
from history import RELEASES, unpack

from tools import NOTEBOOKS, ROOT

pytestmark = pytest.mark.system

NUMBERS = ["00", "01", "02", "03", "04", "05", "06", "09", "10", "11", "12"]


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The notebooks of each release, from the checkout's history, in a folder named after it."""
    folder = tmp_path_factory.mktemp("releases")
    for release in RELEASES:
        unpack(release, "notebooks", folder / release)
    return folder


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    """A copy of today's notebooks/ and examples/, so that an old notebook leaves nothing in the checkout."""
    folder = tmp_path_factory.mktemp("today") / "my {projects}"
    shutil.copytree(ROOT / "examples", folder / "examples")
    return shutil.copytree(NOTEBOOKS, folder / "notebooks", ignore=shutil.ignore_patterns("my-work"))


@pytest.mark.parametrize("number", NUMBERS)
def test_each_released_version_of_a_notebook_still_runs(released, today, tmp_path, number):
    versions = {}  # code that two releases share runs once
    for release in RELEASES:
        for notebook in (released / release / "notebooks").glob(f"{number}_*.ipynb"):  # the first has no template
            cells = shell.code(notebook, size=8, users=[4, 8], out=str(tmp_path))
            versions[tuple(cells)] = release
    assert RELEASES[-1] in versions.values()
    runs = {release: shell.run(cells, today) for cells, release in versions.items()}
    assert {release: done.stderr for release, done in runs.items() if done.returncode} == {}
