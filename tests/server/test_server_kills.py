"""Many clients take offers and store records, while servers are killed and the database crashes."""
import os
import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from harness import SANITIZED
from harness.daemon import PATIENCE
from harness.device import BUSY, KEY, NO_SESSION, OK, Device
from harness.server import Line

pytestmark = [pytest.mark.long, pytest.mark.no_coverage]

ACCOUNTS, KEYS, KILLS = 8, 8, 100
POOL = 1024  # enough for each key in each round
RECORDS_BEFORE_A_KILL = 8
FLAGS = ["--behind-proxy", "--origin", "https://recovery.example", "--rate", "1000000"]


class Stopped(Exception):
    pass


class Site:
    """The instances, as a load balancer shows them."""

    def __init__(self, servers):
        self.up = {server: server.process for server in servers}
        self.stopping, self.round, self.acknowledged, self.cut = False, 0, 0, 0
        self.running, self.progress = threading.Condition(), threading.Condition()

    def pick(self):
        with self.running:
            self.running.wait_for(lambda: self.up or self.stopping)
            if self.stopping:
                raise Stopped
            return random.choice(list(self.up.items()))

    def next_round(self):
        """Lets every client register once more, and returns when most are in the middle of it."""
        with self.running:
            goal = self.acknowledged + RECORDS_BEFORE_A_KILL
            self.round += 1
            self.running.notify_all()
        with self.progress:
            assert self.progress.wait_for(lambda: self.acknowledged >= goal, PATIENCE)

    def await_round(self, after):
        with self.running:
            self.running.wait_for(lambda: self.round > after or self.stopping)
            return self.round

    def kill(self, server):
        with self.running:
            del self.up[server]
        server.kill()
        server.start()
        with self.running:
            self.up[server] = server.process
            self.running.notify_all()

    def crash(self, cluster):
        with self.running:  # holds the clients back, whose retries would use up the processor
            cluster.crash()
            cluster.start()

    def stop(self):
        with self.running:
            self.stopping = True
            self.running.notify_all()


class Client(Device):
    def __init__(self, site, *args):
        super().__init__(*args)
        self.site, self.session, self.lines = site, bytes(32), {}
        self.serials, self.records = [], []  # the offers taken; the records acknowledged

    def send(self, route, *args, session=b""):
        """Tries any instance until one has an answer, and returns that."""
        while True:
            server, process = self.site.pick()
            try:
                if self.lines.get(server, [None])[0] is not process:
                    self.lines[server] = process, Line(server)
                status, results = self.lines[server][1].call(route, *args, session=session)
            except OSError:
                self.lines.pop(server, None)
                self.site.cut += route in ("take", "append")
                continue
            if status != BUSY:
                assert status in (OK, NO_SESSION), results
                return status, results

    def call(self, route, *args):
        while (reply := self.send(route, *args, session=self.session))[0] == NO_SESSION:
            challenge = self.send("challenge")[1][0]
            login = self.send("login", *self.assertion(challenge, FLAGS[2]))
            self.session = login[1][0] if login[0] == OK else self.session
        return reply[1]

    def register(self):
        """Makes a credential in each round, until the site stops."""
        done = 0
        while True:
            done = self.site.await_round(done)
            [[serial, _]] = self.call("take", self.account, max(self.serials, default=0), 1)[0]
            self.serials.append(serial)
            record = [len(self.serials), os.urandom(16), serial, [b"", os.urandom(300)]]
            self.call("append", self.account, [record])
            self.records.append(record)
            with self.site.progress:
                self.site.acknowledged += 1
                self.site.progress.notify()

    def stored(self, key):
        records, cursor = self.call("records", key.id, 0)
        while cursor:
            more, cursor = self.call("records", key.id, cursor)
            records += more
        return records


def found_account(site):
    backup = Client(site)
    keys = [Client(site, KEY, backup.id) for _ in range(KEYS)]
    for first in range(1, POOL, 64):
        backup.call("offers", [[serial, b"sealed"] for serial in range(first, first + 64)])
    for key in keys:
        backup.call("enrol", key.card)
    return backup, keys


def faults(backup, keys):
    given = Counter(serial for key in keys for serial in key.serials)
    yield from ("offer given twice" for times in given.values() if times > 1)
    for key in keys:
        stored = backup.stored(key)
        yield from ("record lost" for record in key.records if record not in stored)
        # The test may have stopped the key before its last record was stored.
        if [record[2] for record in stored] not in (key.serials, key.serials[:-1]):
            yield "records are not those that were sent"
        if backup.call("standing", key.id, backup.id)[3] != ([[1, len(stored)]] if stored else []):
            yield "wrong standing"


def test_no_offer_goes_to_two_credentials_and_no_acknowledged_record_is_lost(request, make_server):
    servers = [make_server(*FLAGS)]
    if servers[0].on_postgres:
        servers.append(make_server(*FLAGS, db=servers[0].db))
    site = Site(servers)
    accounts = [found_account(site) for _ in range(ACCOUNTS)]
    # Sanitizers make each start slow, and learn nothing from a process that is killed.
    kills = KILLS // 10 if SANITIZED else KILLS

    with ThreadPoolExecutor(ACCOUNTS * KEYS) as threads, ExitStack() as cleanup:
        cleanup.callback(site.stop)
        clients = [threads.submit(key.register) for _, keys in accounts for key in keys]
        for kill in range(kills):
            site.next_round()
            if servers[0].on_postgres and kill == kills // 2:
                site.crash(request.getfixturevalue("cluster"))
                site.next_round()
            site.kill(servers[kill % len(servers)])
        site.next_round()

    site.stopping = False
    print(f"{site.acknowledged} records acknowledged, {site.cut} calls cut off")
    found = Counter(fault for account in accounts for fault in faults(*account))
    assert not found, found
    assert site.cut > 0
    for client in clients:
        with pytest.raises(Stopped):
            client.result()
