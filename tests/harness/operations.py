"""A platform in Python, written from docs/spec: the operations, and the flows made of them."""
import hmac
import os
from contextlib import contextmanager

import pytest
from fido2 import cbor
from fido2.cose import CoseKey
from fido2.ctap import CtapError
from fido2.ctap1 import ApduError
from fido2.ctap2 import ClientPin
from fido2.hid import CTAPHID

from harness.chains import sha256
from harness.peers import core_of
from harness.protocol import (DELETED, ENVELOPE, EXTENSION, HAS_OFFER, RECOVER, RESERVED, SET_UP,
                              KeyPair, Op, be32, decode_from, device_id, encode, kdf, label,
                              rest_hash)
from harness.prsctl import PINS
from harness.python_fido2 import AuthenticatorData

PIN = PINS["key"]
SITE = "example.org"
HASH = sha256(b"client data")
HOME = ["drawer", b"https://service.invalid", bytes(range(16))]
ES256 = {"type": "public-key", "alg": -7}
MAKE_CREDENTIAL, GET_ASSERTION = 1, 2


@contextmanager
def refused(code):
    with pytest.raises((CtapError, ApduError)) as caught:
        yield
    assert caught.value.code == code


def listed(*credentials):
    return [{"type": "public-key", "id": getattr(c, "credential_id", c)} for c in credentials]


def account(name):
    return {"id": name.encode(), "name": name, "displayName": name.title()}


def token(ctap, permissions, site=None, pin=PIN, protocol=None):
    """A PIN protocol and a fresh token, as python-fido2's helpers take them."""
    client = ClientPin(ctap, protocol)
    return client.protocol, client.get_pin_token(pin, permissions, site)


def carried(assertion):
    """The first id and the steps of a login's chain, whose last key must have signed; or None."""
    chain, signature = (assertion.auth_data.extensions or {}).get(EXTENSION), assertion.signature
    if signature.startswith(ENVELOPE):
        assert chain is None
        chain, signature = cbor.decode(signature[len(ENVELOPE):])
    if chain is None:
        return None
    _, first_id, steps = cbor.decode(chain)
    CoseKey.parse(cbor.decode(steps[-1][2])).verify(assertion.auth_data + HASH, signature)
    return first_id, steps


class Device:
    """One client of a harness.key.Key."""

    def __init__(self, key):
        self.key, self.ctap = key, key.ctap()
        self.secret, self.counter = None, 0
        self.protocol = max(self.ctap.info.pin_uv_protocols)
        version, self.card = self.call(Op.INFO)
        assert version == 1
        self.id = device_id(self.card)

    def send(self, request, client_data_hash=HASH, auth=None):
        """Gives the response. python-fido2 has neither unsigned extension outputs nor null."""
        pin = {6: auth, 7: self.protocol} if auth else {}
        reply = self.ctap.device.call(CTAPHID.CBOR, bytes([GET_ASSERTION]) + encode(
            {1: RESERVED, 2: client_data_hash, 4: {EXTENSION: request}, **pin}))
        if reply[0] != 0:
            raise CtapError(reply[0])
        self.reply, _ = decode_from(reply[1:])
        assert encode(self.reply) == reply[1:], "the reply is not canonical"
        return self.reply[8][EXTENSION]

    def mac(self, name, counter, *items):
        message = label(name) + be32(counter) + HASH + b"".join(map(encode, items))
        return hmac.digest(self.secret, message, "sha256")

    def request(self, op, *args):
        """The ceremony's next request, for send()."""
        self.counter += 1
        return [op, list(args), self.mac("request", self.counter, op, list(args))]

    def call(self, op, *args):
        if not self.secret:
            [result] = self.send([op, list(args)])
            return result
        result, mac = self.send(self.request(op, *args))
        assert mac == self.mac("reply", self.counter, result)
        return result

    def pin_auth(self, client_data_hash, site=RESERVED):
        permissions = ClientPin.PERMISSION.GET_ASSERTION | ClientPin.PERMISSION.MAKE_CREDENTIAL
        protocol, value = token(self.ctap, permissions, site)
        return protocol.authenticate(value, client_data_hash)

    def begin(self, purpose, *terms):
        """Opens a ceremony. Returns the arguments with which send() would repeat the request."""
        ours = KeyPair()
        request = [Op.BEGIN, [purpose, list(terms), ours.point]]
        digest = sha256(encode(request))
        sent = request, digest, self.pin_auth(digest)
        [[theirs]] = self.send(*sent)
        self.secret, self.counter = kdf(ours.ecdh(theirs), label("ceremony") + digest), 0
        return sent

    def register(self, name="alice", offers=None, rk=True):
        """Gives the credential. The extension's output, or None, is then in self.output."""
        extensions = {} if offers is None else {6: {EXTENSION: offers}}
        reply = self.ctap.send_cbor(MAKE_CREDENTIAL, {
            1: HASH, 2: {"id": SITE}, 3: account(name), 4: [ES256], **extensions, 7: {"rk": rk},
            8: self.pin_auth(HASH, SITE), 9: self.protocol})
        self.output = reply.get(6, {}).get(EXTENSION)
        auth_data = AuthenticatorData(reply[2])
        assert auth_data.extensions is None
        return auth_data.credential_data

    def log_in(self, *allowed, pin=False, **more):
        if pin:
            more.update(pin_uv_param=self.pin_auth(HASH, SITE), pin_uv_protocol=self.protocol)
        return self.ctap.get_assertion(SITE, HASH, listed(*allowed) or None, **more)

    def traits(self, backup):
        count, traits = self.call(Op.JOURNAL, backup.id, 0)
        while len(traits) < count:
            traits += self.call(Op.JOURNAL, backup.id, len(traits))[1]
        return list(traits)

    def record(self, backup, number, offer=b""):
        """Fetches all the sealed parts of a record."""
        _, _, total, parts = self.call(Op.RECORD, backup.id, number, 0, offer)
        while len(parts) < total:
            parts += self.call(Op.RECORD, backup.id, number, len(parts), b"")[3]
        return parts


