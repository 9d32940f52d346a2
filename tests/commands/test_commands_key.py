"""The commands on prs-key, with prs-rp and libfido2's own commands reading what they print."""
import json
import os
import re
import subprocess

import pytest
from fido2.ctap2 import ClientPin
from scripted_key import PIN

from harness import BUILD, ROOT
from harness.commands import debian, get_assertion, get_assertions, lines, register, run
from harness.python_fido2 import AuthenticatorData
from harness.rp import Site, Verifier

REGISTRATION = lines(bytes(32), "example.org", "alice", b"alice")


@pytest.fixture
def site():
    with Verifier() as verifier:
        yield Site(verifier, "example.org")


def cover(key, *args):
    (backup,) = json.loads(run("prsctl", "status", "--json", "--key", key, *args).stdout)["backups"]
    return backup["covered"], backup["uncovered"], backup["offers"]


@pytest.mark.parametrize("flags", [[], ["-x"], ["-x", "-r", "-v"]])
def test_libfido2s_commands_verify_the_output(paired, tmp_path, flags):
    verified = [flag for flag in flags if flag == "-v"]
    made = run("prs-cred", "-M", *flags, paired, input=REGISTRATION, pin=PIN)
    checked = debian("fido2-cred", "-V", *verified, input=made.stdout)
    assert (checked.returncode, made.stderr) == (0, "")
    credential_id, public_key = checked.stdout.decode().split("\n", 1)
    (tmp_path / "key.pem").write_text(public_key)
    request = lines(bytes(32), "example.org", None if "-r" in flags else credential_id)
    output = run("prs-assert", "-G", *flags, paired, input=request, pin=PIN).stdout
    verify = ["fido2-assert", "-V", "-p", *verified, tmp_path / "key.pem"]
    assert debian(*verify, input=output).returncode == 0
    assert debian(*verify, input=b"B" + output[1:]).returncode == 1


def test_x_covers_a_credential_and_leaves_its_form_alone(paired, site):
    def form(made):
        data = AuthenticatorData(made.auth_data)
        return (made.fmt, len(data), data.flags, data.extensions, len(made.id),
                made.result.stdout.count(b"\n"))

    covered = register(site, paired, b"alice", "-x")
    assert cover(paired) == (1, 0, 3)
    assert form(register(site, paired, b"bob")) == form(covered)
    assert cover(paired) == (1, 1, 3)


def test_asking_for_the_pin_costs_no_second_offer_or_touch(paired, site):
    before = len(paired.touches())
    made = register(site, paired, b"alice", "-x", "-r", pin=PIN)
    assert made.result.prompts == [f"PIN for the key ({paired.path}): "]
    assert paired.touches()[before:] == ["register at example.org"]
    assert cover(paired) == (1, 0, 3)


def test_a_service_that_has_moved_costs_a_warning_until_it_is_named(paired, site, tmp_path):
    moved = ["--service", (tmp_path / "service.db").rename(tmp_path / "moved.db")]
    assert "The credential was made, but" in register(site, paired, b"alice", "-x").result.stderr
    assert register(site, paired, b"bob", "-x", *moved).result.stderr == ""
    assert cover(paired, *moved) == (2, 0, 2)


def test_x_on_a_key_with_no_backup_warns(key, site):
    assert "This key has no backup" in register(site, key, b"alice", "-x").result.stderr


@pytest.mark.parametrize("flags", [[], ["-x"]])
def test_x_moves_the_chain_from_the_signature_to_the_authenticator_data(
        paired, backup, make_key, site, flags):
    old, new = register(site, paired, b"alice", "-x"), make_key()
    run("prsctl", "recover", "--backup", backup, "--lost", "blue", "--to", new, "--yes", pin=PIN)
    client_data = site.client_data("get")
    got = get_assertion(new, site.rp_id, old.id, client_data, *flags)
    assert list(AuthenticatorData(got.auth_data).extensions or []) == ["prsRecovery"] * len(flags)
    assert got.signature.startswith(b"prsRecovery\0") == (not flags)
    answer = site.login(b"alice", old.id, client_data, got.auth_data, got.signature)
    assert answer["kind"] == "recovered"


