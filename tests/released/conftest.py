import history
import pytest


@pytest.fixture(scope="module", params=history.RELEASES)
def release(request, tmp_path_factory):
    """A folder, named after a release, that holds its library."""
    return history.unpack(request.param, "paretolib", tmp_path_factory.mktemp("release") / request.param)
