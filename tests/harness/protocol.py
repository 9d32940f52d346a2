"""The formats and cryptography of docs/spec/protocol.md, with none of the project's C."""
import hmac
import os
from enum import IntEnum

from cryptography.hazmat.primitives.asymmetric import ec, utils
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from fido2 import cbor

from harness.chains import sha256

EXTENSION = "prsRecovery"
ENVELOPE = b"prsRecovery\0"
RESERVED = "prs-recovery.invalid"
KEY, BACKUP = 1, 2
SET_UP, LIST, RECOVER, SYNC, GIVE, TAKE, PUSH, ROTATE, REVOKE = range(1, 10)
DISCOVERABLE, SECRETS, DELETED, PENDING, HAS_OFFER, NOTE = 0x01, 0x02, 0x04, 0x08, 0x10, 0x20
IN_USE, RECOVERING, RECOVERED, TRANSFERRED, REVOKED = range(5)
NULL = b"\xf6"
CURVE = ec.SECP256R1()


def numbered(first, names):
    return [(name, first + i) for i, name in enumerate(names.split())]


Op = IntEnum("Op", [
    *numbered(1, "INFO LOGIN BEGIN END"),
    *numbered(16, "BACKUP JOURNAL RECORD STORED SITES PAIR_COMMIT PAIR_REVEAL PAIR_FINISH CLAIM "
                  "INHERIT ACCEPT JOIN SLOT LINEAGE EXPORT SIGN_OVER GIVE_OFFER TAKE_OFFER RENEW "
                  "HOP OUTCOME RETIRE ROTATE ROOM RECALL"),
    *numbered(48, "HOME SET_HOME ROSTER PAIR_ANSWER PAIR_ACCEPT OFFERS OPEN CHECK SUCCEED GRANT "
                  "FINISH VOUCH KIN MEET TRACE ADOPT REVOKE REVOKED SET_CUSTODIAN")])
Status = IntEnum("Status", [
    ("DENIED", 0x27), ("NOT_FOUND", 0x2e), ("PIN_REQUIRED", 0x36),
    *numbered(0xe0, "MALFORMED UNSUPPORTED CEREMONY ORDER NOT_PAIRED FORGED NO_OFFER STALE_OFFER "
                    "NAME_TAKEN LIMIT CORRUPT SHED")])


def _head(major, count):
    number = cbor.encode(count)
    return bytes([major << 5 | number[0]]) + number[1:]


def encode(value):
    """As fido2.cbor.encode, which cannot write None as a null."""
    if isinstance(value, list):
        return _head(4, len(value)) + b"".join(map(encode, value))
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: (encode(key)[0] >> 5, len(encode(key)), encode(key)))
        return _head(5, len(keys)) + b"".join(encode(key) + encode(value[key]) for key in keys)
    return NULL if value is None else cbor.encode(value)


def decode_from(data):
    """Gives the first item, with None for a null, and the rest."""
    major = data[0] >> 5
    if major not in (4, 5):
        return (None, data[1:]) if data.startswith(NULL) else cbor.decode_from(data)
    count, data = cbor.decode_from(bytes([data[0] & 0x1f]) + data[1:])
    items = []
    for _ in range(count * (major - 3)):
        item, data = decode_from(data)
        items.append(item)
    return items if major == 4 else dict(zip(items[::2], items[1::2])), data


def label(name):
    return f"prsRecovery {name} v1\0".encode()


def be32(number):
    return number.to_bytes(4, "big")


def kdf(secret, info):
    return HKDF(SHA256(), 32, None, info).derive(secret)


def public_key(point):
    return ec.EllipticCurvePublicKey.from_encoded_point(CURVE, b"\4" + point)


def cose(point):
    return cbor.encode({1: 2, 3: -7, -1: 1, -2: point[:32], -3: point[32:]})


def der(signature):
    return utils.encode_dss_signature(
        int.from_bytes(signature[:32], "big"), int.from_bytes(signature[32:], "big"))


def verify(point, signature, message):
    public_key(point).verify(der(signature), message, ec.ECDSA(SHA256()))


class KeyPair:
    def __init__(self, secret=None):
        self.secret = secret or os.urandom(32)
        self.private = ec.derive_private_key(int.from_bytes(self.secret, "big"), CURVE)
        public = self.private.public_key().public_numbers()
        self.point = public.x.to_bytes(32, "big") + public.y.to_bytes(32, "big")

    def sign(self, message):
        pair = utils.decode_dss_signature(self.private.sign(message, ec.ECDSA(SHA256())))
        return b"".join(half.to_bytes(32, "big") for half in pair)

    def ecdh(self, point):
        return self.private.exchange(ec.ECDH(), public_key(point))

    def signed(self, name, body):
        return [body, self.sign(label(name) + encode(body))]


def signed_body(point, name, encoded):
    """Checks a signed object, and gives its body."""
    body, signature = cbor.decode(encoded)
    verify(point, signature, label(name) + encoded[1:-len(encode(signature))])
    return body


class Seal:
    def __init__(self, kind, secret, context=b""):
        key = kdf(secret, label(f"sealed {kind}") + context)
        self.cipher, self.mac = algorithms.AES(kdf(key, b"cipher\0")), kdf(key, b"mac\0")
        self.unit = 16 if kind == "key" else 256

    def close(self, content):
        padded, iv = content + b"\x80" + bytes(-(len(content) + 1) % self.unit), os.urandom(16)
        body = Cipher(self.cipher, modes.CBC(iv)).encryptor().update(padded) + iv
        return body + hmac.digest(self.mac, body, "sha256")

    def open(self, sealed):
        body = sealed[:-32]
        assert hmac.compare_digest(sealed[-32:], hmac.digest(self.mac, body, "sha256"))
        padded = Cipher(self.cipher, modes.CBC(body[-16:])).decryptor().update(body[:-16])
        content = padded.rstrip(b"\0")
        assert content.endswith(b"\x80") and len(padded) - len(content) == -len(content) % self.unit
        return content[:-1]


def device_id(card):
    return sha256(label("device") + encode(card))[:16]


def statement(kind, rp_hash, source, to_id, point):
    return label("link") + encode([kind, rp_hash, source, to_id, cose(point)])


def rest_hash(parts):
    rest = bytes(32)
    for part in parts:
        rest = sha256(rest + part)
    return rest


def pairing_hash(name, *halves):
    return sha256(label(name) + b"".join(encode(item) for half in halves for item in half))


def pairing_code(transcript):
    return int.from_bytes(transcript[:4], "big") % 1_000_000
