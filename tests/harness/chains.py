"""Chains and WebAuthn responses, right and wrong, made with none of the project's C."""
import hashlib
import json
import os

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature
from fido2 import cbor

from harness.rp import b64, response

RP_ID = "example.org"
ORIGIN = "https://example.org"
CHALLENGE = bytes(range(32))
AAGUID = bytes(range(16))
DELEGATE, TRANSFER, RECOVER, REVOKE, REVOKE_LAST = range(5)
UP, UV, BE, BS, AT, ED = 0x01, 0x04, 0x08, 0x10, 0x40, 0x80


def sha256(data):
    return hashlib.sha256(data).digest()


def is_short(signature):
    """Whether an integer of this ES256 signature has under 32 bytes, as in one of 256."""
    return min(decode_dss_signature(signature)) >> 247 == 0


def unsorted(mapping):
    """A small CBOR map with its keys in the order given."""
    pairs = (cbor.encode(key) + cbor.encode(value) for key, value in mapping.items())
    return bytes([0xa0 + len(mapping)]) + b"".join(pairs)


class Credential:
    """An ES256 key pair with an id. It also serves as a recovery key pair."""

    def __init__(self, credential_id=None):
        self.id = os.urandom(32) if credential_id is None else credential_id
        self.private = ec.generate_private_key(ec.SECP256R1())
        point = self.private.public_key().public_numbers()
        self.cose = {1: 2, 3: -7, -1: 1, -2: point.x.to_bytes(32, "big"),
                     -3: point.y.to_bytes(32, "big")}
        self.key = cbor.encode(self.cose)

    def sign(self, message):
        return self.private.sign(message, ec.ECDSA(hashes.SHA256()))

    def stored(self, count=0, **more):
        return {"id": b64(self.id), "publicKey": b64(self.key), "signCount": count, **more}


def statement(kind, source, to_id, to_key, rp_id=RP_ID):
    fields = [kind, sha256(rp_id.encode()), source, to_id, to_key]
    return b"prsRecovery link v1\0" + cbor.encode(fields)


def transfer(old, new, rp_id=RP_ID):
    signed = statement(TRANSFER, old.id, new.id, new.key, rp_id)
    return [TRANSFER, new.id, new.key, old.sign(signed)]


def backup_step(kind, old, to_id, to_key, backup=None, rp_id=RP_ID):
    backup = backup or Credential()
    delegation = statement(DELEGATE, old.id, b"", backup.key, rp_id)
    signed = statement(kind, sha256(delegation), to_id, to_key, rp_id)
    return [kind, to_id, to_key, backup.sign(signed), backup.key, old.sign(delegation)]


def recover(old, new, backup=None, rp_id=RP_ID):
    return backup_step(RECOVER, old, new.id, new.key, backup, rp_id)


def revoke(old, kind=REVOKE, backup=None, rp_id=RP_ID):
    return backup_step(kind, old, b"", b"", backup, rp_id)


def chain(first, *steps):
    return cbor.encode([1, first.id, list(steps)])


def envelope(encoded_chain, signature):
    return b"prsRecovery\0" + cbor.encode([encoded_chain, signature])


def client_data(ceremony="get", **members):
    """A member given as None is left out."""
    members = {"type": f"webauthn.{ceremony}", "challenge": b64(CHALLENGE), "origin": ORIGIN,
               **members}
    return json.dumps({k: v for k, v in members.items() if v is not None}).encode()


def auth_data(flags=UP, count=1, rp_id=RP_ID, attested=None, extensions=None):
    tail = b""
    if attested:
        flags |= AT
        tail += AAGUID + len(attested.id).to_bytes(2, "big") + attested.id + attested.key
    if extensions:
        flags |= ED
        tail += cbor.encode(extensions)
    return sha256(rp_id.encode()) + bytes([flags]) + count.to_bytes(4, "big") + tail


def assertion(signer, carried=None, carrier="envelope", named=None, client=None, data=None,
              user_handle=None, alter=bytes, **fields):
    """A login's response. alter changes the signature field; fields go to auth_data()."""
    if carried is not None and carrier != "envelope":
        fields["extensions"] = {**fields.get("extensions", {}), "prsRecovery": carried}
    client = client_data() if client is None else client
    data = auth_data(**fields) if data is None else data
    signature = signer.sign(data + sha256(client))
    if carried is not None and carrier != "extension":
        signature = envelope(carried, signature)
    return response((named or signer).id, clientDataJSON=client, authenticatorData=data,
                    signature=alter(signature), userHandle=user_handle)


def attestation(credential, fmt="none", signer=None, members=None, named=None, client=None,
                data=None, encode=cbor.encode, **fields):
    """A registration's response. members are added to its statement, or with None taken out."""
    client = client_data("create") if client is None else client
    data = auth_data(attested=credential, **fields) if data is None else data
    signed = {"alg": -7, "sig": (signer or credential).sign(data + sha256(client))}
    members = {**(signed if fmt == "packed" else {}), **(members or {})}
    members = {name: value for name, value in members.items() if value is not None}
    return response((named or credential).id, clientDataJSON=client, attestationObject=encode(
        {"authData": data, "fmt": fmt, "attStmt": members}))


def request(op, account, **members):
    """A request for prs-rp. The account lists Credentials, or what their stored() gives."""
    stored = [each.stored() if isinstance(each, Credential) else each for each in account]
    return {"op": op, "rpId": RP_ID, "credentials": stored, **members}


def ceremony(op, account, credential, **members):
    return request(op, account, **{"origins": [ORIGIN], "challenge": b64(CHALLENGE),
                                   "response": credential, **members})
