"""prsctl waits at no path that the user gives it, unless a program is at the other end."""
import os

import pytest

from harness.daemon import PATIENCE

UNATTENDED = "it is a pipe with no program at its other end"
IRREGULAR = "it is a pipe or a device, and only a regular file will do"


@pytest.fixture(autouse=True)
def impatient(computer):
    computer.prefix = ["timeout", str(PATIENCE)]


@pytest.fixture
def fifo(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    return tmp_path / "fifo"


@pytest.fixture
def sheets(computer, key):
    computer.prsctl("shares", key=key, need=2, of=3, out="sheets", pool=4)
    return computer.home / "sheets"


@pytest.mark.parametrize("verb", ["import", "delete"])
@pytest.mark.parametrize("path, problem", [
    (None, IRREGULAR), ("/dev/stdin", IRREGULAR), ("/dev/zero", IRREGULAR),
    ("/", "Is a directory")], ids=["fifo", "stdin", "device", "directory"])
def test_export_must_be_a_regular_file(computer, key, backup, fifo, verb, path, problem):
    computer.setup(key, backup)
    result = computer.prsctl(verb, backup=backup, service="other.db", status=1,
                             **{"in": path or fifo})
    assert f"Cannot read {path or fifo}: {problem}." in result.stderr
    assert result.prompts == [] and not (computer.home / "other.db").exists()


def test_export_is_read_from_a_file_on_standard_input(computer, key, backup):
    computer.setup(key, backup)
    computer.prsctl("export", backup=backup, out="export")
    computer.prefix = ["sh", "-c", 'exec "$@" <export', "sh"]
    computer.prsctl("import", backup=backup, service="other.db", **{"in": "/dev/stdin"})
    status = computer.status(backup)
    assert (status["service"], status["offers"]) == (str(computer.home / "other.db"), 6)


@pytest.mark.parametrize("verb, problem", [
    ("export", "exists, and an export replaces no file"), ("revoke", "Not a directory"),
    ("shares", "Not a directory")])
def test_pipe_takes_no_output(computer, key, backup, accounts, fifo, verb, problem):
    options = {"export": {"backup": backup}, "revoke": {"backup": backup, "lost": "old"},
               "shares": {"key": key, "need": 2, "of": 3}}[verb]
    result = computer.prsctl(verb, out=fifo, status=None, **options)
    assert result.status in (1, 2) and problem in result.stderr and fifo.is_fifo()


def test_pipe_is_no_service(computer, key, backup, fifo):
    assert "not a regular file" in computer.setup(key, backup, service=fifo, status=1).stderr


def test_share_in_a_pipe_with_no_writer_is_named(computer, fifo):
    result = computer.drill(f"shares:{fifo}", status=1)
    assert f"Cannot read {fifo}: {UNATTENDED}." in result.stderr
    assert "No share could be read" in result.stderr


def test_pipe_among_the_sheets_is_left_out(computer, sheets):
    (sheets / "share-1.txt").unlink()
    os.mkfifo(sheets / "share-1.txt")
    result = computer.drill(f"shares:{sheets}")
    assert f"Cannot read {sheets}/share-1.txt: {UNATTENDED}." in result.stderr


def test_shares_are_read_from_other_programs(computer, sheets):
    computer.prefix = ["bash", "-c", 'exec "$@" --backup shares:<(cat sheets/share-1.txt),'
                       '<(sleep 0.3; cat sheets/share-3.txt)', "bash"]
    assert "Cannot read" not in computer.run("drill").stderr
