"""The question on a desktop: with a pinentry that the test plays, and with Debian's."""
import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from harness.daemon import PATIENCE
from harness.operations import HOME, PIN, SITE, Device
from harness.protocol import SET_UP, Op
from key_client import CANCEL, CBOR, ERR, PING, Wire
from key_wire import PROBE, REGISTER, WINK, error, registration, status

# This pinentry passes its connection to the test. Like a real one, it runs until it is interrupted.
PINENTRY = f"""#!{sys.executable} -IS
import os, signal, socket
signal.signal(signal.SIGINT, signal.SIG_IGN if "STUBBORN" in os.environ else signal.SIG_DFL)
if os.path.exists(__file__ + ".socket"):
    with socket.socket(socket.AF_UNIX) as test:
        test.connect(__file__ + ".socket")
        socket.send_fds(test, [b"%d" % os.getpid()], [0])
        os.close(0), os.close(1)
        test.recv(1)
else:
    print("OK", flush=True)
"""
DENIED = status(ERR.OPERATION_DENIED)


class Dialogue:
    """One run of the pinentry, from its start to the command that shows something."""

    def __init__(self, connection):
        pid, fds, *_ = socket.recv_fds(connection, 16, 1)
        self.pid, self.key, self.settings = int(pid), socket.socket(fileno=fds[0]), {}
        self.key.settimeout(PATIENCE)
        self.lines = self.key.makefile("rb")
        while (line := self.say("OK")).startswith(("SET", "OPTION")):
            command, _, text = line.partition(" ")
            self.settings[command] = text
        self.command = line

    def say(self, line):
        """Returns the key's next line, which is empty if it hangs up."""
        self.key.sendall(line.encode() + b"\n")
        try:
            return self.lines.readline().decode().rstrip("\n")
        except ConnectionResetError:
            return ""

    def close(self):
        self.lines.close()
        self.key.close()

    def ended(self):
        return not os.path.exists(f"/proc/{self.pid}")


class Desktop:
    """A key with no terminal. Its pinentry only greets, until the key has started."""

    def __init__(self, key, cleanup):
        self.key, self.cleanup = key, cleanup
        self.program = key.directory / "pinentry"
        self.program.write_text(PINENTRY)
        self.program.chmod(0o700)
        key.env.update(PRS_PINENTRY=str(self.program))
        key.start()
        self.listener = cleanup.enter_context(socket.socket(socket.AF_UNIX))
        self.listener.settimeout(PATIENCE)
        self.listener.bind(f"{self.program}.socket")
        self.listener.listen()

    def dialogue(self):
        dialogue = Dialogue(self.cleanup.enter_context(self.listener.accept()[0]))
        self.cleanup.callback(dialogue.close)
        return dialogue

    def prompted(self, request=REGISTER):
        wire = Wire(self.key)
        wire.send(CBOR, request)
        return wire, self.dialogue()


@pytest.fixture
def make_desktop(make_key, still_clock):
    with ExitStack() as cleanup:
        yield lambda presence="pinentry", **env: Desktop(make_key(
            presence=presence, prefix=["setsid"], env={**still_clock.env, **env}, start=False),
            cleanup)


@pytest.fixture
def desktop(make_desktop):
    return make_desktop()


@pytest.mark.parametrize("display, other", [
    ("DISPLAY", "WAYLAND_DISPLAY"), ("WAYLAND_DISPLAY", "DISPLAY")])
def test_prompt_with_no_terminal_asks_on_the_desktop(make_desktop, still_clock, display, other):
    wire, dialogue = make_desktop("prompt", **{display: "none", other: ""}).prompted()
    assert dialogue.command == "CONFIRM"
    assert dialogue.settings.items() >= {"SETDESC": f"Do you want to register at {SITE}?",
                                         "SETOK": "Allow", "SETCANCEL": "Deny"}.items()
    still_clock.advance(1)
    dialogue.say("# a comment\nS STATUS\nOK closing")
    assert wire.reply()[1][0] == 0 and dialogue.ended()


def test_prompt_prefers_the_terminal(make_terminal):
    terminal = make_terminal(DISPLAY="none", PRS_PINENTRY="false")
    wire = terminal.prompted()
    terminal.type("y\n")
    assert wire.reply()[1][0] == 0


@pytest.mark.parametrize("presence, env, message", [
    ("prompt", {"DISPLAY": "", "WAYLAND_DISPLAY": ""}, "no terminal"),
    ("terminal", {"DISPLAY": "none"}, "no terminal"),
    ("pinentry", {"PRS_PINENTRY": "pinentry --debug"}, "Install a pinentry"),
    ("pinentry", {"PRS_PINENTRY": "true"}, "ended without an answer"),
    ("pinentry", {"PRS_PINENTRY": "yes"}, "does not speak the protocol"),
])
def test_key_that_could_not_ask_does_not_start(make_key, presence, env, message):
    with pytest.raises(AssertionError, match=message):
        make_key(presence=presence, prefix=["setsid"], env=env)


def test_yes_that_comes_before_anyone_could_read_is_asked_again(desktop, still_clock):
    wire, dialogue = desktop.prompted()
    still_clock.advance(0.6)
    assert dialogue.say("OK") == "CONFIRM"
    dialogue.say("ERR 83886179 Operation cancelled <Pinentry>")
    assert wire.reply() == DENIED


