"""Headless Firefox. Playwright drives only its own build of it, so this speaks WebDriver to geckodriver."""

import json
import re
import shutil
import subprocess
import time
from contextlib import contextmanager
from http.client import HTTPConnection

import pytest

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
DRIVER = shutil.which("geckodriver")
MISSING = " and no ".join(name for name, found in (("Firefox", FIREFOX), ("geckodriver", DRIVER)) if not found)
needs_firefox = pytest.mark.skipif(bool(MISSING), reason=f"no {MISSING} on PATH; docs/browser.md says where to get it")

PATIENCE_MS = 600_000
# No proxy, and no name is looked up, so the browser does not find its maker's servers.
LOOPBACK_ONLY = {"network.proxy.type": 0, "network.dns.disabled": True, "network.trr.mode": 5}


class Tab:
    """The one tab of a new browser, with an empty profile."""

    def __init__(self, port):
        self.port, self.session = port, "/session"
        options = {"binary": FIREFOX, "args": ["-headless"], "prefs": LOOPBACK_ONLY}
        wanted = {"moz:firefoxOptions": options, "timeouts": {"implicit": PATIENCE_MS, "script": PATIENCE_MS}}
        self.session += "/" + self.ask("POST", "", capabilities={"alwaysMatch": wanted})["sessionId"]

    def ask(self, method, command, **body):
        connection = HTTPConnection("127.0.0.1", self.port)
        connection.request(method, self.session + command, json.dumps(body), {"Content-Type": "application/json"})
        with connection.getresponse() as answer:
            value = json.load(answer)["value"]
        connection.close()
        assert answer.status == 200, value["message"]
        return value

    def go(self, url):
        self.ask("POST", "/url", url=url)

    def reload(self):
        self.ask("POST", "/refresh")

    def wait_for(self, selector):
        self.ask("POST", "/element", using="css selector", value=selector)

    def evaluate(self, expression, *arguments):
        return self.ask("POST", "/execute/sync", script=f"return {expression}", args=arguments)


@contextmanager
def launched(folder):
    """A `Tab`. The profile and the driver's log go into `folder`."""
    log = folder / "geckodriver.log"
    command = [DRIVER, "--port=0", "--websocket-port=0", f"--profile-root={folder}"]
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as driver:
        try:
            while not (listening := re.search(r"Listening on 127\.0\.0\.1:(\d+)\n", log.read_text())):
                assert driver.poll() is None, log.read_text()
                time.sleep(0.1)
            tab = Tab(int(listening[1]))
            try:
                yield tab
            finally:
                tab.ask("DELETE", "")
        finally:
            driver.terminate()
