"""clientPIN, and the rules of its tokens."""
import hashlib

import pytest
from fido2.ctap2 import ClientPin, PinProtocolV1, PinProtocolV2

from harness.operations import HASH, PIN, SITE, refused
from harness.python_fido2 import PUAT_REQUIRED
from key_client import (AT, CONFIGURE, ERR, GET, MAKE, MANAGE, UP, UV, WRITE_BLOBS, attest, log_in,
                        register, with_pin)

CMD = ClientPin.CMD
PIN_HASH = hashlib.sha256(PIN.encode()).digest()[:16]
PROBE = {"up": False}


@pytest.fixture(params=[PinProtocolV1(), PinProtocolV2()], ids=["one", "two"])
def protocol(request):
    return request.param


@pytest.fixture
def ctap(make_key):
    return make_key(pin=PIN).ctap()


def agree(ctap, protocol):
    return protocol.encapsulate(ctap.client_pin(protocol.VERSION, CMD.GET_KEY_AGREEMENT)[1])


def retries(ctap):
    return ClientPin(ctap).get_pin_retries()


def test_pin_is_set_used_and_changed(key, protocol):
    ctap = key.ctap()
    client = ClientPin(ctap, protocol)
    with refused(ERR.PIN_NOT_SET):
        with_pin(ctap, protocol=protocol)
    client.set_pin(PIN)
    assert ctap.get_info().options["clientPin"] is True
    assert attest(ctap, **with_pin(ctap, protocol=protocol)).auth_data.flags == UP | UV | AT
    with refused(ERR.PIN_AUTH_INVALID):
        client.set_pin("another")
    with refused(ERR.PIN_INVALID):
        client.change_pin("wrong", "another")
    assert retries(ctap) == (7, False)
    client.change_pin(PIN, "é" * 31 + "a")
    with refused(ERR.PIN_INVALID):
        with_pin(ctap, protocol=protocol)
    with_pin(ctap, pin="é" * 31 + "a", protocol=protocol)
    assert retries(ctap) == (8, False)


def test_bad_new_pin_is_refused(key, protocol):
    ctap = key.ctap()
    peer, secret = agree(ctap, protocol)

    def set_pin(encrypted, signed=None):
        ctap.client_pin(protocol.VERSION, CMD.SET_PIN, peer, new_pin_enc=encrypted,
                        pin_uv_param=protocol.authenticate(secret, signed or encrypted))

    for padded, status in [(b"123".ljust(64, b"\0"), ERR.PIN_POLICY_VIOLATION),
                           ("ééé".encode().ljust(64, b"\0"), ERR.PIN_POLICY_VIOLATION),
                           (bytes(64), ERR.PIN_POLICY_VIOLATION),
                           (b"1" * 64, ERR.PIN_POLICY_VIOLATION),
                           (b"1234".ljust(48, b"\0"), ERR.INVALID_PARAMETER),
                           (b"1234".ljust(80, b"\0"), ERR.INVALID_PARAMETER)]:
        with refused(status):
            set_pin(protocol.encrypt(secret, padded))
    good = protocol.encrypt(secret, b"1234".ljust(64, b"\0"))
    for encrypted, signed in [(good[:-1], None), (good[:5], None), (good, b"other")]:
        with refused(ERR.PIN_AUTH_INVALID):
            set_pin(encrypted, signed)
    assert ctap.get_info().options["clientPin"] is False


def test_three_wrong_pins_need_a_restart_and_eight_block_for_good(make_key, still_clock):
    key = make_key(pin=PIN, env=still_clock.env)
    three = [ERR.PIN_INVALID, ERR.PIN_INVALID, ERR.PIN_AUTH_BLOCKED]
    for statuses, left in [(three, 5), (three, 2), ([ERR.PIN_INVALID, ERR.PIN_BLOCKED], 0)]:
        ctap = key.ctap()
        for status in statuses:
            with refused(status):
                with_pin(ctap, pin="wrong")
        with refused(statuses[-1]):
            with_pin(ctap)
        assert retries(ctap) == (left, left > 0)
        key.kill()
        key.start()
    with refused(ERR.PIN_BLOCKED):
        ClientPin(key.ctap()).change_pin(PIN, "another")
    assert "Restart prs-key" in key.log()
    key.ctap().reset()
    assert retries(key.ctap()) == (8, False)


def test_right_pin_ends_a_run_of_wrong_ones(ctap):
    for _ in range(2):
        for _ in range(2):
            with refused(ERR.PIN_INVALID):
                with_pin(ctap, pin="wrong")
        with_pin(ctap)
    assert retries(ctap) == (8, False)


def test_wrong_pin_replaces_the_agreement_key(ctap, protocol):
    before = ctap.client_pin(protocol.VERSION, CMD.GET_KEY_AGREEMENT)
    assert ctap.client_pin(protocol.VERSION, CMD.GET_KEY_AGREEMENT) == before
    with refused(ERR.PIN_INVALID):
        with_pin(ctap, pin="wrong", protocol=protocol)
    assert ctap.client_pin(protocol.VERSION, CMD.GET_KEY_AGREEMENT) != before


