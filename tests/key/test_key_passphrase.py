"""State under a passphrase, read and written here as docs/spec/key-state.md specifies it."""
import ctypes
import hashlib
import itertools
import os
import resource
import signal
import sqlite3
import struct
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from fido2.ctap import CtapError

from harness import program
from harness.chains import sha256
from harness.daemon import PATIENCE, SANITIZER_REPORT
from harness.operations import HASH, PIN, SITE, account, refused
from key_client import ERR, limit_files, log_in, register, with_pin

PASSPHRASE, PAGE, MAGIC = "a long pässphrase", 4096, b"prs-key encrypted state\n"
ASKPASS = """#!/bin/sh
head -n 1 "$0.lines"
[ "$(wc -l <"$0.lines")" = 1 ] || sed -i 1d "$0.lines"
"""


def argon2id(passes, memory, lanes, salt):
    secret, out = PASSPHRASE.encode(), ctypes.create_string_buffer(64)
    assert ctypes.CDLL("libargon2.so.1").argon2id_hash_raw(
        passes, memory, lanes, secret, ctypes.c_size_t(len(secret)), salt, ctypes.c_size_t(32),
        out, ctypes.c_size_t(64)) == 0
    return out.raw


def pbkdf2(iterations, salt):
    return hashlib.pbkdf2_hmac("sha512", PASSPHRASE.encode(), salt, iterations)


def decrypt(file):
    magic, version, *terms, check = struct.unpack_from(">24sIIII32s32s", file)
    derived = argon2id(*terms)
    assert (magic, version, check) == (MAGIC, 2, derived[32:])
    cipher = AESGCM(derived[:32])
    pages = [(at, file[PAGE + at:][:PAGE]) for at in range(0, len(file) - PAGE, PAGE)]
    return b"".join(cipher.decrypt(page[-28:-16], page[:-28] + page[-16:], struct.pack(">BQ", 0, at)
                                   )[:-4] + bytes(32) for at, page in pages)


def encrypt(database, version=2):
    """Encrypts at the lowest costs, so that the key starts quickly."""
    derive, costs = (argon2id, (1, 8, 1)) if version == 2 else (pbkdf2, (1,))
    salt = os.urandom(32)
    derived = derive(*costs, salt)
    cipher = AESGCM(derived[:32])
    file = struct.pack(f">24sI{len(costs)}I32s32s", MAGIC, version, *costs, salt, derived[32:])
    file = file.ljust(PAGE, b"\0")
    for at in range(0, len(database), PAGE):
        nonce = os.urandom(12)
        sealed = cipher.encrypt(nonce, database[at:at + PAGE - 28], struct.pack(">BQ", 0, at))
        file += sealed[:-16] + nonce + sealed[-16:]
    return file


class Owner:
    """The owner of a stopped key that has a PIN and one credential."""

    def __init__(self, key, directory):
        self.key, self.file, self.askpass = key, key.state / "state.db", directory / "askpass"
        self.askpass.write_text(ASKPASS)
        self.askpass.chmod(0o700)
        key.env["PRS_ASKPASS"] = str(self.askpass)
        self.types(PASSPHRASE)
        ctap = key.ctap()
        self.credential = register(ctap, rk=True, **with_pin(ctap))
        key.stop()

    def types(self, *lines):
        """Sets the answers to the prompts. The last answer is repeated."""
        self.askpass.with_suffix(".lines").write_text("".join(f"{line}\n" for line in lines))

    def run(self, *flags, status=0, env=(), prefix=()):
        """Runs prs-key with no terminal."""
        done = subprocess.run(
            [*prefix, program("prs-key"), "--state", self.key.state, *flags],
            env={**os.environ, **self.key.env, **dict(env)}, capture_output=True, text=True,
            stdin=subprocess.DEVNULL, timeout=PATIENCE, start_new_session=True)
        assert not SANITIZER_REPORT.search(done.stderr), done.stderr
        assert status in (None, done.returncode), done.stderr
        return done

    def refusal(self):
        before = self.file.read_bytes()
        errors = self.run("--socket", self.key.socket, "--presence", "auto", status=1).stderr
        assert self.file.read_bytes() == before
        return errors

    def logs_in(self):
        ctap = self.key.start().ctap()
        assertion = log_in(ctap, self.credential, **with_pin(ctap))
        self.key.stop()
        return assertion.user == account("alice")


@pytest.fixture
def plain(make_key, tmp_path):
    return Owner(make_key(pin=PIN), tmp_path)


@pytest.fixture
def owner(plain):
    plain.run("--set-passphrase")
    plain.file.write_bytes(encrypt(decrypt(plain.file.read_bytes())))
    return plain


def private(owner):
    return [b"SQLite", b"alice", SITE.encode(), sha256(SITE.encode())[:16],
            owner.credential.credential_id, sha256(PIN.encode())[:16]]


