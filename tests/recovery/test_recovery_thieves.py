"""What the threat model says of a thief who has a device's PIN."""
import copy

import pytest

from harness.operations import Device
from harness.peers import core_of
from harness.protocol import LIST, KeyPair, Op
from service_file import ServiceFile


@pytest.fixture
def den(make_computer):
    """The thief's computer."""
    return make_computer()


@pytest.mark.parametrize("how", ["own backup", "transfer"])
def test_thief_with_the_keys_pin_wins_only_where_they_swap_first(
        computer, den, key, backup, spare, new, accounts, make_key, how):
    theirs, (lost, *kept) = make_key(), accounts
    if how == "transfer":
        den.transfer(key, theirs)
    else:
        den.setup(key, spare, service="den.db")
        den.recover(spare, "old", theirs)
    assert lost.log_in(theirs)["ok"]
    computer.recover(backup, "old", new, include_deleted=True)
    assert [each.outcome(new) for each in kept] == ["recovered"] * 2
    assert not any(each.log_in(theirs)["ok"] for each in kept) and not lost.log_in(new)["ok"]


@pytest.mark.parametrize("verb", ["recover", "revoke"])
def test_thief_hides_no_account_behind_rotations_that_its_site_never_saw(
        computer, den, key, backup, make_key, new, accounts, web, verb):
    hidden = accounts[0]
    truth = copy.deepcopy(hidden.site.accounts)
    web.serve(hidden)
    for name in "first", "second":
        den.setup(key, make_key("backup"), service="den.db", backup_name=name)
        den.retire(key, name)
        den.push(key, web, site=hidden.site.rp_id)
    hidden.site.accounts = truth
    if verb == "recover":
        computer.recover(backup, "old", new, include_deleted=True, yes=True)
        assert hidden.outcome(new) == "recovered"
    else:
        computer.revoke(backup, "old", web, site=hidden.site.rp_id, even_if_last=True,
                        include_deleted=True)
        assert not hidden.site.accounts[hidden.user]


def test_thief_who_retires_the_owners_backup_on_the_key_takes_no_record_from_it(
        computer, den, key, backup, spare, new, accounts):
    den.setup(key, spare, service="den.db", backup_name="thief's")
    den.retire(key, "backup-1")
    computer.recover(backup, "old", new)
    assert [each.outcome(new) for each in accounts] == ["recovered"] * 3


def test_thief_with_the_backups_pin_takes_an_account_even_after_a_recovery(
        computer, den, backup, new, accounts, make_key):
    computer.recover(backup, "old", new, name="green")
    assert accounts[0].outcome(new) == "recovered"
    den.recover(backup, "green", theirs := make_key())
    assert accounts[0].outcome(theirs) == "recovered" and not accounts[0].log_in(new)["ok"]


def test_retired_backup_revokes_only_where_the_rotation_was_not_taken(
        computer, den, key, backup, spare, accounts, web):
    computer.setup(key, spare)
    computer.retire(key, "backup-1")
    web.serve(*accounts)
    computer.push(key, web, site="site1.example")
    den.revoke(backup, "old", web, even_if_last=True)
    assert [each.log_in(key)["ok"] for each in accounts] == [True, False, False]
    computer.sync(key)


@pytest.mark.parametrize("include_deleted", [False, True])
def test_record_that_fails_its_check_displaces_no_good_one(
        computer, small, backup, new, many, include_deleted):
    """The thief recalls a later entry as the first credential, with a point of their own."""
    service, device, peer = ServiceFile(computer.service), Device(small), Device(backup).id
    records = service.records()
    device.begin(LIST)
    signed, about = (device.call(Op.OPEN, peer, part)[0] for part in records[1][3])
    core = core_of(signed)
    device.call(Op.RECALL, 2, core.rp_hash, core.id, KeyPair().point, 0, 1, about, False)
    tag, serial, _, parts = device.call(Op.RECORD, peer, 2, 0, max(service.offers().items())[1])
    service.set_records([*records, [2, tag, serial, parts]])
    result = computer.recover(backup, "old", new, include_deleted=include_deleted, status=1)
    assert "refused 1 record" in result.stderr
    assert {account.outcome(new) for account in many} == {"recovered"}
