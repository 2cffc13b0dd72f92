"""An interrupted command may finish its clean-up."""

import os
import signal
import subprocess
import sys

import pytest

from tools import ROOT, processes

SLOW_TO_CLEAN_UP = """
import signal, sys, time
for number in (signal.SIGINT, signal.SIGTERM):
    signal.signal(number, signal.default_int_handler)
try:
    print("running", flush=True)
    time.sleep(300)
except KeyboardInterrupt:
    time.sleep(1)
    print("cleaned up", flush=True)
    sys.exit(130)
"""
CALLER = """
import sys
from tools import processes
try:
    processes.call([sys.executable, "-c", sys.argv[1]])
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("send", "number"), [("killpg", signal.SIGINT), ("kill", signal.SIGTERM)])
def test_the_caller_waits_for_the_clean_up(send, number):
    """A terminal sends Ctrl-C to the whole group, and `kill` sends SIGTERM to the caller alone."""
    command = [sys.executable, "-c", CALLER, SLOW_TO_CLEAN_UP]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, start_new_session=True) as caller:
        assert caller.stdout.readline() == "running\n"
        getattr(os, send)(caller.pid, number)
        assert caller.stdout.read() == "cleaned up\ninterrupted\n"


def test_the_status_is_returned_and_ctrl_c_works_again():
    before = signal.getsignal(signal.SIGINT)
    assert processes.call([sys.executable, "-c", "raise SystemExit(3)"]) == 3
    assert signal.getsignal(signal.SIGINT) is before
