"""One site, one server and one browser for all the tests here, since each takes seconds to make."""

import threading
from functools import partial
from types import SimpleNamespace

import pytest
from chromium import launched

from tools.website import lite, pages, server


@pytest.fixture(scope="session")
def host(tmp_path_factory):
    """A server for a folder of sites. It counts the bytes that it sends."""
    host = SimpleNamespace(folder=tmp_path_factory.mktemp("my {host}"), sent=[])

    class Counting(server.Handler):
        def send_header(self, name, value):
            host.sent += [int(value)] if name == "Content-Length" else []
            super().send_header(name, value)

    with server.Server((server.LOOPBACK, 0), partial(Counting, directory=host.folder)) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        host.url = f"http://{server.LOOPBACK}:{running.server_port}/"
        yield host
        running.shutdown()


@pytest.fixture(scope="session")
def site(host):
    """The site as it is built by default, in the host's folder official/. It fetches Python from elsewhere."""
    lite.build(host.folder / "official", None)
    return pages.export(host.folder / "official").parent


@pytest.fixture(scope="module")
def browser():
    with launched() as browser:
        yield browser