def pair(key, backup, name):
    """Pairs the two devices, and returns the pairing code."""
    *half, code = key.call(Op.PAIR_REVEAL, *backup.call(Op.PAIR_ANSWER, *key.call(Op.PAIR_COMMIT)))
    key.call(Op.PAIR_FINISH, *backup.call(Op.PAIR_ACCEPT, *half, name))
    return code


def set_up(key, backup, name, home=HOME):
    key.begin(SET_UP)
    backup.begin(SET_UP)
    backup.call(Op.SET_HOME, *home)
    return pair(key, backup, name)


def roster_entry(backup, key):
    """The key's name, standing and successor."""
    entry = [b""]
    while entry[0] != key.id:
        entry = backup.call(Op.ROSTER, entry[0])
    return entry[1:]


def offer(backup):
    [[_, sealed]] = backup.call(Op.OFFERS, 1, 0)
    return sealed


def sync(key, backup):
    """Gives every record, with offers straight from the backup, and says that they are stored."""
    records = [key.record(backup, number, b"" if traits & (HAS_OFFER | DELETED) else offer(backup))
               for number, traits in enumerate(key.traits(backup))]
    key.call(Op.STORED, backup.id, len(records))
    return records


def open_record(backup, key, sealed_parts):
    parts = [backup.call(Op.OPEN, key.id, part)[0] for part in sealed_parts]
    backup.call(Op.CHECK, key.id, parts[0])
    assert core_of(parts[0]).rest == rest_hash(parts[1:])
    return parts


def begin_recovery(backup, lost, new_key, name=None):
    name = name or os.urandom(4).hex()
    backup.begin(RECOVER, lost.id, new_key.id, "lost", name)
    new_key.begin(RECOVER, lost.id, backup.id, "lost", name)
    pair(new_key, backup, name)


def claim(new_key, parts):
    """Gives the claim, once the key has all the parts."""
    [signed] = new_key.call(Op.CLAIM, parts[0])
    for part in parts[1:]:
        new_key.call(Op.INHERIT, part)
    return signed


def move(backup, new_key, parts):
    """Gives the number of hops that a login has no room for."""
    [left_out] = new_key.call(Op.ACCEPT, *backup.call(Op.GRANT, parts[0], claim(new_key, parts)))
    return left_out


def recover(backup, lost, records, new_key, name=None):
    """Recovers the records that sync() gave for the lost key. Returns those of the new key."""
    begin_recovery(backup, lost, new_key, name)
    for record in records[1:]:
        move(backup, new_key, open_record(backup, lost, record))
    return sync(new_key, backup)
