import contextlib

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


@pytest.fixture(params=["processes", pytest.param("dask", marks=pytest.mark.system)])
def backend(request):
    """Runs the test with joblib's own processes, and on a Dask cluster."""
    with contextlib.ExitStack() as stack:
        if request.param == "dask":
            from distributed import Client

            options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
            stack.enter_context(Client(n_workers=2, **options))
            stack.enter_context(joblib.parallel_config(backend="dask"))
        yield