def test_r_gives_an_assertion_for_each_account(key, site):
    ids = {user: register(site, key, user, "-r").id for user in (b"a", b"bb", b"ccc")}
    client_data = site.client_data("get")
    challenge = site.pending
    for got in get_assertions(key, site.rp_id, None, client_data, "-x"):
        site.pending = challenge
        assert site.login(None, ids.pop(got.user_id), client_data, got.auth_data, got.signature,
                          got.user_id)["ok"]
    assert not ids


@pytest.mark.parametrize("flags, pin, words, tries", [
    ([], "0000", "7 tries are left", 7),
    ([], "123", "at least 4 characters", 8),
    ([], None, "Set PRS_ASKPASS", 8),
    (["-q"], PIN, "Leave -q out", 8),
])
def test_without_the_right_pin_nothing_is_made(make_key, flags, pin, words, tries):
    key = make_key(pin=PIN)
    result = run("prs-cred", "-M", "-r", *flags, key, input=REGISTRATION, pin=pin, check=False)
    assert (result.returncode, result.stdout, key.touches()) == (1, b"", [])
    assert words in result.stderr
    assert ClientPin(key.ctap()).get_pin_retries()[0] == tries


@pytest.mark.parametrize("flags, words", [([], "no such credential"), (["-v"], "has no PIN")])
def test_a_login_that_fails_says_why(key, flags, words):
    result = run("prs-assert", "-G", *flags, key, input=lines(bytes(32), "example.org", b"id"),
                 check=False)
    assert (result.returncode, result.stdout) == (1, b"")
    assert words in result.stderr


def test_a_refusal_names_the_flag_that_causes_it(make_key):
    def refusal(*words, input):
        result = run(*words, key, input=input, check=False)
        assert (result.returncode, result.stdout) == (1, b"")
        return result.stderr

    key = make_key(pin=PIN)
    made = run("prs-cred", "-M", "-u", key, input=REGISTRATION).stdout.splitlines(True)
    login = b"".join(made[n] for n in (0, 1, 4))
    assert "Leave -t up=false out" in refusal("prs-assert", "-G", "-u", "-tup=false", input=login)
    run("prs-token", "-S", "-u", key, pin=PIN)
    assert "turns U2F off" in refusal("prs-cred", "-M", "-u", input=REGISTRATION)
    assert "turns U2F off" in refusal("prs-assert", "-G", "-u", input=login)
    assert "Give -v" in refusal("prs-assert", "-G", input=login)
    run("prs-assert", "-G", "-v", key, input=login, pin=PIN)


@pytest.mark.parametrize("flags", [[], ["-x"]])
def test_a_backup_is_not_taken_for_a_key(backup, flags):
    result = run("prs-cred", "-M", *flags, backup, input=REGISTRATION, check=False)
    assert result.returncode == 1 and re.search("not a (key|backup)", result.stderr)


def test_the_manuals_examples_run(key, tmp_path):
    script = "".join(
        re.search(r"^\.Bd -literal.*?\n(.*?)^\.Ed", (ROOT / "platform/man" / page).read_text(),
                  re.DOTALL | re.MULTILINE)[1]
        for page in ("prs-cred.1", "prs-assert.1", "prs-token.1"))
    (tmp_path / "askpass").write_text(f"#!/bin/sh\necho {PIN}\n")
    (tmp_path / "askpass").chmod(0o700)
    subprocess.run(["sh", "-ec", script.replace(r"\e", "\\")], cwd=tmp_path, check=True,
                   env={**os.environ, "KEY": key.path, "PATH": f"{BUILD}/bin:{os.defpath}",
                        "PRS_ASKPASS": str(tmp_path / "askpass")})
    assert key.touches()[:2] == ["register at example.org", "log in to example.org"]
    assert (tmp_path / "note").read_text() == "The spare is in the safe.\n"
