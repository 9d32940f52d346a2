"""A device that speaks to a service by itself, as docs/spec/service.md says."""
import json
from hashlib import sha256

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from fido2 import cbor
from fido2.utils import websafe_encode

KEY, BACKUP = 1, 2
# The statuses of a service, and of a custodian.
OK, MALFORMED, UNKNOWN_ROUTE, NO_SESSION, BAD_LOGIN, NOT_ENROLLED, RETIRED = range(7)
PIN_REQUIRED, QUOTA, BUSY, FAILED, UNSUPPORTED, CONFLICT = 8, 9, 12, 14, 17, 18
VERIFIED = b"\x05"


class Device:
    def __init__(self, role=BACKUP, account=None):
        self.identity = ec.generate_private_key(ec.SECP256R1())
        point = self.identity.public_key().public_bytes(
            serialization.Encoding.X962, serialization.PublicFormat.UncompressedPoint)[1:]
        self.card = [role, point, point]
        self.id = sha256(b"prsRecovery device v1\0" + cbor.encode(self.card)).digest()[:16]
        self.account = account or self.id

    def assertion(self, challenge, origin):
        """The arguments of a verified login to the device's account."""
        client_data = json.dumps({"type": "webauthn.get", "origin": origin,
                                  "challenge": websafe_encode(challenge)}).encode()
        auth_data = sha256(b"prs-recovery.invalid").digest() + VERIFIED + bytes(4)
        return [self.account, self.card, client_data, auth_data, self.identity.sign(
            auth_data + sha256(client_data).digest(), ec.ECDSA(hashes.SHA256()))]

    def log_in(self, server):
        """Returns the session."""
        status, results = server.call("login", *self.assertion(challenge(server), server.url))
        assert status == OK, results
        return results[0]


def challenge(server):
    return server.call("challenge")[1][0]
