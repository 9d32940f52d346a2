"""Text that a client should not have sent."""
from fido2 import cbor
from fido2.hid import CTAPHID

from harness.chains import sha256
from harness.management import FIRST_CREDENTIAL, USER, manager
from harness.operations import ES256, HASH, MAKE_CREDENTIAL, PIN


def test_names_that_are_not_utf8_come_back_in_replies_that_clients_can_read(make_key):
    """Latin-1, a surrogate, a character that is cut short, and one beyond Unicode."""
    name, display = b"Ren\xe9e \xed\xa0\x80 \xc3\xa9\xe2\x82", b"\xf4\x90\x80\x80"
    site = b"caf\xe9.example"
    key = make_key()
    request = cbor.encode({1: HASH, 2: {"id": "S" * len(site)}, 4: [ES256], 7: {"rk": True},
                           3: {"id": b"1", "name": "N" * len(name), "displayName": "DDDD"}})
    for stand_in, text in (b"S", site), (b"N", name), (b"D", display):
        request = request.replace(stand_in * len(text), text)
    assert key.device().call(CTAPHID.CBOR, bytes([MAKE_CREDENTIAL]) + request)[0] == 0
    key.set_pin(PIN)
    m = manager(key.ctap())
    assert m.sites() == {"caf?.example": sha256(site)}
    assert m.call(FIRST_CREDENTIAL, {1: sha256(site)})[USER] == {
        "id": b"1", "name": "Ren?e ??? \xe9??", "displayName": "????"}
