"""With no timeout set, a command waits for as long as the device shows that it is at work."""
import fcntl
import tempfile
import termios
import time
from contextlib import closing, suppress

import pytest
from scripted_key import REPORT_LEN, ScriptedKey

from harness.commands import lines, run

KEEPALIVE = b"\xbb\0\1\2"  # which asks for a touch
STEPS, SECONDS = 10, 20  # together well over the minute of silence that ends a command


class SlowKey(ScriptedKey):
    """Sends keepalives on a channel before it answers, while the command's clock runs on."""

    def __init__(self, path, channel, clock):
        super().__init__(path)
        self.before_answer = lambda: self._dawdle(channel, clock)

    def _exchange(self, client, report):
        self._client = client
        with suppress(ConnectionError):
            super()._exchange(client, report)

    def _dawdle(self, channel, clock):
        for _ in range(STEPS):
            clock.advance(SECONDS)
            self._client.send((channel + KEEPALIVE).ljust(REPORT_LEN, b"\0"))
            while fcntl.ioctl(self._client, termios.TIOCOUTQ, bytes(4)) != bytes(4):  # unread
                time.sleep(0.01)
            time.sleep(0.1)


@pytest.mark.parametrize("channel, status", [(b"chan", 0), (b"else", 1)], ids=["ours", "other"])
def test_only_keepalives_on_our_channel_keep_a_command_waiting(clock, channel, status):
    with tempfile.TemporaryDirectory(prefix="prs-") as directory, \
            closing(SlowKey(f"{directory}/socket", channel, clock)) as key:
        result = run("prs-cred", "-M", key, input=lines(bytes(32), "example.org", "user", b"id"),
                     env=clock.env, check=False)
    assert result.returncode == status
    assert ("stopped answering (Connection timed out)" in result.stderr) == (status == 1)
