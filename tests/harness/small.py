"""Runs tests/small: the Solo adapter and the flash store in a key with Solo's limits."""
import struct

from harness import BUILD
from harness.key import Key

METER = struct.Struct("QQ")


class SmallKey(Key):
    """A Key with stateless ids, 1,024-byte requests, PIN protocol one and no display.

    It has room for so many entries, steps and fingerprints (prints), so many pages of flash, and
    so many discoverable credentials (residents). presence is "auto" or "never". It also listens at
    udp_path, and replies to reply_port or else to the sender. All may be changed between starts.
    """

    def __init__(self, directory, role="key", entries=8, steps=8, prints=2, pages=16, residents=8,
                 reply_port=0, **options):
        super().__init__(directory, role, **options)
        self.entries, self.steps, self.prints, self.pages = entries, steps, prints, pages
        self.residents, self.reply_port = residents, reply_port

    def command(self):
        return [*self.prefix, *map(str, [
            BUILD / "tests/small/small-key", self.state, self.socket, self.role, self.presence,
            self.pages, self.entries, self.steps, self.prints, self.residents, self.reply_port])]

    @property
    def udp_path(self):
        """It changes with each start."""
        return self.greeting.split()[-1].decode()

    def written(self):
        """How many bytes of the extension's flash were programmed or erased, over all starts."""
        return METER.unpack((self.state / "meter").read_bytes())[0]

    def cut_power_after(self, count):
        """The key will change so many more bytes of flash, and die at the next. Then call kill().

        A count of None cancels the cut.
        """
        written = self.written()
        with (self.state / "meter").open("r+b") as meter:
            meter.write(METER.pack(written, 0 if count is None else written + count + 1))

    def touches(self):
        """One item for each touch so far. The key is not told what a touch is for."""
        return [line for line in self.log().splitlines() if line == "small-key: touch"]
