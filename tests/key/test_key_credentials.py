"""getInfo, makeCredential, getAssertion, getNextAssertion and reset."""
import hashlib
import random

import pytest
from fido2 import cbor

from harness.operations import ES256, HASH, PIN, SITE, account, listed, refused
from harness.protocol import RESERVED
from harness.python_fido2 import Client, Server
from key_client import AT, CBOR, ERR, UP, UV, Wire, attest, log_in, register, with_pin

REGISTRATION = {1: HASH, 2: {"id": SITE}, 3: account("alice"), 4: [ES256]}
LOGIN = {1: SITE, 2: HASH}


def test_info_advertises_what_is_there(key):
    info = key.ctap().info
    assert info.versions == ["U2F_V2", "FIDO_2_0", "FIDO_2_1", "FIDO_2_1_PRE"]
    assert info.extensions == ["credBlob", "credProtect", "hmac-secret", "prsRecovery",
                               "largeBlobKey", "minPinLength"]
    assert info.options == {
        "rk": True, "up": True, "plat": False, "alwaysUv": False, "credMgmt": True,
        "authnrCfg": True, "clientPin": False, "largeBlobs": True, "pinUvAuthToken": True,
        "setMinPINLength": True, "makeCredUvNotRqd": True, "credentialMgmtPreview": True}
    assert info.pin_uv_protocols == [2, 1]
    assert (info.max_msg_size, info.max_creds_in_list, info.max_cred_id_length) == (1792, 8, 128)


def test_webauthn_client_and_server_accept_the_key(make_key):
    client = Client(make_key(pin=PIN).device(), f"https://{SITE}", PIN)
    server = Server(SITE, user_verification="required")
    credential = server.register(HASH, *client.create({
        "rp": {"id": SITE, "name": "Example"}, "user": account("alice"), "challenge": HASH,
        "pubKeyCredParams": [ES256]}, discoverable=True))
    client_data, [got] = client.get({"rpId": SITE, "challenge": HASH})
    assert credential == server.log_in(
        HASH, [credential], got.credential["id"], client_data, got.auth_data, got.signature)
    assert got.user["id"] == b"alice"


def test_backup_advertises_nothing_that_needs_credentials(backup):
    ctap = backup.ctap()
    assert (ctap.info.versions, ctap.info.extensions) == (["FIDO_2_0"], ["prsRecovery"])
    assert not {"credMgmt", "credentialMgmtPreview", "largeBlobs"} & set(ctap.info.options)
    for command in 0x0a, 0x0c, 0x41:
        with refused(ERR.INVALID_COMMAND):
            ctap.send_cbor(command, {1: 1})


@pytest.mark.parametrize("role", ["key", "backup"])
def test_selection_is_only_a_touch(make_key, role):
    key = make_key(role)
    assert key.device().call(CBOR, b"\x0b") == b"\0"
    assert key.touches() == ["choose this device"]


def test_registration_has_a_short_id_and_is_not_eligible_for_backup(key):
    ctap = key.ctap()
    made = attest(ctap)
    assert made.auth_data.rp_id_hash == hashlib.sha256(SITE.encode()).digest()
    assert made.auth_data.flags == UP | AT
    assert made.auth_data.credential_data.aaguid == ctap.info.aaguid
    assert len(made.auth_data.credential_data.credential_id) == 32
    assert key.touches() == [f"register at {SITE}"]


def test_login_names_the_one_listed_credential_and_no_user(key):
    ctap = key.ctap()
    credential = register(ctap)
    assertion = log_in(ctap, credential)
    assert [assertion.credential] == listed(credential)
    assert (assertion.auth_data.flags, assertion.user) == (UP, None)
    assert key.touches()[1:] == [f"log in to {SITE}"]


def test_each_credential_counts_its_own_logins(key):
    ctap = key.ctap()
    one, other = register(ctap), register(ctap)
    assert [log_in(ctap, c).auth_data.counter for c in (one, one, other, one)] == [1, 2, 1, 3]


