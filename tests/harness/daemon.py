"""What a key and a server have in common: they run until they are stopped, and keep a log."""
import os
import re
import select
import signal
import subprocess
from pathlib import Path

PATIENCE = 60  # seconds; it only keeps a broken test from hanging
SANITIZER_REPORT = re.compile(r"Sanitizer|runtime error:")


class Daemon:
    """A subclass gives command(), which must print a line with "ready". env may be changed."""

    def __init__(self, directory, env):
        self.directory = Path(directory)
        self.directory.mkdir(exist_ok=True)
        self.env, self.process, self.greeting = dict(env or {}), None, b""
        self._log = self.directory / "log"
        self._log.touch()

    def start(self, stdin=subprocess.DEVNULL):
        """Starts the program, waits until it takes clients, and returns self."""
        assert self.process is None, "it is running already"
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(self.command(), env={**os.environ, **self.env},
                                            stdin=stdin, stdout=subprocess.PIPE, stderr=log)
        output = self.process.stdout
        self.greeting = output.readline() if select.select([output], [], [], PATIENCE)[0] else b""
        if b"ready" not in self.greeting:
            self.kill()
            raise AssertionError(f"it did not start:\n{self.log()}")
        return self

    def _end(self, signum):
        process, self.process = self.process, None
        process.send_signal(signum)
        try:
            status = process.wait(PATIENCE)
        finally:
            process.kill()
            process.stdout.close()
        assert not SANITIZER_REPORT.search(self.log()), self.log()
        return status

    def stop(self, signum=signal.SIGTERM):
        """Fails the test unless it exits cleanly, or was not running."""
        if self.process:
            status = self._end(signum)
            assert status == 0, f"it exited with {status}:\n{self.log()}"

    def kill(self):
        """Sends SIGKILL and collects the process. Call it also if the process has died already."""
        if self.process:
            self._end(signal.SIGKILL)

    def restart(self):
        self.stop()
        return self.start()

    def clear_log(self):
        self._log.write_bytes(b"")

    def log(self):
        """All that it wrote to stderr, over all its starts."""
        return self._log.read_text(errors="replace")
