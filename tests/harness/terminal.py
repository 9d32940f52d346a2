"""A pseudo-terminal, at which the test is the user."""
import os
import select
import subprocess
import termios

from harness import program
from harness.daemon import PATIENCE
from harness.prsctl import arguments


class Terminal:
    """The program has the end called theirs. screen holds all that the test has read from ours."""

    def __init__(self):
        self.ours, self.theirs = os.openpty()
        self.screen, self._seen = b"", 0

    def close(self):
        os.close(self.ours)
        os.close(self.theirs)

    def start(self, computer, verb, **options):
        """Starts a prsctl that asks its questions at this terminal, and returns the process."""
        env = {name: value for name, value in computer.env.items() if name != "PRS_ASKPASS"}
        return subprocess.Popen(
            ["env", "--default-signal=INT", "setsid", "--ctty", program("prsctl"),
             *arguments(verb, **options)], env=env,
            stdin=self.theirs, stdout=self.theirs, stderr=self.theirs)

    def expect(self, text):
        """Waits for the text. Gives what was shown since the last call, up to the text's end."""
        start, wanted = self._seen, text.encode()
        while (at := self.screen.find(wanted, start)) < 0:
            assert select.select([self.ours], [], [], PATIENCE)[0], self.screen
            self.screen += os.read(self.ours, 4096)
        self._seen = at + len(wanted)
        return self.screen[start:self._seen].decode(errors="replace")

    def type(self, keys):
        os.write(self.ours, keys.encode())

    def answer(self, prompt, keys):
        self.expect(prompt)
        self.type(keys)

    def modes(self):
        return termios.tcgetattr(self.theirs)

    def echoes(self):
        return bool(self.modes()[3] & termios.ECHO)