def test_probe_takes_no_touch_and_stores_nothing(key):
    ctap = key.ctap()
    credential = register(ctap)
    before = (key.state / "state.db").read_bytes()
    assert log_in(ctap, credential, options={"up": False}).auth_data.flags == 0
    assert len(key.touches()) == 1
    assert (key.state / "state.db").read_bytes() == before


def test_credential_answers_only_for_its_site_id_and_type(key):
    ctap = key.ctap()
    credential = register(ctap)
    other_type = [{"type": "other", "id": credential.credential_id}]
    for site, allowed in [("example.com", listed(credential)), (SITE, other_type), (SITE, None),
                          (SITE, listed(b"", bytes(32), credential.credential_id + b"x"))]:
        with refused(ERR.NO_CREDENTIALS):
            ctap.get_assertion(site, HASH, allowed)
    assert len(key.touches()) == 1


def test_allow_list_may_exceed_what_is_advertised(key):
    ctap = key.ctap()
    credential = register(ctap)
    allowed = listed(bytes(1023), *[bytes([n]) * 64 for n in range(60)], credential)
    # Ctap2 of python-fido2 2 refuses to send more than is advertised.
    reply = ctap.device.call(CBOR, b"\2" + cbor.encode({**LOGIN, 3: allowed}))
    assert reply[0] == 0
    assertion = cbor.decode(reply[1:])
    credential.public_key.verify(assertion[2] + HASH, assertion[3])


def test_exclusion_is_told_only_after_a_touch(key):
    ctap = key.ctap()
    excluded = listed(bytes(32), register(ctap))
    with refused(ERR.CREDENTIAL_EXCLUDED):
        register(ctap, exclude_list=excluded)
    register(ctap, "example.com", exclude_list=excluded)
    assert key.touches()[1:] == [f"say that this key is already registered at {SITE}",
                                 "register at example.com"]


@pytest.mark.parametrize("allowed", [None, []])
def test_discoverable_credentials_answer_newest_first_for_one_touch(key, allowed):
    ctap = key.ctap()
    made = [register(ctap, user=account(name), rk=True) for name in "abc"]
    register(ctap, "example.com", rk=True)
    assertions = ctap.get_assertions(SITE, HASH, allowed)
    assert [a.user for a in assertions] == [{"id": b"c"}, {"id": b"b"}, {"id": b"a"}]
    assert [a.number_of_credentials for a in assertions] == [3, None, None]
    for assertion, credential in zip(assertions, reversed(made)):
        assertion.verify(HASH, credential.public_key)
    assert len(key.touches()) == 5
    with refused(ERR.NOT_ALLOWED):
        ctap.get_next_assertion()


def test_names_come_with_the_pin_and_are_cut_between_characters(make_key):
    ctap = make_key(pin=PIN).ctap()
    user = {"id": bytes(64), "name": "a" + "é" * 40, "displayName": "Alice"}
    register(ctap, user=user, rk=True, **with_pin(ctap))
    assertion = ctap.get_assertion(SITE, HASH, **with_pin(ctap))
    assert assertion.auth_data.flags == UP | UV
    assert assertion.user == {**user, "name": "a" + "é" * 31}


def test_next_assertion_is_for_the_client_that_asked_until_the_next_login(key):
    ctap, other = key.ctap(), key.ctap()
    for name in "abc":
        register(ctap, user=account(name), rk=True)
    ctap.get_assertion(SITE, HASH)
    with refused(ERR.NOT_ALLOWED):
        other.get_next_assertion()
    assert ctap.get_next_assertion().user == {"id": b"b"}
    with refused(ERR.NO_CREDENTIALS):
        ctap.get_assertion("example.com", HASH)
    with refused(ERR.NOT_ALLOWED):
        ctap.get_next_assertion()


def test_registration_overwrites_only_that_users_discoverable_credential(key):
    ctap = key.ctap()
    old, plain = register(ctap, rk=True), register(ctap)
    elsewhere = register(ctap, "example.com", rk=True)
    bob, new = register(ctap, user=account("bob"), rk=True), register(ctap, rk=True)
    assert [a.credential for a in ctap.get_assertions(SITE, HASH)] == listed(new, bob)
    log_in(ctap, plain)
    log_in(ctap, elsewhere, "example.com")
    with refused(ERR.NO_CREDENTIALS):
        log_in(ctap, old)


