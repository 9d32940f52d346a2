"""Credential management."""
import pytest
from fido2 import cbor
from fido2.ctap2 import ClientPin

from harness.chains import sha256
from harness.management import (CREDENTIAL, DELETE, FIRST_CREDENTIAL, FIRST_SITE, METADATA,
                                NEXT_CREDENTIAL, NEXT_SITE, PREVIEW, PROTECT, PUBLIC_KEY, STANDARD,
                                USER, Manager, manager)
from harness.operations import HASH, PIN, SITE, account, listed, refused, token
from harness.python_fido2 import PUAT_REQUIRED
from key_client import ERR, GET, MAKE, MANAGE, log_in, register, with_pin

OTHER = "other.example"


@pytest.fixture
def key(make_key, clock):
    return make_key(pin=PIN, env=clock.env)


@pytest.fixture
def ctap(key):
    return key.ctap()


@pytest.fixture
def made(ctap):
    """Alice and Bob at one site, Carol at another, and one that is not discoverable."""
    register(ctap, "third.example", account("dave"))
    return {name: register(ctap, site, account(name), rk=True, **with_pin(ctap),
                           extensions={"credProtect": level})
            for name, site, level in [("alice", SITE, 1), ("bob", SITE, 3), ("carol", OTHER, 2)]}


@pytest.mark.parametrize("command", [STANDARD, PREVIEW], ids=hex)
def test_discoverable_credentials_are_listed(ctap, made, command):
    m = manager(ctap, command=command)
    assert m.call(METADATA) == {1: 3, 2: 999_997}
    assert m.sites() == {SITE: sha256(SITE.encode()), OTHER: sha256(OTHER.encode())}
    assert [(each[USER], [each[CREDENTIAL]], each[PUBLIC_KEY], each[PROTECT])
            for each in m.credentials(SITE)] == [
        (account(name), listed(made[name]), made[name].public_key, level)
        for name, level in [("alice", 1), ("bob", 3)]]


def test_empty_key_says_so(ctap):
    m = manager(ctap)
    assert m.call(METADATA)[1] == 0
    with refused(ERR.NO_CREDENTIALS):
        m.call(FIRST_SITE)
    with refused(ERR.NO_CREDENTIALS):
        m.credentials(SITE)


def test_deleted_credential_is_gone_for_good(key, ctap, made):
    manager(ctap).delete(made["alice"].credential_id)
    ctap = key.restart().ctap()
    with refused(ERR.NO_CREDENTIALS):
        log_in(ctap, made["alice"])
    with refused(ERR.NO_CREDENTIALS):
        manager(ctap).delete(made["alice"].credential_id)
    assert [each[USER]["name"] for each in manager(ctap).credentials(SITE)] == ["bob"]
    assert b"alice" not in (key.state / "state.db").read_bytes()


def test_credential_that_is_not_discoverable_is_deleted_by_its_id(ctap):
    credential = register(ctap)
    manager(ctap).delete(credential.credential_id)
    with refused(ERR.NO_CREDENTIALS):
        log_in(ctap, credential)


def test_new_names_replace_the_old_and_nothing_else(ctap):
    credential = register(ctap, rk=True, extensions={"credBlob": b"blob"}, **with_pin(ctap))
    log_in(ctap, credential)
    m = manager(ctap)
    with refused(ERR.INVALID_PARAMETER):
        m.update(credential.credential_id, account("bob"))
    m.update(credential.credential_id, {"id": b"alice", "name": "é" * 40})
    assertion = log_in(ctap, credential, extensions={"credBlob": True}, **with_pin(ctap))
    assert assertion.user == {"id": b"alice", "name": "é" * 32}
    assert (assertion.auth_data.counter, assertion.auth_data.extensions) == (
        2, {"credBlob": b"blob"})


def test_every_subcommand_needs_a_token_with_the_permission(ctap, made):
    alice = made["alice"].credential_id
    forged = manager(ctap)
    forged.token = bytes(32)
    for m in forged, manager(ctap, MAKE | GET), manager(ctap, MAKE | GET, command=PREVIEW):
        for attempt in (lambda: m.call(METADATA), m.sites, lambda: m.credentials(SITE),
                        lambda: m.delete(alice), lambda: m.update(alice, account("alice"))):
            with refused(ERR.PIN_AUTH_INVALID):
                attempt()
    for subcommand in 1, 2, 4, 6, 7:
        with refused(PUAT_REQUIRED):
            ctap.send_cbor(STANDARD, {1: subcommand})
    log_in(ctap, made["alice"])


