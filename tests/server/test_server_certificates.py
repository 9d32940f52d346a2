"""Certificates to trust may come through a pipe, but not through one that nobody writes."""
import os

import pytest

from harness.daemon import PATIENCE


@pytest.fixture
def secure(make_server, computer, key, backup):
    server = make_server(tls=True)
    computer.setup(key, backup, service=server.url, ca=server.ca)
    return server


@pytest.mark.parametrize("how", ["--ca", "--service-ca", "PRS_SERVICE_CA", "SSL_CERT_FILE"])
def test_pipe_with_no_writer_is_refused(secure, computer, key, tmp_path, how):
    os.mkfifo(fifo := tmp_path / "fifo")
    computer.prefix = ["timeout", str(PATIENCE / 4), "env"]
    flags = [how, fifo] if how.startswith("--") else []
    if not flags:
        computer.prefix.append(f"{how}={fifo}")
    result = computer.run("sync", "--key", key.path, *flags, status=2 if flags else 1)
    assert f"{fifo}: it is a pipe with no program at its other end" in result.stderr


def test_certificates_are_read_from_another_program(secure, computer, key):
    computer.prefix = ["bash", "-c", 'exec "$@" --service-ca <(cat "$0")', secure.ca]
    computer.sync(key)
