import json
import shutil
import sys
from contextlib import suppress
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

from tools import ROOT

matplotlib.use("Agg")  # not by MPLBACKEND, which nbval's kernels would inherit, and then show no picture
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")
with suppress(ImportError):  # no variable keeps Dask out of ~/.config/dask; a cluster's workers follow us
    import dask.config

    dask.config.refresh(paths=[], env={})

LONG = {"system", "browser"}
REFERENCE = json.loads((Path(__file__).parent / "data" / "reference_values.json").read_text())


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Put the files that take longest first, so that the two cores finish together."""
    long = {item.path for item in items if item.path.suffix == ".ipynb" or LONG & {m.name for m in item.iter_markers()}}
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: (item.path not in long, item.path not in slow))


@pytest.fixture(scope="module", autouse=True)
def _forget_users_folders():
    """A user's folder lends its modules to the whole process. One file's mine.py must not reach another's tests."""
    yield
    if neighbours := sys.modules.get("companion.neighbours"):
        added = [str(folder.path) for folder in neighbours._folders.values() if not folder.was_on_path]
        sys.path[:] = [entry for entry in sys.path if entry not in added]
        for name, folder in neighbours._holders.items():
            if not folder.was_on_path:
                neighbours._take_out(name)
        neighbours._folders.clear()
        neighbours._holders.clear()


@pytest.fixture(params=REFERENCE["networks"])
def known(request):
    """A stand-in network, and what a separate implementation computed for it."""
    from companion.networks import STAND_INS

    kind, users = request.param.split("-")
    return STAND_INS[kind](int(users)), {
        "kind": kind,
        "noise_w": REFERENCE["noise_w"],
        **REFERENCE["networks"][request.param],
    }


@pytest.fixture
def checkout(tmp_path):
    """A copy of the project that a test may change, under a path with spaces and braces."""
    copy = tmp_path / "my {projects} {}" / "paretolib"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "site", "tests", "__pycache__", "my-work"))
    return copy
