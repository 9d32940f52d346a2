"""Fails one call after another in a running program, through tests/preload/countdown.c."""
import itertools
import mmap


class Countdown:
    """Controls the failures of a program that was started with env."""

    def __init__(self, path, preload):
        self.env = {**preload("countdown"), "COUNTDOWN": str(path)}
        path.write_bytes(bytes(8))
        with path.open("r+b") as file:
            self.left = memoryview(mmap.mmap(file.fileno(), 0)).cast("Q")

    def each_failure(self, act):
        """Yields the result of act() with each call failing in turn, and last with no failure."""
        for call in itertools.count(1):
            self.left[0] = call
            result = act()
            failed, self.left[0] = self.left[0] == 0, 0
            yield result
            if not failed:
                assert call > 1, "no call was made"
                return
