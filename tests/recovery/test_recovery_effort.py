"""How many devices, PINs and touches each command takes."""
import pytest

from harness.prsctl import PINS

pytestmark = pytest.mark.long


def since(device, before):
    return device.touches()[len(before):]


@pytest.mark.parametrize("count", [1, 33])
def test_recovery_on_a_bare_computer_takes_one_pin_and_one_touch_on_each_device(
        computer, make_computer, key, backup, make_key, make_account, count):
    accounts = [make_account().register(key) for _ in range(count)]
    computer.setup(key, backup, name="old")
    key.destroy()
    other, new, before = make_computer(), make_key(pin=PINS["key"]), backup.touches()

    result = other.recover(backup, "old", new, name="new")
    assert result.prompts == [f"PIN for the backup ({backup.path}): ",
                              f"PIN for the key ({new.path}): "]
    for touches in since(backup, before), new.touches():
        assert [touch.split()[0] for touch in touches] == ["move", "pair"]
    assert list(other.home.iterdir()) == []
    assert {account.outcome(new, pin=False) for account in accounts} == {"recovered"}


def test_recovery_onto_a_paired_key_needs_no_pairing(computer, backup, new, accounts):
    computer.setup(new, backup)
    before = backup.touches(), new.touches()
    assert len(computer.recover(backup, "old", new).prompts) == 2
    assert len(since(backup, before[0])) == len(since(new, before[1])) == 1


def test_sync_and_status_need_no_pin_touch_backup_or_home(
        computer, make_computer, key, backup, accounts, make_account):
    backup.stop()
    for _ in range(3):
        make_account().register(key)
    other, before = make_computer(), key.touches()
    del other.env["HOME"]
    for result in other.sync(key), other.prsctl("status", key=key):
        assert result.prompts == []
    assert [(each["covered"], each["uncovered"]) for each in other.status(key)["backups"]] == [
        (6, 0)]
    assert since(key, before) == []


def test_setup_sets_both_pins_and_shows_the_devices_pairing_code(computer, key, backup):
    result = computer.setup(key, backup)
    assert [prompt.split(" (")[0] for prompt in result.prompts] == [
        "New PIN for the key", "New PIN again for the key",
        "New PIN for the backup", "New PIN again for the backup"]
    (code,) = key.pairing_codes()
    assert code in backup.touches()[-1] and f"pairing code is {code}" in result.stderr
    assert f"Recovery needs the file {computer.service}. Keep a current copy" in result.stderr
    assert computer.service.stat().st_mode & 0o777 == 0o600


def test_setup_again_tops_the_pool_up_without_pairing(computer, key, backup, accounts):
    computer.setup(key, backup, pool=10)
    assert len(key.pairing_codes()) == 1
    assert computer.status(backup)["offers"] == 10
