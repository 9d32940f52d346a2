"""Our commands and libfido2's on one prs-key: each reads what the other wrote or stored."""
import os

import pytest
from fido2.ctap import CtapError
from fido2.ctap2 import ClientPin
from scripted_key import PIN

from harness import hidraw
from harness.commands import debian, lines, run, same_output

pytestmark = pytest.mark.long

START = lines(bytes(32), "example.org")
SIDES = pytest.mark.parametrize("writer, reader", [("prs", "fido2"), ("fido2", "prs")])


def on(key, side, command, *args, input=b""):
    """Runs either side's command on the key, with the PIN if it asks. Gives the output."""
    if side == "prs":
        return run(f"prs-{command}", *args, key, input=input, pin=PIN).stdout
    if input:  # its standard input is for the PIN
        (key.directory / "input").write_bytes(input)
        args = [*args, "-i", key.directory / "input"]
    return hidraw.run(key, f"fido2-{command}", *args, hidraw.NODE, input=PIN + "\n").stdout.encode()


def verify(side, command, *args, input):
    result = (run if side == "prs" else debian)(f"{side}-{command}", "-V", *args, input=input)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def token(key, *args):
    """Runs prs-token and fido2-token, which must print the same. Returns that output."""
    ours, theirs = (on(key, side, "token", *args).decode() for side in ("prs", "fido2"))
    assert same_output(ours, theirs), theirs
    return ours


def refusal(key, *args, pin=PIN, **options):
    result = run("prs-token", *args, key, pin=pin, check=False, **options)
    assert (result.returncode, result.stdout) == (1, b"")
    return result.stderr


@pytest.fixture
def locked(make_key):
    return make_key(pin=PIN)


@SIDES
@pytest.mark.parametrize("make, check, get, then", [
    ("", "", "-p", "-p"),
    ("-r -v", "-v", "-v", "-v"),
    ("-h -c 2", "-h -c 2", "-h", "-h"),
    ("-r -b", "", "-b", ""),
    ("-u", "", "-u -p", "-p"),
], ids=["plain", "verified", "extensions", "large blob", "u2f"])
def test_one_side_verifies_what_the_other_got(
        make_key, tmp_path, writer, reader, make, check, get, then):
    key = make_key(pin=PIN if "-v" in make else None)
    made = on(key, writer, "cred", "-M", *make.split(), input=START + lines("alice", b"a"))
    cred = verify(reader, "cred", *check.split(), input=made)
    assert cred == verify(writer, "cred", *check.split(), input=made)
    (tmp_path / "cred").write_bytes(cred)
    request = START + cred.splitlines(keepends=True)[0] + lines(bytes(32) if "-h" in get else None)
    got = on(key, writer, "assert", "-G", *get.split(), input=request)
    verify(reader, "assert", *then.split(), tmp_path / "cred", input=got)


def test_both_sides_verify_self_attestation(make_key):
    key = make_key(flags=["--attestation", "self"])
    made = on(key, "prs", "cred", "-M", input=START + lines("alice", b"a"))
    assert made.count(b"\n") == 6
    assert verify("prs", "cred", input=made) == verify("fido2", "cred", input=made)


@pytest.mark.parametrize("flags", [[], ["-x"]])
def test_a_script_follows_a_recovery_with_v_x(paired, backup, make_key, tmp_path, flags):
    def log_in():
        request = START + cred.read_bytes().splitlines(keepends=True)[0]
        return on(new, "prs", "assert", "-G", *flags, input=request)

    made = on(paired, "prs", "cred", "-M", "-x", input=START + lines("alice", b"a"))
    cred, new = tmp_path / "cred", make_key()
    verify("prs", "cred", "-o", cred, input=made)
    run("prsctl", "recover", "--backup", backup, "--lost", "blue", "--to", new, "--yes", pin=PIN)
    verify("prs", "assert", "-x", "-o", cred, cred, input=log_in())
    verify("fido2", "assert", "-p", cred, input=log_in())


def test_x_adds_the_recovery_state_to_the_same_info(paired, backup, tmp_path):
    on(paired, "prs", "cred", "-M", input=START + lines("alice", b"a"))
    for device, words in (paired, "0 covered, 1 not covered, 4 offers"), (backup, '"blue": in use'):
        result = run("prs-token", "-I", "-x", device)
        status = run("prsctl", "status", f"--{device.role}", device).stdout.decode()
        assert result.stdout.decode() == f"{token(device, '-I')}\n{status}" and words in status
    moved = (tmp_path / "service.db").rename(tmp_path / "moved.db")
    assert run("prs-token", "-Ix", paired, check=False).returncode == 1
    assert b"4 offers" in run("prs-token", "-Ix", "--service", moved, paired).stdout


def test_a_pin_is_set_and_changed(key):
    assert "has no PIN" in refusal(key, "-C")
    assert len(run("prs-token", "-S", key, pin=PIN).prompts) == 2
    assert "-C" in refusal(key, "-S")
    assert "7 tries are left" in refusal(key, "-C", pin="wrong")
    assert "at least 4" in refusal(key, "-C", new_pin="123")
    assert len(run("prs-token", "-C", key, pin=PIN, new_pin="säge").prompts) == 3
    client = ClientPin(key.ctap())
    client.change_pin("säge", "other")
    with pytest.raises(CtapError, match="PIN_INVALID"):
        client.change_pin(PIN, "other")


