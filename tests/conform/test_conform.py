"""prs-conform passes the devices that are right, and says where others are wrong."""
import re

import pytest
from fido2.ctap2 import ClientPin

from harness import ROOT
from harness.commands import run
from harness.hidraw import NODE, over_hidraw
from harness.protocol import ENVELOPE, EXTENSION, RESERVED, Op, Status, decode_from, encode
from harness.relay import Relay
from harness.rp import MARKER

PIN = "1234"
CBOR, MAKE_CREDENTIAL, GET_ASSERTION, GET_INFO = 0x10, 1, 2, 4
REQUEST_TOO_LARGE = 0x39
MANUAL = (ROOT / "platform/man/prs-conform.1").read_text()
HEADINGS = {heading for page in ("protocol.md", "optional.md") for heading in
            re.findall(r"^#+ (.*)", (ROOT / "docs/spec" / page).read_text(), re.M)}


def conform(device, *flags, pin=PIN):
    result = run("prs-conform", *flags, device, pin=pin, check=False)
    result.lines = result.stdout.decode().splitlines()
    return result


def verdicts(result, verdict):
    """The claims that got it."""
    return [re.split(": | -- ", line)[1] for line in result.lines if line.startswith(verdict)]


def skipped_sections(result):
    return {line[6:].split(":")[0] for line in result.lines if line.startswith("skip")}


@pytest.mark.parametrize("role, small, kind, skips", [
    ("key", False, "key", {"Small keys"}), ("key", True, "small key", {"Retiring a backup"}),
    ("backup", False, "backup", set()), ("backup", True, "backup", set())])
def test_device_passes_with_the_touches_of_the_manual(make_key, role, small, kind, skips):
    device = make_key(role, small=small)
    result = conform(device.udp_path if small else device, "--yes")
    assert result.returncode == 0, result.stdout.decode()
    *lines, summary = result.lines
    assert {re.match(r"(?:ok  |skip)  (.*?): ", line)[1] for line in lines} <= HEADINGS
    assert skipped_sections(result) == skips
    assert all(" -- " in line for line in lines if line.startswith("skip"))
    touches = len(device.touches())
    assert summary == (f"{len(verdicts(result, 'ok'))} passed, 0 failed, "
                       f"{len(verdicts(result, 'skip'))} skipped; {touches} touches.")
    assert result.stderr == "Touch the device.\n" * touches
    assert re.search(rf"\b{touches} (touches )?on a {kind}\b", MANUAL)


@pytest.mark.parametrize("entries, steps, skips", [
    (6, 6, set()), (14, 6, set()), (60, 60, {"Small keys"})])
def test_small_key_is_filled_whichever_room_ends_first(make_key, entries, steps, skips):
    result = conform(make_key(small=True, entries=entries, steps=steps, pages=64), "--yes")
    assert result.returncode == 0, result.stdout.decode()
    assert skipped_sections(result) == {"Retiring a backup", *skips}


def test_key_passes_over_hidraw(key, computer):
    computer.prefix = over_hidraw(key)
    assert " 0 failed" in computer.run("--yes", NODE, name="prs-conform").stdout


class Exchange:
    """A CTAP2 request and, once it has come, its status and reply, for a fault to change."""

    def __init__(self, data):
        self.command, self.length = data[0], len(data)
        try:
            self.request = decode_from(data[1:])[0] if data[1:] else {}
        except (AssertionError, ValueError):
            self.request = {}
        self.status = self.reply = None
        asserts = self.command == GET_ASSERTION and self.request
        self.is_login = asserts and self.request[1] != RESERVED
        sent = asserts and not self.is_login and self.request.get(4, {}).get(EXTENSION)
        self.op = sent[0] if isinstance(sent, list) else None


def conform_through(device, on_request=(), on_reply=()):
    """Runs it on the device, as the faults make it seem."""
    exchange = None

    def watch(_, message):
        nonlocal exchange
        if message.command != CBOR:
            return
        if message.is_request:
            exchange = Exchange(message.data)
            for fault in on_request if exchange.is_login else ():
                fault(exchange.request)
                message.replace(bytes([exchange.command]) + encode(exchange.request))
        else:
            exchange.status, body = message.data[0], message.data[1:]
            exchange.reply = decode_from(body)[0] if body else None
            for fault in on_reply:
                fault(exchange)
            message.replace(bytes([exchange.status]) + (
                encode(exchange.reply) if exchange.reply and exchange.status == 0 else b""))

    with Relay(device, watch) as relay:
        return conform(relay, "--yes")


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]


def ignores_the_marker(login):
    if 3 in login:
        login[3] = [each for each in login[3] if each["id"] != MARKER]


def ignores_the_input(login):
    login.pop(4, None)


def takes_a_probe_for_a_login(login):
    login.pop(5, None)


def has_short_ids(x):
    if x.command == GET_INFO:
        x.reply[8] = 127


def has_a_short_buffer(x):
    if x.length > 1023:
        x.status = REQUEST_TOO_LARGE


