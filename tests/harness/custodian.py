"""A running prs-custodian on loopback, with TLS and a clock that a test moves."""
import http.client
import re
import ssl

from fido2 import cbor

from harness import program
from harness.clock import Clock
from harness.daemon import PATIENCE, Daemon
from harness.web import self_signed

HOUR = 3600
DAY = 24 * HOUR
WAIT, WINDOW = 7 * DAY, 3 * DAY


class Custodian(Daemon):
    def __init__(self, directory, *flags, tls=True):
        super().__init__(directory, None)
        self.db, self.clock, self.port = directory / "custodian.db", Clock(directory / "clock"), 0
        self.env.update(self.clock.env)
        self.certificate, key = self_signed(directory, ["localhost"])
        self.flags = ["--db", self.db, "--rate", "100000", *flags]
        if tls:
            self.flags += ["--tls-cert", self.certificate, "--tls-key", key]
        self.start()
        self.url = f"{'https' if tls else 'http'}://localhost:{self.port}"
        self.path, self.role = f"custodian:{self.url}", "backup"

    def command(self):
        return [program("prs-custodian"), "--listen", f"localhost:{self.port}", *self.flags]

    def start(self):
        self.port = int(re.match(rb"prs-custodian: ready on port (\d+); ",
                                 super().start().greeting)[1])
        return self

    def close(self):
        """It must stop cleanly, having logged nothing."""
        if self.process:
            self.process.terminate()
            assert self.process.communicate(timeout=PATIENCE)[0] == b""
        self.stop()
        assert self.log() == ""

    def http(self, method, path, body=None, source="127.0.0.1", **headers):
        connection = http.client.HTTPSConnection(
            "localhost", self.port, timeout=PATIENCE, source_address=(source, 0),
            context=ssl.create_default_context(cafile=self.certificate))
        try:
            connection.request(method, path, body, {
                "Content-Type": "application/cbor",
                **{name.replace("_", "-"): value for name, value in headers.items()}})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def call(self, route, *args, **how):
        """Gives [status, results or message]."""
        status, body = self.http("POST", f"/{route}", cbor.encode([1, list(args)]), **how)
        assert status == 200
        return cbor.decode(body)
