"""Input as people save it, and output that cannot be written."""
import base64
import os
import resource
import stat
import subprocess

import pytest

from harness import program
from harness.commands import lines, run
from harness.daemon import PATIENCE

HASH = bytes(range(32))
START = lines(HASH, "example.org")
GOOD = START + lines("Zoë", b"user")
BOM = b"\xef\xbb\xbf"


def make(key, *args, input=GOOD, **options):
    return run("prs-cred", "-M", *args, key, input=input, check=False, **options)


@pytest.mark.parametrize("saved", [
    GOOD.replace(b"\n", b"\r\n"),
    BOM + GOOD,
    BOM + GOOD.replace(b"\n", b"\r\n")[:-2],
    b"".join(BOM + line for line in GOOD.splitlines(keepends=True)),
    GOOD[:-1],
    GOOD + b"\n \r\n",
    GOOD.replace(b"=", b""),
    b"\t" + GOOD.replace(b"=\n", b"= \n"),
], ids=["crlf", "bom", "notepad", "joined", "no last newline", "blank lines", "unpadded", "blanks"])
def test_input_reads_the_same_however_it_was_saved(other_key, tmp_path, saved):
    (tmp_path / "in").write_bytes(saved)
    results = [make(other_key), make(other_key, "-i", tmp_path / "in", input=b"")]
    assert [(each.returncode, each.stderr) for each in results] == [(0, "")] * 2
    assert results[0].stdout == results[1].stdout
    assert other_key.requests[0] == other_key.requests[1]
    assert other_key.requests[1][3] == {"id": b"user", "name": "Zoë"}


BAD = [
    (b"", "line 1: The client data hash is missing"),
    (START + b"alice\n", "line 4: The user id is missing"),
    (b"\n" + GOOD, "line 1: The client data hash is empty"),
    (lines(HASH[1:]), "line 1: The client data hash has 31 bytes. It must have 32."),
    (lines(HASH, ""), "line 2: The relying party id is empty"),
    (lines(HASH, "a" * 1025), "line 2: The relying party id has 1025 bytes"),
    (lines(HASH, "\033[2J"), "line 2: The relying party id has a control character"),
    (START + "Zoë\n".encode("latin-1"), "line 3: The user name has a control character, or is not"),
    (START + lines("alice", "not base64!"), "line 4: The user id is not base64"),
    (START + lines("alice", "ab-_"), "If it is base64url"),
    (START + lines("alice", bytes(65)), "line 4: The user id has 65 bytes. It must have 1 to 64."),
    (START + b"alice\n" + base64.encodebytes(bytes(64)), "line 4: The value seems to go on"),
    (GOOD.decode().encode("utf-16"), "Save it as UTF-8"),
    (GOOD.replace(b"\n", b"\r"), "End each line with LF or CRLF"),
    (b"A" * 16385, "line 1: A line has at most 16384 bytes"),
]


@pytest.mark.parametrize("saved, words", BAD, ids=[words for _, words in BAD])
def test_bad_input_is_named_and_changes_nothing(other_key, tmp_path, saved, words):
    (tmp_path / "out").write_text("before")
    result = make(other_key, "-o", tmp_path / "out", input=saved)
    assert result.returncode == 1 and words in result.stderr
    assert (other_key.requests, (tmp_path / "out").read_text()) == ([], "before")


@pytest.mark.parametrize("flags, rest, words", [
    ([], [bytes(1024)], "line 3: The credential id has 1024 bytes"),
    (["-h"], [b"id"], "line 4: The hmac salt is missing"),
    (["-rh"], [bytes(48)], "line 3: The hmac salt must have 32 or 64 bytes"),
])
def test_bad_login_input_is_named(other_key, flags, rest, words):
    result = run("prs-assert", "-G", *flags, other_key, input=START + lines(*rest), check=False)
    assert (result.returncode, other_key.requests) == (1, [])
    assert words in result.stderr