def test_passphrase_hides_everything_and_loses_nothing(plain):
    assert all(each in plain.file.read_bytes() for each in private(plain))
    with plain.file.open("rb") as old:
        assert "is encrypted" in plain.run("--set-passphrase").stdout
        assert set(old.read()) == {0}
    assert plain.logs_in()
    file = plain.file.read_bytes()
    assert struct.unpack_from(">4I", file, 24) == (2, 3, 65536, 4)
    assert not any(each in file for each in private(plain))
    assert {path.stat().st_mode & 0o777 for path in plain.key.state.iterdir()} == {0o600}


def test_state_under_pbkdf2_opens_and_a_new_passphrase_moves_it_to_argon2id(owner):
    owner.file.write_bytes(encrypt(decrypt(owner.file.read_bytes()), version=1))
    header = owner.file.read_bytes()[:PAGE]
    assert owner.logs_in() and owner.file.read_bytes()[:PAGE] == header
    owner.types("wrong")
    assert "wrong passphrase" in owner.refusal()
    owner.types(PASSPHRASE)
    owner.run("--set-passphrase")
    assert b"alice" in decrypt(owner.file.read_bytes()) and owner.logs_in()


def test_costs_that_would_hang_the_start_or_fill_the_memory_are_damage(owner):
    good = owner.file.read_bytes()
    for numbers in [(0, 1, 8, 1), (1, 0), (1, 20_000_001), (2, 0, 8, 1), (2, 17, 8, 1),
                    (2, 1, 7, 1), (2, 1, 2**20 + 1, 1), (2, 1, 8, 0), (2, 1, 1024, 17)]:
        head = MAGIC + struct.pack(f">{len(numbers)}I", *numbers)
        owner.file.write_bytes(head + good[len(head):])
        assert "damaged" in owner.refusal(), numbers


def test_lack_of_memory_for_the_passphrase_is_named_and_changes_nothing(owner):
    if b"__asan_init" in Path(program("prs-key")).read_bytes():
        pytest.skip("ASan needs more address space than any limit leaves")
    before, tight = owner.file.read_bytes(), ["prlimit", f"--as={60 << 20}"]
    assert "not enough memory" in owner.run("--set-passphrase", status=1, prefix=tight).stderr
    assert owner.file.read_bytes() == before
    new = owner.key.directory / "new"
    owner.run("--state", new, "--set-passphrase", status=1, prefix=tight)
    assert list(new.iterdir()) == []
    owner.run("--set-passphrase")
    assert "not enough memory" in owner.run("--remove-passphrase", status=1, prefix=tight).stderr
    assert owner.logs_in()


def test_copy_by_hard_link_is_left_alone(plain):
    copy = plain.key.directory / "copy"
    os.link(plain.file, copy)
    plain.run("--set-passphrase")
    copy.replace(plain.file)
    assert plain.logs_in()


def test_passphrase_is_changed_and_removed(owner):
    owner.types(PASSPHRASE, "another")
    owner.run("--set-passphrase")
    owner.types(PASSPHRASE, "another")
    assert owner.run("--remove-passphrase").stderr.count("wrong passphrase") == 1
    owner.askpass.unlink()
    assert owner.logs_in()


def test_wrong_passphrase_gets_three_tries_and_changes_nothing(owner):
    owner.types("one", "two", "three", PASSPHRASE)
    errors = owner.refusal()
    assert errors.count("wrong passphrase") == 3 and "three" not in errors
    assert owner.logs_in()


@pytest.mark.parametrize("lines, words", [
    (["one", "two"], "differ"), ([""], "no passphrase"), (["x" * 1024], "at most 1023 bytes"),
    (["left\x1b[Darrow"], "control character")])
def test_new_passphrase_that_is_unfit_changes_nothing(plain, lines, words):
    plain.types(*lines)
    before = plain.file.read_bytes()
    assert words in plain.run("--set-passphrase", status=1).stderr
    assert plain.file.read_bytes() == before


def test_new_state_is_encrypted_before_it_holds_a_secret(owner, make_key):
    backup = make_key(role=None, start=False, env=owner.key.env)
    owner.types("one", "two", PASSPHRASE)
    flags = "--state", backup.state, "--role", "backup", "--set-passphrase"
    owner.run(*flags, status=1)
    assert list(backup.state.iterdir()) == []
    assert "a new, empty backup" in owner.run(*flags).stdout
    assert (backup.state / "state.db").read_bytes().startswith(MAGIC)
    assert not backup.start().ctap().info.options["rk"]


def test_mistyped_directory_gets_no_key_when_a_passphrase_is_removed(plain, tmp_path):
    done = plain.run("--state", tmp_path / "typo", "--remove-passphrase", status=1)
    assert "no key or backup" in done.stderr and not (tmp_path / "typo").exists()