def claims_presence(x):
    if x.op == Op.LOGIN and not x.reply[2][32]:
        x.reply[2] = flipped(x.reply[2], 32)


def takes_stale_for_forged(x):
    if x.status == Status.STALE_OFFER:
        x.status = Status.FORGED


def lacks_revoking_outside_a_ceremony(x):
    if x.op == Op.REVOKE and x.status == Status.CEREMONY and len(x.request[4][EXTENSION]) == 2:
        x.status = Status.UNSUPPORTED


def spoils_the_envelope(x):
    if x.is_login and x.reply and x.reply[3].startswith(ENVELOPE) and 3 in x.request:
        x.reply[3] = flipped(x.reply[3], len(x.reply[3]) - 100)  # in the delegation


def talks_too_much(x):
    if x.is_login and x.reply and 3 not in x.request and x.reply[3].startswith(ENVELOPE):
        x.reply[23] = bytes(1024)


def gives_no_record(x):
    if x.command == MAKE_CREDENTIAL and x.reply:
        x.reply.pop(6, None)


def spoils_a_mac(x):
    if x.op == Op.OFFERS and x.reply:
        response = x.reply[8][EXTENSION]
        response[1] = flipped(response[1], 0)


def has_no_extension(x):
    if x.command == GET_INFO:
        x.reply[2].remove(EXTENSION)


@pytest.mark.parametrize("role, on_request, on_reply, failures", [
    ("key", [], [], []),
    ("key", [ignores_the_marker, ignores_the_input],
     [has_a_short_buffer, has_short_ids, takes_stale_for_forged],
     ["1,024 bytes", "maxCredentialIdLength", "serial does not rise", "with the input", "marker"]),
    ("key", [], [spoils_the_envelope, talks_too_much],
     ["from the envelope -- The site refuses", "marker", "longer than 2,048 bytes"]),
    ("backup", [], [claims_presence, lacks_revoking_outside_a_ceremony, has_a_short_buffer],
     ["flags are 0x01", "REVOKE gave UNSUPPORTED, not CEREMONY", "1,024 bytes", "flags are 0x01"]),
], ids=["no fault", "key", "envelope", "backup"])
def test_each_fault_fails_its_own_check_and_no_other(make_key, role, on_request, on_reply,
                                                     failures):
    result = conform_through(make_key(role), on_request, on_reply)
    failed = [line for line in result.lines if line.startswith("FAIL")]
    assert len(failed) == len(failures) and all(map(str.__contains__, failed, failures)), failed
    assert f" {len(failures)} failed" in result.lines[-1] and "not run" not in result.lines[-1]
    assert result.returncode == (1 if failures else 0)


def test_key_that_takes_a_probe_for_a_login_fails(key):
    result = conform_through(key, [takes_a_probe_for_a_login])
    assert result.returncode == 1 and {
        "a probe names the old id, and has no chain",
        "a probe for the newest id settles nothing"} <= set(verdicts(result, "FAIL"))


@pytest.mark.parametrize("role, fault, reason", [
    ("key", gives_no_record, "The reply has no output."),
    ("backup", spoils_a_mac, "The reply to OFFERS has a wrong MAC."),
    ("key", has_no_extension, "It is not among the extensions.")])
def test_fault_that_ends_the_story_leaves_the_rest_not_run(make_key, role, fault, reason):
    result = conform_through(make_key(role), on_reply=[fault])
    assert result.returncode == 1 and "did not pass" in result.stderr
    assert result.lines[-2].endswith(reason) and "not run" in result.lines[-1]


def test_nothing_is_done_without_consent(key):
    result = conform(key)
    assert result.returncode == 1 and "pairs the key" in result.stderr and "--yes" in result.stderr
    assert not result.prompts and not key.touches() and not key.ctap().info.options["clientPin"]


def test_device_that_is_in_use_is_left_alone(make_key, key, backup, computer, make_account):
    computer.setup(key, backup)
    unpaired = make_key()
    make_account().register(unpaired)
    for device in (key, backup, unpaired):
        touches = device.touches()
        result = conform(device, "--yes")
        assert result.returncode == 1 and "prs-token -R" in result.stderr
        assert not result.prompts and device.touches() == touches


def test_wrong_pin_costs_one_try(make_key):
    key = make_key(pin="another PIN")
    before = ClientPin(key.ctap()).get_pin_retries()[0]
    result = conform(key, "--yes")
    assert result.returncode == 1 and "Wrong PIN" in result.lines[-2]
    assert ClientPin(key.ctap()).get_pin_retries()[0] == before - 1


@pytest.mark.parametrize("words", [[], ["a", "b"], ["--no", "a"], ["shares:"]])
def test_wrong_usage_is_status_2(words):
    assert run("prs-conform", *words, check=False).returncode == 2


def test_help_and_version_need_no_device():
    assert b"litters" in run("prs-conform", "--help").stdout
    assert run("prs-conform", "--version").stdout.split()[1:] == \
        run("prsctl", "--version").stdout.split()[1:]
