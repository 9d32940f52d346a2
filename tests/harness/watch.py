"""A running prsctl sync --watch."""
import queue
import subprocess
import threading
import time

from harness import program
from harness.daemon import PATIENCE


class Watch:
    def __init__(self, computer, key):
        self.process = subprocess.Popen(
            [program("prsctl"), "sync", "--watch", "--key", key.path], env=computer.env, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.said, self._lines = [], queue.Queue()
        threading.Thread(target=lambda: [*map(self._lines.put, self.process.stdout)],
                         daemon=True).start()

    def says(self, words):
        """Waits for the next line of output that contains the words, and returns it."""
        while True:
            self.said.append(self._lines.get(timeout=PATIENCE))
            if words in self.said[-1]:
                return self.said[-1]

    @staticmethod
    def skip_pause(clock, seconds):
        """Moves the clock once the pause that follows a warning has begun.

        If the clock moves too early, the watch pauses for ten real seconds and the test only
        takes longer.
        """
        time.sleep(0.3)
        clock.advance(seconds)
