"""Shares and recovery codes, read and written as docs/spec/shares.md specifies them."""
import hashlib
import os
import re

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from fido2 import cbor

from harness.protocol import kdf, label

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"


def _symbols(data):
    bits = "".join(f"{byte:08b}" for byte in data)
    return "".join(ALPHABET[int(bits[at:at + 5].ljust(5, "0"), 2)] for at in range(0, len(bits), 5))


def block(marker, data):
    body = marker + _symbols(data)
    return body + _symbols(hashlib.sha256(body.encode()).digest())[:5]


def lines(sheet):
    """The lines that a user types."""
    return re.search(r"^    PR[SC]1 .*\n(    .*\n)+", sheet.read_text(), re.M)[0].splitlines()


def content(sheet):
    """The bytes that the sheet's first block encodes."""
    text = "".join(lines(sheet)).replace(" ", "")
    bits = "".join(f"{ALPHABET.index(symbol):05b}" for symbol in text[4:-5])
    data = bytes(int(bits[at:at + 8], 2) for at in range(0, len(bits) - 7, 8))
    assert block(text[:4], data) == text
    return data


def derive(secret, name):
    return kdf(secret, label(name))


def unseal(secret, name, sealed, version=0):
    assert sealed[0] == 1
    nonce, tag, body = sealed[1:13], sealed[13:29], sealed[29:]
    plain = AESGCM(derive(secret, name)).decrypt(nonce, body + tag, version.to_bytes(4, "big"))
    return cbor.decode_from(plain)[0]


def seal(secret, name, content, version=0):
    nonce = os.urandom(12)
    body = AESGCM(derive(secret, name)).encrypt(
        nonce, cbor.encode(content), version.to_bytes(4, "big"))
    return b"\1" + nonce + body[-16:] + body[:-16]
