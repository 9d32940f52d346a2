"""prsctl's options, PIN entry and output."""
import os
import platform
import re
import signal
import subprocess
import threading
from pathlib import Path

import pytest
from fido2.ctap2 import ClientPin

from harness import ROOT, program
from harness.daemon import PATIENCE
from harness.prsctl import PINS
from harness.relay import ERROR, Relay

pytestmark = pytest.mark.long

CHANNEL_BUSY = b"\x06"


@pytest.mark.parametrize("words, message", [
    ([], "A verb is needed"),
    (["restore"], "no such verb: restore"),
    (["sync", "--backup", "x"], "no such option: --backup"),
    (["sync", "--\x1b[2J"], "no such option: --\\x1b[2J"),
    (["sync", "--key"], "needs a value: --key"),
    (["sync", "--key", "a", "--key", "b"], "given twice"),
    (["sync", "unix:key"], "not an option: unix:key"),
    (["sync", "--service", ""], "Name another file"),
    (["sync", "--service", "x" * 256], "at most 255 bytes"),
    (["status", "--key", "a", "--backup", "b"], "not both"),
    (["recover", "--to", "a"], "--lost must name"),
    *((["setup", "--pool", pool], "digits alone") for pool in ("", "-1", "2,048", "1e3")),
    *((["setup", "--pool", pool], "at most 100000") for pool in ("100001", "9" * 30)),
    *((["setup", option, name], "A name has 1 to 64 bytes")
      for option in ("--name", "--backup-name")
      for name in ("", "blue\r", " blue", "é" * 33, b"bl\xe9")),
])
def test_wrong_usage_exits_2_and_names_the_cause(computer, words, message):
    result = computer.run(*words, status=2)
    assert message in result.stderr and result.stdout == ""


def test_help_and_version_go_to_standard_output(computer):
    assert re.fullmatch(r"prsctl \d+\.\d+\.\d+\n", computer.run("--version").stdout)
    verbs = re.findall(r"^prsctl (\w+)", computer.run("--help").stdout, re.MULTILINE)
    assert {"setup", "sync", "status", "drill", "recover"} <= set(verbs)
    for verb in verbs:
        assert computer.run(verb, "--help").stdout.startswith(f"prsctl {verb} ")


def test_devices_and_names_that_cannot_be_meant_are_wrong_usage(
        computer, key, backup, new, accounts):
    assert "named twice" in computer.setup(key, key, status=2).stderr
    assert "Choose another --name" in computer.setup(new, backup, name="old", status=2).stderr
    assert "Recover onto another key" in computer.recover(backup, "old", key, status=2).stderr


def test_path_that_is_no_device_is_refused_and_left_alone(computer):
    notes = computer.home / "notes"
    notes.write_text("mine")
    assert "not a FIDO device" in computer.sync(notes, status=1).stderr
    assert notes.read_text() == "mine"
    assert "prs-key is running" in computer.sync("unix:absent", status=1).stderr


def test_name_in_any_script_is_kept_as_typed(computer, key, backup, new):
    name = "Zoë's \"青\" key, 100%s 🔑"
    computer.setup(key, backup, name=name)
    assert computer.status(key)["name"] == computer.status(backup)["keys"][0]["name"] == name
    assert f'of "{name}"' in computer.recover(backup, name, new).stdout


@pytest.mark.parametrize("pin, line", [
    ("1234", b"1234"), ("1234", b"1234\r\n"), ("1234", b"\xef\xbb\xbf1234\r\n"),
    ("1234", b"1234\nurl: none\n"), (" 12 34 ", b" 12 34 \n"),
    ("pässwörd", "pässwörd\n".encode()), ("9" * 63, b"9" * 63 + b"\r\n"),
])
def test_pin_is_set_as_other_clients_would_send_it(computer, key, pin, line):
    computer.types("key", line)
    computer.status(key, sites=True)
    assert ClientPin(key.ctap()).get_pin_token(pin, ClientPin.PERMISSION.GET_ASSERTION, "a.example")


@pytest.mark.parametrize("script, message", [
    ("echo", "No PIN was given"),
    ("echo 123", "at least 4 characters"),
    (f"echo {'9' * 64}", "at most 63 bytes"),
    ("exec cat /dev/zero", "at most 63 bytes"),
    (r"printf '\377\3761\0002\0003\0004\000'", "UTF-8"),
    ("echo 1234; exit 1", "failed or was cancelled"),
    ("printf 1234; kill -9 $$", "failed or was cancelled"),
])
def test_what_cannot_be_a_pin_costs_no_try(computer, make_key, script, message):
    key = make_key(pin=PINS["key"])
    Path(computer.env["PRS_ASKPASS"]).write_text(f"#!/bin/sh\n{script}\n")
    assert message in computer.prsctl("status", key=key, sites=True, status=1).stderr
    assert ClientPin(key.ctap()).get_pin_retries()[0] == 8


@pytest.mark.parametrize("line, message", [
    (b"p\xe4ssword", "is not UTF-8"), (b"12\x1b[D34", "control characters"),
    ("äö".encode(), "Choose a longer one"),
])
def test_new_pin_that_a_browser_could_not_send_is_not_set(computer, key, backup, line, message):
    computer.types("key", line)
    assert message in computer.setup(key, backup, status=1).stderr
    assert not key.ctap().info.options["clientPin"]