def test_a_reset_erases_the_pin(make_key, still_clock):
    locked = make_key(pin=PIN, env=still_clock.env)
    assert "noclientPin" not in token(locked, "-I")
    run("prs-token", "-R", locked)
    assert "noclientPin" in token(locked, "-I")


def register(key, user, *flags):
    """Gives the id and the last line, both in base64."""
    made = on(key, "prs", "cred", "-M", "-r", *flags, input=START + lines("name", user)).split()
    return made[4].decode(), made[-1]


@SIDES
def test_credentials_are_listed_renamed_and_deleted(locked, writer, reader):
    assert "no discoverable credentials" in refusal(locked, "-Lr")
    (first, _), (second, _) = register(locked, b"a", "-c", 3), register(locked, b"b")
    assert token(locked, "-Ic").startswith("existing rk(s): 2\n")
    assert token(locked, "-Lr").endswith("= example.org\n")
    assert token(locked, "-I", "-k", "example.org", "-i", second).startswith(f"{second}\n-----B")
    on(locked, writer, "token", "-Sc", "-i", first, "-k", "YQ==", "-n", "zoe", "-p", "Zoë Ng")
    on(locked, writer, "token", "-Di", second)
    assert on(locked, reader, "token", "-Lk", "example.org").decode() == (
        f"00: {first} Zoë Ng YQ== es256 uvreq\n")


def test_a_credential_that_is_not_there_is_named(locked):
    made, _ = register(locked, b"a")
    assert 'for "example.com"' in refusal(locked, "-Lk", "example.com")
    for args in ["-D"], ["-Ik", "example.org"], ["-Sc", "-k", "YQ==", "-n", "name"]:
        assert "with that id" in refusal(locked, *args, "-i", "AAAA")
    assert "user id" in refusal(locked, "-Sc", "-i", made, "-k", "Yg==", "-n", "name")


@SIDES
def test_one_side_reads_the_blob_that_the_other_stored(locked, tmp_path, writer, reader):
    made, blob_key = register(locked, b"a", "-b")
    blob, copy, key_file = tmp_path / "blob", tmp_path / "copy", tmp_path / "key"
    blob.write_bytes(os.urandom(700) + b"\r\n" * 5000)
    key_file.write_bytes(blob_key + b"\n")
    on(locked, writer, "token", "-Sb", "-n", "example.org", blob)
    on(locked, reader, "token", "-Gb", "-k", key_file, copy)
    assert copy.read_bytes() == blob.read_bytes()
    assert on(locked, "prs", "token", "-Lb").decode().endswith(f" 10700 {made} example.org\n")
    on(locked, reader, "token", "-Db", "-n", "example.org", "-i", made)
    assert token(locked, "-Lb") == ""


def test_a_blob_that_cannot_be_stored_or_found_loses_nothing(locked, tmp_path):
    plain, _ = register(locked, b"a")
    _, blob_key = register(locked, b"b", "-b")
    key_file, copy = tmp_path / "key", tmp_path / "copy"
    key_file.write_bytes(b"\xef\xbb\xbf" + blob_key + b"\r\n")
    copy.write_bytes(b"a longer text from before")
    assert "no such blob" in refusal(locked, "-Gb", "-k", key_file, copy)
    assert copy.read_bytes() == b"a longer text from before"
    on(locked, "prs", "token", "-Sb", "-k", key_file, "-", input=b"a blob that is kept")
    for content, words in [(b"", "is empty"), (os.urandom(100000), "does not fit"),
                           (b"short", "under 16 bytes"), (bytes(2**20 + 1), "at most 1048576")]:
        assert words in refusal(locked, "-Sb", "-k", key_file, "-", input=content)
    assert "Name one with -i" in refusal(locked, "-Db", "-n", "example.org")
    assert "no largeBlobKey" in refusal(locked, "-Db", "-n", "example.org", "-i", plain)
    on(locked, "prs", "token", "-Gb", "-k", key_file, copy)
    assert copy.read_bytes() == b"a blob that is kept"


def test_settings_show_in_the_info(locked):
    for line in "-Su", "-Su", "-Sm example.org":
        on(locked, "prs", "token", *line.split())
    assert " alwaysUv" in token(locked, "-I")
    for line in "-Du", "-Sl 6":
        on(locked, "prs", "token", *line.split())
    assert {"minpinlen: 6", "pin change required: true"} < set(token(locked, "-I").splitlines())
    assert "only a reset" in refusal(locked, "-Sl", 5)
    assert "wants a new PIN first" in refusal(locked, "-Ic")
    assert "Choose a longer one" in refusal(locked, "-C", new_pin="12345")
    run("prs-token", "-C", locked, pin=PIN, new_pin="123456")
    assert "pin change required: false" in token(locked, "-I")
    run("prs-token", "-Sf", locked, pin="123456")
    assert "pin change required: true" in token(locked, "-I")
    assert " noalwaysUv" in token(locked, "-I")
