"""Fixtures for the tests of prs-key."""
from contextlib import ExitStack, closing

import pytest

from key_wire import KeyTerminal


@pytest.fixture
def make_terminal(make_key, still_clock):
    """make_terminal(presence="prompt", prefix=(), **environment) starts a key at a terminal."""
    with ExitStack() as cleanup:
        def make(presence="prompt", prefix=(), **env):
            key = make_key(presence=presence, prefix=["setsid", "--ctty", *prefix],
                           env={**still_clock.env, **env}, start=False)
            terminal = cleanup.enter_context(closing(KeyTerminal(key)))
            cleanup.callback(key.stop)
            key.start(stdin=terminal.theirs)
            return terminal

        yield make


@pytest.fixture
def terminal(make_terminal):
    return make_terminal()
