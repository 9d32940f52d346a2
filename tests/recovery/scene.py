"""A setup, a sync or a recovery that can be cut short, finished and begun anew."""
from pathlib import Path

from harness.files import Snapshot, sql
from harness.prsctl import PINS, arguments
from service_file import ServiceFile

VERBS = ["setup", "sync", "recover"]


class Scene:
    """A key with one account, just before a command. reset() goes back to there."""

    def __init__(self, verb, computer, make_key, make_account):
        self.verb, self.computer = verb, computer
        self.key, self.backup, self.spare = make_key(), make_key("backup"), make_key()
        self.account = make_account(discoverable=True)
        self.devices = {"key": self.key, "backup": self.backup}
        self.options = {"name": "mine", "pool": 1}
        if verb == "sync":
            computer.setup(self.key, self.backup, name="mine")
            self.devices, self.options = {"key": self.key}, {}
        if verb == "recover":
            lost = make_key()
            self.account.register(lost)
            computer.setup(lost, self.backup, name="lost")
            lost.destroy()
            self.devices = {"to": self.key, "backup": self.backup}
            self.options = {"name": "mine", "lost": "lost"}
        else:
            self.account.register(self.key)
        self.spare.set_pin(PINS["key"])
        self._snapshot = Snapshot(
            computer, [self.key, self.backup, self.spare], [self.account.site])

    def reset(self):
        self._snapshot.restore()
        for device in self.devices.values():
            device.start()

    def run(self, status=None, **devices):
        return self.computer.run(
            *arguments(self.verb, **{**self.devices, **devices}, **self.options), status=status)

    def written(self):
        """How often each database was changed, from its header, and whether one is mid-change."""
        files = self.computer.service, self.key.state / "state.db", self.backup.state / "state.db"
        journals = [Path(f"{each}-journal") for each in files]
        return (*(each.read_bytes()[24:28] if each.exists() else None for each in files),
                *(each.stat().st_size if each.exists() else 0 for each in journals))

    def finish(self, lose_key):
        """Runs the command again, and checks what it leaves."""
        for device in self.devices.values():
            if not device.process:
                device.start()
        assert "refused" not in self.run(status=0).text
        self.check(lose_key)

    def check(self, lose_key):
        records = ServiceFile(self.computer.service).records(-1)
        assert [number for number, *_ in records] == [0, 1]
        assert len({serial for _, _, serial, _ in records} - {0}) == 2
        assert sql(self.key.state / "state.db", "SELECT count(*) FROM credential") == [(1,)]
        if not lose_key:
            return
        if not self.backup.process:
            self.backup.start()
        assert self.computer.drill(self.backup, key=self.key).would_recover["mine"] == 1
        kind = self.account.outcome(self.key, listed=False, pin=False)
        assert (kind, len(self.account.assertions)) == (
            "recovered" if self.verb == "recover" else "login", 1)
        self.computer.recover(self.backup, "mine", self.spare.start())
        assert self.account.outcome(self.spare, pin=False) == "recovered"
