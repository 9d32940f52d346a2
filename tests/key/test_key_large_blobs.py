"""authenticatorLargeBlobs and largeBlobKey."""
import os

import pytest

from harness.chains import sha256
from harness.management import BLOB_KEY, manager
from harness.operations import ES256, HASH, PIN, SITE, account, listed, refused, token
from harness.python_fido2 import PUAT_REQUIRED
from key_client import ERR, GET, WRITE_BLOBS, attest, log_in, register

LARGE_BLOBS, FRAGMENT, CAPACITY = 0x0c, 1728, 65536
EMPTY = bytes.fromhex("8076be8b528d0075f7aae98d6fa57a6d3c")  # CTAP 2.1, section 6.10


def array(length):
    content = os.urandom(length - 16)
    return content + sha256(content)[:16]


def read(ctap):
    whole = b""
    while part := ctap.send_cbor(LARGE_BLOBS, {1: FRAGMENT, 3: len(whole)})[1]:
        whole += part
    return whole


def put(ctap, fragment, offset, length=None, proof=None):
    request = {2: fragment, 3: offset, **({4: length} if length else {})}
    if proof:
        protocol, value = proof
        request[5], request[6] = protocol.authenticate(
            value, b"\xff" * 32 + b"\x0c\0" + offset.to_bytes(4, "little") + sha256(fragment)
        ), protocol.VERSION
    ctap.send_cbor(LARGE_BLOBS, request)


def write(ctap, whole, proof=None):
    for offset in range(0, len(whole), FRAGMENT):
        put(ctap, whole[offset:offset + FRAGMENT], offset, None if offset else len(whole), proof)


@pytest.mark.parametrize("length", [17, FRAGMENT, CAPACITY])
def test_array_starts_empty_and_outlasts_a_restart(make_key, length):
    key, blobs = make_key(pin=PIN), array(length)
    ctap = key.ctap()
    assert (read(ctap), ctap.info.max_large_blob) == (EMPTY, CAPACITY)
    write(ctap, blobs, token(ctap, WRITE_BLOBS))
    assert read(key.restart().ctap()) == blobs


def test_writing_needs_the_permission_once_there_is_a_pin(key):
    ctap, blobs = key.ctap(), array(100)
    write(ctap, blobs)
    key.set_pin(PIN)
    ctap = key.ctap()
    with refused(PUAT_REQUIRED):
        write(ctap, array(100))
    with refused(ERR.PIN_AUTH_INVALID):
        write(ctap, array(100), token(ctap, 0x37 & ~WRITE_BLOBS))
    assert read(ctap) == blobs


def test_touch_leaves_a_token_this_permission_alone(make_key):
    ctap, blobs = make_key(pin=PIN).ctap(), array(100)
    credential = register(ctap)
    protocol, value = proof = token(ctap, GET | WRITE_BLOBS, SITE)
    log_in(ctap, credential, pin_uv_param=protocol.authenticate(value, HASH),
           pin_uv_protocol=protocol.VERSION)
    write(ctap, blobs, proof)
    assert read(ctap) == blobs


def test_write_that_goes_wrong_leaves_the_old_array(key):
    ctap, old, new = key.ctap(), array(50), array(100)
    write(ctap, old)
    for client, fragment, offset, length, status in [
            (ctap, new[61:], 61, None, ERR.INVALID_SEQ),
            (key.ctap(), new[60:], 60, None, ERR.INVALID_SEQ),
            (ctap, new[60:], 60, 100, ERR.INVALID_PARAMETER),
            (ctap, new[59:], 60, None, ERR.INVALID_PARAMETER),
            (ctap, bytes(40), 60, None, ERR.INTEGRITY_FAILURE),
            (ctap, new, 0, None, ERR.INVALID_PARAMETER),
            (ctap, bytes(16), 0, 16, ERR.INVALID_PARAMETER),
            (ctap, new, 0, CAPACITY + 1, ERR.LARGE_BLOB_STORAGE_FULL),
            (ctap, bytes(FRAGMENT + 1), 0, CAPACITY, ERR.INVALID_LENGTH)]:
        put(ctap, new[:60], 0, 100)
        with refused(status):
            put(client, fragment, offset, length)
        assert read(ctap) == old


@pytest.mark.parametrize("request_, status", [
    ({1: 1}, ERR.INVALID_PARAMETER), ({3: 0}, ERR.INVALID_PARAMETER),
    ({1: 1, 2: b"", 3: 0}, ERR.INVALID_PARAMETER), ({1: 1, 3: 18}, ERR.INVALID_PARAMETER),
    ({1: 1, 3: 0, 4: 17}, ERR.INVALID_PARAMETER), ({1: 1, 3: 0, 6: 2}, ERR.INVALID_PARAMETER),
    ({1: FRAGMENT + 1, 3: 0}, ERR.INVALID_LENGTH), ({2: b"x", 3: 1}, ERR.INVALID_SEQ)], ids=str)
def test_malformed_request_is_refused(key, request_, status):
    with refused(status):
        key.ctap().send_cbor(LARGE_BLOBS, request_)


def test_credential_has_one_key_for_its_blob(key):
    ctap, asked = key.ctap(), {"largeBlobKey": True}
    keys = [ctap.send_cbor(1, {1: HASH, 2: {"id": SITE}, 3: account(name), 4: [ES256], 6: asked,
                               7: {"rk": True}})[5] for name in "ab"]
    assert len(set(keys)) == 2 and len(keys[0]) == 32
    assert [each.large_blob_key for each in ctap.get_assertions(SITE, HASH, extensions=asked)
            ] == keys[::-1]
    assert ctap.get_assertion(SITE, HASH).large_blob_key is None
    assert log_in(ctap, register(ctap), extensions=asked).large_blob_key is None
    key.set_pin(PIN)
    managed = manager(ctap).credentials(SITE)
    assert [each[BLOB_KEY] for each in managed] == keys


def test_blob_key_is_asked_for_with_true_and_for_a_discoverable_credential(key):
    ctap = key.ctap()
    for rk, value in (False, True), (True, False):
        with refused(ERR.INVALID_OPTION):
            attest(ctap, rk=rk, extensions={"largeBlobKey": value})
    with refused(ERR.INVALID_OPTION):
        ctap.get_assertion(SITE, HASH, listed(register(ctap)), {"largeBlobKey": False})
