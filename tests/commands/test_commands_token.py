"""prs-token beside fido2-token, on a key that is not ours."""
import base64
import re
import zlib

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from fido2 import cbor
from scripted_key import BIO, CLIENT_PIN, CREDENTIALS, LARGE_BLOB_KEY, PIN, PUBLIC_KEYS

from harness import chains, hidraw, program
from harness.commands import run, same_output

RESET, LARGE_BLOBS, CONFIG = 0x07, 0x0c, 0x0d
PIN_REQUIRED = 0x36
OPTIONS = {"clientPin": True, "pinUvAuthToken": True, "credMgmt": True, "largeBlobs": True,
           "bioEnroll": True, "ep": False, "alwaysUv": False, "setMinPINLength": True}
SITE = {3: {"id": "example.org"}, 4: chains.sha256(b"example.org"), 5: 1}
CREDENTIAL = {6: {"id": b"user", "displayName": "Zoë Ng"}, 7: {"id": b"id", "type": "public-key"},
              8: PUBLIC_KEYS[-7], 9: 1, 10: 2, 11: LARGE_BLOB_KEY}


@pytest.fixture
def other_key(other_key):
    other_key.info = {4: dict(OPTIONS), 5: 1200}
    return other_key


def both(key, *args, status=0):
    """Runs both commands, which must print the same. Gives that, and our result."""
    ours = run("prs-token", *args, key, pin=PIN, check=False)
    theirs = hidraw.run(key, "fido2-token", *args, hidraw.NODE, input=PIN + "\n", status=status)
    assert ours.returncode == status, ours.stderr
    assert same_output(ours.stdout.decode(), theirs.stdout), theirs.stdout
    return ours.stdout.decode(), ours


def in_turn(*replies):
    """Answers with these, over and over."""
    def answer(request):
        answer.requests.append(request)
        return replies[(len(answer.requests) - 1) % len(replies)]
    answer.requests = []
    return answer


def test_info_prints_every_field(other_key):
    other_key.capabilities = 0x0d
    other_key.info.update({
        6: [2, 1], 7: 8, 8: 128, 9: ["nfc", "usb"], 11: 1024, 12: True, 13: 6, 14: 0x50403,
        10: [{"alg": alg, "type": "public-key"} for alg in (*PUBLIC_KEYS, -36)],
        15: 32, 16: 2, 17: 3, 18: 0x5fff, 19: {"FIDO": 2, "CC-EAL": 5}, 20: 0})
    other_key.script = {CLIENT_PIN: in_turn({3: 8}, {5: 3}), BIO: in_turn({2: 1, 3: 4})}
    text, _ = both(other_key, "-I")
    assert text.count("\n") == 29 and text.endswith("sensor type: 1 (touch)\nmax samples: 4\n")
    assert "\nmaxcredblob: 32\n" in text


@pytest.mark.parametrize("capabilities, last", [
    (0x04, "uv retries: undefined"), (0x01, "caps: 0x01 (wink, nocbor, msg)")])
def test_info_leaves_out_what_a_key_does_not_tell(other_key, capabilities, last):
    other_key.capabilities, other_key.info = capabilities, {2: [], 4: {}}
    assert both(other_key, "-I")[0].splitlines()[-1] == last


def test_devices_on_usb_are_listed_and_the_only_one_needs_no_name(other_key, monkeypatch):
    monkeypatch.setenv("ASAN_OPTIONS", "verify_asan_link_order=0")  # umockdev is preloaded
    listed = hidraw.run(other_key, program("prs-token"), "-L").stdout
    assert listed.startswith(f"{hidraw.NODE}: vendor=0x1209")
    assert listed == hidraw.run(other_key, "fido2-token", "-L").stdout
    assert hidraw.run(other_key, program("prs-token"), "-I").stdout.encode() == run(
        "prs-token", "-I", other_key).stdout


