"""prs-service on loopback, on each store. docs/dev/sizing.md gives the method."""
import os
import random
import re
import sqlite3
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

from fido2 import cbor

from bench import bare, report
from harness.browser import Account
from harness.device import KEY, OK, Device
from harness.key import Key
from harness.postgres import Cluster, psql
from harness.prsctl import Computer
from harness.rp import Site, Verifier
from harness.server import Line, Server

POOL, LARGE, SMALL = 2048, 1_000_000, 100_000
CLIENTS, THREADS = 32, 8
TURNS, SAMPLES, SITES = 9, 4000, 100
MOST_OFFERS, MOST_RECORDS = 64, 32  # in one call
LARGEST = [bytes(816)] * 34
ORIGIN = "https://recovery.example"
FLAGS = ["--behind-proxy", "--origin", ORIGIN, "--rate", "1000000", "--threads", THREADS]


def real_items(root):
    """An offer, and the parts of a record, as prs-key makes them for a passkey."""
    computer = Computer(root / "computer")
    with ExitStack() as cleanup:
        key, backup = (Key(root / role, role).start() for role in ("key", "backup"))
        cleanup.callback(key.stop)
        cleanup.callback(backup.stop)
        computer.setup(key, backup)
        Account(Site(cleanup.enter_context(Verifier()), "accounts.example.org"), os.urandom(32),
                discoverable=True, name="alice@example.org").register(key)
        computer.sync(key)
    with closing(sqlite3.connect(computer.service)) as db:
        offer, record = db.execute("SELECT (SELECT max(sealed) FROM offers), encoded FROM records"
                                   " ORDER BY position DESC").fetchone()
    print(f"An offer has {len(offer)} bytes, and a record {len(record)}.")
    return offer, cbor.decode(record)[3]


def call(line, route, *args, session=b""):
    status, results = line.call(route, *args, session=session)
    assert status == OK, results
    return results


def log_in(line, device):
    return call(line, "login", *device.assertion(call(line, "challenge")[0], ORIGIN))[0]


class User:
    """A backup with a full pool, and a key."""

    def __init__(self, server, offer, parts):
        self.backup, self.parts, self.serial = Device(), parts, 0
        self.key = Device(KEY, self.backup.id)
        with closing(Line(server)) as line:
            self.backups_session = session = log_in(line, self.backup)
            for first in range(1, POOL, MOST_OFFERS):
                call(line, "offers", [[first + i, offer] for i in range(MOST_OFFERS)],
                     session=session)
            call(line, "enrol", self.key.card, session=session)
            self.session = log_in(line, self.key)

    def take(self, line, count):
        """Returns a record for each offer."""
        offers = call(line, "take", self.backup.id, self.serial, count, session=self.session)[0]
        assert len(offers) == count
        self.serial = offers[-1][0]
        return [[serial, os.urandom(16), serial, self.parts] for serial, _ in offers]

    def register(self, line, count=1):
        call(line, "append", self.backup.id, self.take(line, count), session=self.session)


def in_parallel(queues):
    """Runs each list of jobs in a thread, and returns the seconds that all took."""
    start = time.perf_counter()
    with ThreadPoolExecutor(len(queues)) as threads:
        list(threads.map(lambda jobs: [job() for job in jobs], queues))
    return time.perf_counter() - start


def stored_bytes(server):
    if server.on_postgres:
        psql(server.db, "VACUUM ANALYZE")
        return int(psql(
            server.db, "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables"))
    with closing(sqlite3.connect(server.db)) as db:
        return db.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
                          ).fetchone()[0]


