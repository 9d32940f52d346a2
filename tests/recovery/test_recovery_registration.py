"""What a site and the service see of a registration with prs-cred -M -x."""
import hashlib
import itertools

import pytest
from fido2 import cbor

from harness import commands
from harness.browser import NO_CREDENTIAL
from harness.prsctl import PINS
from harness.python_fido2 import AuthenticatorData
from harness.relay import Relay
from harness.rp import b64, unb64
from service_file import ServiceFile, flipped

X, Y = -2, -3  # in a COSE key
CBOR, MAKE_CREDENTIAL, EXTENSIONS = 0x10, b"\x01", 6


def register(account, key, *flags):
    flags += ("-r",) if account.discoverable else ()
    return commands.register(
        account.site, key, account.user, *flags, user_name=account.name, pin=PINS["key"])


@pytest.mark.parametrize("discoverable", [False, True])
def test_site_sees_the_same_form_with_and_without_the_extension(
        key, accounts, make_account, discoverable):
    def form(made):
        data = AuthenticatorData(made.auth_data)
        credential = data.credential_data
        return (made.fmt, bool(made.certificate), len(data), data.flags, data.counter,
                data.extensions, credential.aaguid, len(made.id), list(credential.public_key),
                len(made.result.stdout.splitlines()))

    account = make_account(discoverable=discoverable)
    assert form(register(account, key)) == form(register(account, key, "-x"))


def test_record_reaches_the_service_with_no_sync_and_no_backup(
        computer, key, backup, new, accounts, make_account):
    backup.stop()
    plain, extended = make_account(), [make_account(discoverable=each) for each in (False, True)]
    before = len(key.touches())
    for account in extended:
        assert "warning" not in register(account, key, "-x").result.stderr
    register(plain, key)
    assert len(key.touches()) == before + 3
    key.destroy()

    computer.recover(backup.start(), "old", new)
    assert [account.outcome(new) for account in extended] == ["recovered"] * 2
    assert plain.log_in(new) == NO_CREDENTIAL


def test_long_registration_carries_only_the_offers_that_fit_and_is_covered_all_the_same(
        computer, key, make_key, make_account):
    for _ in range(3):
        computer.setup(key, make_key("backup"), pool=5)
    rp_id = ".".join(["a" * 63] * 3 + ["a" * 53, "example"])

    def request(name, *flags):
        messages = []
        with Relay(key, lambda _, message: messages.append(message)) as relay:
            register(make_account(rp_id, user=b"u" * 64, name=name), relay, "-v", *flags)
        assert all(len(each.data) <= (1024 if each.is_request else 2048) for each in messages)
        return [each.data for each in messages if each.is_request and each.command == CBOR
                and each.data[:1] == MAKE_CREDENTIAL][-1]

    assert len(cbor.decode(request("n" * 64, "-x")[1:])[EXTENSIONS]["prsRecovery"]) == 1
    room = 1024 - len(request("n" * 300))
    assert len(request("n" * (300 + room), "-x")) == 1024
    assert [each["covered"] for each in computer.status(key)["backups"]] == [3, 3, 3]


@pytest.mark.parametrize("trouble, remedy", [
    ("empty pool", "prsctl setup"), ("last offer", "prsctl sync"), ("bad offers", "prsctl setup"),
    ("missing file", "--service"), ("damaged file", "--service"), ("no backup", "prsctl setup"),
])
def test_trouble_with_the_cover_never_fails_a_registration(
        computer, key, backup, new, make_account, trouble, remedy):
    if trouble == "no backup":
        key.set_pin(PINS["key"])
    else:
        computer.setup(key, backup, name="old", pool={"empty pool": 0, "last offer": 1}.get(
            trouble, 3))
    if trouble == "bad offers":
        service = ServiceFile(computer.service)
        service.set_offers({serial: flipped(each) for serial, each in service.offers().items()})
    good = computer.service.read_bytes() if "file" in trouble else None
    if trouble == "missing file":
        computer.service.unlink()
    elif trouble == "damaged file":
        computer.service.write_bytes(good[:5000])

    account = make_account()
    stderr = register(account, key, "-x").result.stderr
    assert "The credential was made" in stderr and remedy in stderr
    assert account.outcome(key) == "login"

    if good:
        computer.service.write_bytes(good)
    if remedy == "prsctl setup":
        computer.setup(key, backup, name="old")
    else:
        computer.sync(key)
    computer.recover(backup, "old", new)
    assert account.outcome(new) == "recovered"


def test_service_file_and_its_journals_hold_nothing_about_any_account(
        computer, key, backup, make_key, make_account, dying):
    seen = {}

    def look():
        for path in computer.service.parent.iterdir():
            seen[path.read_bytes()] = path.name

    accounts = [make_account(user=f"user id {n}".encode(), name=f"user name {n}",
                             discoverable=n % 2 == 1) for n in range(4)]
    accounts[0].register(key)
    computer.setup(key, backup, name="first")
    accounts[1].register(key)
    computer.sync(key)
    for account in accounts[2:]:
        register(account, key, "-x")
    look()
    ids = [each for account in accounts for each in account.site.ids(account.user)]
    keys = [unb64(each["publicKey"]) for account in accounts
            for each in account.site.accounts[account.user].values()]

    second, third = make_key(), make_key()
    # A journal lasts only as long as its commit, unless the command dies there.
    normal = computer.env
    for point in itertools.count(5, 10):
        computer.env = {**normal, **dying(point)}
        if computer.recover(backup, "first", second, name="second", status=None).status == 0:
            break
        look()
    computer.env = normal
    assert "service.db-journal" in seen.values()
    computer.recover(backup, "second", third)
    look()

    secrets = []
    for account in accounts:
        assert account.outcome(third) == "recovered"
        for _, to_id, to_key, _, backup_key, delegation in account.chain[2]:
            ids.append(to_id)
            keys += [to_key, backup_key]
            secrets.append(delegation[-32:])
        rp_id = account.site.rp_id.encode()
        secrets += [rp_id, hashlib.sha256(rp_id).digest(), account.user, account.name.encode()]
    secrets += ids + [cbor.decode(each)[axis] for each in keys for axis in (X, Y)]
    assert len(set(keys)) == 4 * len(accounts)

    everything = b"".join(seen)
    assert bytes.fromhex(computer.status(third)["id"]) in everything  # shows that the search works
    for secret in secrets:
        for form in secret[:16], secret.hex()[:32].encode(), b64(secret)[:12].encode():
            assert form not in everything
