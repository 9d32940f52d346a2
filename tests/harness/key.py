"""Runs prs-key, and reaches it with python-fido2."""
import re
import shutil
import socket

from fido2.ctap2 import ClientPin, Ctap2
from fido2.hid import CtapHidDevice
from fido2.hid.base import CtapHidConnection

from harness import BUILD, program
from harness.daemon import PATIENCE, Daemon
from harness.python_fido2 import hid_descriptor

REPORT_LEN = 64
TOUCH = "prs-key: touch: "


class Connection(CtapHidConnection):
    """One client of a key's socket."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self.socket.settimeout(PATIENCE)
        self.socket.connect(str(path))

    def read_packet(self):
        report = self.socket.recv(REPORT_LEN)
        if not report:
            raise ConnectionResetError("the key hung up")
        return report

    def write_packet(self, data):
        self.socket.send(data)

    def close(self):
        self.socket.close()


class Key(Daemon):
    """A prs-key in either role, with its state, socket and log in one directory.

    prefix goes before the command, flags after it and env into its environment; all may be
    changed between starts. A prefix must exec the key, or pass signals on and exit as the key does.
    """

    def __init__(self, directory, role="key", presence="auto", prefix=(), env=None, flags=(),
                 build=BUILD):
        super().__init__(directory, env)
        self.state = self.directory / "state"
        self.socket = self.directory / "socket"
        self.path = f"unix:{self.socket}"
        self.role, self.presence, self.build = role, presence, build
        self.prefix = list(prefix)
        self.flags = [str(flag) for flag in flags]
        self._connections = []

    def command(self):
        role = ["--role", self.role] if self.role else []
        return [*self.prefix, program("prs-key", self.build), "--state", str(self.state),
                "--socket", str(self.socket), "--presence", self.presence, *role,
                *self.flags]

    def _end(self, signum):
        try:
            return super()._end(signum)
        finally:
            while self._connections:
                self._connections.pop().close()

    def destroy(self):
        """Stops the key and deletes its state, as if it were lost."""
        self.stop()
        shutil.rmtree(self.state)

    def copy_state(self, destination):
        """Copies the state directory. The key may be running, but must be idle."""
        shutil.copytree(self.state, destination)

    def connect(self):
        self._connections.append(Connection(self.socket))
        return self._connections[-1]

    def device(self):
        """A new client."""
        return CtapHidDevice(hid_descriptor(self.path, REPORT_LEN), self.connect())

    def ctap(self):
        """A new client. It checks that every reply is canonical."""
        return Ctap2(self.device(), strict_cbor=True)

    def set_pin(self, pin):
        ctap = self.ctap()
        ClientPin(ctap).set_pin(pin)
        ctap.device.close()

    def touches(self):
        """The action of each touch so far, such as "log in to example.org"."""
        return [line[len(TOUCH):] for line in self.log().splitlines() if line.startswith(TOUCH)]

    def pairing_codes(self):
        return re.findall(r"^prs-key: pairing code: (\d{3} \d{3})$", self.log(), re.MULTILINE)
