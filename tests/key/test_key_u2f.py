"""U2F (CTAP1) on prs-key."""
import time

import pytest
from fido2.ctap1 import Ctap1, RegistrationData

from harness.chains import sha256
from harness.daemon import PATIENCE
from harness.operations import HASH, PIN, SITE, refused
from harness.protocol import RESERVED
from harness.python_fido2 import AttestedCredentialData
from key_client import ERR, MSG, log_in, register, with_pin

APP = sha256(SITE.encode())
NEEDS_TOUCH, WRONG_DATA = 0x6985, 0x6a80


@pytest.fixture
def u2f(key):
    return Ctap1(key.device())


def test_credential_logs_in_after_a_restart_with_a_touch_each_time(key, u2f):
    assert u2f.get_version() == "U2F_V2"
    made = u2f.register(HASH, APP)
    made.verify(APP, HASH)
    u2f = Ctap1(key.restart().device())
    for count in 1, 2:
        signed = u2f.authenticate(HASH, APP, made.key_handle)
        signed.verify(APP, HASH, made.public_key)
        assert (signed.user_presence, signed.counter) == (1, count)
    site = f"U2F site {APP[:8].hex()}"
    assert key.touches() == [f"register at {site}", *[f"log in to {site}"] * 2]


def test_either_protocol_uses_the_credentials_of_the_other(key, u2f):
    ctap, made = key.ctap(), u2f.register(HASH, APP)
    log_in(ctap, AttestedCredentialData.from_ctap1(made.key_handle, made.public_key))
    credential = register(ctap)
    u2f.authenticate(HASH, APP, credential.credential_id).verify(
        APP, HASH, b"\4" + credential.public_key[-2] + credential.public_key[-3])
    assert key.touches()[-1] == f"log in to {SITE}"
    assert log_in(ctap, credential).auth_data.counter == 2


def test_checks_and_silent_logins_take_no_touch_and_store_nothing(key, u2f):
    made = u2f.register(HASH, APP)
    with refused(NEEDS_TOUCH):
        u2f.authenticate(HASH, APP, made.key_handle, check_only=True)
    silent = u2f.send_apdu(ins=2, p1=8, data=HASH + APP + b"\x20" + made.key_handle)
    assert silent[:5] == bytes(5) and len(key.touches()) == 1
    assert u2f.authenticate(HASH, APP, made.key_handle).counter == 1


@pytest.mark.parametrize("check_only", [False, True])
def test_handle_works_only_at_its_site_and_never_round_the_pin(key, u2f, check_only):
    handle = u2f.register(HASH, APP).key_handle
    protected = register(key.ctap(), extensions={"credProtect": 3}).credential_id
    for app, tried in (HASH, handle), (APP, handle[:-1]), (APP, b""), (APP, bytes(255)), (
            APP, protected):
        with refused(WRONG_DATA):
            u2f.authenticate(HASH, app, tried, check_only)
    assert len(key.touches()) == 2


@pytest.mark.parametrize("app", [bytes(32), b"A" * 32, b"\xff" * 32, sha256(b".dummy"),
                                 sha256(b"make.me.blink")], ids=bytes.hex)
def test_dummy_registration_stores_nothing(key, u2f, app):
    before = (key.state / "state.db").read_bytes()
    u2f.register(HASH, app).verify(app, HASH)
    assert key.touches() == ["choose this device"]
    assert (key.state / "state.db").read_bytes() == before


def test_no_registration_at_the_reserved_site_or_on_a_backup(u2f, backup):
    with refused(WRONG_DATA):
        u2f.register(HASH, sha256(RESERVED.encode()))
    with refused(0x6d00):
        Ctap1(backup.device()).register(HASH, APP)


def test_touch_spends_the_pin_token(make_key):
    ctap = make_key(pin=PIN).ctap()
    proof = with_pin(ctap)
    Ctap1(ctap.device).register(HASH, APP)
    with refused(ERR.PIN_AUTH_INVALID):
        register(ctap, **proof)


@pytest.mark.parametrize("apdu, status", [
    *[(f"00030000{body}", "9000") for body in ("", "00", "000000", "000100", "0000000000")],
    *[(f"00010300{before}{HASH.hex()}{APP.hex()}{after}", "9000")
      for before, after in [("40", ""), ("40", "00"), ("000040", ""), ("000040", "0000")]],
    ("0003", "6700"), ("0003000001aa", "6700"), ("01030000", "6e00"), ("00400000", "6d00"),
    ("00010000000040" + "11" * 63, "6700"), ("00010000000041" + "11" * 65, "6700"),
    ("00010000000040" + "11" * 67, "6700"), ("00020300000041" + "11" * 65, "6700"),
    ("00020400000041" + "11" * 64 + "00", "6a86")], ids=lambda value: value[:16])
def test_apdu_is_read_in_each_of_its_forms(key, apdu, status):
    assert key.device().call(MSG, bytes.fromhex(apdu))[-2:].hex() == status


def test_client_polls_while_the_user_is_asked(terminal):
    u2f = Ctap1(terminal.key.device())
    with refused(NEEDS_TOUCH):
        u2f.register(HASH, APP)
    terminal.expect(f"prs-key: register at U2F site {APP[:8].hex()}? [y/N] ")
    terminal.type("y\n")
    deadline = time.monotonic() + PATIENCE
    while (reply := u2f.device.call(MSG, b"\0\1\3\0\x40" + HASH + APP)) == b"\x69\x85":
        assert time.monotonic() < deadline
    RegistrationData(reply[:-2]).verify(APP, HASH)
    with refused(NEEDS_TOUCH):
        u2f.register(HASH, APP)
