"""Stands between a command and a device, to watch or to cut their CTAPHID messages."""
import socket
import threading
from contextlib import closing, suppress

from harness.daemon import PATIENCE
from harness.key import REPORT_LEN, Connection

KEEPALIVE, ERROR = 0x3b, 0x3f


class Message:
    def __init__(self, source, is_request):
        self.is_request = is_request
        self.reports = [self._report(source)]
        self.command = self.reports[0][4] & 0x7f
        length = int.from_bytes(self.reports[0][5:7], "big")
        data = self.reports[0][7:]
        while len(data) < length:
            self.reports.append(self._report(source))
            data += self.reports[-1][5:]
        self.data = data[:length]

    def replace(self, data):
        """Makes the relay pass this data on in place of the message's own."""
        channel, first, later = self.reports[0][:4], REPORT_LEN - 7, REPORT_LEN - 5
        reports = [self.reports[0][:5] + len(data).to_bytes(2, "big") + data[:first]]
        for sequence, start in enumerate(range(first, len(data), later)):
            reports.append(channel + bytes([sequence]) + data[start:start + later])
        self.data, self.reports = data, [report.ljust(REPORT_LEN, b"\0") for report in reports]

    @staticmethod
    def _report(source):
        report = source.recv(REPORT_LEN)
        if not report:
            raise ConnectionResetError
        return report


class Relay:
    """Stands in for a device on a command line, and serves one client at a time.

    watch(device, message) sees each whole message before it is passed on. If it returns True, the
    relay drops the message and hangs up on both sides.
    """

    def __init__(self, device, watch):
        self.device, self.watch, self.role = device, watch, device.role
        self._socket = device.directory / "relay"
        self.path = f"unix:{self._socket}"
        self._listener = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._listener.bind(str(self._socket))
        self._listener.listen()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                with client, suppress(ConnectionError), \
                        closing(Connection(self.device.socket)) as connection:
                    device = connection.socket
                    while self._pass(client, device, True) and self._pass(device, client, False):
                        pass

    def _pass(self, source, destination, is_request):
        while (message := Message(source, is_request)).command == KEEPALIVE:
            pass
        if self.watch(self.device, message):
            return False
        for report in message.reports:
            destination.send(report)
        return True

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._thread.join(PATIENCE)
        self._listener.close()
        self._socket.unlink()
