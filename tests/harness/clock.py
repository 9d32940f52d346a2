"""The clock of a program under test, through libfaketime."""
import glob
import time

STILL_AT = 1_700_000_000


class Clock:
    """The clock of a program that was started with env. If still, only advance() moves it."""

    def __init__(self, path, still=False):
        libraries = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
        assert libraries, "libfaketime is not installed"
        self.path, self.seconds, self.still = path, 0, still
        self.env = {"LD_PRELOAD": libraries[0], "FAKETIME_TIMESTAMP_FILE": str(path),
                    "FAKETIME_NO_CACHE": "1", "FAKETIME_DONT_FAKE_MONOTONIC": "0",
                    "NO_FAKE_STAT": "1", "ASAN_OPTIONS": "verify_asan_link_order=0"}
        self.advance(0)

    def advance(self, seconds):
        self.seconds += seconds
        whole, milliseconds = divmod(round(self.seconds * 1000), 1000)
        date = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(STILL_AT + whole))
        draft = self.path.with_suffix(".new")
        draft.write_text(f"{date}.{milliseconds:03}\n" if self.still else f"+{self.seconds}\n")
        draft.replace(self.path)
