"""Each common trouble gets a message with a remedy, and the remedy works."""
import os
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from fido2.ctap2 import ClientPin

from harness.protocol import Op
from harness.prsctl import PINS
from mishaps import before

pytestmark = pytest.mark.long


def retries(device):
    ctap = device.ctap()
    with closing(ctap.device):
        return ClientPin(ctap).get_pin_retries()[0]


def all_recovered(accounts, key):
    return {account.outcome(key) for account in accounts} == {"recovered"}


def test_empty_pool_names_what_is_not_covered_and_setup_covers_it(
        computer, key, backup, new, make_account):
    computer.setup(key, backup, name="old", pool=2)
    accounts = [make_account().register(key) for _ in range(4)]
    result = computer.sync(key, status=1)
    assert ('2 of 4 credentials are not covered by "backup-1": the pool is empty. '
            'Plug in that backup and run "prsctl setup".') in result.stderr
    assert len(result.prompts) == 1  # a pool's last offer needs the PIN
    assert "The pool is too small" in computer.prsctl("status", key=key).stdout

    computer.setup(key, backup, pool=0)
    computer.recover(backup, "old", new)
    assert all_recovered(accounts, new)


class SmallDisk:
    """A tmpfs at path, for the programs that are run with the prefix."""

    def __init__(self, path, pid):
        self.path = path
        self.prefix = ["nsenter", "--mount", f"--target={pid}"]
        self._filler = Path(f"/proc/{pid}/root{path}/filler")

    def fill(self):
        with pytest.raises(OSError, match="No space"), self._filler.open("wb", 0) as filler:
            while True:
                filler.write(bytes(65536))

    def free(self):
        self._filler.unlink()


@pytest.fixture
def disk(tmp_path):
    path = tmp_path / "disk"
    path.mkdir()
    script = 'mount -t tmpfs -o size=2m none "$0" && echo mounted && exec cat'
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", script, path],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("a small disk needs the right to mount a tmpfs under unshare --mount")
        yield SmallDisk(path, holder.pid)


@pytest.mark.parametrize("whose", ["service", "key", "backup"])
def test_full_disk_is_named_and_the_command_finishes_once_there_is_room(
        computer, disk, make_key, make_account, whose):
    def device(role):
        made = make_key(role, start=False)
        if role == whose:
            made.prefix, made.state = disk.prefix, disk.path / made.directory.name
        return made.start()

    def twice(command, *args, **options):
        disk.fill()
        stderr = command(*args, **options, status=1).stderr
        assert f"{whose} " in stderr or f"{whose}'s" in stderr
        assert "is full. Nothing is lost" in stderr and "run the command again" in stderr
        disk.free()
        command(*args, **options)

    key, backup, new = device("key"), device("backup"), device("key")
    service = None
    if whose == "service":
        computer.prefix, service = disk.prefix, disk.path / "service.db"
    accounts = [make_account().register(key)]
    twice(computer.setup, key, backup, name="old", service=service)
    if whose != "backup":
        accounts.append(make_account().register(key))
        twice(computer.sync, key)
    twice(computer.recover, backup, "old", new)
    assert all_recovered(accounts, new)


@pytest.mark.parametrize("role", ["key", "backup"])
def test_wrong_pin_costs_one_try_and_says_how_many_are_left(
        computer, backup, make_key, accounts, role):
    new = make_key(pin=PINS["key"])
    devices = {"key": new, "backup": backup}
    computer.types(role, b"not the PIN\n")
    result = computer.recover(backup, "old", new, status=1)
    assert f"Wrong PIN for the {role}: 7 tries are left" in result.stderr
    assert {name: retries(each) for name, each in devices.items()} == {
        "key": 8, "backup": 8, role: 7}

    computer.types(role, PINS[role].encode())
    computer.recover(backup, "old", new)
    assert all_recovered(accounts, new) and retries(devices[role]) == 8


def test_third_wrong_pin_asks_for_a_restart(computer, backup, accounts):
    computer.types("backup", b"not the PIN\n")
    results = [computer.drill(backup, status=1) for _ in range(4)]
    assert all("Unplug it or restart prs-key" in each.stderr for each in results[2:])
    assert retries(backup) == 5
    computer.types("backup", PINS["backup"].encode())
    computer.drill(backup.restart())


def test_wrong_backup_or_name_is_told_before_any_pin(
        computer, key, backup, new, accounts, make_key):
    other = make_key("backup")
    results = {"never paired": computer.recover(other, "old", new, status=1)}
    computer.setup(make_key(), other, name="work", backup_name="safe")
    results['"safe" knows no key named "old"; it knows "work"'] = computer.recover(
        other, "old", new, status=1)
    results["not paired with this key"] = computer.drill(other, key=key, status=1)
    results['it knows "old". Check the name'] = computer.recover(backup, "Old", new, status=1)
    for message, result in results.items():
        assert message in result.stderr and "plug in the" in result.stderr.lower()
        assert result.prompts == []
    computer.recover(backup, "old", new)


