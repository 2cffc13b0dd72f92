"""Headless Chromium, for the tests that drive a browser."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

NAMES = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on PATH, and CHROMIUM names none")

# Another name for 127.0.0.1. A browser does not know that, and trusts it as little as a laptop on a room's network.
ROOM = "room.test"
LOOPBACK_ONLY = ["--no-proxy-server", f"--host-resolver-rules=MAP {ROOM} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@contextmanager
def launched():
    """A browser that can reach 127.0.0.1 and no other address."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=LOOPBACK_ONLY)