def measure_bytes(server, users):
    before = stored_bytes(server)
    with closing(Line(server)) as line:
        for _ in range(SITES // 4):
            for user in users:
                user.register(line, 4)
    print(f"  bytes for a new user {before // len(users):,}, and with {SITES} sites "
          f"{stored_bytes(server) // len(users):,}")


def measure_latency(large, small):
    times = [], []
    with closing(Line(large[0])) as first, closing(Line(small[0])) as second:
        for _ in range(SAMPLES):
            for line, users, taken in zip((first, second), (large[1], small[1]), times):
                user, start = random.choice(users), time.perf_counter()
                user.register(line)
                taken.append(time.perf_counter() - start)
    for percent in 50, 99:
        report(f"take and append, 1M and 100k offers, p{percent}",
               *(statistics.quantiles(each, n=100)[percent - 1] for each in times))


def measure_rate(server, users, peer, batch, calls):
    """In each turn, each client makes that many calls, and then the peer as many commits."""
    def append(line, request):
        assert line.exchange(request) == b"\x82\x00\x80"

    rates = [], []
    for _ in range(TURNS):
        ours, theirs = [[] for _ in users], [[] for _ in range(THREADS)]
        with ExitStack() as cleanup:
            for number, user in enumerate(users):
                line = cleanup.enter_context(closing(Line(server)))
                for _ in range(calls):
                    records = user.take(line, batch)
                    request = Line.encode("append", user.backup.id, records, session=user.session)
                    ours[number].append(lambda line=line, request=request: append(line, request))
                    theirs[number % THREADS].append(peer.job(number % THREADS, [
                        (number, number, each[0], each[1], cbor.encode(each)) for each in records]))
            for queues, rate in zip((ours, theirs), rates):
                rate.append(len(users) * calls * batch / in_parallel(queues))
    ours, theirs = map(statistics.median, rates)
    ratio = statistics.median(a / b for a, b in zip(*rates))
    print(f"  {f'records a second, and bare, {batch} a commit':<44}"
          f"{ours:11,.0f}{theirs:11,.0f}{ratio:7.2f} times")


def processor_seconds(pids):
    fields = [Path(f"/proc/{pid}/stat").read_text().split()[13:15] for pid in pids]
    return sum(int(each) for pair in fields for each in pair) / os.sysconf("SC_CLK_TCK")


def measure_processor(server, users):
    groups = [[server.process.pid]]
    if server.on_postgres:
        groups.append(psql(server.db, "SELECT pid FROM pg_stat_activity WHERE backend_type !~"
                           " 'autovacuum|client' OR application_name = 'prs-service'").split())
    before = [processor_seconds(pids) for pids in groups]
    with closing(Line(server)) as line:
        for user in random.choices(users, k=SAMPLES // 4):
            user.session = log_in(line, user.key)
            call(line, "standing", user.key.id, user.backup.id, session=user.session)
            user.register(line)
    for name, pids, start in zip(("the server", "PostgreSQL"), groups, before):
        each = (processor_seconds(pids) - start) / (SAMPLES // 4)
        print(f"  processor time of {name} for a visit {each * 1000:.2f} ms")


def measure_memory(server, users):
    def largest(user):
        with closing(Line(server)) as line:
            for _ in range(4):
                call(line, "append", user.backup.id,
                     [[0, os.urandom(16), 0, LARGEST] for _ in range(9)], session=user.session)
                call(line, "records", user.key.id, user.serial, session=user.backups_session)

    in_parallel([[lambda user=user: largest(user)] for user in users])
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    peak = int(re.search(r"VmHWM:\s*(\d+)", status)[1])
    print(f"  peak memory of the server {peak / 1024:.1f} MiB")


def measure(root, items, databases):
    with ExitStack() as cleanup:
        filled = []
        for offers, db in zip((LARGE, SMALL), databases):
            server = cleanup.enter_context(Server(root / str(offers), *FLAGS, db=db))
            with ThreadPoolExecutor(THREADS) as threads:
                filled.append((server, list(threads.map(
                    lambda _: User(server, *items), range(-(-offers // POOL))))))
        server, users = filled[0]
        measure_bytes(*filled[1])
        stored_bytes(server)  # so that both have been vacuumed
        measure_latency(*filled)
        with bare.beside(server, THREADS) as peer:
            measure_rate(server, users[:CLIENTS], peer, MOST_RECORDS, calls=6)
            measure_rate(server, users[:CLIENTS], peer, 1, calls=24)
        measure_processor(server, users[CLIENTS:])
        measure_memory(server, users[-64:])


def main():
    print(__doc__)
    with TemporaryDirectory() as root:
        items = real_items(Path(root))
        print("SQLite")
        measure(Path(root), items, [None, None])
    with TemporaryDirectory() as root, Cluster(on_disk=True) as one, Cluster(on_disk=True) as two:
        print("PostgreSQL")
        measure(Path(root), items, [one.uri("postgres"), two.uri("postgres")])


if __name__ == "__main__":
    main()
