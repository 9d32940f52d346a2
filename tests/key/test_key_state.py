"""Starting and stopping, the state directory and the socket's file."""
import itertools
import os
import resource
import signal
import socket
import stat
import subprocess

import pytest
from fido2 import cbor
from fido2.ctap2 import ClientPin

from harness import program
from harness.daemon import PATIENCE
from harness.files import sql
from harness.operations import HASH, PIN, SITE, listed, refused
from key_client import ERR, limit_files, log_in, register, with_pin


def run(command):
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE,
                          start_new_session=True)


def refusal(key):
    """Starts a key that must refuse to run, and returns its message."""
    result = run(key.command())
    assert (result.returncode, result.stdout) == (1, "")
    assert "Sanitizer" not in result.stderr
    return result.stderr


def query(key, statement):
    return sql(key.state / "state.db", statement)


def stored_bytes(key):
    return b"".join(path.read_bytes() for path in key.state.iterdir())


def test_wrong_usage_exits_with_2_and_makes_nothing(tmp_path):
    state, address = ["--state", tmp_path / "state"], ["--socket", tmp_path / "socket"]
    both = state + address
    for args in ([], state, address, both + ["--uhid"], both + ["--role", "spare"],
                 both + ["--presence", "no"], both + ["extra"], both + ["--what"],
                 both + ["--usb-id", "1:2"], state + ["--socket", ""], address + ["--state", ""],
                 *[state + ["--uhid", "--usb-id", v] for v in ("1", "12345:1", "1:2x", "-1:2")]):
        result = run([program("prs-key"), *args])
        assert result.returncode == 2 and "usage:" in result.stderr, args
    assert list(tmp_path.iterdir()) == []


def test_presence_is_never_automatic_in_silence(make_key):
    assert "is for tests" in make_key().log()


@pytest.mark.parametrize("signum", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_signal_stops_the_key_and_removes_its_socket(key, signum):
    register(key.ctap())
    key.stop(signum)
    assert not key.socket.exists()


def test_files_are_private_whatever_the_umask(make_key):
    key = make_key(pin=PIN, prefix=["sh", "-c", 'umask 0; exec "$@"', "sh"])
    assert stat.S_IMODE(key.state.stat().st_mode) == 0o700
    assert {stat.S_IMODE(p.stat().st_mode) for p in [key.socket, *key.state.iterdir()]} == {0o600}


@pytest.mark.parametrize("mode", [0o750, 0o701])
def test_directory_that_others_can_reach_is_refused(make_key, mode):
    key = make_key(start=False)
    key.state.mkdir()
    key.state.chmod(mode)
    assert "chmod 700" in refusal(key)
    assert list(key.state.iterdir()) == []


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a directory away")
def test_another_users_directory_is_refused(make_key):
    key = make_key(start=False)
    key.state.mkdir(0o700)
    os.chown(key.state, 1, 1)
    assert "another user" in refusal(key)


def test_second_process_gets_neither_state_nor_socket(key, make_key):
    assert "in use by another prs-key" in refusal(key)
    other = make_key(start=False)
    other.socket = key.socket
    assert "in use by another program" in refusal(other)
    register(key.ctap())


def test_socket_path_is_never_taken_from_something_else(make_key):
    key = make_key(start=False)
    key.socket.write_text("precious")
    assert "not a socket" in refusal(key)
    assert key.socket.read_text() == "precious"
    key.socket.unlink()
    with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM) as other:
        other.bind(str(key.socket))
        other.listen()
        assert "in use" in refusal(key)
    key.start().socket.unlink()
    key.socket.write_text("precious")
    key.stop()
    assert key.socket.read_text() == "precious"
    key.socket = key.directory / ("s" * 108)
    assert "107 bytes" in refusal(key)


def test_role_is_fixed_even_across_a_reset(make_key, still_clock):
    backup = make_key("backup", env=still_clock.env)
    backup.ctap().reset()
    backup.stop()
    backup.role = "key"
    assert "holds a backup" in refusal(backup)
    backup.role = None
    assert backup.start().ctap().info.options["rk"] is False


@pytest.mark.parametrize("statement, message", [("PRAGMA user_version = 1000", "Upgrade prs-key"),
                                                ("PRAGMA application_id = 1", "another program's"),
                                                ("UPDATE device SET role = 9", "damaged")])
def test_unusable_state_is_refused_and_left_alone(key, statement, message):
    key.stop()
    query(key, statement)
    before = stored_bytes(key)
    assert message in refusal(key)
    assert stored_bytes(key) == before