def test_proof_covers_the_credential_that_is_deleted(ctap, made):
    protocol, value = token(ctap, MANAGE)
    alice, bob = ({2: listed(made[name])[0]} for name in ("alice", "bob"))
    proof = protocol.authenticate(value, bytes([DELETE]) + cbor.encode(alice))
    with refused(ERR.PIN_AUTH_INVALID):
        ctap.send_cbor(STANDARD, {1: DELETE, 2: bob, 3: protocol.VERSION, 4: proof})


def test_token_without_permissions_serves_the_prototype_alone(ctap, made):
    del ctap.info.options["pinUvAuthToken"]
    client = ClientPin(ctap)
    old = client.protocol, client.get_pin_token(PIN)
    assert len(Manager(ctap, *old, PREVIEW).sites()) == 2
    with refused(ERR.PIN_AUTH_INVALID):
        Manager(ctap, *old, STANDARD).sites()


def test_token_for_one_site_reaches_no_other(ctap, made):
    m = manager(ctap, site=SITE)
    for attempt in (lambda: m.call(METADATA), m.sites, lambda: m.credentials(OTHER),
                    lambda: m.delete(made["carol"].credential_id), lambda: m.delete(bytes(32))):
        with refused(ERR.PIN_AUTH_INVALID):
            attempt()
    m.delete(made["alice"].credential_id)
    assert len(m.credentials(SITE)) == 1


def test_enumeration_is_for_the_client_that_began_it(key, ctap, made):
    m = manager(ctap)
    m.call(FIRST_CREDENTIAL, {1: sha256(SITE.encode())})
    for client, subcommand in (key.ctap(), NEXT_CREDENTIAL), (ctap, NEXT_SITE):
        with refused(ERR.NOT_ALLOWED):
            client.send_cbor(STANDARD, {1: subcommand})
    assert ctap.send_cbor(STANDARD, {1: NEXT_CREDENTIAL})[USER] == account("bob")
    with refused(ERR.NOT_ALLOWED):
        ctap.send_cbor(STANDARD, {1: NEXT_CREDENTIAL})


@pytest.mark.parametrize("event", ["time", "deletion", "new PIN", "new token"])
def test_enumeration_ends_with_its_time_or_its_token_or_a_deletion(key, ctap, made, clock, event):
    m = manager(ctap)
    m.call(FIRST_SITE)
    {"time": lambda: clock.advance(31), "deletion": lambda: m.delete(made["carol"].credential_id),
     "new PIN": lambda: ClientPin(key.ctap()).change_pin(PIN, "another"),
     "new token": lambda: token(key.ctap(), GET)}[event]()
    with refused(ERR.NOT_ALLOWED):
        ctap.send_cbor(STANDARD, {1: NEXT_SITE})


def test_deletion_ends_a_login_that_would_go_on_to_the_credential(ctap, made):
    assert ctap.get_assertion(SITE, HASH, **with_pin(ctap)).number_of_credentials == 2
    manager(ctap).delete(made["alice"].credential_id)
    with refused(ERR.NOT_ALLOWED):
        ctap.get_next_assertion()


def test_malformed_requests_get_their_own_errors(ctap):
    m = manager(ctap)
    for subcommand, arguments, status in [
            (8, None, ERR.INVALID_SUBCOMMAND), (4, None, ERR.MISSING_PARAMETER),
            (4, {1: b"short"}, ERR.INVALID_LENGTH), (6, {}, ERR.MISSING_PARAMETER),
            (6, {2: b"id"}, ERR.CBOR_UNEXPECTED_TYPE),
            (7, {2: listed(b"id")[0]}, ERR.MISSING_PARAMETER)]:
        with refused(status):
            m.call(subcommand, arguments)
    with refused(ERR.INVALID_SUBCOMMAND):
        ctap.send_cbor(STANDARD, {1: 0x101})
