"""A power cut inside any write to flash loses nothing, and doing the same again finishes the job.

The power fails at a sample of the bytes or, with PRS_EVERY_KILL=1, at each, which takes an hour.
"""
import itertools
import os

import pytest

from flash_log import stored
from harness.files import Snapshot
from harness.prsctl import PINS

pytestmark = [pytest.mark.long, pytest.mark.no_coverage]

EVERY = bool(os.environ.get("PRS_EVERY_KILL"))
SAMPLES = 5


class Scene:
    """A small key whose log has wrapped round its four pages, and the job that it does next."""

    def __init__(self, job, computer, make_key, make_account):
        self.job, self.computer = job, computer
        self.key = make_key(small=True, pages=4, entries=2, pin=PINS["key"])
        self.backup, self.spare = make_key("backup"), make_key(pin=PINS["key"])
        self.earlier = [make_account() for _ in range(3)]
        self.account = make_account(discoverable=True)
        computer.setup(self.key, self.backup, name="mine", pool=8)
        for account in self.earlier:
            account.register(self.key)
            computer.sync(self.key)
        if job == "sync":
            self.account.register(self.key)
        elif job != "register":
            lost = make_key()
            self.account.register(lost)
            computer.setup(lost, self.backup, name="lost")
            lost.destroy()
        if job == "settle":
            computer.recover(self.backup, "lost", self.key)
            assert self.account.outcome(self.key) == "recovered"
        self._saved = Snapshot(computer, [self.key, self.backup, self.spare],
                               [each.site for each in self.accounts])

    @property
    def accounts(self):
        return [*self.earlier, self.account]

    def reset(self):
        self._saved.restore()
        self.key.start()
        if self.job == "recover":
            self.backup.start()

    def run(self):
        """Whether the job got to its end."""
        if self.job == "sync":
            return self.computer.sync(self.key, status=None).status == 0
        if self.job == "recover":
            return self.computer.recover(self.backup, "lost", self.key, status=None).status == 0
        try:
            if self.job == "register":
                return bool(self.account.register(self.key))
            return self.account.outcome(self.key, pin=False) == "login"
        except OSError:
            return False

    def check(self, lose_key):
        kind = self.account.outcome(self.key, listed=False, pin=False)
        assert (kind, len(self.account.assertions)) == (
            "recovered" if self.job == "recover" else "login", 1)
        assert (self.account.chain is None) == (self.job != "recover")
        if lose_key:
            self.computer.sync(self.key)
            self.computer.recover(self.backup.restart(), "mine", self.spare.start())
            assert {each.outcome(self.spare, pin=False) for each in self.accounts} == {"recovered"}


@pytest.mark.parametrize("job", ["register", "sync", "recover", "settle"])
def test_power_cut_at_any_byte_loses_nothing(job, computer, make_key, make_account):
    scene = Scene(job, computer, make_key, make_account)
    key, states = scene.key, set()
    scene.reset()
    before = key.written()
    assert scene.run()
    total = key.written() - before
    for count in itertools.count(0, 1) if EVERY else range(3, total, total // SAMPLES | 1):
        scene.reset()
        key.cut_power_after(count)
        # The length of a signature varies, and with it the total.
        if scene.run():
            assert count > total - 64
            break
        key.kill()
        assert key.written() == before + count
        # Once for each state that a cut leaves, the key is lost afterwards as well.
        state = frozenset(stored(key))
        key.start()
        assert scene.run()
        scene.check(lose_key=state not in states)
        states.add(state)
    assert states
    print(f"{total} bytes, {len(states)} states")


def test_reset_leaves_no_secret_even_if_the_power_fails_in_it(make_key, computer, backup):
    key = make_key(small=True, pages=4)
    computer.setup(key, backup)
    secrets = [value[3:35] for name, value in stored(key).items() if name == b"D"]
    assert len(secrets) == 1
    key.cut_power_after(2048 + 16)  # the page that ends the old log, and no more
    with pytest.raises(OSError):
        key.ctap().reset()
    key.kill()
    assert secrets[0] in (key.state / "flash").read_bytes() and stored(key) == {}
    key.start()
    assert secrets[0] not in (key.state / "flash").read_bytes()
