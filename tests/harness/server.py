"""Runs prs-service on a free port of loopback."""
import http.client
import re
import socket
import ssl
from contextlib import closing

from fido2 import cbor

from harness import postgres, program
from harness.daemon import PATIENCE, Daemon
from harness.files import sql
from harness.web import self_signed


class Line:
    """A connection that stays open, for load: http.client costs more than the server does."""

    def __init__(self, server):
        self.socket = socket.create_connection(("127.0.0.1", server.port), PATIENCE)

    def close(self):
        self.socket.close()

    @staticmethod
    def encode(route, *args, session=b""):
        body = cbor.encode([1, session, list(args)])
        return (f"POST /{route} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/cbor\r\n"
                f"Content-Length: {len(body)}\r\n\r\n").encode() + body

    def exchange(self, request):
        """Returns the body of the reply."""
        self.socket.sendall(request)
        reply = b""
        while more := self.socket.recv(65536):
            reply += more
            head, end, body = reply.partition(b"\r\n\r\n")
            if end and len(body) == int(re.search(rb"Content-Length: (\d+)", head)[1]):
                assert head.startswith(b"HTTP/1.1 200"), head
                return body
        raise ConnectionResetError

    def call(self, route, *args, session=b""):
        return cbor.decode(self.exchange(self.encode(route, *args, session=session)))


class Server(Daemon):
    """A prs-service with its log, and by default its file, in one directory.

    It keeps its port over restarts. db, flags and env may be changed between starts. With tls, its
    certificate is in the file .ca.
    """

    def __init__(self, directory, *flags, db=None, tls=False, env=None):
        super().__init__(directory, env)
        self.db = db or self.directory / "service.db"
        self.flags, self.port, self.url, self.ca = list(flags), 0, None, None
        if tls:
            self.ca, key = self_signed(self.directory, ["localhost"])
            self.flags += ["--tls-cert", self.ca, "--tls-key", key]

    def command(self):
        return [program("prs-service"), "--listen", f"localhost:{self.port}", "--db", str(self.db),
                *map(str, self.flags)]

    def start(self):
        ready = re.search(r"ready on port (\d+);.* (\S+)", super().start().greeting.decode())
        self.port, self.url = int(ready[1]), ready[2]
        return self

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    @property
    def on_postgres(self):
        return "://" in str(self.db)

    def edit(self, statement):
        """Runs an SQL statement directly on the server's store."""
        (postgres.psql if self.on_postgres else sql)(self.db, statement)

    def back_up(self):
        """Copies the store while the server runs, in the way that docs/server.md gives."""
        if self.on_postgres:
            postgres.client("pg_dump", self.db, "--format=custom", "--no-unlogged-table-data",
                            "--file", self.directory / "copy")
        else:
            self.edit(f"VACUUM INTO '{self.directory / 'copy'}'")

    def restore(self):
        self.stop()
        if self.on_postgres:
            self.edit("DROP SCHEMA prs CASCADE")
            postgres.client("pg_restore", self.db, "--single-transaction", self.directory / "copy")
        else:
            (self.directory / "copy").replace(self.db)
        self.start()

    def connect(self):
        if not self.ca:
            return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        return http.client.HTTPSConnection("localhost", self.port, timeout=PATIENCE,
                                           context=ssl.create_default_context(cafile=self.ca))

    def request(self, path, body=None, headers=None):
        """A GET or, with a body, a POST. Returns the status and the body of the reply."""
        with closing(self.connect()) as connection:
            connection.request("GET" if body is None else "POST", path, body,
                               {"Content-Type": "application/cbor", **(headers or {})})
            reply = connection.getresponse()
            return reply.status, reply.read()

    def call(self, route, *args, session=b""):
        """The reply: [0, results] or [status, message]."""
        return cbor.decode(self.request(f"/{route}", cbor.encode([1, session, [*args]]))[1])