@pytest.mark.parametrize("mode", ["-I", "-R", "-Lr"])
def test_x_on_a_key_without_the_extension_says_so(other_key, mode):
    result = run("prs-token", mode, "-x", other_key, check=False)
    assert (result.returncode, result.stdout) == (1, b"")
    assert "does not have the prsRecovery extension" in result.stderr


def test_version_goes_to_standard_error_and_help_names_every_flag():
    assert "prs-token " + run("prs-token", "-V").stderr == run(
        "prs-token", "--version").stdout.decode()
    text = run("prs-token", "--help").stdout.decode()
    assert set(re.findall(r"[ \[]-(\w)\b", text)) == set("CDGILRSVabcdefiklmnprux")


def test_credentials_of_every_type_and_level_are_listed(other_key):
    other_key.script[CREDENTIALS] = in_turn(*(
        {**CREDENTIAL, 6: {"id": b"user"} if level else CREDENTIAL[6], 8: key, 9: 4, 10: level}
        for level, key in enumerate(PUBLIC_KEYS.values())))
    assert both(other_key, "-Lk", "example.org")[0].splitlines() == [
        "00: aWQ= Zoë Ng dXNlcg== es256 unknown", "01: aWQ= (null) dXNlcg== eddsa uvopt",
        "02: aWQ= (null) dXNlcg== es384 uvopt+id", "03: aWQ= (null) dXNlcg== rs256 uvreq"]


@pytest.mark.parametrize("args", [["-I"], ["-Lr"], ["-Lk", "example.org"], ["-Le"]])
def test_text_from_a_key_stays_text(other_key, args):
    text = "a\033[2J\n\u202eb"
    other_key.extensions = [text]
    other_key.script = {
        CREDENTIALS: in_turn({**SITE, **CREDENTIAL, 3: {"id": text},
                              6: {"id": b"user", "displayName": text}}),
        BIO: in_turn({7: [{1: b"1", 2: text}]})}
    assert rb"a\x1b[2J\x0a\xe2\x80\xaeb" in run("prs-token", *args, other_key, pin=PIN).stdout


def test_blobs_are_listed_with_their_owners(other_key):
    def entry(key, size=3000):
        nonce, body = bytes(12), zlib.compress(bytes(size), 0)
        return {1: AESGCM(key).encrypt(nonce, body, b"blob" + size.to_bytes(8, "little")),
                2: nonce, 3: size}

    array = cbor.encode([entry(bytes(32), 5), "junk", {1: b"x"}, entry(LARGE_BLOB_KEY)])
    array += chains.sha256(array)[:16]
    other_key.script = {LARGE_BLOBS: lambda request: {1: array[request[3]:][:request[1]]},
                        CREDENTIALS: in_turn({**SITE, **CREDENTIAL})}
    text, ours = both(other_key, "-Lb")
    assert text.splitlines()[1:] == [
        "00:   32    5 <unknown> <unknown>", "01: <skipped: bad cbor>", "02: <skipped: bad cbor>",
        "03: 3027 3000 aWQ= example.org"]
    assert len(ours.prompts) == 1


def test_enrolment_reports_each_sample(other_key):
    other_key.script[BIO] = in_turn(*({4: b"1", 5: status, 6: 15 - status} for status in range(16)))
    text, _ = both(other_key, "-Se")
    assert text.count("\n") == 32 and "(1 sample left).\nUnknown error.\n" in text


def test_an_enrolment_that_fails_is_cancelled(other_key):
    other_key.script[BIO] = sensor = in_turn({4: b"1", 5: 0, 6: 2}, 0x2f, 0)
    result = run("prs-token", "-Se", other_key, pin=PIN, check=False)
    assert result.returncode == 1 and "not touched in time" in result.stderr
    assert [request[2] for request in sensor.requests] == [1, 2, 3]


def test_fingerprints_are_listed(other_key):
    other_key.script[BIO] = in_turn({7: [{1: b"1", 2: "left thumb"}, {1: b"2"}]})
    assert both(other_key, "-L", "-e")[0] == "00: MQ== left thumb\n01: Mg== (null)\n"


