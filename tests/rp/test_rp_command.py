"""prs-rp's lines, requests and usage."""
import json
import subprocess

import pytest

from harness import program
from harness.chains import (
    Credential, assertion, attestation, ceremony, chain, client_data, recover, request, revoke)
from harness.rp import b64

MAX_LINE = 1 << 20
KEY = Credential()
LOGIN = ceremony("login", [KEY], assertion(KEY))
LINE = json.dumps(LOGIN).encode()


def run(*args, **options):
    return subprocess.run([program("prs-rp"), *args], capture_output=True, **options)


def answers(stream):
    done = run(input=stream)
    assert (done.returncode, done.stderr) == (0, b"")
    return [json.loads(line) for line in done.stdout.split(b"\n")[:-1]]


def results(stream):
    return [answer.get("error", "ok") for answer in answers(stream)]


@pytest.mark.parametrize("stream", [
    b"%s\n%s\n", b"%s\r\n%s\r\n", b"%s\n%s", b"\xef\xbb\xbf%s\n\xef\xbb\xbf%s\n", b" %s \n\t%s\n"])
def test_line_ends_and_byte_order_marks_read_the_same(stream):
    assert results(stream % (LINE, LINE)) == ["ok", "ok"]


def test_no_input_gets_no_output():
    assert answers(b"") == []


@pytest.mark.parametrize("line", [
    b"", b"{", b"[]", b"null", b"\xff\xfe{\0}\0", b"\0", b'"\x1b[2J', b"[" * 100000, LINE + LINE,
    b'{"op": "push", ' + LINE[1:], LINE.replace(b'"signCount"', b'"signCount": 9, "signCount"'),
    b'{"rpId\\u0000": 1, ' + LINE[1:]], ids=lambda line: repr(line[:20]))
def test_malformed_line_is_answered_and_the_stream_goes_on(line):
    assert results(line + b"\n" + LINE) == ["bad_request", "ok"]


@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_line_has_at_most_a_mebibyte(end):
    lines = [LINE.ljust(MAX_LINE), LINE.ljust(MAX_LINE + 1), LINE.ljust(MAX_LINE) + b"\r\r\r",
             LINE * 5000, LINE]
    assert results(end.join(lines)) == ["ok", "too_large", "too_large", "too_large", "ok"]


@pytest.mark.parametrize("name, value", [
    ("op", "Login"), ("op", None), ("rpId", None), ("rpId", ""), ("rpId", "example.org\0x"),
    ("appid", 1), ("origins", "https://example.org"), ("origins", None), ("origins", [None]),
    ("topOrigins", "x"), ("requireUserVerification", "true"), ("requireUserVerification", 1),
    ("requireUserVerificaton", True), ("trustAnchors", []), ("trustAnchors", ["AAAA"]),
    ("trustAnchors", "AAAA"), ("challenge", None), ("challenge", "!"), ("credentials", None),
    ("credentials", [1]), ("credentials", [KEY.stored()] * 2), ("otherIds", [1]),
    ("userHandle", ""), ("chain", "AAAA"), ("response", None), ("algorithms", []),
    ("algorithms", [-65535]), ("algorithms", ["ES256"]), ("algorithms", [-7] * 8),
    ("algorithms", [2**32 - 7]), ("now", -1), ("now", 1.7e12), ("now", "2025-01-01"),
    ("rpName", "x" * 1025), ("userName", "alice"), ("recordBackupEligible", 1)])
def test_faulty_member_is_refused_by_name(verifier, name, value):
    answer = verifier.ask({**LOGIN, name: value})
    assert answer["error"] == "bad_request" and f'"{name}"' in answer["message"]


@pytest.mark.parametrize("name, value", [
    ("id", None), ("publicKey", 1), ("signCount", None), ("signCount", -1), ("signCount", 0.5),
    ("signCount", 2**32), ("signCount", "1"), ("recoverable", "false"), ("recoverable", 0),
    ("recoverible", False), ("backupEligible", 0), ("transports", "usb"), ("transports", ["USB"])])
def test_faulty_member_of_a_credential_is_refused_by_name(verifier, name, value):
    answer = verifier.ask({**LOGIN, "credentials": [{**KEY.stored(), name: value}]})
    assert answer["error"] == "bad_request" and f'"{name}"' in answer["message"]


@pytest.mark.parametrize("members", [
    {"origins": []}, {"challenge": ""}, {"challenge": b64(bytes(1025))}])
def test_request_that_could_check_nothing_is_refused(verifier, members):
    assert verifier.ask({**LOGIN, **members})["error"] == "bad_request"


def test_site_of_one_line_does_not_reach_the_next():
    lax = {"origins": ["https://x.test"], "appid": "x.test", "topOrigins": ["https://x.test"],
           "requireUserPresence": False, "algorithms": [-8]}
    lines = [{**LOGIN, **lax}] + [{**LOGIN, "response": response} for response in (
        assertion(KEY, client=client_data(origin="https://x.test")), assertion(KEY, flags=0),
        assertion(KEY, rp_id="x.test"), assertion(KEY, client=client_data(crossOrigin=True)))]
    lines.append(ceremony("register", [], attestation(KEY)))
    assert results("\n".join(map(json.dumps, lines)).encode())[1:] == [
        "wrong_origin", "user_not_present", "wrong_rp_id", "cross_origin", "ok"]


def test_input_quoted_in_a_message_stays_text(verifier):
    message = verifier.ask({**LOGIN, '"\\\x1b\n' + "é" * 100: 1})["message"]
    assert '"\\\\x1b\\x0aéé' in message and message.isprintable()


def test_account_may_have_thousands_of_credentials(login):
    many = [{**KEY.stored(), "id": b64(i.to_bytes(16, "big"))} for i in range(5000)]
    assert login(many + [KEY], assertion(KEY))["credential"] == KEY.stored(1)


def test_ids_come_newest_first_with_any_user_handle(verifier, old, new):
    def ids(**members):
        return verifier.ask({"op": "ids", **members})

    steps, both = chain(old, recover(old, new)), {"ok": True, "ids": [b64(new.id), b64(old.id)]}
    assert ids(chain=b64(steps)) == both
    assert ids(chain=b64(chain(old, recover(old, new), revoke(new)))) == both
    assert ids(response=assertion(new, steps, "extension", old)) == both
    assert ids(response=assertion(new, steps, user_handle=b"al")) == {**both, "userHandle": "YWw"}
    for response in assertion(old), attestation(old):
        assert ids(response=response) == {"ok": True, "ids": [b64(old.id)]}
    assert ids(chain=b64(steps[:-1]))["error"] == "bad_chain"
    assert ids(response=assertion(new, steps[:-1]))["error"] == "bad_chain"
    assert ids()["error"] == "bad_request"


def test_push_takes_no_response(verifier, old):
    answer = verifier.ask(request("push", [old], chain="AAAA", response=assertion(old)))
    assert answer["error"] == "bad_request"


def test_help_and_version_are_printed_and_an_argument_is_wrong_usage():
    assert run("--help", check=True).stdout.startswith(b"usage: prs-rp")
    assert run("--version", check=True).stdout.startswith(b"prs-rp ")
    wrong = run("login")
    assert (wrong.returncode, wrong.stdout) == (2, b"") and b"usage" in wrong.stderr


def test_answer_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "wb") as full:
        done = subprocess.run([program("prs-rp")], input=LINE, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"cannot write" in done.stderr
