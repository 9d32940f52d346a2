"""After a loss and a recovery, every account logs in."""
import pytest
from fido2.client import ClientError

from harness.browser import NO_CREDENTIAL, Account
from harness.protocol import ENVELOPE
from harness.python_fido2 import encoded
from harness.relay import Relay

CARRIERS = ["envelope", "extension"]
# Whether it is discoverable, and whether the login has an allow list.
WAYS = [(False, True), (True, True), (True, False)]


def every_way(make_account, key):
    """An account for each way to log in, with that way."""
    return [(make_account(discoverable=discoverable).register(key),
             {"listed": listed, "carrier": carrier})
            for discoverable, listed in WAYS for carrier in CARRIERS]


def test_credentials_from_before_and_after_pairing_log_in_every_way(
        computer, key, backup, new, make_account):
    logins = every_way(make_account, key)
    computer.setup(key, backup, name="old", pool=8)
    backup.stop()
    logins += every_way(make_account, key)
    computer.sync(key)
    key.destroy()

    computer.recover(backup.start(), "old", new)
    assert computer.status(new)["credentials"] == 12
    backup.stop()
    for account, way in logins:
        lost_ids = account.site.ids(account.user)
        assert account.outcome(new, **way) == "recovered"
        assert account.assertions[0].signature.startswith(ENVELOPE) == (
            way["carrier"] == "envelope")
        assert [account.chain[1]] == lost_ids != account.site.ids(account.user)
        assert len(account.site.ids(account.user)) == 1
        assert account.outcome(new, **way) == "login"
    assert account.outcome(new, listed=False) == "login"
    assert logins[0][0].log_in(new, listed=False) == NO_CREDENTIAL


@pytest.mark.parametrize("logins_between, steps", [(0, 2), (1, 1), (2, 1)],
                         ids=["unseen", "seen", "settled"])
def test_second_loss_recovers_whether_or_not_the_site_saw_the_first(
        computer, key, backup, make_key, make_account, logins_between, steps):
    logins = every_way(make_account, key)
    computer.setup(key, backup, name="first")
    second, third = make_key(), make_key()
    computer.recover(backup, "first", second, name="second")
    for account, way in logins * logins_between:
        assert account.log_in(second, **way)["ok"]
    later = make_account().register(second)
    computer.sync(second)
    second.destroy()

    computer.recover(backup, "second", third)
    for account, way in logins:
        assert account.outcome(third, **way) == "recovered"
        assert len(account.chain[2]) == (steps if way["listed"] else 2)
    assert later.outcome(third) == "recovered"
    computer.drill(backup, key=third)


def test_copy_of_the_old_key_works_until_the_swap_and_is_refused_after(
        computer, key, backup, new, accounts, make_account):
    computer.recover(backup, "old", new)
    account = accounts[1]
    assert account.outcome(key) == "login"
    assert account.outcome(new) == "recovered"
    assert account.log_in(key) == NO_CREDENTIAL
    assert account.outcome(key, listed=False) == "unknown_credential"

    make_account().register(key)
    assert "was recovered onto another" in computer.sync(key, status=1).stderr


def test_login_that_lists_the_new_id_settles_the_chain(computer, backup, new, accounts):
    computer.recover(backup, "old", new)
    account = accounts[1]
    assert account.outcome(new) == "recovered"
    assert account.outcome(new, listed=False) == "login" and account.chain
    assert computer.status(new)["pending"] == 3

    assert account.outcome(new) == "login" and not account.chain
    assert account.outcome(new, listed=False) == "login" and not account.chain
    assert computer.status(new)["pending"] == 2


@pytest.mark.parametrize("paired", ["never", "same backup", "other backup"])
def test_key_in_use_keeps_its_own_logins_until_the_site_is_known_to_take_chains(
        computer, key, backup, make_key, make_account, paired):
    spare = make_key()
    shared = [make_account(discoverable=True).register(key).register(spare) for _ in range(3)]
    only_old, only_spare = make_account().register(key), make_account().register(spare)
    computer.setup(key, backup, name="old")
    if paired != "never":
        computer.setup(spare, backup if paired == "same backup" else make_key("backup"))
    computer.recover(backup, "old", spare)

    for account in shared:
        for listed in True, False:
            assert account.outcome(spare, listed=listed) == "login"
            assert len(account.assertions) == 1 and not account.chain
    assert only_spare.outcome(spare) == "login"
    assert only_old.outcome(spare) == "recovered"

    known = [{"marker": True}, {"carrier": "extension"}, {"carrier": "extension", "listed": False}]
    for account, way in zip(shared, known):
        lost_id, own_id = account.site.ids(account.user)
        assert account.outcome(spare, **way) == "recovered"
        assert account.chain[1] == lost_id and own_id in account.site.ids(account.user)
        assert account.outcome(spare) == account.outcome(spare, listed=False) == "login"
    computer.sync(spare)
    computer.drill(backup, key=spare)


