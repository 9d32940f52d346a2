"""What the small key refuses, by its own operations and the Solo adapter."""
import pytest
from fido2.ctap import CtapError
from fido2.ctap1 import APDU, ApduError, Ctap1
from fido2.ctap2 import ClientPin

from harness.chains import sha256
from harness.operations import GET_ASSERTION, HASH, PIN, SITE, Device, offer, refused, set_up, sync
from harness.peers import PythonBackup
from harness.protocol import EXTENSION, LIST, RESERVED, KeyPair, Op, Status, device_id, encode

ERR = CtapError.ERR


@pytest.fixture
def key(make_key):
    return Device(make_key(small=True, pin=PIN, entries=1))


@pytest.fixture
def backup(key):
    set_up(key, backup := PythonBackup(), "small")
    return backup


@pytest.fixture
def shed(key, backup):
    """The credential of entry 1, which has made way for entry 2."""
    first = key.register("alice")
    sync(key, backup)
    key.register("bob")
    return first


def recall(number, credential, site=SITE):
    point = credential.public_key[-2] + credential.public_key[-3]
    return [Op.RECALL, number, sha256(site.encode()), credential.credential_id, point, 0, 1,
            encode({}), False]


def test_records_are_opened_and_recalled_only_in_a_ceremony(key, backup, shed):
    for request in recall(1, shed), [Op.OPEN, backup.id, key.record(backup, 0)[0]]:
        with refused(Status.CEREMONY):
            Device(key.key).call(*request)
        key.call(*request)


def test_recall_replaces_no_entry_and_makes_no_second_identity(key, shed):
    for status, request in [(Status.ORDER, recall(0, shed)), (Status.ORDER, recall(2, shed)),
                            (Status.NOT_FOUND, recall(3, shed)),
                            (Status.FORGED, recall(1, shed, RESERVED))]:
        with refused(status):
            key.call(*request)


def test_small_key_refuses_an_offer_that_its_backup_did_not_sign(key, backup):
    backup.identity = KeyPair()
    with refused(Status.FORGED):
        key.record(backup, 0, offer(backup))


def test_small_key_takes_no_identity_that_is_off_the_curve(key):
    backup = PythonBackup()
    backup.card[1] = bytes(64)
    backup.id = device_id(backup.card)
    set_up(key, backup, "small")
    with refused(Status.FORGED):
        key.record(backup, 0, offer(backup))


def test_ceremony_needs_a_touch(key):
    key.key.presence = "never"
    with refused(ERR.USER_ACTION_TIMEOUT):
        Device(key.key.restart()).begin(LIST)


def test_locked_key_answers_no_operation(key):
    for tries, status in (3, ERR.PIN_AUTH_BLOCKED), (3, ERR.PIN_AUTH_BLOCKED), (2, ERR.PIN_BLOCKED):
        key = Device(key.key.restart())
        for _ in range(tries):
            with refused(ERR.PIN_INVALID):
                ClientPin(key.ctap).get_pin_token("wrong")
        with refused(status):
            key.call(Op.INFO)


def test_next_assertion_comes_within_thirty_seconds(make_key, still_clock):
    key = Device(make_key(small=True, pin=PIN, env=still_clock.env))
    for name in "alice", "bob", "carol":
        key.register(name)
    assert key.log_in().number_of_credentials == 3
    still_clock.advance(30)
    key.ctap.get_next_assertion()
    still_clock.advance(31)
    with refused(ERR.NOT_ALLOWED):
        key.ctap.get_next_assertion()


def test_malformed_login_is_left_to_the_firmware(key):
    for changes in {1: ""}, {1: "a" * 300}, {2: bytes(31)}, {6: bytes(15), 7: 1}:
        with pytest.raises(CtapError):
            key.ctap.send_cbor(GET_ASSERTION, {
                1: RESERVED, 2: HASH, 4: {EXTENSION: [Op.INFO, []]}, **changes})


def test_registration_that_is_not_touched_is_not_noted(key):
    key.key.presence = "never"
    key = Device(key.key.restart())
    with refused(ERR.USER_ACTION_TIMEOUT):
        key.register()
    with refused(APDU.USE_NOT_SATISFIED):
        Ctap1(key.ctap.device).register(HASH, sha256(SITE.encode()))
    assert key.traits(PythonBackup()) == [0]


def test_u2f_request_that_is_no_login_of_a_chain_is_left_to_the_firmware(key):
    u2f = Ctap1(key.ctap.device)
    assert u2f.get_version() == "U2F_V2"
    for control, handle in (3, b"\2a"), (3, b"\xff" + bytes(255)), (8, b"\1a"), (9, b"\1a"):
        with pytest.raises(ApduError):
            u2f.send_apdu(ins=Ctap1.INS.AUTHENTICATE, p1=control, data=2 * HASH + handle)
    assert key.key.touches() == []
