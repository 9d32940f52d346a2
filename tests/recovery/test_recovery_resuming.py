"""kill -9 in a transfer, retirement, rotation, push, revocation, adoption or handing on.

As in test_recovery_kills.py, the command is run again, and must finish the job. By default a few
kills are spread over the moments just after something has changed. PRS_EVERY_KILL=1 kills prsctl
and the device before and after every message, and at every change to a file, which is slow.
"""
import itertools
import os
import signal
from contextlib import ExitStack

import pytest

from harness import SANITIZED
from harness.files import Snapshot
from harness.key import Key
from harness.prsctl import PINS
from harness.relay import Relay

pytestmark = [pytest.mark.long, pytest.mark.no_coverage]

EVERY = bool(os.environ.get("PRS_EVERY_KILL"))
SAMPLE = 1 if SANITIZED else 3
SAMPLED_WRITE = 17


class Flow:
    """The key "old" has a passkey and the backup "first". reset() goes to just before the command.

    A flow has prepare(), which gives the command's options; survives(), for what must hold right
    after a kill; and done(), which may lose a key to see what was covered.
    """

    def __init__(self, computer, make_key, account, web):
        self.computer, self.account, self.web = computer, account, web
        self.old, self.new, self.last = (make_key(pin=PINS["key"]) for _ in range(3))
        self.first, self.second = (make_key("backup", PINS["backup"]) for _ in range(2))
        self.devices = [self.old, self.new, self.last, self.first, self.second]
        account.register(self.old)
        web.serve(account)
        computer.setup(self.old, self.first, name="old", backup_name="first")
        self.options = self.prepare()
        self.actors = {name: each for name, each in self.options.items() if isinstance(each, Key)}
        self.first_ids = account.site.ids(b"alice")
        self.saved = Snapshot(computer, self.devices, [account.site])

    def reset(self):
        self.saved.restore()
        self.plug(*self.actors.values())

    def plug(self, *devices):
        for device in devices:
            if not device.process:
                device.start()
        return devices[0]

    def run(self, status=None, **relays):
        return self.computer.prsctl(self.verb, status, yes=True, **{**self.options, **relays})

    def written(self):
        """How often each database was changed, from its header, and what the site has."""
        files = [*sorted(self.computer.home.rglob("*.db")),
                 *(device.state / "state.db" for device in self.actors.values())]
        return (*(each.read_bytes()[24:28] for each in files),
                self.account.site.ids(b"alice") == self.first_ids)

    def watched(self, watch):
        self.reset()
        with ExitStack() as stack:
            return self.run(**{name: stack.enter_context(Relay(device, watch))
                               for name, device in self.actors.items()})

    def finish(self):
        self.plug(*self.actors.values())
        self.survives()
        self.run(status=0)
        self.done()

    def works(self, key):
        return self.account.any_logs_in(self.plug(key), listed=False, pin=False)

    def recovers(self, backup, lost):
        self.computer.recover(self.plug(backup), lost, self.plug(self.last), name="last", yes=True)
        return self.works(self.last)

    def standings(self, backup):
        return {key["name"]: key["standing"] for key in self.computer.status(backup)["keys"]}

    def add_second(self):
        self.computer.setup(self.old, self.second, backup_name="second", service="second.db")

    def survives(self):
        assert self.works(self.old)


class Transfer(Flow):
    verb = "transfer"

    def prepare(self):
        return {"key": self.old, "to": self.new, "name": "new"}

    def done(self):
        assert self.account.outcome(self.new, listed=False, pin=False) == "transferred"
        assert len(self.account.assertions) == 1 and self.recovers(self.first, "new")
        assert self.standings(self.first) == {"old": "in use", "new": "recovered", "last": "in use"}


class Retire(Flow):
    verb = "retire"

    def prepare(self):
        self.add_second()
        return {"key": self.old, "lost": "first"}

    def done(self):
        assert self.account.outcome(self.old, marker=True, pin=False) == "transferred"
        assert len(self.account.chain[2]) == 1 and self.recovers(self.second, "old")
        assert self.standings(self.second) == {"old": "recovered", "last": "in use"}