def test_old_id_never_excludes_and_a_registration_does_not_overwrite_a_pending_credential(
        computer, backup, new, accounts):
    computer.recover(backup, "old", new)
    account = accounts[1].register(new, exclude=True)
    assert account.outcome(new, listed=False) == "login"
    assert account.outcome(new, marker=True) == "recovered"

    assert accounts[0].outcome(new) == "recovered"
    with pytest.raises(ClientError) as caught:
        accounts[0].register(new, exclude=True)
    assert caught.value.code == ClientError.ERR.DEVICE_INELIGIBLE


def test_two_users_of_one_site_both_recover(computer, key, backup, new, make_account):
    alice = make_account(discoverable=True).register(key)
    bob = Account(alice.site, b"bob", discoverable=True).register(key)
    computer.setup(key, backup, name="old")
    computer.recover(backup, "old", new)
    assert [each.log_in(new, listed=False)["user"] for each in (alice, bob)] == [b"alice", b"bob"]


def test_overwritten_credential_comes_back_only_on_request(computer, key, backup, new, accounts):
    account = accounts[1]
    (first,) = account.site.accounts[account.user].items()
    account.register(key)
    computer.sync(key)
    # The site never took the second registration.
    account.site.accounts[account.user] = dict([first])
    assert computer.drill(backup).would_recover == {"old": 3}

    result = computer.recover(backup, "old", new)
    assert "Recovered 3 credentials" in result.stdout
    assert "Left out 1 deleted or replaced credential; --include-deleted" in result.stdout
    assert account.log_in(new) == NO_CREDENTIAL

    assert "Recovered 4" in computer.recover(backup, "old", new, include_deleted=True).stdout
    assert account.outcome(new) == "recovered"
    assert computer.status(new)["credentials"] == 4


def test_credential_overwritten_before_any_sync_leaves_no_gap(
        computer, key, backup, new, make_account):
    account = make_account(discoverable=True).register(key).register(key)
    computer.setup(key, backup, name="old")
    computer.recover(backup, "old", new)
    assert computer.status(new)["credentials"] == 1
    assert account.outcome(new, listed=False) == "recovered"


def test_either_of_two_backups_recovers_either_of_two_keys(computer, make_key, make_account):
    keys = {"home": make_key(), "work": make_key()}
    backups = [make_key("backup"), make_key("backup")]
    for name, key in keys.items():
        for backup in backups:
            computer.setup(key, backup, name=name)
    accounts = {name: make_account().register(key) for name, key in keys.items()}
    for key in keys.values():
        computer.sync(key)
        assert [(each["name"], each["covered"]) for each in computer.status(key)["backups"]] == [
            ("backup-1", 1), ("backup-2", 1)]

    new, last = make_key(), make_key()
    computer.recover(backups[0], "home", new, name="new")
    computer.recover(backups[1], "work", new)
    computer.sync(new)
    for backup in backups:
        computer.drill(backup, key=new)

    # The second backup carries on a chain that the first began.
    computer.recover(backups[1], "new", last)
    for account in accounts.values():
        assert account.outcome(last) == "recovered" and len(account.chain[2]) == 2


def test_longest_names_and_more_recoveries_than_fit_a_reply_keep_within_the_message_limits(
        computer, key, backup, make_key, make_account):
    longest = {True: 0, False: 0}

    def measure(_, message):
        longest[message.is_request] = max(longest[message.is_request], len(message.data))

    def name(number):
        return str(number) * 64

    def long_account(letter):
        rp_id = ".".join([letter * 63] * 3 + [letter * 53, "example"])
        return make_account(rp_id, user=b"u" * 64, name="é" * 32, discoverable=True).register(key)

    seen, unseen = long_account("a"), long_account("b")
    directory = computer.directory / ("d" * (250 - len(str(computer.directory))))
    directory.mkdir()
    service = directory / "sdb"
    assert len(str(service)) == 255

    with Relay(backup, measure) as watched_backup:
        with Relay(key, measure) as watched:
            computer.setup(watched, watched_backup, name=name(0), backup_name="b" * 64,
                           service=service)
        for number in range(1, 7):
            key = make_key()
            with Relay(key, measure) as watched:
                result = computer.recover(
                    watched_backup, name(number - 1), watched, name=name(number))
            if number == 3:
                assert "no room" not in result.stderr
                assert seen.outcome(key, listed=False) == "recovered"
        with Relay(key, measure) as watched:
            computer.sync(watched)
            computer.status(watched, sites=True)
            computer.drill(watched_backup, key=watched)
    assert 700 < longest[True] <= 1024 and 1500 < longest[False] <= 2048

    assert f"{unseen.site.rp_id} ({unseen.name}): a login has no room for the" in result.stderr
    assert unseen.log_in(key) == NO_CREDENTIAL
    for carrier, kind in zip(CARRIERS, ["recovered", "login"]):
        assert seen.outcome(key, listed=False, carrier=carrier) == kind
        # The reply's CBOR follows one byte of status.
        assert 1400 < len(encoded(seen.assertions[0])) < 2048
