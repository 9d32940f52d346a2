"""What prs-service, prs-custodian and prs-site all do about their clients and their files."""
import http.client
import os
import select
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, closing, suppress

import pytest

from harness import program, site
from harness.clock import Clock
from harness.daemon import PATIENCE
from harness.device import OK, Device
from harness.files import sql
from harness.server import Line, Server
from harness.web import self_signed

PROGRAMS = ["prs-service", "prs-custodian", "prs-site"]
PROXIED = ["--behind-proxy", "--origin", "https://recovery.example"]
MAX_REQUEST, MAX_VAULT = 262144, 131072

# Entries of X-Forwarded-For. Those of one list are one client.
CLIENTS = [["192.0.2.7", "192.0.2.7:4711", "127.0.0.1,192.0.2.7:1", "[::ffff:192.0.2.7]:4711"],
           ["2001:db8::7", "[2001:db8::7]", "[2001:db8::8]:4711"],
           ["unknown", "", "127.0.0.1,", "127.0.0.1 x", "127.0.0.1:", "127.0.0.1:65536",
            "127.0.0.1:+1", "127.1", "[127.0.0.1]", "[::1", "[::1]x", "::1%lo", "::", "::2",
            "::127.0.0.1", "1" * 100]]
LOOPBACK = ["127.0.0.1", "127.0.0.2:4711", "::1", "[::1]:4711", "unknown, \t127.0.0.1"]


class Running(Server):
    """Any of the three programs, whose time stands still until the test moves it."""

    def __init__(self, name, directory, *flags, tls=False):
        self.name, self.clock = name, Clock(directory / "clock", still=True)
        self.route = site.PUSH if name == "prs-site" else "/challenge"
        # With one thread, a reply shows that what other clients sent before has been read.
        threads = [] if name == "prs-site" else ["--threads", "1"]
        super().__init__(directory, *flags, *threads, tls=tls, env=self.clock.env)

    def command(self):
        return [program(self.name), *super().command()[1:]]

    def post(self, connection, *forwarded):
        connection.putrequest("POST", self.route)
        for header in [("Content-Type", "application/cbor"), ("Content-Length", "0"),
                       *(("X-Forwarded-For", each) for each in forwarded)]:
            connection.putheader(*header)
        connection.endheaders()
        reply = connection.getresponse()
        reply.read()
        return reply

    def refuses(self, *forwarded):
        with closing(self.connect()) as connection:
            return self.post(connection, *forwarded).status == 429


@pytest.fixture(params=PROGRAMS)
def name(request):
    return request.param


def test_a_client_has_one_rate_however_the_proxy_writes_its_address(name, tmp_path):
    with Running(name, tmp_path, "--rate", "1", *PROXIED) as server:
        for first, *others in [*CLIENTS, LOOPBACK[:1] + LOOPBACK[2:]]:
            assert not server.refuses(first)
            assert [each for each in others if not server.refuses(each)] == []
            assert server.refuses("198.51.100.1", first)


def test_only_an_entry_that_is_loopback_gets_the_metrics(tmp_path):
    def status(*forwarded):
        with closing(server.connect()) as connection:
            connection.putrequest("GET", "/metrics")
            for each in forwarded:
                connection.putheader("X-Forwarded-For", each)
            connection.endheaders()
            return connection.getresponse().status

    with Server(tmp_path, *PROXIED) as server:
        for entry in sum(CLIENTS, []):
            assert (entry, status(entry), status("127.0.0.1", entry)) == (entry, 403, 403)
        assert {status("192.0.2.7", entry) for entry in LOOPBACK} == {200}


def test_retry_after_is_when_the_next_request_is_taken(name, tmp_path):
    with Running(name, tmp_path, "--rate", "7") as server:
        assert [server.refuses() for _ in range(7)] == [False] * 7
        with closing(server.connect()) as connection:
            assert server.post(connection).headers["Retry-After"] == "9"
        server.clock.advance(8)
        assert server.refuses()
        server.clock.advance(1)
        assert not server.refuses()


def test_a_client_over_the_rate_can_finish_sending_and_so_hears_why(tmp_path):
    with Running("prs-service", tmp_path, "--rate", "1") as server, closing(
            server.connect()) as connection:
        server.post(connection)
        connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 8192)
        connection.request("POST", "/append", bytes(MAX_REQUEST),
                           {"Content-Type": "application/cbor"})
        reply = connection.getresponse()
        assert (reply.status, reply.headers["Retry-After"], reply.will_close) == (429, "60", False)


def has_ended(client):
    """Whether the server has hung up. It reads nothing, since that would let the server send."""
    poller = select.poll()
    poller.register(client, select.POLLRDHUP)
    return poller.poll(0) != []


def wait_until(condition):
    for _ in range(10 * PATIENCE):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("it never happened")


