"""A pipe works if a program has its other end, and is refused if none has."""
import os
import subprocess
import threading
import time

import pytest

from harness import program
from harness.commands import lines, run
from harness.daemon import PATIENCE

REQUEST = lines(bytes(32), "example.org", "user", b"id")
UNATTENDED = "it is a pipe with no program at its other end"
LATE, SLOW = 0.3, 2.5  # seconds: within the time to open a pipe, and past it


@pytest.fixture
def fifo(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    return tmp_path / "fifo"


def in_background(act):
    thread = threading.Thread(target=act, daemon=True)
    thread.start()
    return thread


def is_credential(output):
    return output.splitlines()[1:3] == [b"example.org", b"packed"]


@pytest.mark.parametrize("flag, verb", [("-i", "read"), ("-o", "write")])
def test_pipe_with_no_peer_is_refused_before_the_key_is_asked(other_key, fifo, flag, verb):
    result = run("prs-cred", "-M", flag, fifo, other_key, input=REQUEST, check=False)
    assert result.returncode == 1 and f"Cannot {verb} {fifo}: {UNATTENDED}." in result.stderr
    assert other_key.requests == [] and fifo.is_fifo()


def test_public_key_in_a_pipe_with_no_writer_is_refused(fifo):
    login = lines(bytes(32), "example.org", b"\x58\x25" + bytes(37), b"signature")
    result = run("prs-assert", "-V", fifo, input=login, check=False)
    assert result.returncode == 1 and f"Cannot read {fifo}: {UNATTENDED}." in result.stderr


def test_key_does_not_start_on_a_pipe_with_no_writer(fifo, tmp_path):
    result = run("prs-key", "--state", tmp_path / "state", "--socket", tmp_path / "socket",
                 "--presence", "auto", "--attestation-key", fifo, "--attestation-cert", fifo,
                 check=False)
    assert result.returncode != 0 and f"cannot read {fifo}" in result.stderr


def test_silent_device_that_is_no_terminal_is_refused(other_key, preload):
    result = run("prs-cred", "-M", "-i", "/dev/ptmx", other_key, env=preload("no_terminals"),
                 check=False)
    assert "Cannot read /dev/ptmx: it is a device with nothing to read." in result.stderr


def test_socket_is_refused(other_key):
    result = run("prs-cred", "-M", "-i", other_key.socket, other_key, check=False)
    assert f"Cannot read {other_key.socket}: it is a socket" in result.stderr


def test_pipe_is_no_device(fifo):
    assert "it is not a FIDO device" in run("prs-token", "-I", fifo, check=False).stderr


@pytest.mark.parametrize("opens_after, writes_after", [(0, 0), (LATE, 0), (0, SLOW)])
def test_pipe_is_read_from_a_writer_that_is_late_or_slow(
        other_key, fifo, opens_after, writes_after):
    def write():
        time.sleep(opens_after)
        with fifo.open("wb") as pipe:
            time.sleep(writes_after)
            pipe.write(REQUEST)

    in_background(write)
    assert is_credential(run("prs-cred", "-M", "-i", fifo, other_key).stdout)


def test_pipe_is_written_for_a_reader_that_is_late(other_key, fifo):
    got = []
    reader = in_background(lambda: (time.sleep(LATE), got.append(fifo.read_bytes())))
    run("prs-cred", "-M", "-o", fifo, other_key, input=REQUEST)
    reader.join(PATIENCE)
    assert is_credential(got[0])


@pytest.mark.parametrize("script", [
    '"$@" -i <(cat) "$KEY"',
    '"$@" -i /dev/stdin -o /dev/stdout "$KEY"',
    '"$@" -o >(cat) "$KEY"',
])
def test_shell_gives_pipes_by_name(other_key, script):
    result = subprocess.run(["bash", "-c", script, "bash", program("prs-cred"), "-M"],
                            input=REQUEST, env={**os.environ, "KEY": other_key.path},
                            capture_output=True, timeout=PATIENCE, check=True)
    assert is_credential(result.stdout)


def test_named_pipe_whose_writer_has_left_is_read_to_its_end(key, fifo):
    made = run("prs-cred", "-M", key, input=REQUEST).stdout
    with open(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK), "rb") as held:
        fifo.write_bytes(made)
        result = run("prs-cred", "-V", "-i", "/dev/stdin", input=None, stdin=held)
    assert b"BEGIN PUBLIC KEY" in result.stdout


def test_terminal_is_read_when_the_user_types(other_key):
    keyboard, terminal = os.openpty()
    try:
        typist = in_background(lambda: (time.sleep(LATE), os.write(keyboard, REQUEST)))
        assert is_credential(run("prs-cred", "-M", "-i", os.ttyname(terminal), other_key).stdout)
        typist.join()
    finally:
        os.close(keyboard)
        os.close(terminal)
