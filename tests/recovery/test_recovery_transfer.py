"""prsctl transfer, and backups that cover a key which they have never met."""
import shutil

import pytest

from harness.browser import Account, working
from harness.files import sql

UNKNOWN = "unknown_credential"


def standings(computer, backup):
    return {key["name"]: (key["standing"], key.get("successor"))
            for key in computer.status(backup)["keys"]}


def coverage(computer, key):
    return {each["name"]: (each["covered"], each["uncovered"])
            for each in computer.status(key)["backups"]}


def test_everything_moves_with_no_backup_and_is_covered_at_once(
        computer, key, backup, new, accounts, make_account):
    accounts.append(make_account().register(key))  # and never synced
    offers = computer.status(key)["backups"][0]["offers"]
    backup.stop()
    result = computer.transfer(key, new, name="green")
    assert "Transferred 4 credentials" in result.stdout and "not erased" in result.stdout
    assert new.pairing_codes()[0] in key.touches()[-1]
    assert key.touches()[-2] == new.touches()[0] == 'hand every account of "old" to "green"'
    assert coverage(computer, new) == {"backup-1": (4, 0)}
    assert computer.status(new)["backups"][0]["offers"] == offers - 1

    old_ids = [each.site.ids(b"alice") for each in accounts]
    assert [each.outcome(key) for each in accounts] == ["login"] * 4
    assert [each.outcome(new) for each in accounts] == ["transferred"] * 4
    assert all(each.site.ids(b"alice") != ids for each, ids in zip(accounts, old_ids))
    assert accounts[1].outcome(key, listed=False) == UNKNOWN


@pytest.mark.parametrize("seen", [False, True], ids=["unseen", "seen"])
def test_backup_recovers_a_key_that_it_never_met(
        computer, make_computer, key, backup, new, accounts, make_key, make_account, seen):
    computer.transfer(key, new, name="green")
    accounts.append(make_account().register(new))
    computer.sync(new)
    if seen:
        assert all(each.log_in(new)["ok"] for each in accounts)
    key.destroy()
    new.destroy()
    third = make_key()
    result = make_computer().recover(backup, "green", third, name="red")
    assert [prompt for prompt in result.prompts if "backup" in prompt] == result.prompts[:1]
    assert [each.outcome(third) for each in accounts] == ["recovered"] * 4
    assert standings(computer, backup) == {
        "old": ("in use", None), "green": ("recovered", "red"), "red": ("in use", None)}
    computer.drill(backup, key=third)


def test_old_key_goes_on_under_a_fresh_identity_that_covers_only_what_is_new(
        computer, key, backup, new, accounts, make_key, make_account):
    before = computer.status(key)["id"]
    computer.transfer(key, new)
    later = make_account().register(key)
    computer.sync(key)
    status = computer.status(key)
    assert (status["id"] != before, status["name"], status["credentials"]) == (True, "old", 1)
    computer.drill(backup, key=key)

    third = make_key()
    assert "Left out 3 credentials that the key had transferred" in computer.recover(
        backup, "old", third).stdout
    assert [each.log_in(third)["ok"] for each in [later, *accounts]] == [True, False, False, False]
    assert [each.outcome(new) for each in accounts] == ["transferred"] * 3


def test_transfer_by_a_thief_hides_nothing_from_a_recovery(
        computer, key, backup, new, accounts, make_key):
    computer.transfer(key, make_key(), name="thief")
    computer.recover(backup, "old", new, include_deleted=True)
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 3


def test_adopted_key_is_paired_before_it_inherits(computer, key, backup, new, accounts, make_key,
                                                  make_account):
    other = make_key()
    account = make_account().register(other)
    computer.setup(other, backup, name="other")
    computer.transfer(key, new, name="green")
    computer.recover(backup, "other", new)
    assert new.pairing_codes()[-1] in backup.touches()[-1]
    assert account.outcome(new) == "recovered"


def test_lineage_outlasts_a_service_that_forgot_the_keys_between(
        computer, key, backup, accounts, make_key):
    older = shutil.copy(computer.service, computer.directory / "older")
    for name in "abc":
        computer.transfer(key, key := make_key(), name=name)
    shutil.copy(older, computer.service)
    computer.sync(key)
    last = make_key()
    computer.recover(backup, "c", last)
    assert [each.outcome(last) for each in accounts] == ["recovered"] * 3


