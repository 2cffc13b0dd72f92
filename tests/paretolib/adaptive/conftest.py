import pytest

from paretolib.extras.adaptive.surrogate import loop


@pytest.fixture
def short_surrogate(monkeypatch):
    """The tests of this solver give the surrogate 35 of its 200 points, where the other tests give it fewer."""
    monkeypatch.setattr(loop, "ALLOWANCE", 35)