@pytest.mark.parametrize("answer, complaint", [
    ("ERR 83886194 Not confirmed", None),
    ("ERR 83886142 Timeout", None),
    ("ERR 83918950 No \x1b[2Jdisplay", r"No \x1b[2Jdisplay"),
    ("OKAY", "does not speak"),
    ("D yes\nOK", "does not speak"),
    ("#\n" * 64 + "OK", "does not speak"),
    ("OK " + "x" * 1000, "not a line of text"),
], ids=lambda value: str(value)[:12])
def test_only_ok_is_a_touch(desktop, still_clock, answer, complaint):
    wire, dialogue = desktop.prompted()
    still_clock.advance(1)
    dialogue.say(answer)
    assert wire.reply() == DENIED and dialogue.ended()
    assert complaint in desktop.key.log() if complaint else desktop.key.log() == ""


def test_pinentry_that_dies_is_a_refusal(desktop):
    wire, dialogue = desktop.prompted()
    dialogue.close()
    assert wire.reply() == DENIED
    assert "ended without an answer" in desktop.key.log()


def test_site_name_stays_text(desktop):
    _, dialogue = desktop.prompted(registration("a_b<i>%0A\nCONFIRM"))
    assert dialogue.settings["SETDESC"] == r"Do you want to register at a_b<i>%250A\x0aCONFIRM?"


def test_question_that_would_be_cut_short_is_refused(make_terminal):
    key = make_terminal("pinentry", PRS_PINENTRY="pinentry-curses").key
    assert Wire(key).call(CBOR, registration("\1" * 255)) == DENIED
    assert "too long" in key.log()


@pytest.mark.parametrize("env", [{}, {"STUBBORN": "1"}], ids=["willing", "stubborn"])
def test_cancel_ends_the_dialogue(make_desktop, env):
    desktop = make_desktop(**env)
    wire, dialogue = desktop.prompted()
    assert Wire(desktop.key).call(PING) == error(ERR.CHANNEL_BUSY)
    assert wire.call(CANCEL) == status(ERR.KEEPALIVE_CANCEL) and dialogue.ended()


def test_request_behind_a_cancelled_one_is_not_told_busy(make_desktop):
    desktop = make_desktop(STUBBORN="1")
    desktop.prompted()[0].send(CANCEL)
    assert Wire(desktop.key).call(CBOR, PROBE) == status(ERR.NO_CREDENTIALS)


def test_timeout_and_unplugging_end_the_dialogue(desktop, still_clock):
    wire, dialogue = desktop.prompted()
    still_clock.advance(31)
    assert wire.reply() == DENIED and dialogue.ended()
    _, dialogue = desktop.prompted()
    desktop.key.stop()
    assert dialogue.ended()


def test_pinentry_starts_with_no_signal_blocked_or_ignored(desktop):
    desktop.program.write_text("#!/bin/sh\nexec grep '^Sig[BI]' /proc/self/status >&2\n")
    assert Wire(desktop.key).call(CBOR, REGISTER) == DENIED
    masks = [line.split()[1] for line in desktop.key.log().splitlines() if line.startswith("Sig")]
    assert [int(mask, 16) & 0x7fffffff for mask in masks] == [0, 0]


def test_notice_holds_up_nothing_and_gives_way_to_a_question(desktop):
    wire = Wire(desktop.key)
    assert wire.call(WINK) == (WINK, b"")
    notice = desktop.dialogue()
    assert notice.command == "MESSAGE" and "wink" in notice.settings["SETDESC"]
    assert wire.call(CBOR, PROBE) == status(ERR.NO_CREDENTIALS) and not notice.ended()
    assert desktop.prompted()[1].command == "CONFIRM" and notice.ended()


def test_pairing_code_is_shown_before_the_backup_is_touched_and_again_in_the_question(
        desktop, make_key, still_clock):
    def allow(call, *args):
        with ThreadPoolExecutor() as pool:
            result = pool.submit(call, *args)
            dialogue = desktop.dialogue()
            still_clock.advance(1)
            dialogue.say("OK")
            result.result()
        return dialogue.settings["SETDESC"]

    desktop.key.set_pin(PIN)
    key, backup = Device(desktop.key), Device(make_key("backup", pin=PIN))
    allow(key.begin, SET_UP)
    backup.begin(SET_UP)
    backup.call(Op.SET_HOME, *HOME)
    *half, code = key.call(Op.PAIR_REVEAL, *backup.call(Op.PAIR_ANSWER, *key.call(Op.PAIR_COMMIT)))
    digits = f"{code // 1000:03} {code % 1000:03}"
    notice = desktop.dialogue()
    assert (notice.command, notice.settings["SETDESC"]) == ("MESSAGE", f"pairing code: {digits}")
    assert Wire(desktop.key).call(WINK) == (WINK, b"") and not notice.ended()
    assert digits in allow(key.call, Op.PAIR_FINISH, *backup.call(Op.PAIR_ACCEPT, *half, "old"))


@pytest.mark.parametrize("keys, code", [("\r", 0), ("\t\r", ERR.OPERATION_DENIED),
                                        (None, ERR.KEEPALIVE_CANCEL)])
def test_debians_pinentry_asks_and_restores_its_terminal(make_terminal, still_clock, keys, code):
    terminal = make_terminal("pinentry", PRS_PINENTRY="pinentry-curses", TERM="vt100")
    before = terminal.modes()
    wire = Wire(terminal.key)
    wire.send(CBOR, registration("a_b%41.example"))
    assert "a_b%41.example?" in terminal.expect("Deny")
    still_clock.advance(1)
    if keys:
        terminal.type(keys)
    else:
        wire.send(CANCEL)
    assert wire.reply()[1][0] == code
    assert terminal.modes() == before
