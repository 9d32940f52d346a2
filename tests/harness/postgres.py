"""A temporary PostgreSQL cluster, which by default listens only on a socket in its own directory.

As a program, it runs each of its arguments with the URI of a new database in PRS_TEST_DB.
"""
import itertools
import os
import pwd
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

# Defaults that would break the service's guarantees if it did not override them.
UNHELPFUL = {"synchronous_commit": "off", "wal_writer_delay": "10s", "autovacuum": "off",
             "default_transaction_isolation": "repeatable read"}


def _tool(name):
    """Finds one of the server's programs, which Debian keeps off PATH."""
    return max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=name)


def _memory():
    """A directory in memory, or None. Thousands of commits would take minutes on a disk."""
    roomy = os.access("/dev/shm", os.W_OK) and shutil.disk_usage("/dev/shm").free > 1 << 30
    return "/dev/shm" if roomy else None


class Cluster:
    """A cluster for tests or, with on_disk, one with PostgreSQL's own defaults for benchmarks."""

    def __init__(self, on_disk=False, superuser="prs"):
        self.superuser, self.port = superuser, 5432
        self._settings = {} if on_disk else UNHELPFUL
        self._temporary = tempfile.TemporaryDirectory(
            prefix="prs-pg-", dir=None if on_disk else _memory())
        self.directory = Path(self._temporary.name)
        self._numbers = itertools.count(1)
        self._process = None
        # The cluster ends with this process, however that ends. PostgreSQL will not run as root.
        self._prefix = ["setpriv", "--pdeathsig", "QUIT"]
        if os.geteuid() == 0:
            user = pwd.getpwnam("nobody")
            os.chown(self.directory, user.pw_uid, user.pw_gid)
            self._prefix += [f"--reuid={user.pw_uid}", f"--regid={user.pw_gid}", "--clear-groups"]

    def __enter__(self):
        subprocess.run([*self._prefix, _tool("initdb"), "-D", "data", "-U", self.superuser,
                        "--auth=trust", "--no-sync", "--no-locale"], cwd=self.directory,
                       check=True, stdout=subprocess.DEVNULL)
        self.start()
        psql(self.uri("postgres"), "CREATE ROLE service LOGIN")
        return self

    def __exit__(self, *_):
        self.crash()
        self._temporary.cleanup()

    def start(self, **settings):
        settings = {"listen_addresses": "", "unix_socket_directories": self.directory,
                    "port": self.port, **self._settings, **settings}
        log = self.directory / "log"
        with log.open("ab") as output:
            self._process = subprocess.Popen(
                [*self._prefix, _tool("postgres"), "-D", "data",
                 *(f"--{name}={value}" for name, value in settings.items())],
                cwd=self.directory, stdout=output, stderr=output)
        while subprocess.run([_tool("pg_isready"), "-q", "-d", self.uri("postgres")]).returncode:
            assert self._process.poll() is None, log.read_text()
            time.sleep(0.05)

    def crash(self):
        """An immediate shutdown: what has not reached the log is lost."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    def uri(self, database, user=None):
        return (f"postgresql://{user or self.superuser}@:{self.port}/{database}"
                f"?host={self.directory}")

    @contextmanager
    def database(self):
        """Gives the URI of a new database, for its owner, who has no other rights."""
        name = f"test{next(self._numbers)}"
        psql(self.uri("postgres"), f"CREATE DATABASE {name} OWNER service")
        yield self.uri(name, "service")
        psql(self.uri("postgres"), f"DROP DATABASE {name} (FORCE)")


def client(name, uri, *words):
    """Runs one of PostgreSQL's client programs, and returns its output."""
    options = "-c search_path=prs -c synchronous_commit=on -c client_min_messages=error"
    return subprocess.check_output([_tool(name), "-d", uri, *words], text=True,
                                   env={**os.environ, "PGOPTIONS": options}).strip()


def psql(uri, sql):
    return client("psql", uri, "-XAqtc", sql)


def main():
    failures = 0
    with Cluster() as cluster:
        for program in sys.argv[1:]:
            with cluster.database() as uri:
                failures += subprocess.call(program, env={**os.environ, "PRS_TEST_DB": uri}) != 0
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
