"""prsctl retire and rotate: replacing a backup with only a working key."""
import pytest

from harness.management import METADATA, manager
from harness.operations import ES256, HASH, account as user, listed

pytestmark = pytest.mark.long


@pytest.fixture
def rotated(computer, key, backup, spare, accounts):
    """The key, whose first backup is lost and has been replaced by the spare."""
    computer.setup(key, spare, backup_name="spare")
    computer.retire(key, "backup-1")
    assert computer.status(key)["rotating"] == 3
    return key


@pytest.fixture
def thief(computer, backup, make_key):
    """thief() is a key to which the lost backup has recovered all that it can."""
    def recover():
        computer.recover(backup, "old", stolen := make_key(), name="thief", yes=True, status=None)
        return stolen

    return recover


@pytest.mark.parametrize("how", [{"marker": True}, {"carrier": "extension"}], ids=str)
def test_site_that_takes_the_rotation_refuses_the_old_backup(computer, rotated, accounts, thief,
                                                             how):
    taken, _, unvisited = accounts
    assert [taken.outcome(rotated, **how) for _ in range(2)] == ["transferred", "login"]
    assert computer.status(rotated)["pending"] == 2
    stolen = thief()
    assert not taken.log_in(stolen)["ok"] and unvisited.outcome(stolen) == "recovered"
    assert taken.outcome(rotated) == "login"
    computer.sync(rotated)


def test_site_that_knows_nothing_sees_no_change(rotated, accounts):
    for each in accounts * 2:
        assert (each.outcome(rotated), each.chain) == ("login", None)
    assert accounts[1].outcome(rotated, listed=False) == "login"
    assert len(accounts[1].assertions) == 1 and manager(rotated.ctap()).call(METADATA)[1] == 1


def test_key_falls_back_where_the_site_refused(computer, rotated, accounts):
    passkey = accounts[1]
    (stored,) = passkey.site.accounts[b"alice"].values()
    stored["recoverable"] = False
    assert [passkey.outcome(rotated, marker=True) for _ in range(3)] == [
        "unrecoverable", "login", "login"]
    assert passkey.outcome(rotated, listed=False, carrier="extension") == "login"

    (stored,) = passkey.site.accounts[b"alice"].values()
    stored["recoverable"] = True
    computer.rotate(rotated, site=passkey.site.rp_id)
    assert passkey.outcome(rotated) == "transferred"


def test_login_with_no_list_follows_a_rotation_that_the_site_took(rotated, accounts):
    passkey = accounts[1]
    assert passkey.outcome(rotated, marker=True) == "transferred"
    assert passkey.outcome(rotated, listed=False) == "login"


def test_users_word_can_be_taken_back(computer, rotated, accounts):
    passkey = accounts[1]
    for undo in False, True:
        computer.rotate(rotated, site=passkey.site.rp_id, undo=undo)
    assert (passkey.outcome(rotated, listed=False), passkey.chain) == ("login", None)
    assert "No rotation" in computer.rotate(rotated, site="x.example", status=1).stderr


def test_push_ends_the_old_backups_power_at_once(computer, rotated, accounts, thief, web, spare,
                                                 new):
    web.serve(*accounts[:2])
    assert "unsupported" in computer.push(rotated, web, status=1).stdout
    stolen = thief()
    assert not any(each.log_in(stolen)["ok"] for each in accounts[:2])
    assert [each.outcome(rotated) for each in accounts] == ["login"] * 3
    assert accounts[1].outcome(rotated, listed=False) == "login"
    assert len(accounts[1].assertions) == 1
    computer.sync(rotated)

    computer.recover(spare, "old", new)
    assert computer.status(new)["credentials"] == 3
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 3
    assert [each["name"] for each in computer.status(new)["backups"]] == ["spare"]


def test_rotation_that_left_in_a_file_is_never_left_out(computer, rotated, accounts, tmp_path):
    passkey = accounts[1]
    computer.push(rotated, out=tmp_path / "out", site=passkey.site.rp_id)
    assert passkey.outcome(rotated, listed=False) == "login"
    (file,) = (tmp_path / "out").iterdir()
    assert passkey.site.push(file.read_bytes())["kind"] == "transferred"
    assert passkey.any_logs_in(rotated, listed=False)


def test_retired_backup_learns_nothing_new_and_cannot_retire_the_key(
        computer, rotated, thief, make_account, spare, new):
    stolen, later = thief(), make_account().register(rotated)
    computer.sync(rotated)
    assert not later.log_in(thief())["ok"] and not later.log_in(stolen)["ok"]
    computer.recover(spare, "old", new)
    assert later.outcome(new) == "recovered"


def test_only_backup_is_retired_before_its_replacement_comes(computer, key, spare, accounts):
    assert "no other backup" in computer.retire(key, "backup-1", yes=False, status=1).stderr
    assert "no backup now" in computer.retire(key, "backup-1", status=1).stderr
    assert computer.status(key)["backups"] == []
    assert accounts[0].outcome(key, marker=True) == "login"
    computer.setup(key, spare, name="old")
    assert accounts[0].outcome(key, marker=True) == "transferred"


def test_second_rotation_goes_on_from_the_first(computer, rotated, accounts, make_key, new):
    third = make_key("backup")
    assert accounts[0].outcome(rotated, marker=True) == "transferred"
    computer.setup(rotated, third, backup_name="third")
    assert "Began to rotate 3 credentials" in computer.retire(rotated, "spare").stdout
    assert [each.outcome(rotated, marker=True) for each in accounts[:2] * 2] == [
        "transferred"] * 2 + ["login"] * 2
    computer.sync(rotated)
    assert computer.drill(third, key=rotated).would_recover == {"old": 3}
    computer.transfer(rotated, new)
    assert [each.outcome(new) for each in accounts] == ["transferred"] * 3


def test_pending_recovery_carries_the_rotation_with_it(computer, backup, spare, new, accounts):
    computer.recover(backup, "old", new)
    computer.setup(new, spare)
    computer.retire(new, "backup-1")
    assert accounts[0].outcome(new) == "recovered" and len(accounts[0].chain[2]) == 2
    assert accounts[1].any_logs_in(new, listed=False)


def test_deleting_a_credential_deletes_its_rotation(computer, rotated, accounts, spare, new):
    manager(rotated.ctap()).delete(accounts[1].site.ids(b"alice")[0])
    assert not accounts[1].log_in(rotated, carrier="extension", listed=False)["ok"]
    computer.sync(rotated)
    computer.recover(spare, "old", new)
    assert [each["site"] for each in computer.status(new, sites=True)["sites"]] == [
        "site1.example", "site3.example"]


def test_rotation_keeps_the_secrets(computer, key, backup, spare):
    site = "a.example"
    old = key.ctap().make_credential(HASH, {"id": site}, user("alice"), [ES256], extensions={
        "credBlob": b"blob"}).auth_data.credential_data
    computer.setup(key, backup)
    computer.setup(key, spare)
    computer.retire(key, "backup-1")
    outputs = key.ctap().get_assertion(
        site, HASH, listed(old), {"credBlob": True, "prsRecovery": True}).auth_data.extensions
    assert outputs["credBlob"] == b"blob" and "prsRecovery" in outputs


def test_backup_that_turns_up_can_be_paired_again(computer, rotated, backup, accounts, new):
    assert 'no backup named "x"' in computer.retire(rotated, "x", status=1).stderr
    computer.setup(rotated, backup, name="again")
    computer.recover(backup, "again", new)
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 3
