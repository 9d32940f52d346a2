"""Runs the commands, and parses what prs-cred -M and prs-assert -G print.

A device is a Key, a path, or None to leave it out. Flags are the commands' own, such as "-x" and
"-r". The keyword arguments pin, env and check are those of run().
"""
import base64
import hashlib
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from fido2 import cbor

from harness import program
from harness.daemon import PATIENCE, SANITIZER_REPORT

ES256 = -7


def lines(*values):
    """The commands' input: bytes become base64, text stays, and None is left out."""
    return b"".join((base64.b64encode(value) if isinstance(value, bytes) else value.encode())
                    + b"\n" for value in values if value is not None)


def run(name, *args, input=b"", pin=None, new_pin=None, env=None, check=True, **options):
    """Runs a command with no terminal. The result has stdout as bytes, and stderr as text.

    pin answers any prompt but those for a new PIN, if new_pin is given. The result's prompts lists
    them. With check, it must exit 0.
    """
    with tempfile.TemporaryDirectory(prefix="prs-") as directory:
        askpass, prompts = Path(directory, "askpass"), Path(directory, "prompts")
        askpass.write_text(f'#!/bin/sh\nprintf "%s\\n" "$1" >>{prompts}\n'
                           'case $1 in New*) printenv TEST_NEW_PIN;; *) printenv TEST_PIN;; esac')
        askpass.chmod(0o700)
        prompts.touch()
        asking = {"PRS_ASKPASS": str(askpass) if pin else "", "TEST_PIN": pin or "",
                  "TEST_NEW_PIN": new_pin or pin or ""}
        result = subprocess.run(
            [program(name), *(str(getattr(arg, "path", arg)) for arg in args if arg is not None)],
            input=input, env={**os.environ, **asking, **(env or {})}, timeout=PATIENCE,
            start_new_session=True,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options})
        result.prompts = prompts.read_text().splitlines()
    result.stderr = result.stderr.decode()
    assert not SANITIZER_REPORT.search(result.stderr), result.stderr
    assert result.returncode == 0 or not check, result.stderr
    return result


def same_output(ours, theirs):
    """Whether prs-token prints what fido2-token does, whose version 1.12 has no maxcredblob."""
    if "maxcredblob: " not in theirs:
        ours = re.sub(r"(?m)^maxcredblob: \d+\n", "", ours)
    return ours == theirs


def debian(name, *args, input=b""):
    """Runs libfido2's own command, on no device. The result is as that of run()."""
    result = subprocess.run([name, *map(str, args)], input=input, capture_output=True,
                            timeout=PATIENCE)
    result.stderr = result.stderr.decode()
    return result


@dataclass
class Credential:
    fmt: str
    auth_data: bytes
    id: bytes
    signature: bytes
    certificate: bytes  # or None
    result: subprocess.CompletedProcess

    @property
    def attestation_object(self):
        statement = {} if self.fmt == "none" else {"alg": ES256, "sig": self.signature}
        if self.certificate:
            statement["x5c"] = [self.certificate]
        return cbor.encode({"fmt": self.fmt, "attStmt": statement, "authData": self.auth_data})


@dataclass
class Assertion:
    auth_data: bytes
    signature: bytes
    user_id: bytes  # None unless the credential was discovered
    result: subprocess.CompletedProcess


def make_credential(device, rp_id, user_id, client_data, *flags, user_name="user", **options):
    """client_data is the JSON, not its hash."""
    request = lines(hashlib.sha256(client_data).digest(), rp_id, user_name, user_id)
    result = run("prs-cred", "-M", *flags, device, input=request, **options)
    _, _, fmt, *blobs = result.stdout.decode().splitlines()
    auth_data, credential_id, signature, *rest = map(base64.b64decode, blobs)
    # A largeBlobKey has 32 bytes, which no certificate has.
    certificate = next((blob for blob in rest if len(blob) > 32), None)
    return Credential(fmt, cbor.decode(auth_data), credential_id, signature, certificate, result)


def get_assertions(device, rp_id, credential_id, client_data, *flags, **options):
    """With credential_id None, one for each discoverable credential."""
    discover = credential_id is None
    request = lines(hashlib.sha256(client_data).digest(), rp_id, credential_id)
    result = run("prs-assert", "-G", *flags, "-r" if discover else None, device, input=request,
                 **options)
    output, each = result.stdout.splitlines(), 5 if discover else 4
    groups = [[base64.b64decode(line) for line in output[at + 2:at + each]]
              for at in range(0, len(output), each)]
    return [Assertion(cbor.decode(group[0]), group[1], group[2] if discover else None, result)
            for group in groups]


def get_assertion(*args, **options):
    """As get_assertions, where there must be exactly one."""
    (assertion,) = get_assertions(*args, **options)
    return assertion


def register(site, device, user, *flags, **options):
    """Registers at a harness.rp.Site, which must accept. Gives the Credential."""
    client_data = site.client_data("create")
    made = make_credential(device, site.rp_id, user, client_data, *flags, **options)
    answer = site.register(user, made.id, client_data, made.attestation_object)
    assert answer["ok"], answer
    return made
