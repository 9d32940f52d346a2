"""What prs-service does only on PostgreSQL."""
import os
import re
import shlex
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from harness import ROOT, program
from harness.daemon import PATIENCE
from harness.device import BUSY, OK, Device, challenge
from harness.postgres import Cluster, psql
from harness.server import Server
from harness.web import self_signed

pytestmark = pytest.mark.long


@pytest.fixture
def db(cluster):
    with cluster.database() as uri:
        yield uri


def refusal(db):
    result = subprocess.run([program("prs-service"), "--listen", "127.0.0.1:0", "--db", db],
                            capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 1 and result.stdout == ""
    return result.stderr


def test_instances_that_start_together_make_one_schema_and_share_logins(tmp_path, db):
    servers = [Server(tmp_path / name, "--behind-proxy", "--origin", "https://recovery.example",
                      db=db) for name in "abcd"]
    with ExitStack() as cleanup:
        for server in servers:
            cleanup.callback(server.stop)
        with ThreadPoolExecutor(len(servers)) as threads:
            a, b, c, d = threads.map(Server.start, servers)
        session = b.call("login", *Device().assertion(challenge(a), a.url))[1][0]
        assert c.call("deposit", 1, b"sealed", session=session) == [OK, []]
        assert d.call("vault", session=session) == [OK, [1, b"sealed"]]


@pytest.fixture
def guest(cluster):
    """A database, as its owner and as a role that has no right to make a schema in it."""
    psql(cluster.uri("postgres"), "CREATE DATABASE hosted")
    yield cluster.uri("hosted"), cluster.uri("hosted", "service")
    psql(cluster.uri("postgres"), "DROP DATABASE hosted (FORCE)")


def test_an_empty_schema_that_was_made_beforehand_is_used(tmp_path, guest):
    owner, db = guest
    psql(owner, "CREATE SCHEMA prs")
    assert "needs USAGE and CREATE on the schema prs" in refusal(db)
    psql(owner, "GRANT USAGE, CREATE ON SCHEMA prs TO service")
    with Server(tmp_path, db=db) as server:
        assert server.call("deposit", 1, b"sealed", session=Device().log_in(server)) == [OK, []]


def test_a_schema_with_other_tables_is_refused_and_kept(db):
    psql(db, "CREATE SCHEMA prs; CREATE TABLE prs.recipes (name text)")
    assert "another program's tables" in refusal(db)
    assert psql(db, "SELECT tablename FROM pg_tables WHERE schemaname = 'prs'") == "recipes"


def serve_tls(cluster, cert, key):
    """Adds a port of loopback, at which a role needs TLS and its password. Returns the port."""
    data = cluster.directory / "data"
    for source, name in (cert, "server.crt"), (key, "server.key"):
        os.chown(shutil.copy(source, data / name), data.stat().st_uid, -1)
        (data / name).chmod(0o600)
    (data / "pg_hba.conf").write_text(
        "local all all trust\nhostssl all all 127.0.0.1/32 scram-sha-256\n")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    cluster.crash()
    cluster.port = port
    cluster.start(listen_addresses="127.0.0.1", ssl="on")
    return port


def test_the_example_in_the_docs_works(tmp_path):
    page = (ROOT / "docs/server.md").read_text()
    example = re.search(r"^## PostgreSQL$.*?```sh\n(.*?)```", page, re.M | re.S)[1]
    *preparations, (passfile, _, *words) = map(shlex.split, example.replace(
        "\\\n", "").replace("/etc/prs", str(tmp_path)).splitlines())
    cert, key = self_signed(tmp_path, ["db.example.org"])
    shutil.copy(cert, tmp_path / "db-ca.pem")
    (tmp_path / "pgpass").write_text("db.example.org:*:prs:prs:hunter2\n")
    (tmp_path / "pgpass").chmod(0o600)
    with Cluster(superuser="postgres") as cluster:
        env = {"PGPORT": str(serve_tls(cluster, cert, key)), "HOME": str(tmp_path)}
        for command in preparations:
            subprocess.run(command, input=b"hunter2\n" * 2, check=True, start_new_session=True,
                           env={**os.environ, **env, "PGHOST": str(cluster.directory),
                                "PGUSER": "postgres"})
        env.update([passfile.split("=")], PGHOSTADDR="127.0.0.1")
        assert words[:2] == ["--listen", "127.0.0.1:8470"] and words[-2] == "--db"
        with Server(tmp_path, *words[2:-2], db=words[-1], env=env) as server:
            assert server.request("/health") == (200, b"OK")


def test_it_is_busy_while_the_database_is_down_and_well_once_that_is_back(tmp_path, cluster, db):
    with Server(tmp_path, db=db) as server:
        device = Device()
        assert server.call("deposit", 1, b"sealed", session=device.log_in(server)) == [OK, []]
        cluster.crash()
        try:
            assert server.call("challenge")[0] == BUSY
            assert server.request("/health")[0] == 503
        finally:
            cluster.start()
        assert server.call("vault", session=device.log_in(server)) == [OK, [1, b"sealed"]]


def test_a_database_that_never_syncs_is_refused(cluster, db):
    cluster.crash()
    cluster.start(fsync="off")
    try:
        assert "fsync off" in refusal(db)
    finally:
        cluster.crash()
        cluster.start()


@pytest.mark.parametrize("uri", [
    "postgresql://nobody:hunter2@/postgres?host={socket}",
    "postgresql:///absent?host={socket}&password=hunter2",
    "postgresql://prs:hunter%zz@/postgres?host={socket}",
    "postgresql://prs:x@hunter2@/postgres?host={socket}",
    "postgresql://prs:hunter/hunter@/postgres?host={socket}",
    "postgresql:///postgres?host={socket}&password=x&hunter=2",
    "postgre://prs:hunter2@/postgres?host={socket}",
])
def test_no_error_shows_a_password(cluster, uri):
    error = refusal(uri.format(socket=cluster.directory))
    assert error.startswith("prs-service: cannot open the database: ") and "hunter" not in error


def test_a_password_does_not_stay_in_the_list_of_processes(tmp_path, db):
    with Server(tmp_path, db=f"{db}&password=hunter2") as server:
        assert b"hunter" not in Path(f"/proc/{server.process.pid}/cmdline").read_bytes()


def test_only_the_server_links_libpq():
    assert [name for name in ("prs-service", "prsctl")
            if b"libpq.so" in Path(program(name)).read_bytes()] == ["prs-service"]