class Rotate(Retire):
    """The retirement was cut short before it had rotated anything."""
    verb = "rotate"

    def prepare(self):
        self.add_second()
        with Relay(self.old, lambda *_: len(self.old.touches()) > touches + 1) as key:
            touches = len(self.old.touches())
            self.computer.retire(key, "first", status=1)
        return {"key": self.old, "site": self.account.site.rp_id}

    def survives(self):
        super().survives()
        self.saved.restore_sites()  # as if it had refused a rotation


class Push(Flow):
    """Of a rotation, where the key deletes the old credential."""
    verb = "push"

    def prepare(self):
        self.add_second()
        self.computer.retire(self.old, "first")
        return {"key": self.old, **self.web.options}

    def done(self):
        assert self.account.site.ids(b"alice") != self.first_ids
        assert self.account.outcome(self.old, listed=False, pin=False) == "login"
        assert len(self.account.assertions) == 1 and self.recovers(self.second, "old")


class Revoke(Flow):
    """One of the account's two credentials has a successor, and the other has none."""
    verb = "revoke"

    def prepare(self):
        self.computer.transfer(self.old, self.new, name="new")
        self.account.discoverable = False
        self.account.register(self.old)
        self.computer.sync(self.old)
        return {"backup": self.first, "lost": "old", **self.web.options}

    def survives(self):
        assert self.account.site.ids(b"alice")

    def done(self):
        assert not self.account.log_in(self.plug(self.old), pin=False)["ok"]
        assert self.account.outcome(self.plug(self.new), pin=False) == "login"
        assert self.standings(self.first) == {"old": "revoked", "new": "in use"}
        self.computer.sync(self.old, status=1)


class Adopt(Flow):
    verb = "drill"

    def prepare(self):
        self.computer.transfer(self.old, self.new, name="new")
        return {"backup": self.first}

    def done(self):
        assert self.standings(self.first) == {"old": "in use", "new": "in use"}
        assert self.recovers(self.first, "new")


class HandOn(Flow):
    verb = "recover"

    def prepare(self):
        self.add_second()
        return {"backup": self.first, "lost": "old", "to": self.new, "name": "new"}

    def done(self):
        assert self.account.outcome(self.new, listed=False, pin=False) == "recovered"
        assert len(self.account.assertions) == 1 and self.recovers(self.second, "new")


@pytest.fixture(params=[Transfer, Retire, Rotate, Push, Revoke, Adopt, HandOn],
                ids=lambda each: each.__name__)
def flow(request, computer, make_key, make_account, web):
    return request.param(computer, make_key, make_account(discoverable=True), web)


def kills(flow):
    """Gives the message at which to kill, and whether to kill its device or else prsctl."""
    states = []
    assert flow.watched(lambda *_: states.append(flow.written())).status == 0
    if EVERY:
        return list(itertools.product(range(len(states)), (False, True)))
    changes = [point for point in range(1, len(states)) if states[point] != states[point - 1]]
    assert len(changes) >= 2
    return [(changes[len(changes) * (n + 1) // (SAMPLE + 1)], n % 2 == 1) for n in range(SAMPLE)]


def kill_at(flow, point, of_device):
    messages, victims = itertools.count(), []

    def watch(device, _):
        if next(messages) == point:
            victims.append(device if of_device else flow.computer)
            victims[0].process.kill()
        return bool(victims)

    result = flow.watched(watch)
    if of_device:
        victims[0].kill()
    assert result.status in ((0, 1) if of_device else (-signal.SIGKILL,)), result.text


def kill_in_write(flow, victim, environment):
    """Gives False if the victim makes fewer changes to files."""
    normal, victim.env = victim.env, {**victim.env, **environment}
    flow.reset()
    status = flow.run().status
    victim.env = normal
    if victim is not flow.computer:
        victim.kill()
    return status != 0


def test_command_that_was_killed_is_finished_by_running_it_again(flow, dying):
    points, writes = kills(flow), 0
    for point in points:
        kill_at(flow, *point)
        flow.finish()
    victims = [*flow.actors.values(), flow.computer]
    for victim in victims if EVERY else victims[:1]:
        for number in itertools.count(1) if EVERY else [SAMPLED_WRITE]:
            if not kill_in_write(flow, victim, dying(number)):
                break
            flow.finish()
            writes += 1
    assert writes > 0
    print(f"{len(points)} kills at messages, {writes} in writes")