@pytest.mark.parametrize("role", ["key", "backup"])
@pytest.mark.parametrize("site", [".dummy", "make.me.blink"])
def test_dummy_registration_takes_a_touch_and_stores_nothing(make_key, role, site):
    key = make_key(role)
    before = (key.state / "state.db").read_bytes()
    register(key.ctap(), site)
    assert key.touches() == ["choose this device"]
    assert (key.state / "state.db").read_bytes() == before


@pytest.mark.parametrize("role", ["key", "backup"])
@pytest.mark.parametrize("pin, status", [(None, ERR.PIN_NOT_SET), (PIN, ERR.PIN_INVALID)])
def test_empty_pin_parameter_takes_a_touch_and_then_fails(make_key, role, pin, status):
    key = make_key(role, pin)
    for protocol in (None, 1):
        with refused(status):
            register(key.ctap(), pin_uv_param=b"", pin_uv_protocol=protocol)
        with refused(status):
            key.ctap().get_assertion(SITE, HASH, pin_uv_param=b"", pin_uv_protocol=protocol)
    assert key.touches() == ["choose this device"] * 4


def test_backup_neither_registers_nor_logs_in(backup):
    ctap = backup.ctap()
    assert ctap.info.options["rk"] is False
    with refused(ERR.NOT_ALLOWED):
        register(ctap)
    with refused(ERR.NO_CREDENTIALS):
        ctap.get_assertion(SITE, HASH)
    assert backup.touches() == []
    assert "this is a backup" in backup.log()


def test_reset_erases_credentials_pin_and_token(make_key, still_clock):
    key = make_key(pin=PIN, env=still_clock.env)
    ctap = key.ctap()
    credential = register(ctap)
    ctap = key.restart().ctap()
    token = with_pin(ctap)
    ctap.reset()
    assert key.touches()[-1].startswith("ERASE this key")
    assert ctap.get_info().options["clientPin"] is False
    with refused(ERR.NO_CREDENTIALS):
        log_in(ctap, credential)
    key.set_pin(PIN)
    with refused(ERR.PIN_AUTH_INVALID):
        register(ctap, **token)


def test_site_name_cannot_write_to_the_terminal(key):
    register(key.ctap(), "a\x1b[2J\nprs-key: touch: \u202eb")
    assert key.touches() == [r"register at a\x1b[2J\x0aprs-key: touch: \xe2\x80\xaeb"]


def test_unknown_parameters_options_and_extensions_are_ignored(key):
    reply = key.ctap().send_cbor(1, {
        **REGISTRATION, 4: [{**ES256, "alg": -257}, ES256], 6: {"other": [1]},
        7: {"other": True, "up": True, "uv": False}, 99: "x"})
    assert sorted(reply) == [1, 2, 3]
    assert reply[2][32] == UP | AT