@pytest.mark.parametrize("tls", [False, True], ids=["plain", "tls"])
def test_a_request_that_trickles_ends_after_a_minute_and_a_busy_connection_does_not(
        name, tmp_path, tls):
    def begin(start, used=False):
        connection = cleanup.enter_context(closing(server.connect()))
        server.post(connection) if used else connection.connect()
        connection.sock.sendall(start.encode())
        return connection.sock

    with Running(name, tmp_path, tls=tls) as server, ExitStack() as cleanup:
        head = f"POST {server.route} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/cbor"
        slow = [begin(head), begin(head, used=True),
                begin(head + "\r\nContent-Length: 100\r\n\r\n")]
        busy = cleanup.enter_context(closing(server.connect()))
        server.post(busy)
        first = busy.sock
        for _ in range(3):
            server.clock.advance(19)
            for client in slow:
                client.sendall(b"x")
            server.post(busy)
            server.post(busy)
        time.sleep(1.2)  # the server looks at its deadlines every second
        assert not any(map(has_ended, slow))
        server.clock.advance(4)
        wait_until(lambda: all(map(has_ended, slow)))
        server.post(busy)
        assert busy.sock is first


def test_a_tls_handshake_that_trickles_ends_within_a_minute(name, tmp_path):
    with Running(name, tmp_path, tls=True) as server, socket.create_connection(
            ("127.0.0.1", server.port), PATIENCE) as slow:
        slow.sendall(b"\x16\x03\x01\x02\x00")  # a handshake record of 512 bytes
        for seconds in 19, 19, 19, 4:
            with suppress(ConnectionError):
                slow.sendall(b"x")
            assert not server.refuses()
            server.clock.advance(seconds)
        wait_until(lambda: not server.refuses() and has_ended(slow))


def test_a_reply_that_is_read_slowly_ends_after_a_minute(tmp_path):
    with Running("prs-service", tmp_path) as server, socket.socket() as slow:
        session = Device().log_in(server)
        assert server.call("deposit", 1, bytes(MAX_VAULT), session=session) == [OK, []]
        # Loopback's segments are so large that a few would hold the whole reply.
        slow.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 536)
        slow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        slow.settimeout(PATIENCE)
        slow.connect(("127.0.0.1", server.port))
        slow.sendall(Line.encode("vault", session=session))
        reply = http.client.HTTPResponse(slow)
        reply.begin()
        for _ in range(2):
            server.clock.advance(25)
            assert len(reply.read(MAX_VAULT // 5)) == MAX_VAULT // 5
        server.clock.advance(11)
        wait_until(lambda: has_ended(slow))


def copy_has(db, table):
    """Whether a copy of the file, without its write-ahead log, has a row in the table."""
    before = db.read_bytes()
    copy = shutil.copy(db, db.with_name("copy"))
    return db.read_bytes() == before and sql(copy, f"SELECT count(*) FROM {table}") != [(0,)]


def test_a_copy_of_an_idle_services_file_has_what_it_and_others_stored(tmp_path):
    with Server(tmp_path) as server:
        assert server.call("deposit", 1, b"sealed", session=Device().log_in(server)) == [OK, []]
        wait_until(lambda: server.request("/health") and copy_has(server.db, "vaults"))
        subprocess.check_output([program("prs-service"), "--invite", "--db", server.db])
        wait_until(lambda: copy_has(server.db, "invitations"))
        assert server.log() == ""


def test_a_copy_of_an_idle_sites_file_has_its_users(tmp_path):
    with site.Server(tmp_path / "site.db") as server:
        alice = site.Visitor(server).sign_up(site.ModelKey(), "alice")
        wait_until(lambda: alice.account and copy_has(server.db, "users"))


def refusal(name, *words):
    done = subprocess.run([program(name), "--listen", "127.0.0.1:0", *words], capture_output=True,
                          text=True, timeout=PATIENCE)
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    return done.stderr


def test_an_empty_database_is_refused_and_its_log_kept(name, tmp_path):
    db, log = tmp_path / "db", tmp_path / "db-wal"
    db.touch()
    log.write_text("commits")
    assert "put a copy back, or remove it" in refusal(name, "--db", db)
    assert (db.read_text(), log.read_text()) == ("", "commits")


def starts(name, *words, env=()):
    """Starts a server, without waiting until it is ready."""
    return subprocess.Popen([program(name), "--listen", "127.0.0.1:0", *words], text=True,
                            env={**os.environ, **dict(env)}, stdout=subprocess.PIPE)


def gets_ready(server):
    with server:
        greeting = server.stdout.readline()
        server.kill()
    return "ready" in greeting


def test_a_first_start_that_is_killed_leaves_no_empty_database(name, tmp_path, dying):
    for point in 1, 2, 3:
        db = tmp_path / f"db{point}"
        assert not gets_ready(starts(name, "--db", db, env=dying(point)))
        assert gets_ready(starts(name, "--db", db))


def test_a_fifo_may_get_its_writer_a_moment_later(name, tmp_path):
    fifo, (cert, key) = tmp_path / "pipe", self_signed(tmp_path, ["localhost"])
    os.mkfifo(fifo)
    server = starts(name, "--db", tmp_path / "db", "--tls-cert", cert, "--tls-key", fifo)
    with subprocess.Popen(["sh", "-c", 'sleep 0.3; exec cp "$0" "$1"', key, fifo]) as writer:
        ready = gets_ready(server)
        writer.kill()
    assert ready


def test_a_fifo_that_nobody_writes_is_refused(name, tmp_path):
    fifo, (cert, key) = tmp_path / "pipe", self_signed(tmp_path, ["localhost"])
    os.mkfifo(fifo)
    assert "not a regular file" in refusal(name, "--db", fifo)
    for files in [fifo, key], [cert, fifo]:
        assert f"cannot read {fifo}" in refusal(
            name, "--db", tmp_path / "db", "--tls-cert", files[0], "--tls-key", files[1])
