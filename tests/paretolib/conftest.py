import os

import joblib
import pytest

import paretolib as pl


@pytest.fixture
def short_surrogate(monkeypatch):
    """adaptive_emrp leaves its first stage early. That stage's models are slow to fit, and have tests of their own."""
    monkeypatch.setattr("paretolib.extras.adaptive.surrogate.loop.ALLOWANCE", 12)


@pytest.fixture(params=[pl.eorp, pl.emrp, pl.ws_hc, pl.ws_pso, pl.adaptive_emrp], ids=lambda solver: solver.__name__)
def solver(request, short_surrogate):
    return request.param


class Bowls:
    """(|x|², |x - 1|²) on [-2, 2]³. It lists its calls, and `trouble(x)` may raise, or return a list of one answer."""

    def __init__(self, trouble=lambda x: None):
        self.calls, self.trouble = [], trouble

    def __call__(self, x):
        instead = self.trouble(x)
        self.calls.append(tuple(x.tolist()))
        return instead[0] if instead else (x @ x, (x - 1) @ (x - 1))

    def problem(self, lower=(-2, -2, -2), upper=(2, 2, 2), **options):
        return pl.Problem(self, lower, upper, **{"maximize": False, **options})

    def until(self, count, error=KeyboardInterrupt):
        """Raise `error` once, in place of the call after the first `count`."""
        usual = self.trouble

        def trouble(x):
            if len(self.calls) < count:
                return usual(x)
            self.trouble = usual
            raise error

        self.trouble = trouble
        return self


@pytest.fixture
def bowls():
    return Bowls()


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call():
    """A worker serves again only while the environment stays the same, so keep the test's name out of it."""
    os.environ.pop("PYTEST_CURRENT_TEST", None)


@pytest.fixture(scope="module")
def shared_client():
    """A client of two Dask processes. It is not Dask's default client, on which the library must not rely."""
    from distributed import Client

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=2, set_as_default=False, **options) as client:
        yield client


@pytest.fixture
def dask(shared_client):
    shared_client.wait_for_workers(2, timeout=300)  # an earlier test may have killed one
    with joblib.parallel_config(backend="dask", client=shared_client):
        yield


@pytest.fixture(
    params=[
        pytest.param("processes", marks=pytest.mark.slow),
        pytest.param("dask", marks=[pytest.mark.slow, pytest.mark.system]),
    ]
)
def backend(request):
    """Runs the test on this machine's processes, and on a Dask cluster."""
    if request.param == "dask":
        request.getfixturevalue("dask")