def test_swapped_devices_are_told_before_any_pin(computer, key, backup):
    for result in (computer.setup(backup, key, status=1), computer.sync(backup, status=1),
                   computer.recover(key, "old", backup, status=1)):
        assert f"{backup.path} is a backup, not a key. Check which" in result.stderr
        assert result.prompts == []
    assert "is a key, not a backup" in computer.drill(key, status=1).stderr
    assert list(computer.home.iterdir()) == []


def test_moved_file_is_found_with_the_service_option_and_then_remembered(
        computer, make_computer, key, backup, new, accounts):
    computer.service.rename(computer.home / "moved.db")
    for result in (computer.sync(key, status=1), computer.drill(backup, status=1),
                   computer.recover(backup, "old", new, status=1),
                   computer.setup(key, backup, status=1)):
        assert f"{computer.service} is missing" in result.stderr and "--service" in result.stderr
        assert result.prompts == []
    assert "is missing" in computer.status(key, status=1)["backups"][0]["error"]
    assert not computer.service.exists()

    computer.sync(key, service="moved.db")
    computer.recover(backup, "old", new, service="moved.db")
    assert all_recovered(accounts, new)
    make_computer().drill(backup, key=new)


def test_file_that_is_gone_is_made_anew_only_with_consent(computer, key, backup, new, accounts):
    computer.service.unlink()
    result = computer.setup(key, backup, service=computer.service, status=1)
    assert "--yes" in result.stderr and not computer.service.exists()
    computer.setup(key, backup, service=computer.service, yes=True)
    computer.recover(backup, "old", new)
    assert all_recovered(accounts, new)


@pytest.mark.parametrize("content", ["another user's", "empty", "text"])
def test_wrong_file_is_told_before_any_pin_and_changes_nothing(
        computer, make_computer, key, backup, new, accounts, make_key, content):
    wrong = computer.home / "wrong.db"
    if content == "another user's":
        make_computer().setup(make_key(), make_key("backup"), service=wrong)
    else:
        wrong.write_text("Dear diary,\n" * 100 if content == "text" else "")
    saved, status = wrong.read_bytes(), computer.status(backup)

    for result in (computer.sync(key, service=wrong, status=1),
                   computer.drill(backup, service=wrong, status=1),
                   computer.recover(backup, "old", new, service=wrong, status=1)):
        assert str(wrong) in result.stderr and "--service" in result.stderr
        assert result.prompts == []
    assert wrong.read_bytes() == saved
    assert computer.setup(key, backup, service=wrong, status=1).prompts == []
    assert computer.status(backup) == status


def test_copy_of_the_file_serves_setup_without_a_question(computer, key, backup, accounts):
    copy = shutil.copy(computer.service, computer.home / "copy.db")
    computer.setup(key, backup, service="copy.db")
    assert computer.status(key)["backups"][0]["service"] == os.fspath(copy)


def test_recovering_a_key_a_second_time_needs_consent(computer, backup, new, accounts, make_key):
    computer.recover(backup, "old", new, name="new")
    third = make_key()
    result = computer.recover(backup, "old", third, status=1)
    assert 'if it is lost as well, recover "new"' in result.stderr and result.prompts == []
    computer.recover(backup, "old", third, yes=True)
    assert all_recovered(accounts, third)


def test_key_without_a_backup_is_sent_to_setup(computer, key):
    assert '"prsctl setup"' in computer.sync(key, status=1).stderr
    assert "It has no backup" in computer.prsctl("status", key=key).stdout


def test_ninth_backup_is_refused_before_any_pin(computer, key, backup, new, make_key):
    for _ in range(8):
        computer.setup(key, make_key("backup"), pool=1)
    computer.setup(new, backup)
    for result in (computer.setup(key, backup, status=1), computer.transfer(key, new, status=1),
                   computer.prsctl("shares", key=key, need=2, of=3, out="sheets", status=1)):
        assert "has room for" in result.stderr and result.prompts == []
    assert [len(computer.status(each)["backups"]) for each in (key, new)] == [8, 1]
    assert not list(computer.home.glob("sheets/*"))


def test_ceremony_that_times_out_is_finished_by_running_it_again(
        computer, backup, make_key, accounts, clock):
    new = make_key(env=clock.env)
    # A ceremony ends after 300 seconds with no operation.
    with before(Op.ACCEPT, new, lambda: clock.advance(301)) as slow:
        assert "has timed out" in computer.recover(backup, "old", slow, status=1).stderr
    assert '"prsctl recover" again' in computer.drill(backup, status=None).stderr
    computer.recover(backup, "old", new)
    assert all_recovered(accounts, new)


def test_key_that_was_replaced_takes_no_recovery(computer, key, backup, new, accounts):
    computer.recover(backup, "old", new, name="new")
    result = computer.recover(backup, "new", key, status=2)
    assert "was itself recovered" in result.stderr and result.prompts == []
    assert all_recovered(accounts, new)


def test_default_service_is_under_xdg_data_home_and_needs_some_home(computer, key, backup):
    del computer.env["HOME"]
    assert "--service" in computer.setup(key, backup, status=1).stderr
    computer.env["XDG_DATA_HOME"] = str(data := computer.directory / "data")
    computer.setup(key, backup)
    assert computer.status(backup)["service"] == str(data / "prs-recovery/service.db")