def test_pin_with_no_way_to_ask_points_to_askpass(computer, key, backup):
    computer.env["PRS_ASKPASS"] = "cat pin"
    assert "one path, with no arguments" in computer.setup(key, backup, status=1).stderr
    del computer.env["PRS_ASKPASS"]
    assert "no terminal. Set PRS_ASKPASS" in computer.setup(key, backup, status=1).stderr


def test_terminal_shows_progress_and_never_the_pin(computer, key, backup, terminal):
    process = terminal.start(computer, "setup", key=key, backup=backup, pool=2)
    for device in key, key, backup, backup:
        terminal.answer(f"({device.path}): ", PINS[device.role] + "\r")
    terminal.expect("\rMaking offers: 3 of 3\r\n")
    terminal.expect("Put the backup away")
    assert process.wait(PATIENCE) == 0
    assert b"'s PIN" not in terminal.screen and terminal.echoes()
    computer.drill(backup)


def test_new_pins_that_differ_set_none(computer, key, terminal):
    process = terminal.start(computer, "status", key=key, sites=True)
    terminal.answer("): ", "1234\r")
    terminal.answer("): ", "1243\r")
    terminal.expect("The two PINs differ")
    assert process.wait(PATIENCE) == 1 and not key.ctap().info.options["clientPin"]


def test_interrupt_at_the_prompt_turns_the_echo_on_again(computer, key, terminal):
    process = terminal.start(computer, "status", key=key, sites=True)
    terminal.expect("): ")
    assert not terminal.echoes()
    terminal.type("12\x03")
    assert process.wait(PATIENCE) == -signal.SIGINT and terminal.echoes()


def test_prompt_starts_again_after_a_suspension(computer, make_key, terminal):
    process = terminal.start(computer, "status", key=make_key(pin=PINS["key"]), sites=True)
    # The process has no shell to control its job, so the kernel ignores the stop.
    terminal.answer("): ", "12\x1a")
    terminal.answer("): ", PINS["key"] + "\r")
    assert process.wait(PATIENCE) == 0 and b"'s PIN" not in terminal.screen


@pytest.mark.parametrize("answer, status", [("\r", 1), ("YES\r", 0)])
def test_question_is_answered_at_the_terminal(
        computer, key, backup, accounts, terminal, answer, status):
    fresh = computer.home / "fresh.db"
    process = terminal.start(computer, "setup", key=key, backup=backup, pool=0, service=fresh)
    terminal.answer("[y/N] ", answer)
    for device in (key, backup) if status == 0 else ():
        terminal.answer(f"({device.path}): ", PINS[device.role] + "\r")
    assert process.wait(PATIENCE) == status and fresh.exists() == (status == 0)


@pytest.fixture
def move(computer, key, backup, new, accounts, web, terminal):
    """move(verb, **options) takes the accounts to the new key, at the terminal."""
    def start(verb, **options):
        old = {"key": key} if verb == "transfer" else {"backup": backup, "lost": "old"}
        process = terminal.start(computer, verb, to=new, **old, **web.options, **options)
        for device in key if verb == "transfer" else backup, new, new:
            terminal.answer(f"({device.path}): ", PINS[device.role] + "\r")
        return process

    web.serve(*accounts)
    return start


@pytest.mark.parametrize("verb, answers", [
    ("recover", "yy"), ("transfer", "yy"), ("recover", "n"), ("transfer", "yn")])
def test_push_is_offered_at_the_end_and_sends_only_after_the_list(
        key, new, accounts, web, terminal, move, verb, answers):
    process = move(verb)
    terminal.expect("Push the chains now?")
    terminal.answer("[y/N] ", answers[0] + "\r")
    if answers[1:]:
        terminal.answer(f"({new.path}): ", PINS["key"] + "\r")
        terminal.expect("site3.example (alice)")
        assert web.hosts == []
        terminal.answer("[y/N] ", answers[1] + "\r")
    pushed = answers == "yy"
    assert process.wait(PATIENCE) == 0 and len(web.hosts) == 3 * pushed
    assert [each.log_in(key)["ok"] for each in accounts] == [not pushed] * 3


def test_push_is_not_offered_under_yes_or_without_a_terminal(computer, new, web, terminal, move,
                                                             make_key):
    assert move("recover", yes=True).wait(PATIENCE) == 0
    os.write(terminal.theirs, b"the end")
    terminal.expect("the end")
    unattended = computer.transfer(new, make_key(), **web.options)
    assert "Push the chains" not in terminal.screen.decode() + unattended.text and web.hosts == []


def test_command_waits_for_a_key_that_is_busy(computer, make_key, make_account, terminal):
    key = make_key(presence="prompt", prefix=["setsid", "--ctty"], start=False)
    key.start(stdin=terminal.theirs)
    browser = threading.Thread(target=make_account().register, args=[key], daemon=True)
    browser.start()
    terminal.expect("[y/N] ")
    refusals = []

    def touch_once_refused(_, message):
        if (message.command, message.data) == (ERROR, CHANNEL_BUSY):
            refusals.append(message)
            terminal.type("y\n")

    with Relay(key, touch_once_refused) as relay:
        assert computer.status(relay)["credentials"] == 1
    browser.join()
    key.stop()
    assert refusals


