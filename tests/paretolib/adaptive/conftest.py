import pytest

from paretolib.extras.adaptive.surrogate import loop


@pytest.fixture
def short_surrogate(monkeypatch):
    """The surrogate hands over after 35 points in place of 200, which would take most of a test's time."""
    monkeypatch.setattr(loop, "ALLOWANCE", 35)