@pytest.mark.parametrize("path, words", [
    ("/dev/zero", "A line has at most"), ("/", "Is a directory"), ("none", "No such file")])
def test_input_that_is_no_text_file_is_refused(other_key, tmp_path, path, words):
    result = make(other_key, "-i", path, cwd=tmp_path)
    assert result.returncode == 1 and words in result.stderr


@pytest.mark.parametrize("saved, words", [
    (GOOD + b"more\n", "What follows line 4 is ignored"),
    (GOOD.replace(b".org", b".org "), "line 2: The relying party id starts or ends with a space"),
])
def test_doubtful_input_gets_a_warning(other_key, saved, words):
    result = make(other_key, input=saved)
    assert result.returncode == 0 and words in result.stderr


def test_the_end_of_input_is_not_waited_for(other_key):
    with subprocess.Popen([program("prs-cred"), "-M", other_key.path], stdin=subprocess.PIPE,
                          stdout=subprocess.DEVNULL) as process:
        process.stdin.write(GOOD)
        process.stdin.flush()
        assert process.wait(PATIENCE) == 0


def test_an_output_file_is_private_and_replaced_whole(other_key, tmp_path):
    path, expected = tmp_path / "out", make(other_key, "-i", "-", "-o", "-").stdout
    assert make(other_key, "-o", path).stdout == b""
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (expected, 0o600)
    path.write_bytes(GOOD + b"\n" * 10000)
    make(other_key, "-i", path, "-o", path)
    assert path.read_bytes() == expected
    assert len(other_key.requests) == 3


def test_a_refusal_leaves_the_output_as_it_was(other_key, tmp_path):
    other_key.status = 0x27
    (tmp_path / "old").write_text("before")
    assert [make(other_key, "-o", tmp_path / name).returncode for name in ("old", "new")] == [1, 1]
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "before"}


@pytest.mark.parametrize("path, words", [
    ("none/out", "No such file"), (".", "Is a directory"), ("/dev/full", "No space left")])
def test_no_credential_is_made_for_a_file_that_cannot_be_written(other_key, tmp_path, path, words):
    result = make(other_key, "-o", path, cwd=tmp_path)
    assert (result.returncode, other_key.requests) == (1, [])
    assert words in result.stderr


def test_no_credential_is_made_for_a_closed_pipe_or_stream(other_key):
    reader, writer = os.pipe()
    os.close(reader)
    results = [make(other_key, stdout=writer), make(other_key, preexec_fn=lambda: os.close(1))]
    os.close(writer)
    assert all("Cannot write standard output" in each.stderr for each in results)
    assert ([each.returncode for each in results], other_key.requests) == ([1, 1], [])


@pytest.mark.skipif(resource.getrlimit(resource.RLIMIT_CORE)[1] == 0,
                    reason="core files are off already")
@pytest.mark.parametrize("command", ["prs-token -S", "prs-conform --yes"])
def test_a_command_that_asks_for_a_pin_can_leave_no_core_file(key, tmp_path, command):
    askpass = tmp_path / "askpass"
    askpass.write_text('#!/bin/sh\nulimit -Hc >"$0.limit"\n')
    askpass.chmod(0o700)
    run(*command.split(), key, env={"PRS_ASKPASS": str(askpass)}, check=False)
    assert askpass.with_suffix(".limit").read_text() == "0\n"


@pytest.mark.no_coverage  # its limit on the size of files would damage the counts
def test_a_write_that_fails_late_says_that_the_credential_was_made(other_key, tmp_path):
    reader, writer = os.pipe()
    other_key.before_answer = lambda: os.close(reader)
    broken = make(other_key, stdout=writer)
    os.close(writer)
    other_key.before_answer = lambda: None
    cut = make(other_key, "-o", tmp_path / "out",
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    for result in broken, cut:
        assert result.returncode == 1 and "The key made the credential" in result.stderr
    assert not (tmp_path / "out").exists()
