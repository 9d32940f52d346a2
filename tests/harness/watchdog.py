"""Fails a test that would never end, with a traceback of the place where it waits."""
import os
import signal
import threading
from contextlib import contextmanager

import pytest

from harness.daemon import PATIENCE

LIMIT = 15 * PATIENCE  # seconds, which is longer than any single wait in the harness
# With one of these switches, a sound test may run for an hour.
EXHAUSTIVE = ["PRS_EVERY_KILL", "PRS_EVERY_FAILURE"]


def _give_up(*_):
    pytest.fail(f"the test is stuck: it has run for over {LIMIT} seconds")


@contextmanager
def watching():
    """The alarm repeats, because the cleanup of a stuck test may wait for the same thing."""
    # Only the main thread may handle signals, and xdist can run a worker on another.
    on_main_thread = threading.current_thread() is threading.main_thread()
    if on_main_thread and not any(map(os.environ.get, EXHAUSTIVE)):
        signal.signal(signal.SIGALRM, _give_up)
        signal.setitimer(signal.ITIMER_REAL, LIMIT, PATIENCE)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