@pytest.mark.parametrize("line, command, sent", [
    ("-Se -i MQ== -n thumb", BIO, {1: 1, 2: 5, 3: {1: b"1", 2: "thumb"}}),
    ("-Dei MQ==", BIO, {1: 1, 2: 6, 3: {1: b"1"}}),
    ("-aS", CONFIG, {1: 1}),
    ("-S -u", CONFIG, {1: 2}),
    ("-S -l 6 -f", CONFIG, {1: 3, 2: {1: 6}}),
    ("-Sm a.org,b.org", CONFIG, {1: 3, 2: {2: ["a.org", "b.org"]}}),
    ("-Sf", CONFIG, {1: 3, 2: {3: True}}),
])
def test_a_change_sends_what_fido2_token_sends(other_key, line, command, sent):
    seen, protocol = [], 4 if command == BIO else 3

    def answer(request):
        if protocol not in request:
            return PIN_REQUIRED
        seen.append({key: value for key, value in request.items() if key < protocol})
        return 0

    other_key.script[command] = answer
    _, ours = both(other_key, *line.split())
    assert seen == [sent, sent]
    assert ours.stderr == "prs-token: warning: -f has no effect with -Sl.\n" * ("-l" in line)


@pytest.mark.parametrize("line, command, status, words", [
    ("-R", RESET, 0x30, "only in its first seconds"),
    ("-Le", BIO, 0x2c, "has no fingerprints"),
    ("-Dei MQ==", BIO, 0x2c, "no fingerprint with that id"),
    ("-Se", BIO, 0x17, "no room for another fingerprint"),
    ("-Sm a.org", CONFIG, 0x28, "no room for that list"),
    ("-Sm " + "a" * 125, CONFIG, PIN_REQUIRED, "name fewer sites"),
])
def test_a_refusal_is_put_in_words(other_key, line, command, status, words):
    other_key.script[command] = in_turn(status)
    result = run("prs-token", *line.split(), other_key, pin=PIN, check=False)
    assert result.returncode == 1 and words in result.stderr


@pytest.mark.parametrize("line", ["-S", "-C", "-Lr", "-Ic", "-Lb", "-Le", "-Sa", "-Su", "-Sf"])
def test_a_feature_that_the_key_lacks_costs_no_pin(other_key, line):
    other_key.info = {4: {} if line in ("-S", "-C") else {"clientPin": True}}
    result = run("prs-token", line, other_key, pin=PIN, check=False)
    assert (result.returncode, result.prompts) == (1, [])
    assert "does not support" in result.stderr


def test_the_pin_is_asked_for_when_a_fingerprint_fails(other_key):
    other_key.info[4]["uv"] = True
    other_key.script = {CLIENT_PIN: in_turn(0x3f), CREDENTIALS: in_turn({1: 2, 2: 23})}
    text, ours = both(other_key, "-Ic")
    assert (text, len(ours.prompts)) == ("existing rk(s): 2\nremaining rk(s): 23\n", 1)


def test_a_missing_pin_gets_one_message(other_key):
    result = run("prs-token", "-Ic", other_key, check=False)
    assert result.returncode == 1 and re.fullmatch(".*Set PRS_ASKPASS.*\n", result.stderr)


def test_an_id_from_a_file_may_have_its_mark_and_cr(other_key):
    other_key.script[CREDENTIALS] = deletion = in_turn(0)
    run("prs-token", "-Di", f"\ufeff{base64.b64encode(b'id').decode()}\r", other_key, pin=PIN)
    assert deletion.requests[0][2][2]["id"] == b"id"


def test_output_that_is_lost_fails_the_command(other_key):
    with open("/dev/full", "wb") as full:
        result = run("prs-token", "-I", other_key, stdout=full, check=False)
    assert result.returncode == 1 and "Cannot write" in result.stderr
