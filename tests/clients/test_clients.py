"""Debian's unmodified OpenSSH, pamu2fcfg and python-fido2, on the key as a USB device."""
import base64
import os
import subprocess
import sys

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from harness import ROOT, hidraw
from harness.prsctl import PINS

PIN = PINS["key"]


@pytest.fixture
def key(make_key):
    return make_key(pin=PIN)


@pytest.fixture
def ssh_keygen(tmp_path):
    """ssh_keygen(key, ARG...) runs in tmp_path, and gives the PIN whenever it is asked for."""
    askpass = tmp_path / "askpass"
    askpass.write_text(f'#!/bin/sh\necho "$1" >>prompts\necho "{PIN}"\n')
    askpass.chmod(0o700)
    env = {**os.environ, "SSH_ASKPASS": str(askpass), "SSH_ASKPASS_REQUIRE": "force"}
    return lambda key, *words, **options: hidraw.run(
        key, "ssh-keygen", *words, env=env, cwd=tmp_path, **options)


def signs(ssh_keygen, key, private, public):
    """Whether a signature made with the private key's file holds under the public key."""
    signed = ssh_keygen(key, "-Y", "sign", "-f", private, "-n", "test", input="text", status=None)
    if signed.returncode != 0:
        return False
    signers, signature = public.with_name("signers"), public.with_name("signature")
    signers.write_text("alice " + public.read_text())
    signature.write_text(signed.stdout)
    return subprocess.run(["ssh-keygen", "-Y", "verify", "-f", signers, "-I", "alice", "-n", "test",
                           "-s", signature], input=b"text").returncode == 0


@pytest.mark.parametrize("options", [[], ["-O", "verify-required"], ["-O", "resident"]], ids=str)
def test_ssh_key_is_made_and_signs(key, ssh_keygen, tmp_path, options):
    ssh_keygen(key, "-t", "ecdsa-sk", "-N", "", "-f", "id", *options)
    (tmp_path / "prompts").write_text("")
    assert signs(ssh_keygen, key, "id", tmp_path / "id.pub")
    assert ("PIN" in (tmp_path / "prompts").read_text()) == ("verify-required" in options)
    assert key.touches()[-1] == "log in to ssh:"


def test_ssh_key_is_of_no_use_with_another_key(key, make_key, ssh_keygen, tmp_path):
    ssh_keygen(key, "-t", "ecdsa-sk", "-N", "", "-f", "id")
    assert not signs(ssh_keygen, make_key(pin=PIN), "id", tmp_path / "id.pub")


def test_resident_ssh_key_is_downloaded_with_its_need_for_the_pin(key, ssh_keygen, tmp_path):
    ssh_keygen(key, "-t", "ecdsa-sk", "-N", "", "-f", "id", "-O", "resident",
               "-O", "verify-required", "-O", "application=ssh:work", "-O", "user=alice")
    (tmp_path / "id").unlink()
    ssh_keygen(key, "-K", "-N", "")
    (tmp_path / "prompts").write_text("")
    assert signs(ssh_keygen, key, "id_ecdsa_sk_rk_work_alice", tmp_path / "id.pub")
    assert "PIN" in (tmp_path / "prompts").read_text()


def test_ssh_key_is_covered_like_any_other(computer, key, backup, ssh_keygen):
    computer.setup(key, backup)
    ssh_keygen(key, "-t", "ecdsa-sk", "-N", "", "-f", "id")
    computer.sync(key)
    assert [(site["site"], site["coveredBy"]) for site in computer.status(key, sites=True)["sites"]
            ] == [("ssh:", ["backup-1"])]


def test_pamu2fcfg_registers_a_credential_that_logs_in(make_key):
    key = make_key()
    done = hidraw.run(key, "pamu2fcfg", "-u", "alice", "-o", "pam://desk", "-i", "pam://desk")
    handle, point, algorithm, _ = done.stdout.removeprefix("alice:").split(",")
    assertion = key.ctap().get_assertion(
        "pam://desk", bytes(32), [{"type": "public-key", "id": base64.b64decode(handle)}])
    assert algorithm == "es256"
    ec.EllipticCurvePublicKey.from_encoded_point(
        ec.SECP256R1(), b"\4" + base64.b64decode(point)
    ).verify(assertion.signature, assertion.auth_data + bytes(32), ec.ECDSA(hashes.SHA256()))


PYTHON_CLIENT = """
import os
from fido2.hid import CtapHidDevice
from harness.python_fido2 import Client, Server

[device] = CtapHidDevice.list_devices()
client = Client(device, "https://example.org", pin=input())
server, challenge = Server("example.org", user_verification="required"), os.urandom(32)
stored = server.register(challenge, *client.create({
    "rp": {"id": "example.org", "name": "Example"}, "user": {"id": b"alice", "name": "alice"},
    "challenge": challenge, "pubKeyCredParams": [{"type": "public-key", "alg": -7}],
}, discoverable=True))
client_data, [got] = client.get({"rpId": "example.org", "challenge": challenge})
server.log_in(challenge, [stored], got.credential["id"], client_data, got.auth_data, got.signature)
print(got.user["id"].decode())
"""


def test_python_fido2_finds_the_key_on_usb_and_logs_in(key):
    done = hidraw.run(key, sys.executable, "-c", PYTHON_CLIENT, input=PIN, cwd=ROOT / "tests")
    assert done.stdout == "alice\n"
