"""Transfer, drill and handing on, with the state in tests/data/first-release: see its README."""
import shutil

import pytest

from harness import ROOT
from harness.files import sql

SAMPLE = ROOT / "tests/data/first-release"
NO_ROOM = ["sh", "-c", 'trap "" XFSZ; ulimit -f 0; exec "$@"', "sh"]


@pytest.fixture
def service(tmp_path):
    return shutil.copy(SAMPLE / "service.db", tmp_path / "service.db")


@pytest.fixture
def restore(make_key):
    def restored(role):
        device = make_key(role, start=False)
        device.state.mkdir(0o700)
        shutil.copy(SAMPLE / f"{role}.db", device.state / "state.db")
        return device.start()

    return restored


def test_old_file_is_upgraded_and_takes_a_transfer(computer, restore, service, new, make_key):
    assert sql(service, "PRAGMA user_version") == [(1,)]
    computer.transfer(restore("key"), new, name="red", service=service)
    assert sql(service, "PRAGMA user_version") > [(1,)]
    computer.recover(restore("backup"), "red", last := make_key(), service=service)
    assert computer.status(last)["credentials"] == 6


@pytest.mark.no_coverage  # its limit on the size of files would damage the counts
def test_old_file_that_cannot_be_written_is_read_as_it_is(computer, restore, service):
    computer.prefix = NO_ROOM
    computer.env["PRS_ASKPASS"] = askpass = computer.directory / "quiet"
    askpass.write_text('#!/bin/sh\nexec cat "${0%/*}/backup.pin"\n')
    askpass.chmod(0o700)
    assert computer.drill(restore("backup"), service=service).would_recover["green"] == 5
    computer.sync(restore("key"), service=service, status=1)
    assert service.read_bytes() == (SAMPLE / "service.db").read_bytes()


def test_key_with_two_backups_and_no_notes_gets_them_at_its_next_sync(
        computer, restore, service, spare, new):
    """The second backup's values come from a twin, less the two items that name its note."""
    twin, key = restore("key"), restore("key")
    computer.setup(twin, spare, backup_name="spare", service="spare.db")
    for device in twin, key:
        device.stop()
    for kind, later_items in (b"B", 2), (b"K", 0):
        name = kind + bytes(4) + b"\1"
        ((owner, value),) = sql(
            twin.state / "state.db", "SELECT owner, value FROM secret WHERE name = ?", name)
        sql(key.state / "state.db", "INSERT INTO secret VALUES (?, ?, ?)",
            owner, name, value[:len(value) - later_items])
    computer.sync(key.start(), service=service, status=1)  # the spare's service is another
    computer.recover(restore("backup"), "green", new, service=service, yes=True, status=1)
    assert computer.status(new, status=None)["backups"][1]["name"] == "spare"
    assert new.touches()[-1] == 'let the backup "spare" recover this key too'
