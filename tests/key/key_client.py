"""Short forms of the requests that the key's tests make."""
import resource
import struct

from fido2.ctap import CtapError

from harness.key import REPORT_LEN
from harness.operations import ES256, HASH, PIN, SITE, account, listed, token

ERR = CtapError.ERR
MAKE, GET, MANAGE, WRITE_BLOBS, CONFIGURE = 0x01, 0x02, 0x04, 0x10, 0x20  # permissions
UP, UV, AT = 0x01, 0x04, 0x40

PING, MSG, INIT, CBOR, CANCEL, KEEPALIVE, ERROR = 0x01, 0x03, 0x06, 0x10, 0x11, 0x3b, 0x3f
BROADCAST = 0xffffffff


def attest(ctap, site=SITE, user=None, rk=False, **more):
    more.setdefault("options", {"rk": True} if rk else None)
    return ctap.make_credential(HASH, {"id": site}, user or account("alice"), [ES256], **more)


def register(ctap, *args, **more):
    return attest(ctap, *args, **more).auth_data.credential_data


def log_in(ctap, credential, site=SITE, **more):
    """Returns the assertion, once its signature is checked."""
    assertion = ctap.get_assertion(site, HASH, listed(credential), **more)
    assertion.verify(HASH, credential.public_key)
    return assertion


def with_pin(ctap, permissions=MAKE | GET, site=None, pin=PIN, protocol=None):
    """The arguments that add a fresh PIN token to a request."""
    protocol, value = token(ctap, permissions, site, pin, protocol)
    return {"pin_uv_param": protocol.authenticate(value, HASH), "pin_uv_protocol": protocol.VERSION}


def limit_files(key, size):
    """A write past this offset of any file then fails, as on a full disk."""
    resource.prlimit(key.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


class Wire:
    """A client that sends single reports."""

    def __init__(self, key):
        self.connection = key.connect()
        self.channel = BROADCAST
        self.send(INIT, bytes(8))
        self.channel = int.from_bytes(self.receive()[1][8:12], "big")

    def first(self, command, total, data=b""):
        self._write(struct.pack(">IBH", self.channel, 0x80 | command, total) + data)

    def later(self, sequence, data=b""):
        self._write(struct.pack(">IB", self.channel, sequence) + data)

    def _write(self, report):
        self.connection.write_packet(report.ljust(REPORT_LEN, b"\0"))

    def send(self, command, message=b""):
        self.first(command, len(message), message[:57])
        for sequence, start in enumerate(range(57, len(message), 59)):
            self.later(sequence, message[start:start + 59])

    def receive(self):
        report = self.connection.read_packet()
        channel, command, total = struct.unpack_from(">IBH", report)
        assert channel == self.channel
        message = report[7:]
        while len(message) < total:
            message += self.connection.read_packet()[5:]
        return command & 0x7f, message[:total]

    def reply(self):
        """The next message that is no keepalive."""
        while (message := self.receive())[0] == KEEPALIVE:
            pass
        return message

    def call(self, command, message=b""):
        self.send(command, message)
        return self.reply()