def test_script_with_no_way_to_ask_is_told_of_askpass(plain):
    nothing = dict.fromkeys(["PRS_ASKPASS", "DISPLAY", "WAYLAND_DISPLAY"], "")
    errors = plain.run("--set-passphrase", status=1, env=nothing).stderr
    assert "set PRS_ASKPASS" in errors and "touch" not in errors


def test_setting_a_passphrase_first_writes_ciphertext(plain, dying):
    before = plain.file.read_bytes()
    plain.run("--set-passphrase", status=-signal.SIGKILL, env=dying(4))
    assert plain.file.read_bytes() == before
    assert {path.name for path in plain.key.state.iterdir()} == {"state.db", "state.db.new"}
    assert (plain.key.state / "state.db.new").read_bytes().startswith(MAGIC)


def test_what_crashes_left_in_the_clear_is_overwritten(plain):
    """SQLite ignores a journal whose header is incomplete, so a crash can leave data in one."""
    leftovers = [plain.key.state / name for name in ("state.db-journal", "state.db.new")]
    for path in leftovers:
        path.write_bytes(bytes(512) + plain.file.read_bytes())
    with leftovers[0].open("rb") as journal, leftovers[1].open("rb") as draft:
        plain.run("--set-passphrase")
        assert set(journal.read()) == set(draft.read()) == {0}
    assert list(plain.key.state.iterdir()) == [plain.file]


def test_pages_of_another_size_are_not_encrypted(plain):
    with closing(sqlite3.connect(plain.file)) as db:
        db.executescript("PRAGMA page_size = 1024; VACUUM")
    assert "size of its pages" in plain.run("--set-passphrase", status=1).stderr
    assert plain.logs_in()


def test_full_disk_loses_nothing(owner):
    before, size = owner.file.read_bytes(), owner.file.stat().st_size
    errors = owner.run("--remove-passphrase", status=1, prefix=["prlimit", "--fsize=10000"]).stderr
    assert "nothing was changed" in errors and owner.file.read_bytes() == before
    assert list(owner.key.state.iterdir()) == [owner.file]
    ctap = owner.key.start().ctap()
    for limit in range(3000, size - 2 * PAGE, 3000):
        limit_files(owner.key, limit)
        with refused(ERR.KEY_STORE_FULL):
            register(ctap)
        limit_files(owner.key, resource.RLIM_INFINITY)
        log_in(ctap, owner.credential)
    with closing(sqlite3.connect(":memory:")) as db:
        db.deserialize(decrypt(owner.file.read_bytes()))
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_damage_is_named_and_never_taken_for_a_new_key(owner):
    good = owner.file.read_bytes()

    def changed(at, data):
        return good[:at] + data + good[at + len(data):]

    for file, words in [
            (changed(24, b"\0\0\0\3"), "later version"), (changed(28, b"\xff"), "damaged"),
            (changed(PAGE + 200, bytes(16)), "damaged"), (good[:PAGE], "damaged"),
            (changed(2 * PAGE, good[3 * PAGE:4 * PAGE]), "damaged"), (good[:100], "damaged")]:
        owner.file.write_bytes(file)
        assert words in owner.refusal()


def test_kill_at_any_write_loses_nothing_and_leaves_nothing_readable(owner, dying):
    key, normal, journals = owner.key, owner.key.env, 0
    for point in itertools.count(1):
        key.env = {**normal, **dying(point)}
        try:
            made = register(key.start().ctap())
        except (ConnectionError, CtapError):
            made = None
        key.kill()
        journal = (key.state / "state.db-journal").read_bytes()
        assert not any(each in journal + owner.file.read_bytes() for each in private(owner))
        if journal[:8] == bytes.fromhex("d9d505f920a163d7"):
            # The journal is in force, so the first page may be torn.
            journals += 1
            with owner.file.open("r+b") as file:
                file.seek(PAGE + 512)
                file.write(bytes(512))
        key.env = normal
        assert owner.logs_in()
        if made:
            break
    log_in(key.start().ctap(), made)
    assert journals > 2


def test_kill_while_the_passphrase_is_removed_loses_nothing(owner, dying):
    encrypted, kinds = owner.file.read_bytes(), set()
    for point in itertools.count(1, 3):
        status = owner.run("--remove-passphrase", status=None, env=dying(point)).returncode
        kinds.add(owner.file.read_bytes()[:6])
        assert owner.logs_in() and not (owner.key.state / "state.db.new").exists()
        if status == 0:
            break
        owner.file.write_bytes(encrypted)
    assert kinds == {b"SQLite", MAGIC[:6]} and point > 20


def test_reset_keeps_the_passphrase(owner, still_clock):
    owner.key.env.update(still_clock.env)
    ctap = owner.key.start().ctap()
    ctap.reset()
    with refused(ERR.NO_CREDENTIALS):
        ctap.get_assertion(SITE, HASH)
    assert b"alice" not in decrypt(owner.file.read_bytes())
