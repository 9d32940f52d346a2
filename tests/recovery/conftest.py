"""Covered accounts, their sites, and the user's terminal."""
from contextlib import closing

import pytest

from harness.daemon import PATIENCE
from harness.terminal import Terminal
from harness.watch import Watch
from harness.web import Web
from scene import Scene


@pytest.fixture
def accounts(computer, key, backup, make_account):
    """Three accounts, in records 1 to 3 of the key, which is paired as "old"."""
    made = [make_account(discoverable=n == 1).register(key) for n in range(3)]
    computer.setup(key, backup, name="old")
    return made


@pytest.fixture
def scene(verb, computer, make_key, make_account):
    return Scene(verb, computer, make_key, make_account)


@pytest.fixture
def web(tmp_path):
    with closing(Web(tmp_path)) as web:
        yield web


@pytest.fixture
def terminal():
    with closing(Terminal()) as terminal:
        yield terminal


@pytest.fixture
def start_watch(computer):
    """Each watch must end cleanly on SIGTERM."""
    watches = []

    def start(key):
        (computer.directory / "prompts").write_text("")
        watches.append(Watch(computer, key))
        return watches[-1]

    yield start
    for watch in watches:
        watch.process.terminate()
        assert watch.process.wait(PATIENCE) == 0


@pytest.fixture
def small(make_key):
    """A key with room for three entries and two steps."""
    return make_key(small=True, entries=3, steps=2)


@pytest.fixture
def many(computer, small, backup, make_account):
    """Seven covered accounts of the small key, which is paired as "old" and has shed four."""
    computer.setup(small, backup, name="old", pool=40)
    made = []
    for n in range(7):
        made.append(make_account(discoverable=n == 1).register(small))
        if n % 3 == 0:
            computer.sync(small)
    return made
