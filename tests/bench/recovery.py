"""prsctl recover, from a backup onto a new key. Times are for one account."""
import re
import shutil
import sys
from pathlib import Path

from fido2 import cbor
from fido2.cose import CoseKey

from bench.rig import HEADING, Rig, in_turns, median, register, row, timed, verdict
from harness.chains import DELEGATE, RECOVER, sha256, statement
from harness.operations import HASH, carried, listed
from harness.prsctl import PINS

ACCOUNTS, TURNS, SAMPLE = 1000, 5, 100
GOAL, MOST_MIB = 6, 32

# The backup verifies the core and the delegation. The new key makes a credential and signs the
# claim. The backup verifies that, and signs the step. The key signs its delegation and its core.
CURVE = {"generate": 1, "sign": 4, "verify": 3}
COMMITS = {"commit": 3}  # CLAIM, INHERIT and ACCEPT


def peak_kib(key):
    status = Path(f"/proc/{key.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+) kB", status)[1])


class Loss:
    """The backup and the service's file, after a key with this many accounts was lost."""

    def __init__(self, rig, count):
        key, self.backup = rig.key(f"lost-{count}"), rig.key(f"backup-{count}", "backup")
        computer, ctap = rig.computer(f"computer-{count}"), key.ctap()
        self.credentials = [register(ctap, number) for number in range(count)]
        computer.setup(key, self.backup, name="lost")
        key.destroy()
        self.service, self.build, self.peaks = computer.service, rig.build, {}

    def recover(self, place):
        """Works on copies, so it can be repeated."""
        with Rig(place, self.build) as rig:
            computer, count = rig.computer(), len(self.credentials)
            service, peak = shutil.copy(self.service, rig.root), rig.root / "peak"
            computer.prefix = ["/usr/bin/time", "--format=%M", f"--output={peak}"]
            backup, key = rig.key("backup", "backup", like=self.backup), rig.key("new")
            key.set_pin(PINS["key"])
            taken = timed(lambda: computer.recover(backup, "lost", key, service=service),
                          count, backup, key)
            for name, kib in (("prsctl", int(peak.read_text())), ("the backup", peak_kib(backup)),
                              ("the new key", peak_kib(key))):
                self.peaks[name] = max(kib, self.peaks.get(name, 0))
            self.check(computer, key, service)
            return taken

    def check(self, computer, key, service):
        """Every account is covered again, and a sample logs in with a chain that a site takes."""
        count, ctap = len(self.credentials), key.ctap()
        (cover,) = computer.status(key, service=service)["backups"]
        assert (cover["covered"], cover["uncovered"]) == (count, 0)
        for number in range(0, count, max(1, count // SAMPLE)):
            old, site = self.credentials[number], f"{number}.example"
            _, [[_, to_id, to_key, signature, backup_key, delegation]] = carried(
                ctap.get_assertion(site, HASH, listed(old)))
            delegated = statement(DELEGATE, old.credential_id, b"", backup_key, site)
            CoseKey.parse(old.public_key).verify(delegated, delegation)
            CoseKey.parse(cbor.decode(backup_key)).verify(
                statement(RECOVER, sha256(delegated), to_id, to_key, site), signature)


def main(count=ACCOUNTS):
    print(__doc__, HEADING, sep="\n")
    with Rig("in memory") as memory, Rig("on disk") as disk:
        usual, operations = Loss(memory, count), disk.operations()

        def curve():
            return operations.time(CURVE, count // 2)

        in_memory, peer, on_disk, durable_peer = in_turns(
            TURNS, lambda: usual.recover("in memory"), curve, lambda: usual.recover("on disk"),
            lambda: operations.time(CURVE | COMMITS, count // 2))
        row(f"{count:,} beside the curve operations, in memory", in_memory, peer, GOAL)
        row(f"{count:,} beside the curve operations, on disk", on_disk, peer)
        row(f"{count:,} beside those and the commits, on disk", on_disk, durable_peer)

        large = Loss(memory, 10 * count)
        before = [curve() for _ in range(TURNS)]
        ours, after = large.recover("in memory"), [curve() for _ in range(TURNS)]
        row(f"{10 * count:,} beside the curve operations, in memory", ours,
            median(before + after), GOAL)
        row(f"{10 * count:,} beside {count:,}, in memory", ours, in_memory)
        for name, kib in large.peaks.items():
            print(f"{f'Peak memory of {name}, with {10 * count:,}':<50}{kib / 1024:6.1f} MiB"
                  f"{'':40}{verdict(kib / 1024, MOST_MIB)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
