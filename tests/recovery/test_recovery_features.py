"""What becomes of the rest of CTAP 2.1, and of U2F, in a recovery."""
import pytest
from fido2 import cbor
from fido2.cose import ES256 as CoseEs256
from fido2.ctap import CtapError
from fido2.ctap1 import APDU, Ctap1
from fido2.ctap2 import ClientPin
from fido2.ctap2.config import Config

from harness.browser import NO_CREDENTIAL, Account
from harness.chains import sha256
from harness.management import CREDENTIAL, METADATA, USER, manager
from harness.operations import ES256, HASH, account, listed, refused, token
from harness.protocol import ENVELOPE
from harness.prsctl import PINS
from harness.rp import b64


def make(key, site, **more):
    made = key.ctap().make_credential(HASH, {"id": site}, account("alice"), [ES256], **more)
    return made.auth_data.credential_data.credential_id


def test_u2f_credential_is_recovered_by_its_appid(computer, key, backup, new, make_account):
    appid = "https://site1.example/u2f.json"
    site, app = make_account().site, sha256(appid.encode())
    site.options["appid"] = appid
    computer.setup(key, backup, name="old")
    made = Ctap1(key.device()).register(HASH, app)
    site.accounts[b"alice"] = {made.key_handle: {
        "id": b64(made.key_handle), "signCount": 0,
        "publicKey": b64(cbor.encode(CoseEs256.from_ctap1(made.public_key)))}}
    computer.sync(key)
    assert [each["site"] for each in computer.status(key, sites=True)["sites"]] == [
        f"U2F site {app[:8].hex()}"]
    key.destroy()
    computer.recover(backup, "old", new)
    u2f = Ctap1(new.device())

    def log_in():
        (handle,), client_data = site.ids(b"alice"), site.client_data("get")
        with refused(APDU.USE_NOT_SATISFIED):
            u2f.authenticate(HASH, app, handle, check_only=True)
        signed = u2f.authenticate(sha256(client_data), app, handle)
        answer = site.login(b"alice", handle, client_data, app + signed[:5], signed.signature)
        return answer["kind"], signed.signature.startswith(ENVELOPE)

    assert [log_in(), log_in()] == [("recovered", True), ("login", False)]
    with refused(APDU.WRONG_DATA):
        u2f.authenticate(HASH, app, made.key_handle)


@pytest.mark.parametrize("include_deleted", [False, True])
def test_deleted_credential_comes_back_only_if_asked(
        computer, key, backup, new, accounts, include_deleted):
    manager(key.ctap()).delete(accounts[1].site.ids(b"alice")[0])
    computer.sync(key)
    computer.recover(backup, "old", new, include_deleted=include_deleted)
    assert [each.log_in(new)["ok"] for each in accounts] == [True, include_deleted, True]


def test_pending_credentials_are_managed_beside_the_keys_own(
        computer, key, backup, new, make_account):
    alice, *others = [make_account(discoverable=True).register(key) for _ in range(4)]
    make_account().register(key)
    site = alice.site.rp_id
    bob = Account(alice.site, b"bob", discoverable=True).register(new)
    computer.setup(key, backup, name="old")
    computer.recover(backup, "old", new)

    m = manager(new.ctap())
    assert m.call(METADATA)[1] == 5
    assert sorted(m.sites()) == [each.site.rp_id for each in (alice, *others)]
    own, pending = m.credentials(site)
    assert (own[USER]["id"], pending[USER]["name"]) == (bob.user, "alice")

    renamed = {"id": b"alice", "name": "Alice Anew"}
    m.update(pending[CREDENTIAL]["id"], renamed)
    m.delete(m.credentials(others[0].site.rp_id)[0][CREDENTIAL]["id"])
    assert others[0].log_in(new) == others[0].log_in(new, listed=False) == NO_CREDENTIAL
    for kind in "recovered", "login":
        assert alice.outcome(new) == kind
        assert alice.assertions[0].user["name"] == renamed["name"]
        assert [each[USER] for each in manager(new.ctap()).credentials(site)].count(renamed) == 1
    assert manager(new.ctap()).call(METADATA)[1] == 4


def test_protection_moves_with_the_credential(computer, key, backup, new):
    handle = make(key, "a.example", extensions={"credProtect": 3})
    computer.setup(key, backup, name="old")
    computer.recover(backup, "old", new)
    ctap = new.ctap()
    with refused(CtapError.ERR.NO_CREDENTIALS):
        ctap.get_assertion("a.example", HASH, listed(handle))
    with refused(APDU.WRONG_DATA):
        Ctap1(ctap.device).authenticate(HASH, sha256(b"a.example"), handle)
    protocol, value = token(ctap, ClientPin.PERMISSION.GET_ASSERTION)
    assert ctap.get_assertion("a.example", HASH, listed(handle), None, None, protocol.authenticate(
        value, HASH), protocol.VERSION).signature.startswith(ENVELOPE)


def test_secrets_are_named_and_never_answered_wrongly(computer, key, backup, new):
    asked = {"prf.example": {"hmac-secret": True}, "blob.example": {"credBlob": b"blob"},
             "large.example": {"largeBlobKey": True}, "plain.example": {"credProtect": 2}}
    ids = {site: make(key, site, extensions=extensions, options={"rk": True})
           for site, extensions in asked.items()}
    computer.setup(key, backup, name="old")
    assert {each["site"] for each in computer.status(key, sites=True)["sites"] if each["secrets"]
            } == set(asked) - {"plain.example"}
    warnings = computer.recover(backup, "old", new).stderr
    assert [site in warnings for site in asked] == [True, True, True, False]

    ctap = new.ctap()
    client = ClientPin(ctap)
    peer, shared = client._get_shared_secret()
    salt = client.protocol.encrypt(shared, HASH)
    inputs = {"credBlob": True, "largeBlobKey": True, "prsRecovery": True, "hmac-secret": {
        1: peer, 2: salt, 3: client.protocol.authenticate(shared, salt),
        4: client.protocol.VERSION}}
    for site, handle in ids.items():
        assertion = ctap.get_assertion(site, HASH, listed(handle), inputs)
        outputs = assertion.auth_data.extensions
        assert (list(outputs), outputs["credBlob"], assertion.large_blob_key) == (
            ["credBlob", "prsRecovery"], b"", None)


def test_always_uv_does_not_stop_sync_or_recovery(computer, key, backup, new, make_account):
    computer.setup(key, backup, name="old")
    new.set_pin(PINS["key"])
    late = make_account().register(key)
    for ctap in key.ctap(), new.ctap():
        Config(ctap, *token(ctap, ClientPin.PERMISSION.AUTHENTICATOR_CFG)).toggle_always_uv()
    assert computer.sync(key).prompts == []
    computer.recover(backup, "old", new)
    assert late.outcome(new, carrier="extension") == "recovered"
