"""On libfido2's nfc: and pcsc: paths the plain commands work, and the others refuse."""
import base64
import subprocess
import sys
from contextlib import closing

import pytest
from nfc_reader import Reader
from scripted_key import CLIENT_PIN, MAKE_CREDENTIAL

from harness import BUILD, SANITIZED
from harness.commands import lines
from harness.daemon import PATIENCE
from harness.hidraw import NODE
from harness.prsctl import PINS

PATHS = ["nfc:/sys/devices/virtual/nfc/nfc9", "pcsc://slot7"]
REGISTRATION = lines(bytes(32), "example.org", "user", b"id")
UNSUPPORTED = "The path {} is not supported: the prsRecovery extension cannot be used over NFC"

CALLS = """
import ctypes, sys
prs, fido = ctypes.CDLL(sys.argv[1]), ctypes.CDLL("libfido2.so.1")
for call in prs.prs_platform_new, fido.fido_cred_new, fido.fido_assert_new:
    call.restype = ctypes.c_void_p
prs.prs_platform_error.restype = ctypes.c_char_p
ui, dev, out = (ctypes.c_void_p * 4)(), ctypes.c_void_p(), ctypes.c_void_p()
platform = ctypes.c_void_p(prs.prs_platform_new(ui, None))
cred, login = ctypes.c_void_p(fido.fido_cred_new()), ctypes.c_void_p(fido.fido_assert_new())
assert prs.prs_dev_open(ctypes.byref(dev), platform, sys.argv[2].encode(), 0) == 0
assert eval(sys.argv[3]) != 0
print(prs.prs_platform_error(platform).decode())
"""


@pytest.fixture
def reader(key, computer, preload):
    with closing(Reader(key, preload)) as reader:
        computer.prefix = reader.beside()
        computer.env.update(reader.env)
        yield reader


def test_plain_commands_register_and_log_in_over_nfc(computer, key, reader):
    public_key = computer.home / "public.pem"
    assert computer.run("-L", name="prs-token").stdout.startswith(f"{reader.path}: ")
    computer.run("-S", reader.path, name="prs-token")
    assert "prsRecovery" in computer.run("-I", reader.path, name="prs-token").stdout
    made = computer.run("-M", reader.path, name="prs-cred", stdin=REGISTRATION).stdout
    computer.run("-V", "-o", public_key, name="prs-cred", stdin=made.encode())
    request = lines(bytes(32), "example.org", base64.b64decode(made.splitlines()[4]))
    login = computer.run("-G", "-v", name="prs-assert", stdin=request).stdout
    computer.run("-V", "-v", public_key, name="prs-assert", stdin=login.encode())
    assert key.touches()[-1] == "log in to example.org"


@pytest.mark.parametrize("command", [MAKE_CREDENTIAL, CLIENT_PIN])
def test_card_that_leaves_the_reader_is_reported(computer, key, reader, command):
    key.set_pin(PINS["key"])
    reader.leaves_at = command
    result = computer.run("-M", "-v", reader.path, name="prs-cred", stdin=REGISTRATION, status=1)
    assert f"The device at {reader.path} stopped answering. Nothing is lost" in result.stderr
    assert key.touches() == []


@pytest.mark.parametrize("path", PATHS)
def test_reader_that_libfido2_cannot_open_is_reported(computer, path):
    result = computer.run("-I", path, name="prs-token", status=1)
    assert f"Cannot open the device at {path}. Check that it is on the reader" in result.stderr


@pytest.mark.parametrize("path", [None, *PATHS])
@pytest.mark.parametrize("name, words, stdin", [
    ("prsctl", ["status", "--key"], b""),
    ("prsctl", ["drill", "--backup"], b""),
    ("prs-token", ["-I", "-x"], b""),
    ("prs-cred", ["-M", "-x"], REGISTRATION),
    ("prs-assert", ["-G", "-r", "-x"], lines(bytes(32), "example.org")),
    ("prs-conform", ["--yes"], b""),
], ids=["key", "backup", "token", "cred", "assert", "conform"])
def test_command_that_needs_the_extension_refuses_a_reader(
        computer, key, reader, name, words, stdin, path):
    path = path or reader.path
    result = computer.run(*words, path, name=name, stdin=stdin, status=1)
    assert UNSUPPORTED.format(path) in result.stderr
    assert result.prompts == key.touches() == []


def test_search_that_finds_only_a_reader_says_so(computer, reader):
    assert UNSUPPORTED.format(reader.path) in computer.run("sync", status=1).stderr


def test_search_passes_over_a_reader_to_a_key_on_usb(computer, reader, new, backup):
    computer.setup(new, backup, name="on-usb")
    computer.prefix = reader.beside(new)
    listed = computer.run("-L", name="prs-token").stdout
    assert [line.split(": ")[0] for line in listed.splitlines()] == [NODE, reader.path]
    assert "on-usb" in computer.run("status").stdout


@pytest.mark.skipif(SANITIZED, reason="Python cannot load a library that needs ASan")
@pytest.mark.parametrize("call", [
    "prs.prs_platform_sync(dev)",
    "prs.prs_platform_push(dev)",
    "prs.prs_platform_drill(dev, None)",
    "prs.prs_platform_status(ctypes.byref(out), dev, False)",
    "prs.prs_dev_pending(ctypes.byref(out), dev)",
    "prs.prs_dev_explain(dev, prs.prs_dev_make_cred(dev, cred, None))",
    "prs.prs_dev_explain(dev, prs.prs_dev_get_assert(dev, login, None))",
])
def test_call_that_needs_the_extension_fails_on_a_reader_that_is_open(computer, reader, call):
    result = subprocess.run(
        [*computer.prefix, sys.executable, "-c", CALLS, BUILD / "platform/libprs-platform.so",
         reader.path, call], env=computer.env, capture_output=True, text=True, timeout=PATIENCE)
    assert UNSUPPORTED.format(reader.path) in result.stdout, result.stderr
