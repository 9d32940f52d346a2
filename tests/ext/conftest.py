"""Devices that take the extension's operations one by one, at each stage of a recovery."""
import pytest

from harness.operations import PIN, Device, begin_recovery, offer, open_record, set_up, sync
from harness.peers import PythonKey
from harness.protocol import KeyPair


@pytest.fixture
def make_device(make_key):
    return lambda role="key": Device(make_key(role, PIN))


@pytest.fixture
def key(make_device):
    return make_device()


@pytest.fixture
def backup(make_device):
    return make_device("backup")


@pytest.fixture
def paired(key, backup):
    """The key, once it is paired with the backup. Both are still in their ceremonies."""
    set_up(key, backup, "old")
    return key


class Recovery:
    """A key with credentials for alice and bob is lost, and its recovery has begun."""

    def __init__(self, lost, backup, new_key):
        self.lost, self.backup, self.new_key = lost, backup, new_key
        self.alice, self.bob = lost.register("alice"), lost.register("bob")
        self.sealed = sync(lost, backup)
        begin_recovery(backup, lost, new_key, "new")
        self.identity, self.record, self.other = (
            open_record(backup, lost, record) for record in self.sealed)


@pytest.fixture
def recovery(paired, backup, make_device):
    return Recovery(paired, backup, make_device())


class Maker(PythonKey):
    """A paired key in Python, so that a test can choose the content of its records."""

    def __init__(self, backup, name):
        super().__init__()
        self.backup = backup
        set_up(self, backup, name)

    def make(self, credential_id=b"made", site="example.org", **more):
        return self.parts(credential_id, KeyPair(), offer(self.backup), site, **more)


@pytest.fixture
def make_maker(backup):
    return lambda name="maker": Maker(backup, name)


@pytest.fixture
def maker(make_maker):
    return make_maker()
