"""A key from another maker: it has other extensions and U2F, but not prsRecovery.

Its signatures are not real. It notes what it is asked, and answers with the constants here, or
from the test's script. It takes any PIN.
"""
import hashlib
import hmac
import socket
import struct
import threading
from datetime import datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from fido2 import cbor
from fido2.ctap2.pin import PinProtocolV1

from harness.chains import Credential

MSG, INIT, CBOR = 0x83, 0x86, 0x90
MAKE_CREDENTIAL, GET_ASSERTION, GET_INFO, CLIENT_PIN = 1, 2, 4, 6
BIO, CREDENTIALS = 0x09, 0x0a
PREVIEWS = {0x40: BIO, 0x41: CREDENTIALS}  # which older releases of libfido2 send in their place
GET_KEY_AGREEMENT, GET_PIN_TOKEN, GET_TOKEN_BY_PIN = 2, 5, 9
INVALID_COMMAND = 0x01
U2F_REGISTER, U2F_CHECK_ONLY = 1, 7
U2F_OK, U2F_NEEDS_TOUCH = b"\x90\x00", b"\x69\x85"
REPORT_LEN, CAN_CBOR = 64, 0x04
UP, AT, ED = 0x01, 0x40, 0x80
ECDH_ES_HKDF_256 = -25

PIN = "4711"  # of every key in these tests
CREDENTIAL = Credential(b"i" * 48)
SIGNATURE, LARGE_BLOB_KEY, HMAC_KEY = b"signature", b"L" * 32, b"H" * 32
PUBLIC_KEYS = {
    -7: CREDENTIAL.cose,
    -8: {1: 1, 3: -8, -1: 6, -2: bytes(32)},
    -35: {1: 2, 3: -35, -1: 2, -2: bytes(48), -3: bytes(48)},
    -257: {1: 3, 3: -257, -1: bytes(256), -2: b"\x01\x00\x01"},
}
NAME = x509.Name([x509.NameAttribute(x509.NameOID.ORGANIZATION_NAME, "a long name " * 30)])
CERTIFICATE = x509.CertificateBuilder(
    NAME, NAME, CREDENTIAL.private.public_key(), 1, datetime(2020, 1, 1), datetime(2040, 1, 1),
).sign(CREDENTIAL.private, hashes.SHA256()).public_bytes(serialization.Encoding.DER)


class ScriptedKey:
    def __init__(self, path):
        self.socket, self.path = path, f"unix:{path}"
        self.capabilities = CAN_CBOR
        self.info = {}  # added to getInfo
        self.script = {}  # by command: a function from its parameters to a reply or a status
        self.extensions = ["credProtect", "hmac-secret", "largeBlobKey"]
        self.requests = []  # the parameters of each registration and login; bytes for U2F
        self.status = 0  # of the answers to them
        self.before_answer = lambda: None
        self._agreement = Credential()
        self._listener = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._listener.bind(str(path))
        self._listener.listen()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._listener.close()

    def _serve(self):
        while True:
            try:
                client, _ = self._listener.accept()
            except OSError:
                return
            with client:
                while report := client.recv(REPORT_LEN):
                    self._exchange(client, report)

    def _exchange(self, client, report):
        channel, command, length = struct.unpack_from(">4sBH", report)
        message = report[7:]
        while len(message) < length:
            if not (report := client.recv(REPORT_LEN)):
                return
            message += report[5:]
        reply = {INIT: self._init, MSG: self._u2f, CBOR: self._ctap}[command](message[:length])
        stream = struct.pack(">H", len(reply)) + reply
        for index, at in enumerate(range(0, len(stream), REPORT_LEN - 5)):
            packet = channel + bytes([index - 1 if index else command]) + stream[at:]
            client.send(packet[:REPORT_LEN].ljust(REPORT_LEN, b"\0"))

    def _init(self, nonce):
        return nonce + b"chan" + bytes([2, 1, 0, 0, self.capabilities])

    def _u2f(self, apdu):
        self.requests.append(apdu)
        if apdu[1] == U2F_REGISTER:
            point = b"\x04" + CREDENTIAL.cose[-2] + CREDENTIAL.cose[-3]
            return (b"\x05" + point + bytes([len(CREDENTIAL.id)]) + CREDENTIAL.id + CERTIFICATE
                    + SIGNATURE + U2F_OK)
        if apdu[2] == U2F_CHECK_ONLY:
            return U2F_NEEDS_TOUCH
        return struct.pack(">BI", UP, 1) + SIGNATURE + U2F_OK

    def _ctap(self, message):
        if message[0] == GET_INFO:
            return b"\0" + cbor.encode({
                1: ["FIDO_2_0", "U2F_V2"], 2: self.extensions,
                3: bytes(16), 4: {"rk": True, "uv": True}, 6: [1], **self.info})
        request = cbor.decode(message[1:]) if message[1:] else {}
        if message[0] == CLIENT_PIN and request[2] == GET_KEY_AGREEMENT:
            return b"\0" + cbor.encode({1: {**self._agreement.cose, 3: ECDH_ES_HKDF_256}})
        if message[0] == CLIENT_PIN and request[2] in (GET_PIN_TOKEN, GET_TOKEN_BY_PIN):
            return b"\0" + cbor.encode({2: bytes(32)})
        if message[0] not in (MAKE_CREDENTIAL, GET_ASSERTION):
            command = PREVIEWS.get(message[0], message[0])
            reply = self.script.get(command, lambda _: INVALID_COMMAND)(request)
            return bytes([reply]) if isinstance(reply, int) else b"\0" + cbor.encode(reply)
        self.requests.append(request)
        self.before_answer()
        if self.status:
            return bytes([self.status])
        answer = {MAKE_CREDENTIAL: self._make_credential, GET_ASSERTION: self._get_assertion}
        return b"\0" + cbor.encode(answer[message[0]](request))

    def _make_credential(self, request):
        auth_data = (bytes(32) + struct.pack(">BI16xH", UP | AT, 0, len(CREDENTIAL.id))
                     + CREDENTIAL.id + cbor.encode(PUBLIC_KEYS[request[4][0]["alg"]]))
        reply = {1: "packed", 2: auth_data, 3: {"alg": -7, "sig": SIGNATURE, "x5c": [CERTIFICATE]}}
        return {**reply, 5: LARGE_BLOB_KEY} if "largeBlobKey" in request.get(6, {}) else reply

    def _get_assertion(self, request):
        inputs = {name: value for name, value in request.get(4, {}).items()
                  if name in self.extensions}
        outputs = b""
        if "hmac-secret" in inputs:
            outputs = cbor.encode({"hmac-secret": self._hmac_secret(inputs["hmac-secret"])})
        reply = {1: {"id": CREDENTIAL.id, "type": "public-key"},
                 2: bytes(32) + struct.pack(">BI", UP | (ED if outputs else 0), 1) + outputs,
                 3: SIGNATURE, 4: {"id": b"user"}}
        return {**reply, 7: LARGE_BLOB_KEY} if "largeBlobKey" in inputs else reply

    def _hmac_secret(self, parameters):
        x, y = (int.from_bytes(parameters[1][label], "big") for label in (-2, -3))
        peer = ec.EllipticCurvePublicNumbers(x, y, ec.SECP256R1()).public_key()
        shared = hashlib.sha256(self._agreement.private.exchange(ec.ECDH(), peer)).digest()
        salt = PinProtocolV1().decrypt(shared, parameters[2])
        return PinProtocolV1().encrypt(shared, hmac.digest(HMAC_KEY, salt, "sha256"))
