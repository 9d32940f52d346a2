"""Random histories of a user's keys, backups and accounts. After every step:

1. each covered account at a site that takes chains can be reached by its owner;
2. no login of a key in hand has stopped working unasked;
3. no replaced key or retired backup gets in at a site that has taken the change.

model_promises.py says what these mean at each moment. PRS_SEEDS=100-199 runs other histories.
"""
import os
from collections import namedtuple
from random import Random

import pytest

from harness import SANITIZED
from harness.rp import Verifier
from model_promises import Promises
from model_world import SERVICES, TAKES, Device, World, make_accounts

pytestmark = [pytest.mark.long, pytest.mark.no_coverage]

STEPS = 30
MOST_SEATS, MOST_IN_HAND, MOST_BACKUPS = 11, 3, 3
POOL = 64
LOGIN_REACH = 3  # changes of key; docs/spec/protocol.md lets a longer history need a push
WEIGHTS = {"register": 2, "log_in": 8, "sync": 1, "push": 3, "add_key": 0.7, "add_backup": 0.7,
           "lose": 2, "recover": 8, "transfer": 2.5, "revoke": 5, "lose_backup": 3, "retire": 20,
           "vouch": 2, "resume": 10}
MESSAGES = {"sync": 60, "push": 50, "revoke": 200, "retire": 200, "transfer": 400, "recover": 400}
REFUSED_LINEAGE = "was retired there first"

Job = namedtuple("Job", "verb source target seats options")


def seeds():
    first, _, last = os.environ.get("PRS_SEEDS", "").partition("-")
    if first:
        return range(int(first), int(last or first) + 1)
    return [11] if SANITIZED else [2, 11, 23]


