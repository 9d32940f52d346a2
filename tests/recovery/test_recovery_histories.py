"""Unusual histories of transfers, retirements and pushes, each of which could cost an account."""
import pytest

from harness.protocol import Op
from mishaps import before, service_away

pytestmark = pytest.mark.long


def names(computer, backup):
    return [key["name"] for key in computer.status(backup)["keys"]]


def test_key_that_renews_twice_before_a_sync_keeps_its_name(
        computer, key, backup, accounts, make_key, make_account, new):
    for name in "ab":
        computer.setup(key, make_key("backup"), backup_name=name)
    with service_away(computer):
        for name in "ab":
            computer.retire(key, name, status=1)
    accounts.append(make_account().register(key))
    computer.sync(key)
    computer.recover(backup, "old", new, name="green")
    assert names(computer, backup) == ["green", "old"]
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 4


def test_setup_does_not_take_a_renewed_key_for_another(computer, key, backup, spare, accounts):
    computer.setup(key, spare, backup_name="spare")
    with service_away(computer):
        computer.retire(key, "spare", status=1)
    computer.setup(key, backup)
    assert names(computer, backup) == ["old"]


def test_first_records_of_a_new_identity_can_be_read(computer, key, backup, spare):
    for _ in range(33):  # more than a batch
        key.ctap().make_credential(bytes(32), {"id": "a.example"}, {"id": b"a"},
                                   [{"type": "public-key", "alg": -7}])
    computer.setup(key, backup, name="old")
    computer.setup(key, spare, backup_name="spare")
    with before(Op.STORED, key, lambda: True) as cut:
        computer.retire(cut, "spare", status=1)
    result = computer.drill(backup)
    assert result.would_recover == {"old": 33} and "warning" not in result.stderr


def test_default_name_of_a_transfer_is_not_another_keys(computer, key, backup, new, make_key):
    computer.setup(key, backup)
    computer.setup(make_key(), backup)
    computer.transfer(key, new)
    computer.drill(backup)
    name = computer.status(new)["name"]
    assert sorted(names(computer, backup)) == sorted({"key-1", "key-2", name})


def test_user_hears_that_two_keys_have_one_name(computer, key, backup, new, accounts, make_key):
    computer.setup(make_key(), backup, name="green")
    computer.transfer(key, new, name="green")
    assert 'the newer one is "green-2"' in computer.drill(backup).stderr


def test_retiring_again_does_not_hit_the_replacement(computer, key, spare, accounts):
    computer.retire(key, "backup-1", status=1)
    computer.setup(key, spare)
    computer.retire(key, "backup-1")
    assert [each["name"] for each in computer.status(key)["backups"]] == ["backup-2"]


def test_user_hears_that_a_retired_backup_covers_the_new_key(computer, key, backup, spare, new,
                                                             accounts):
    computer.setup(key, spare)
    computer.setup(new, backup)
    computer.retire(key, "backup-1")
    warning = '"backup-1" was retired on the old key, but covers'
    assert warning in computer.transfer(key, new).stderr
    assert warning in computer.recover(spare, "old", new).stderr


def test_user_hears_of_a_backup_that_a_thief_retired(computer, key, backup, spare, new, accounts):
    computer.setup(key, spare, backup_name="spare")
    computer.retire(key, "spare")
    assert '"spare" was retired on the old key, and does not cover' in computer.recover(
        backup, "old", new).stdout


def test_backup_in_another_file_is_handed_on_with_no_sync_between(computer, key, backup, spare, new,
                                                                  accounts):
    computer.setup(key, spare, backup_name="spare", service="elsewhere.db")
    computer.recover(backup, "old", new, yes=True)
    assert [each["name"] for each in computer.status(new)["backups"]] == ["backup-1", "spare"]


def test_new_key_that_another_service_refuses_is_not_told_to_reset(
        computer, key, backup, spare, new, accounts, tmp_path):
    computer.setup(key, spare, backup_name="spare", service="elsewhere.db")
    computer.revoke(spare, "old", out=tmp_path / "out")
    stderr = computer.recover(backup, "old", new, yes=True, status=1).stderr
    assert 'Plug in "spare" and run "prsctl setup"' in stderr and "reset" not in stderr
    status = computer.status(new, status=1)
    assert "refused" not in [each["reason"] for each in status["todo"]]
    computer.setup(new, spare)
    computer.sync(new)


def test_failed_push_does_not_forget_a_rotation_that_left_in_a_file(
        computer, key, spare, accounts, web, tmp_path):
    passkey = accounts[1]
    computer.setup(key, spare)
    computer.retire(key, "backup-1")
    computer.push(key, out=tmp_path / "out", site=passkey.site.rp_id)
    (file,) = (tmp_path / "out").iterdir()
    assert passkey.site.push(file.read_bytes())["ok"]
    assert "unsupported" in computer.push(key, web, status=1).stdout
    assert passkey.any_logs_in(key, listed=False)


def test_rotation_that_no_site_took_never_moves_to_the_front(computer, key, spare, accounts, web):
    passkey = accounts[1]
    computer.setup(key, spare)
    computer.retire(key, "backup-1")
    assert "unreachable" in computer.push(key, web, ca=None, status=1).stdout
    assert [passkey.outcome(key, listed=False) for _ in range(2)] == ["login"] * 2


def test_passkey_comes_back_to_a_key_whose_transfer_never_ended(computer, key, backup, new,
                                                                accounts):
    passkey = accounts[1]
    with before(Op.RENEW, key, lambda: True) as cut:
        computer.transfer(cut, new, name="green", status=1)
    assert passkey.outcome(new, listed=False) == "transferred"
    computer.recover(backup, "green", key)
    assert passkey.any_logs_in(key, listed=False)


def test_chain_that_settles_in_the_middle_of_a_transfer_is_not_left_behind(
        computer, backup, new, accounts, make_key):
    computer.recover(backup, "old", new, name="green")
    first, last = accounts[0], make_key()
    assert first.outcome(new) == "recovered"
    # The note takes three requests, and the credential's core is the fourth.
    with before(Op.EXPORT, new, lambda: first.outcome(new, pin=False) != "login", skip=4) as busy:
        assert "run the command again" in computer.transfer(busy, last, status=1).stderr
    computer.transfer(new, last)
    assert [each.log_in(last)["ok"] for each in accounts] == [True] * 3
