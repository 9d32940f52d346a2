"""authenticatorConfig."""
import pytest
from fido2 import cbor
from fido2.ctap1 import Ctap1
from fido2.ctap2 import ClientPin

from harness.operations import HASH, PIN, SITE, refused, token
from harness.python_fido2 import PUAT_REQUIRED
from key_client import CONFIGURE, ERR, GET, attest, log_in, register, with_pin

LARGE_BLOBS, CONFIG, TOGGLE, SET_MINIMUM = 0x0c, 0x0d, 2, 3
LENGTH, SITES, FORCE = 1, 2, 3
MUST_CHANGE, MINIMUM = 0x0c, 0x0d


def configure(ctap, subcommand, arguments=None, permissions=CONFIGURE, signed=None):
    request = {1: subcommand, **({2: arguments} if arguments is not None else {})}
    if permissions:
        protocol, value = token(ctap, permissions)
        signed = signed or arguments
        request[3], request[4] = protocol.VERSION, protocol.authenticate(
            value, b"\xff" * 32 + bytes([CONFIG, subcommand])
            + (b"" if signed is None else cbor.encode(signed)))
    ctap.send_cbor(CONFIG, request)


def info(ctap):
    return ctap.send_cbor(0x04)


@pytest.fixture
def key(make_key):
    return make_key(pin=PIN)


def test_always_uv_wants_the_pin_with_every_touch_and_turns_u2f_off(key):
    credential = register(key.ctap())
    configure(key.ctap(), TOGGLE)
    ctap = key.restart().ctap()
    assert ctap.info.options["alwaysUv"] and not ctap.info.options["makeCredUvNotRqd"]
    assert "U2F_V2" not in ctap.info.versions
    with refused(PUAT_REQUIRED):
        register(ctap)
    with refused(PUAT_REQUIRED):
        log_in(ctap, credential)
    with refused(0x6986):
        Ctap1(ctap.device).register(HASH, HASH)
    assert len(key.touches()) == 1
    log_in(ctap, credential, options={"up": False})
    log_in(ctap, register(ctap, **with_pin(ctap)), **with_pin(ctap))

    configure(ctap, TOGGLE)
    log_in(ctap, credential)


def test_always_uv_on_a_key_with_no_pin_blocks_all_but_can_be_undone(make_key):
    ctap = make_key().ctap()
    credential = register(ctap)
    configure(ctap, TOGGLE, permissions=None)
    for proof in {}, {"pin_uv_param": bytes(32), "pin_uv_protocol": 2}:
        with refused(PUAT_REQUIRED):
            register(ctap, **proof)
        with refused(PUAT_REQUIRED):
            log_in(ctap, credential, **proof)
    with refused(PUAT_REQUIRED):
        configure(ctap, SET_MINIMUM, {LENGTH: 8}, permissions=None)
    with refused(PUAT_REQUIRED):
        ctap.send_cbor(LARGE_BLOBS, {2: bytes(17), 3: 0, 4: 17})
    configure(ctap, TOGGLE, permissions=None)
    log_in(ctap, credential)


def test_settings_change_only_with_a_proof_of_that_very_change(key):
    ctap = key.ctap()
    before = info(ctap)
    for subcommand, arguments in (TOGGLE, None), (SET_MINIMUM, {LENGTH: 8}):
        with refused(PUAT_REQUIRED):
            configure(ctap, subcommand, arguments, permissions=None)
        with refused(ERR.PIN_AUTH_INVALID):
            configure(ctap, subcommand, arguments, permissions=0x37 & ~CONFIGURE)
        with refused(ERR.PIN_AUTH_INVALID):
            configure(ctap, subcommand, arguments, signed={LENGTH: 5})
    assert info(ctap) == before


def test_minimum_counts_characters_and_only_rises(make_key):
    ctap = make_key().ctap()
    configure(ctap, SET_MINIMUM, {LENGTH: 6}, permissions=None)
    for arguments, status in [
            ({LENGTH: 5}, ERR.PIN_POLICY_VIOLATION), ({LENGTH: 64}, ERR.PIN_POLICY_VIOLATION),
            ({LENGTH: 264}, ERR.PIN_POLICY_VIOLATION), ({LENGTH: 7, FORCE: True}, ERR.PIN_NOT_SET),
            ({LENGTH: 7, SITES: ["a"] * 9}, ERR.KEY_STORE_FULL),
            ({LENGTH: 7, SITES: [1]}, ERR.CBOR_UNEXPECTED_TYPE)]:
        with refused(status):
            configure(ctap, SET_MINIMUM, arguments, permissions=None)
    assert info(ctap)[MINIMUM] == 6
    with refused(ERR.PIN_POLICY_VIOLATION):
        ClientPin(ctap).set_pin("é" * 5)
    ClientPin(ctap).set_pin("é" * 6)


@pytest.mark.parametrize("arguments", [{LENGTH: len(PIN) + 1}, {FORCE: True}], ids=str)
def test_pin_that_must_change_gives_no_token_until_it_has(key, arguments):
    configure(key.ctap(), SET_MINIMUM, arguments)
    ctap = key.restart().ctap()
    assert info(ctap)[MUST_CHANGE]
    with refused(ERR.PIN_POLICY_VIOLATION):
        token(ctap, GET)
    del ctap.info.options["pinUvAuthToken"]
    with refused(ERR.PIN_INVALID):
        token(ctap, None)
    with refused(ERR.PIN_POLICY_VIOLATION):
        ClientPin(ctap).change_pin(PIN, PIN)
    ClientPin(ctap).change_pin(PIN, PIN + "!")
    assert not info(ctap)[MUST_CHANGE]
    register(ctap, **with_pin(ctap, pin=PIN + "!"))


def test_forcing_a_change_of_pin_voids_the_token(key):
    ctap, arguments = key.ctap(), {FORCE: True}
    protocol, value = token(ctap, CONFIGURE)
    message = b"\xff" * 32 + bytes([CONFIG, SET_MINIMUM]) + cbor.encode(arguments)
    request = {1: SET_MINIMUM, 2: arguments, 3: protocol.VERSION,
               4: protocol.authenticate(value, message)}
    ctap.send_cbor(CONFIG, request)
    with refused(ERR.PIN_AUTH_INVALID):
        ctap.send_cbor(CONFIG, request)


def test_pin_that_is_long_enough_stays(key):
    configure(key.ctap(), SET_MINIMUM, {LENGTH: len(PIN)})
    assert not info(key.ctap())[MUST_CHANGE]


def test_only_the_listed_sites_learn_the_minimum(key):
    ctap = key.ctap()

    def told(site):
        return attest(ctap, site, extensions={"minPinLength": True}).auth_data.extensions

    configure(ctap, SET_MINIMUM, {SITES: ["old.example", SITE]})
    configure(ctap, SET_MINIMUM, {SITES: [SITE]})
    configure(ctap, SET_MINIMUM, {LENGTH: 6})
    assert (told(SITE), told("old.example")) == ({"minPinLength": 6}, None)
    assert attest(ctap).auth_data.extensions is None


def test_reset_brings_the_defaults_back(make_key, still_clock):
    ctap = make_key(env=still_clock.env).ctap()
    before = info(ctap)
    configure(ctap, SET_MINIMUM, {LENGTH: 9}, permissions=None)
    configure(ctap, TOGGLE, permissions=None)
    ctap.reset()
    assert info(ctap) == before


@pytest.mark.parametrize("subcommand", [1, 4, 0xff])
def test_other_subcommands_are_refused(key, subcommand):
    with refused(ERR.INVALID_PARAMETER):
        configure(key.ctap(), subcommand)