class History:
    """Each step returns False if it cannot be taken now."""

    def __init__(self, seed, world, verifier, web):
        self.random, self.world, self.web = Random(seed), world, web
        self.accounts = list(make_accounts(self.random, verifier, web))
        self.promises, self.log = Promises(), []
        self.keys, self.backups, self.unfinished = [], [], []
        self.worked, self.trials, self.thieves = set(), {}, {}
        self.recoveries, self.revoked = set(), set()
        self.neglected = set()  # keys whose backups may not know of each other, after a crash

    def pick(self, choices):
        """Sorts the choices first, so that the pick depends on the seed alone."""
        return self.random.choice(sorted(choices, key=repr)) if choices else None

    def pick_account(self, accounts):
        """Favours the sites that take chains, because most faults can show only there."""
        return self.pick([*accounts, *[each for each in accounts if each.kind == TAKES] * 2])

    def hand(self):
        return [key for key in self.keys if key.in_hand]

    def idle(self, keys):
        busy = {key for job in self.unfinished for key in (job.source, job.target)}
        return [key for key in keys if key not in busy]

    def drawer(self):
        return [backup for backup in self.backups if not backup.stolen]

    def paired(self):
        return [key for key in self.idle(self.hand()) if key.backups]

    def new_key(self):
        self.keys.append(Device(f"k{len(self.keys) + 1}", self.world.make_key()))
        return self.keys[-1]

    def run(self, verb, may_crash=False, **options):
        crash = None
        if may_crash and self.random.random() < 0.35:
            crash = self.random.randrange(MESSAGES[verb]), self.random.random() < 0.5
        self.log.append(" ".join([verb, *(f"--{name} {value}" for name, value in options.items())]))
        if verb in ("push", "revoke"):
            options = {**self.web.options, **options}
        elif verb != "sync":
            self.trials.clear()
        if (result := self.world.run(verb, crash, **options)) is None:
            self.log[-1] += f", with {'the device' if crash[1] else 'prsctl'} killed at {crash[0]}"
        return result

    def succeed(self, verb, subject, may_crash=False, **options):
        """Follows the advice of a command that ends partly done. Gives False after a crash."""
        result = self.run(verb, may_crash, **options)
        if result and result.status == 1 and REFUSED_LINEAGE in result.stderr:
            for backup in sorted(self.listed(subject), key=lambda each: (each.stolen, each.name)):
                if not backup.stolen:
                    self.pair(subject, backup)
                elif self.run("retire", key=subject, lost=backup.name):
                    self.promises.moving(subject, subject)
                    subject.retired.add(backup)
            result = self.run(verb, **options)
        assert result is None or result.status == 0, result.text
        return result is not None

    def listed(self, key):
        names = {each["name"]
                 for each in self.world.computer.status(key.real, status=None)["backups"]}
        return {backup for backup in self.backups if backup.name in names}

    def told_covered(self, key):
        key.known_to |= key.backups
        self.neglected.discard(key)
        self.promises.synced(key)

    def changed_seats(self):
        for account in self.accounts:
            seats, ids = self.promises.of(account), set(account.site.ids(account.user))
            fresh = ids - {seat.id for seat in seats}
            for seat in seats:
                if seat.id and seat.id not in ids:
                    while seat.id and seat.id not in ids:
                        seat.id = account.site.swaps[seat.id]
                    fresh.discard(seat.id)
                    self.log.append(f"  {account}: {'swapped' if seat.id else 'removed'}")
                    yield seat
            assert not fresh

    def note_swaps(self, key, shown_all=True):
        for seat in self.changed_seats():
            assert seat.id and key in seat.tenures, f"{key} had no right to {seat.account}"
            self.promises.swapped(seat, key, shown_all and seat.moves <= LOGIN_REACH)
            for job in self.unfinished:
                if seat in job.seats and key not in (job.source, job.target):
                    job.seats.remove(seat)

    def register(self, account=None):
        key, account = self.pick(self.hand()), account or self.pick_account(self.accounts)
        seats = self.promises.of(account)
        # A second passkey for one user would overwrite the first, as on any key.
        if not key or len(self.promises.seats) == MOST_SEATS or \
                account.discoverable and any(key in seat.tenures for seat in seats):
            return False
        self.log.append(f"register {key} at {account}")
        account.register(key.real)
        key.tried.clear()
        self.promises.registered(key, account, account.site.ids(account.user)[-1])

    def log_in(self):
        key = self.pick(self.hand())
        account = self.pick_account({seat.account for seat in self.promises.held_by(key)})
        if not account:
            return False
        self.log.append(f"log in with {key} at {account}")
        entered = account.enter(key.real, pin=self.random.random() < 0.3 and key in self.paired())
        assert entered == ((key, account) in self.worked)
        key.tried.clear()
        self.note_swaps(key, shown_all=account.how["listed"] or not key.retired)

    def sync(self):
        if not (key := self.pick(self.hand())):
            return False
        if key not in self.paired():
            self.run("sync", key=key)
        elif self.succeed("sync", key, may_crash=True, key=key):
            self.told_covered(key)

    def push(self):
        if not (key := self.pick([key for key in self.hand() if key.backups])):
            return False
        unreachable = {"ca": None} if self.random.random() < 0.25 else {}
        self.run("push", may_crash=True, key=key, **unreachable)
        self.note_swaps(key)

    def vouch(self):
        """The user says that a site takes chains. If it does not, each credential loses a login."""
        key = self.pick([key for key in self.paired() if key.retired])
        account = self.pick({seat.account for seat in self.promises.held_by(key)})
        if not account or account.discoverable and account.kind != TAKES:
            return False
        self.run("rotate", key=key, site=account.site.rp_id)
        for each in self.accounts:
            if each.site is account.site:
                each.spare_tries = MOST_SEATS

    def pair(self, key, backup):
        result = self.run("setup", key=key, backup=backup, name=key.name, pool=POOL,
                          backup_name=backup.name, service=backup.service)
        assert result.status == 0, result.text
        key.backups.add(backup)
        key.known_to.add(backup)
        for seat in self.promises.owned_by(key):
            seat.cover.add((backup, key))

    def add_key(self):
        if len(self.hand()) >= MOST_IN_HAND - 1:
            return False
        self.add_backup(self.new_key())

    def add_backup(self, key=None):
        if not (key := key or self.pick(self.idle(self.hand()))):
            return False
        backup = self.pick(set(self.drawer()) - key.backups)
        if not backup and len(self.drawer()) == MOST_BACKUPS:
            return False
        if not backup:
            backup = Device(f"b{len(self.backups) + 1}", self.world.make_key("backup"),
                            service=self.random.choice(SERVICES))
            self.backups.append(backup)
        self.pair(key, backup)

    def lose(self, key=None):
        if not (key := key or self.pick([key for key in self.hand() if key.backups])):
            return False
        self.log.append(f"lose {key}")
        key.in_hand = False
        key.real.stop()
        for job in [job for job in self.unfinished if key in (job.source, job.target)]:
            self.unfinished.remove(job)
            if job.target.in_hand:
                job.target.backups = self.listed(job.target)

    def lose_backup(self):
        if self.unfinished or any(each.stolen for key in self.hand() for each in key.backups) or \
                not (backup := self.pick({each for key in self.hand() for each in key.backups})):
            return False
        self.log.append(f"lose {backup}")
        backup.stolen = True
        self.promises.backup_stolen(backup)

    def carry_out(self, job):
        verb, source, target, seats, options = job
        retiring = {each for each in target.backups if each.name == options.get("lost")}
        inherited = source.backups - target.retired
        target.backups |= inherited
        self.promises.moving(source, target)
        # No crash while a stolen backup remains: an account that only it covers has no guarantee.
        safe = not any(each.stolen for each in target.backups - retiring)
        if not self.succeed(verb, target, may_crash=safe, **options):
            self.promises.cut_short(source)
            self.unfinished.append(job)
            self.neglected.add(target)
            return
        target.retired |= retiring
        target.backups = self.listed(target)
        assert not target.backups & target.retired, f"{target} has a backup that it had retired"
        target.retired |= source.retired - target.backups
        if source.in_hand or source not in self.neglected:
            assert inherited & set(self.drawer()) <= target.backups, f"{target} lacks a backup"
        self.promises.moved([seat for seat in seats if seat.id], source, target)
        self.told_covered(target)
        for backup in retiring:
            self.rob(backup)

    def pick_target(self, source):
        others = [key for key in self.idle(self.hand()) if key is not source]
        if len(self.hand()) < MOST_IN_HAND and (not others or self.random.random() < 0.6):
            return self.new_key()
        return self.pick(others)

    def lost_key(self, is_urgent):
        """Picks a lost key and a backup that was said to cover it."""
        pairs = [(key, backup) for key in self.idle(self.keys) if not key.in_hand
                 for backup in key.known_to if not backup.stolen]
        urgent = [pair for pair in pairs if is_urgent(pair[0])]
        return self.pick(urgent or pairs * (self.random.random() < 0.3)) or (None, None)

    def recover(self):
        lost, backup = self.lost_key(self.promises.owned_by)
        if not lost or not (target := self.pick_target(lost)) or (lost, target) in self.recoveries:
            return False
        self.recoveries.add((lost, target))
        self.carry_out(Job("recover", lost, target, self.promises.covered(backup, lost),
                           dict(backup=backup, lost=lost.name, to=target, name=target.name)))

    def transfer(self):
        key = self.pick([key for key in self.paired() if not all(b.stolen for b in key.backups)])
        if not key or not (target := self.pick_target(key)):
            return False
        self.carry_out(Job("transfer", key, target, self.promises.owned_by(key),
                           dict(key=key, to=target, name=target.name)))

    def retire(self):
        if not (key := self.pick([key for key in self.paired()
                                  if any(backup.stolen for backup in key.backups)])):
            return False
        if all(backup.stolen for backup in key.backups):
            return self.add_backup(key)
        backup = self.pick([backup for backup in key.backups if backup.stolen])
        self.carry_out(Job("retire", key, key, self.promises.owned_by(key),
                           dict(key=key, lost=backup.name)))

    def resume(self):
        if not self.unfinished:
            return False
        job = self.unfinished.pop(0)
        if job.source.in_hand:
            job.seats.extend(self.promises.owned_by(job.source))
        self.carry_out(job)

    def revoke(self):
        lost, backup = self.lost_key(
            lambda key: key not in self.revoked and not self.promises.owned_by(key))
        if not lost:
            return False
        self.revoked.add(lost)
        self.run("revoke", may_crash=True, backup=backup, lost=lost.name,
                 even_if_last=self.random.random() < 0.3)
        for seat in self.changed_seats():
            assert lost in seat.tenures, f"{lost} never had that seat of {seat.account}"
            self.promises.revoked(seat, backup, lost)
            for job in self.unfinished:
                if seat in job.seats:
                    job.seats.remove(seat)

    def rob(self, backup):
        """A thief recovers all that the stolen backup covers, and does not log in yet."""
        keys = [key for key in self.keys if backup in key.known_to | key.backups]
        self.thieves[backup] = self.world.try_recovery(backup, keys, include_deleted=True)

    def reaches(self, key, seat):
        return self.world.gets_in(key, seat.account) or \
            seat.moves > LOGIN_REACH and self.world.gets_in_after_a_push(key, seat.account)

    def recovers(self, backup, key, seat):
        trial = backup, key, seat.in_doubt
        if trial not in self.trials:
            self.trials[trial] = self.world.try_recovery(
                backup, [key], include_deleted=seat.in_doubt)
        return self.reaches(self.trials[trial], seat)

    def check_reach(self, seat):
        if seat.in_doubt:
            assert not seat.cover or any(
                self.reaches(key, seat) if key.in_hand else
                any(self.recovers(backup, key, seat) for backup in self.drawer())
                for key in sorted(seat.tenures, key=lambda key: not key.in_hand)
            ), f"1: nothing reaches {seat.account}"
        for key in seat.owners:
            assert not key.in_hand or self.reaches(key, seat), f"1: {key} lacks {seat.account}"
            for backup in self.drawer():
                if not key.in_hand and (backup, key) in seat.cover:
                    assert self.recovers(backup, key, seat), \
                        f"1: {backup} does not recover {seat.account} from {key}"

    def check(self):
        promises, gets_in = self.promises, self.world.gets_in
        promises.note_exposure()
        for seat in promises.seats:
            if seat.account.kind == TAKES:
                self.check_reach(seat)
        works = {(key, seat.account) for seat in promises.seats for key in seat.tenures
                 if key.in_hand and gets_in(key, seat.account)}
        for key, account in self.worked - works - promises.asked:
            assert not key.in_hand, f"2: {key} has stopped working at {account}"
        self.worked, promises.asked = works, set()
        for account in {seat.account for seat in promises.seats}:
            for key in self.keys:
                assert not (promises.replaced(key, account) and gets_in(key, account)), \
                    f"3: {key} still gets in at {account}"
            for backup, thief in self.thieves.items():
                assert not (promises.safe_from(backup, account) and gets_in(thief, account)), \
                    f"3: the thief of {backup} gets in at {account}"
        self.world.forget_copies()

    def live(self):
        self.new_key()
        for account in self.accounts:
            if account.user == b"alice":
                self.register(account)
        self.add_backup()
        self.check()
        # Each history favours some steps, and so repeats them more than even weights would.
        habits = [weight * self.random.choice([0.3, 1, 3]) for weight in WEIGHTS.values()]
        for _ in range(STEPS):
            while getattr(self, *self.random.choices([*WEIGHTS], habits))() is False:
                pass
            self.check()
        for backup in self.thieves:
            self.rob(backup)
        for key in self.hand():
            self.lose(key)
        self.check()


@pytest.mark.parametrize("seed", seeds())
def test_random_history_keeps_every_promise(seed, computer, make_key, web):
    with Verifier() as verifier:
        history = History(seed, World(computer, make_key), verifier, web)
        try:
            history.live()
        finally:
            print(f"PRS_SEEDS={seed}", *history.log, sep="\n")