def test_all_backups_of_both_keys_cover_the_new_one(
        computer, key, backup, spare, new, accounts, make_key, make_account):
    third = make_key("backup")
    computer.setup(key, spare, backup_name="spare", service="elsewhere.db")
    accounts.append(make_account().register(new))
    computer.setup(new, third, name="green", backup_name="third", service="third.db")
    computer.transfer(key, new)
    assert coverage(computer, new) == dict.fromkeys(["third", "backup-1", "spare"], (4, 0))
    for each in backup, spare, third:
        assert computer.drill(each, key=new).would_recover["green"] == 4


def test_name_that_the_backup_has_already_gets_a_number(computer, key, backup, new, accounts,
                                                        make_key):
    computer.setup(make_key(), backup, name="green")
    computer.transfer(key, new, name="green")
    computer.drill(backup)
    ids = {each["name"]: each["id"] for each in computer.status(backup)["keys"]}
    assert ids["green-2"] == computer.status(new)["id"] != ids["green"]


def test_accounts_come_back_to_the_old_key(computer, key, backup, new, accounts):
    passkey = accounts[1]
    computer.transfer(key, new, name="green")
    assert passkey.outcome(new, listed=False) == "transferred"
    computer.recover(backup, "green", key)
    assert passkey.any_logs_in(key, listed=False)
    assert all(each.log_in(key)["ok"] for each in accounts)


def test_transfer_that_cannot_end_well_does_not_begin(computer, key, backup, new, make_key,
                                                      make_account):
    make_account().register(key)
    assert "Neither key has a backup" in computer.transfer(key, new, status=1).stderr
    computer.setup(key, backup, name="old")
    touches = key.touches()
    assert "another --name" in computer.transfer(key, new, name="old", status=2).stderr
    assert "same key" in computer.transfer(key, make_key(copy_of=key), status=2).stderr
    assert "is a backup" in computer.transfer(key, backup, status=1).stderr
    computer.recover(backup, "old", make_key())
    assert "refuses it" in computer.transfer(key, new, status=1).stderr
    assert (key.touches(), new.touches()) == (touches, [])


def test_other_backups_cover_the_new_key_from_their_drawers(
        computer, key, backup, spare, new, accounts, make_key):
    computer.setup(key, spare, backup_name="spare", service="elsewhere.db")
    computer.sync(key)
    spare.stop()
    result = computer.recover(backup, "old", new, name="green", yes=True)
    assert 'The backup "spare" covered the lost key too' in result.stderr
    assert new.touches()[-1] == 'let the backup "spare" recover this key too'
    assert coverage(computer, new) == {"backup-1": (3, 0), "spare": (3, 0)}
    computer.sync(key, status=1)
    assert computer.refused_at(key) == ["backup-1", "spare"]

    last = make_key()
    computer.recover(spare.start(), "green", last, name="red", yes=True)
    assert [each.outcome(last) for each in accounts] == ["recovered"] * 3
    assert computer.drill(backup).would_recover["red"] == 3
    assert standings(computer, backup)["green"] == ("recovered", "red")


def test_backup_that_the_user_does_not_confirm_is_left_out(computer, key, backup, spare, new,
                                                           accounts):
    computer.setup(key, spare, backup_name="thief's")
    computer.sync(key)
    assert "does not cover the new key" in computer.recover(backup, "old", new).stderr
    assert coverage(computer, new) == {"backup-1": (3, 0)}


def test_one_backup_recovers_each_of_two_keys_at_one_site(computer, key, backup, accounts,
                                                          make_key):
    second, bob = make_key(), Account(accounts[0].site, b"bob")
    bob.register(second)
    computer.setup(second, backup, name="second")
    for name, account, other in ("second", bob, accounts[0]), ("old", accounts[0], bob):
        new_key = make_key()
        computer.recover(backup, name, new_key)
        assert not other.log_in(new_key)["ok"] and account.outcome(new_key) == "recovered"


def test_no_chain_leaves_a_new_key_that_no_backup_covers(computer, key, new, accounts, web):
    web.serve(*accounts)
    old_id = computer.status(key)["id"]
    sql(computer.service, "CREATE TRIGGER stuck BEFORE INSERT ON records BEGIN "
                          "SELECT RAISE(ABORT, 'stuck'); END")
    assert "transfer is not complete" in computer.transfer(key, new, status=1).stderr
    assert computer.push(new, web, status=1).stdout.count("held back") == 3 and web.hosts == []
    assert (working(accounts, key), working(accounts, new)) == ([True] * 3, [False] * 3)
    assert computer.status(key)["id"] == old_id

    sql(computer.service, "DROP TRIGGER stuck")
    computer.transfer(key, new)
    assert [each.outcome(new) for each in accounts] == ["transferred"] * 3