def test_log_gets_a_line_for_each_tenth_of_long_work(computer, key, backup):
    lines = re.findall("Making offers: .*", computer.setup(key, backup, pool=199).stderr)
    assert lines == [f"Making offers: {done} of 200" for done in (64, 128, 192, 200)]


def test_status_follows_a_key_through_its_life(computer, key, backup, new, accounts, make_account):
    make_account("late.example").register(key)
    status = computer.status(key, sites=True)
    (cover,), sites = status.pop("backups"), status.pop("sites")
    assert status.items() >= {"role": "key", "name": "old",
                              "credentials": 4, "pending": 0, "secrets": 0}.items()
    assert cover.items() >= {
        "id": computer.status(backup)["id"], "name": "backup-1", "keyName": "old",
        "service": str(computer.service), "covered": 3, "uncovered": 1, "offers": 6}.items()
    assert sites[1].items() >= {
        "site": "site2.example", "user": "alice", "discoverable": True, "pending": False,
        "secrets": False, "coveredBy": ["backup-1"]}.items()

    computer.recover(backup, "old", new, name="new")
    assert computer.status(backup)["keys"][1].items() >= {
        "name": "old", "id": status["id"], "standing": "recovered", "successor": "new",
        "records": 4}.items()
    assert 'Key "old": recovered onto "new"' in computer.prsctl("status", backup=backup).stdout


def test_hostile_site_and_user_names_stay_text(computer, key, backup, make_key):
    site, user = "a\x1b[2J%n.example", 'x"\n\x9b\u202e\0\x07y'
    shown = 'a\\x1b[2J%n.example (x"\\x0a\\xc2\\x9b\\xe2\\x80\\xae\\x00\\x07y)'
    key.ctap().make_credential(bytes(32), {"id": site}, {"id": b"1", "name": user},
                               [{"type": "public-key", "alg": -7}])
    computer.setup(key, backup, name="0")
    (listed,) = computer.status(key, sites=True)["sites"]
    assert f"{listed['site']} ({listed['user']})" == shown

    outputs = [computer.prsctl("status", key=key, sites=True).text]
    # A recovery names the site once its chain outgrows a login.
    for number in range(1, 6):
        result = computer.recover(backup, str(number - 1), make_key(), name=number)
    for text in outputs + [result.text]:
        assert shown in text and text.replace("\n", "").isprintable()


def test_output_that_cannot_be_written_is_a_failure(computer, key):
    computer.prefix = ["sh", "-c", 'exec "$@" >/dev/full', "sh"]
    for words in ["status", "--key", key.path], ["--version"], ["--help"]:
        assert "Cannot write to standard output" in computer.run(*words, status=1).stderr


def test_closed_stream_sends_no_text_to_a_device(computer, backup, accounts):
    computer.prefix = ["sh", "-c", 'exec "$@" 2>&-', "sh"]
    assert computer.drill(backup).would_recover == {"old": 3}


@pytest.mark.no_coverage
@pytest.mark.skipif(platform.machine() != "x86_64", reason="the guest runs x86-64 programs")
def test_devices_that_are_left_out_are_found_on_usb():
    run = subprocess.run(
        [ROOT / "tests/tools/with-uhid.sh", Path(__file__).with_name("usb_guest.sh"),
         program("prs-key"), program("prsctl"), "fido2-cred"], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    got = dict(re.findall(r"^(\w+): (.*?) *$", run.stdout, re.MULTILINE))
    assert re.search("No key was found on USB.*exit 1$", got["none"])
    assert re.search('Paired the key "old".*exit 0$', got["setup"])
    assert re.search("on the key: 1 credential.*exit 0$", got["sync"])
    assert re.search(r"Both /dev/hidraw\d and /dev/hidraw\d could be the key.*exit 2$", got["two"])
    assert got["watch"] == "exit 0"
    assert re.search('Recovered 2 credentials of "old".*exit 0$', got["recover"])


def test_recovery_onto_a_small_key_goes_on_after_the_push_that_it_offers(
        computer, backup, small, accounts, terminal, web):
    web.serve(*accounts)
    small.set_pin(PINS["key"])
    process = terminal.start(computer, "recover", backup=backup, lost="old", to=small,
                             site="site3.example", **web.options)

    def give_pins(*devices):
        for device in devices:
            terminal.answer(f"({device.path}): ", PINS[device.role] + "\r")

    give_pins(backup, small)
    terminal.expect("go on with those that wait?")
    terminal.answer("[y/N] ", "y\r")
    give_pins(small)
    terminal.answer("[y/N] ", "y\r")
    give_pins(backup, small)
    terminal.expect("Recovered 3 credentials")
    terminal.answer("[y/N] ", "n\r")
    assert process.wait(PATIENCE) == 0
    assert [each.outcome(small) for each in accounts] == ["login", "recovered", "login"]