def test_each_faulty_request_gets_its_status_and_no_touch(key):
    def make(changes):
        return b"\1" + cbor.encode(
            {k: v for k, v in {**REGISTRATION, **changes}.items() if v is not None})

    def get(changes):
        return b"\2" + cbor.encode({k: v for k, v in {**LOGIN, **changes}.items() if v is not None})

    faults = {
        ERR.INVALID_COMMAND: [b"\0", b"\x09", b"\xff"],
        ERR.INVALID_CBOR: [make({})[:-1], make({}) + b"\0", b"\2\xa2\2\0\1\0", b"\2\xa2\1\0\1\0",
                           b"\2\xbf\xff", b"\2\xa1\x18\1\0", b"\2" + b"\x81" * 2000 + b"\0"],
        ERR.MISSING_PARAMETER: [
            b"\1", b"\2", b"\6", *[make({k: None}) for k in REGISTRATION], make({2: {}}),
            make({3: {"name": "a"}}), make({4: [ES256, {"alg": -7}]}), make({8: bytes(16)}),
            make({5: [{"id": b"a"}]}), get({1: None}), get({2: None}),
            get({3: [{"type": "public-key"}]})],
        ERR.CBOR_UNEXPECTED_TYPE: [
            b"\1\x80", *[make({k: True}) for k in range(1, 11)],
            *[get({k: True}) for k in range(1, 8)], make({2: {"id": SITE, "name": 1}}),
            make({3: {"id": "text"}}), make({3: {"id": b"a", "displayName": 1}}), make({4: [1]}),
            make({2: {"id": SITE, "icon": 1}}), make({3: {"id": b"a", "icon": 1}}),
            make({4: [{**ES256, "alg": "7"}]}), make({7: {"rk": 1}}), get({3: [1]}),
            get({3: [{"type": "public-key", "id": "text"}]})],
        ERR.INVALID_LENGTH: [make({1: bytes(31)}), make({2: {"id": "a" * 256}}), get({1: ""}),
                             make({3: {"id": bytes(65)}}), get({2: bytes(33)})],
        ERR.UNSUPPORTED_ALGORITHM: [make({4: []}), make({4: [{**ES256, "alg": -8}]}),
                                    make({4: [{**ES256, "type": "other"}]})],
        ERR.INVALID_OPTION: [make({7: {"up": False}}), make({7: {"uv": True}}),
                             get({5: {"uv": True}})],
        ERR.UNSUPPORTED_OPTION: [get({5: {"rk": False}})],
        ERR.INVALID_PARAMETER: [make({10: 1}), make({8: bytes(16), 9: 3}),
                                get({6: bytes(16), 7: 0})],
        ERR.NOT_ALLOWED: [make({2: {"id": RESERVED}}), b"\x08"],
    }
    wire = Wire(key)
    for status, requests in faults.items():
        for request in requests:
            assert wire.call(CBOR, request) == (CBOR, bytes([status])), request.hex()
    assert key.touches() == []


def test_damaged_requests_each_get_a_reply(key):
    rng = random.Random(1)
    credential = register(key.ctap(), rk=True)
    seeds = [b"\1" + cbor.encode({**REGISTRATION, 5: listed(credential), 7: {"rk": True}}),
             b"\2" + cbor.encode({**LOGIN, 3: listed(b"a", b"b"), 5: {"up": False}}),
             b"\2" + cbor.encode({1: RESERVED, 2: HASH, 4: {"prsRecovery": [1, [b"a"]]}}),
             b"\6" + cbor.encode({1: 2, 2: 9, 3: {**credential.public_key, 3: -25}, 6: HASH, 9: 1})]
    wire = Wire(key)
    for _ in range(600):
        request = bytearray(rng.choice(seeds))
        for _ in range(rng.randint(1, 3)):
            request[rng.randrange(1, len(request))] = rng.randrange(256)
        command, reply = wire.call(CBOR, bytes(request))
        assert command == CBOR and reply[0] != ERR.OTHER, request.hex()


def test_next_assertion_and_reset_are_refused_when_they_come_late(make_key, clock):
    key = make_key(env=clock.env)
    ctap = key.ctap()
    made = [register(ctap, user=account(name), rk=True) for name in "ab"]
    ctap.get_assertion(SITE, HASH)
    clock.advance(31)
    for late in (ctap.get_next_assertion, ctap.reset):
        with refused(ERR.NOT_ALLOWED):
            late()
    assert "To reset, restart prs-key" in key.log()
    log_in(ctap, made[0])


def test_next_assertion_ends_with_the_token_of_its_login(make_key, still_clock):
    ctap = make_key(pin=PIN, env=still_clock.env).ctap()
    for name in "abc":
        register(ctap, user=account(name), rk=True, **with_pin(ctap))
    proof = with_pin(ctap)
    ctap.get_assertion(SITE, HASH, options={"up": False}, **proof)
    still_clock.advance(590)
    ctap.get_assertion(SITE, HASH, **proof)
    ctap.get_next_assertion()
    still_clock.advance(11)
    with refused(ERR.NOT_ALLOWED):
        ctap.get_next_assertion()
