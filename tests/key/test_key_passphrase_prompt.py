"""The passphrase as a user types it: at the terminal, and into Debian's pinentry."""
import os
import subprocess
from contextlib import ExitStack

import pytest

from harness import program
from harness.daemon import PATIENCE
from key_wire import KeyTerminal

PASSPHRASE = "100% pässphrase"
CTRL_C = "\3"
STUCK_PINENTRY = """#!/bin/sh
trap '' INT
while echo OK && read -r line && [ "$line" != GETPIN ]; do :; done
stty -echo </dev/tty
echo "New passphrase. Cancel" >/dev/tty
exec sleep 600
"""


class Session(KeyTerminal):
    """A terminal at which one command after another runs on the key's state."""

    def __init__(self, key, cleanup, presence):
        super().__init__(key)
        cleanup.callback(self.close)
        self.cleanup, self.presence, self.normal = cleanup, presence, self.modes()
        self.pinentry = "pinentry-curses"

    def run(self, *flags):
        self.process = self.cleanup.enter_context(subprocess.Popen(
            ["setsid", "--ctty", program("prs-key"), "--state", self.key.state,
             "--presence", self.presence, *flags],
            env={**os.environ, "PRS_ASKPASS": "", "PRS_PINENTRY": self.pinentry,
                 "TERM": "vt100", "LC_ALL": "C.UTF-8"},
            stdin=self.theirs, stdout=self.theirs, stderr=self.theirs))
        self.cleanup.callback(self.process.kill)

    def await_question(self, words):
        """Gives all that was shown until then."""
        return self.expect(words) + self.expect(
            "Cancel" if self.presence == "pinentry" else f"{self.key.state}: ")

    def enter(self, words, line):
        shown = self.await_question(words)
        self.type(line + "\r")
        return shown

    def ends(self, status):
        assert self.process.wait(PATIENCE) == status
        assert self.modes() == self.normal


@pytest.fixture(params=["prompt", "pinentry"])
def session(request, make_key):
    with ExitStack() as cleanup:
        yield Session(make_key(start=False), cleanup, request.param)


def test_passphrase_is_typed_unseen_and_opens_the_state_anywhere(session):
    session.run("--set-passphrase")
    shown = session.enter("New", PASSPHRASE) + session.enter("Repeat", PASSPHRASE)
    shown += session.expect("is encrypted")
    session.ends(0)

    session.presence = {"prompt": "pinentry", "pinentry": "prompt"}[session.presence]
    session.run("--socket", session.key.socket)
    shown += session.enter("Passphrase", "a slip") + session.enter("Try", PASSPHRASE)
    shown += session.expect("ready")
    assert "100%" not in shown and "slip" not in shown
    session.type(CTRL_C)
    session.ends(0)


def test_ctrl_c_leaves_the_terminal_as_it_was(session):
    session.run("--set-passphrase")
    session.await_question("New")
    assert not session.echoes()
    session.type("half" + CTRL_C)
    session.expect("passphrase was given")
    session.ends(1)
    assert list(session.key.state.iterdir()) == []


@pytest.mark.parametrize("session", ["pinentry"], indirect=True)
def test_terminal_is_restored_for_a_pinentry_that_had_to_be_killed(session, tmp_path):
    session.pinentry = tmp_path / "pinentry"
    session.pinentry.write_text(STUCK_PINENTRY)
    session.pinentry.chmod(0o700)
    test_ctrl_c_leaves_the_terminal_as_it_was(session)