@pytest.mark.parametrize("spoil, message", [
    (lambda file: file.write_bytes(b""), "the file is empty"),
    (lambda file: sql(file, "PRAGMA user_version = 0"), "the file is empty"),
    (lambda file: file.symlink_to("unmounted/state.db"), "No such file"),
    (os.mkfifo, "not a regular file")], ids=["no bytes", "no tables", "dangling link", "FIFO"])
def test_state_that_is_gone_is_never_taken_for_a_new_key(key, spoil, message):
    key.stop()
    file, journal = key.state / "state.db", key.state / "state.db-journal"
    file.unlink()
    spoil(file)
    before = file.lstat()
    assert message in refusal(key)
    assert (file.lstat().st_ino, file.lstat().st_size) == (before.st_ino, before.st_size)
    file.unlink()
    journal.write_bytes(b"what is left of the old key")
    assert "remove that too" in refusal(key)
    journal.unlink()
    register(key.start().ctap())


@pytest.mark.parametrize("cut", [1, 3000, 4096])
def test_state_whose_end_is_cut_off_is_refused_and_left_alone(key, cut):
    register(key.ctap())
    key.stop()
    os.truncate(file := key.state / "state.db", file.stat().st_size - cut)
    before = stored_bytes(key)
    assert "damaged" in refusal(key) and stored_bytes(key) == before


def test_fifo_in_the_place_of_the_journal_is_refused(key):
    key.stop()
    (journal := key.state / "state.db-journal").unlink(missing_ok=True)
    os.mkfifo(journal)
    assert "not a regular file" in refusal(key)


def test_kill_at_any_write_of_the_first_start_leaves_a_key_that_starts(make_key, dying):
    for point in itertools.count(1):
        key = make_key(start=False)
        with subprocess.Popen(key.command(), env={**os.environ, **dying(point)},
                              stdout=subprocess.PIPE) as first:
            ready = first.stdout.readline()
            first.kill()
        register(key.start().ctap())
        key.stop()
        if ready:
            break
    assert point > 5


def test_damaged_pin_is_not_taken_for_none(make_key):
    key = make_key(pin=PIN)
    ctap = key.ctap()
    query(key, "UPDATE secret SET value = x'00' WHERE owner = 1")
    with refused(ERR.OTHER):
        ClientPin(ctap).set_pin("another")
    assert "damaged" in key.log()


def test_all_that_was_answered_survives_a_kill(make_key):
    key = make_key(pin=PIN)
    ctap = key.ctap()
    credential = register(ctap)
    log_in(ctap, credential)
    key.kill()
    assert key.socket.exists()
    ctap = key.start().ctap()
    assert log_in(ctap, credential, **with_pin(ctap)).auth_data.counter == 2
    assert log_in(make_key(copy_of=key).ctap(), credential).auth_data.counter == 3


def test_deleted_private_key_leaves_the_files(make_key, still_clock):
    key = make_key(env=still_clock.env)
    ctap = key.ctap()
    register(ctap, rk=True)
    for delete in (lambda: register(ctap, rk=True), ctap.reset):
        [(body,)] = query(key, "SELECT value FROM secret WHERE owner = 2")
        secret = cbor.decode(body)[1]
        assert secret in stored_bytes(key)
        delete()
        assert secret not in stored_bytes(key)


def test_full_disk_at_any_point_of_an_overwrite_loses_nothing(key):
    ctap = key.ctap()
    credential = register(ctap, rk=True)
    for size in range(4096, (key.state / "state.db").stat().st_size, 2048):
        limit_files(key, size)
        with refused(ERR.KEY_STORE_FULL):
            register(ctap, rk=True)
        limit_files(key, resource.RLIM_INFINITY)
        assert [a.credential for a in ctap.get_assertions(SITE, HASH)] == listed(credential)
    assert "the disk is full. Nothing was changed. Free some space" in key.log()
    assert query(key, "PRAGMA integrity_check") == [("ok",)]


def test_pin_is_not_compared_unless_the_try_is_stored(make_key):
    key = make_key(pin=PIN)
    ctap = key.ctap()
    limit_files(key, 4096)
    for pin in (PIN, "wrong"):
        with refused(ERR.KEY_STORE_FULL):
            with_pin(ctap, pin=pin)
    assert ClientPin(ctap).get_pin_retries() == (8, False)