def test_faulty_pin_request_costs_no_retry(ctap, protocol):
    peer, secret = agree(ctap, protocol)
    good = {1: protocol.VERSION, 2: 9, 3: peer, 6: protocol.encrypt(secret, PIN_HASH), 9: GET}
    for changes, status in [
            *[({k: None}, ERR.MISSING_PARAMETER) for k in good],
            *[({k: True}, ERR.CBOR_UNEXPECTED_TYPE) for k in good],
            ({9: GET | ClientPin.PERMISSION.BIO_ENROLL}, ERR.UNAUTHORIZED_PERMISSION),
            ({1: 3}, ERR.INVALID_PARAMETER), ({9: 0}, ERR.INVALID_PARAMETER),
            ({2: 5}, ERR.INVALID_PARAMETER), ({2: 5, 9: None, 10: SITE}, ERR.INVALID_PARAMETER),
            ({3: {**peer, -3: bytes(32)}}, ERR.INVALID_PARAMETER), ({3: {}}, ERR.INVALID_PARAMETER),
            ({2: 4, 4: bytes(32), 5: bytes(64)}, ERR.PIN_AUTH_INVALID),
            ({2: 6}, ERR.INVALID_SUBCOMMAND)]:
        with refused(status):
            ctap.send_cbor(6, {k: v for k, v in {**good, **changes}.items() if v is not None})
    assert retries(ctap) == (8, False)
    assert ctap.send_cbor(6, {**good, 9: GET | 0x8000})


def test_older_token_request_permits_both_commands(ctap, protocol):
    def token():
        peer, secret = agree(ctap, protocol)
        reply = ctap.client_pin(protocol.VERSION, CMD.GET_TOKEN_USING_PIN_LEGACY, peer,
                                pin_hash_enc=protocol.encrypt(secret, PIN_HASH))
        return {"pin_uv_param": protocol.authenticate(protocol.decrypt(secret, reply[2]), HASH),
                "pin_uv_protocol": protocol.VERSION}

    assert log_in(ctap, register(ctap, **token()), **token()).auth_data.flags == UP | UV


def test_only_a_discoverable_credential_needs_the_pin(ctap):
    assert log_in(ctap, register(ctap)).auth_data.flags == UP
    with refused(PUAT_REQUIRED):
        register(ctap, rk=True)


def test_token_is_held_to_its_permission_site_and_protocol(ctap):
    credential = register(ctap)
    with refused(ERR.PIN_AUTH_INVALID):
        register(ctap, **with_pin(ctap, GET))
    with refused(ERR.PIN_AUTH_INVALID):
        log_in(ctap, credential, **with_pin(ctap, MAKE))
    with refused(ERR.PIN_AUTH_INVALID):
        log_in(ctap, credential, **with_pin(ctap, GET, "example.com"))
    token = with_pin(ctap, GET, SITE)
    short = token["pin_uv_param"][:16]
    for param, version in [(short, 1), (short, 2), (bytes(32), 2)]:
        with refused(ERR.PIN_AUTH_INVALID):
            log_in(ctap, credential, pin_uv_param=param, pin_uv_protocol=version)
    assert log_in(ctap, credential, **token).auth_data.flags == UP | UV


def test_first_use_binds_a_token_and_a_touch_spends_it(ctap):
    credential, token = register(ctap), with_pin(ctap)
    assert log_in(ctap, credential, options=PROBE, **token).auth_data.flags == UV
    with refused(ERR.PIN_AUTH_INVALID):
        register(ctap, "example.com", **token)
    log_in(ctap, credential, **token)
    with refused(ERR.PIN_AUTH_INVALID):
        log_in(ctap, credential, **token)


def test_new_token_or_pin_voids_the_old_token(ctap):
    for void in (lambda: with_pin(ctap), lambda: ClientPin(ctap).change_pin(PIN, PIN)):
        token = with_pin(ctap)
        void()
        with refused(ERR.PIN_AUTH_INVALID):
            register(ctap, **token)


def test_token_lasts_thirty_seconds_unused_and_ten_minutes_used(make_key, clock):
    ctap = make_key(pin=PIN, env=clock.env).ctap()
    credential, token = register(ctap), with_pin(ctap)
    clock.advance(31)
    with refused(ERR.PIN_AUTH_INVALID):
        log_in(ctap, credential, options=PROBE, **token)
    token = with_pin(ctap)
    for _ in range(2):
        log_in(ctap, credential, options=PROBE, **token)
        clock.advance(301)
    with refused(ERR.PIN_AUTH_INVALID):
        log_in(ctap, credential, options=PROBE, **token)


def test_backup_grants_no_permission_for_a_command_that_it_lacks(make_key):
    ctap = make_key("backup", pin=PIN).ctap()
    for lacking in MANAGE, WRITE_BLOBS:
        with refused(ERR.UNAUTHORIZED_PERMISSION):
            with_pin(ctap, GET | lacking)
    assert with_pin(ctap, GET | CONFIGURE)
