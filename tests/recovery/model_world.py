"""The real keys, backups and sites of a history, and trials on copies of them."""
import copy
import itertools
import shutil
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from harness.browser import Account
from harness.plain import PlainSite, RefusingSite
from harness.relay import Relay
from harness.rp import Site

TAKES, REFUSES, PLAIN = "takes", "refuses", "plain"
SERVICES = ["one.db", "two.db"]


@dataclass(eq=False, repr=False)
class Device:
    name: str
    real: object
    in_hand: bool = True  # a key; one that is lost is still there, for a thief to try
    stolen: bool = False  # a backup
    service: str = None
    backups: set = field(default_factory=set)  # those that a key may be paired with
    retired: set = field(default_factory=set)
    known_to: set = field(default_factory=set)  # backups that were said to cover it
    tried: dict = field(default_factory=dict)  # results of trial logins since the key last changed

    def __repr__(self):
        return self.name


class SiteAccount(Account):
    """An account with its site's habits, which are the options of log_in()."""

    def __init__(self, site, user, kind, pushes, **how):
        super().__init__(site, user, discoverable=not how["listed"])
        self.kind, self.pushes, self.how = kind, pushes, how
        self.spare_tries = 0

    def __repr__(self):
        habits = [self.kind, "pushes" * self.pushes, "marker" * self.how["marker"],
                  "input" * (self.how["carrier"] == "extension"), "no list" * self.discoverable]
        return f"{self.name}@{self.site.rp_id} ({', '.join(filter(None, habits))})"

    def enter(self, key, pin=False):
        """Only where chains are taken is the user expected to try the key's other choices."""
        if self.kind == TAKES:
            return self.any_logs_in(key, pin=pin, **self.how)
        return any(self.log_in(key, pin=pin, **self.how)["ok"] for _ in range(1 + self.spare_tries))

    @contextmanager
    def undone(self):
        saved = copy.deepcopy(self.site.accounts) if self.kind != PLAIN else self.site.accounts
        yield
        self.site.accounts = saved


def make_accounts(random, verifier, web):
    """One site of each sort, with two accounts at some."""
    sorts = [(TAKES, True, True), (TAKES, True, False), (TAKES, False, random.random() < 0.3),
             (REFUSES, random.random() < 0.5, False), (PLAIN, True, False), (PLAIN, False, False)]
    for number, (kind, listed, known) in enumerate(sorts, 1):
        name = f"site{number}.example"
        site = PlainSite(name) if kind == PLAIN else \
            (Site if kind == TAKES else RefusingSite)(verifier, name)
        by_input = known and (not listed or random.random() < 0.2)
        pushes = kind != PLAIN and random.random() < 0.8
        if pushes:
            web.sites[name] = site
        for user in [b"alice", b"bob"][:random.choice([1, 2])]:
            yield SiteAccount(site, user, kind, pushes, listed=listed,
                              marker=known and not by_input,
                              carrier="extension" if by_input else "envelope")


class World:
    def __init__(self, computer, make_key):
        self.computer, self.make_key = computer, make_key
        self.copies, self.cleanup = {}, ExitStack()
        self.numbers = itertools.count()

    def _copy(self, device):
        made = self.make_key(copy_of=device.real)
        self.cleanup.callback(made.destroy)
        return made

    def forget_copies(self):
        self.copies.clear()
        self.cleanup.close()

    def gets_in(self, key, account):
        """A login changes key and site, so it is made on copies."""
        question = account, account.spare_tries, *account.site.ids(account.user)
        if question not in key.tried:
            if key not in self.copies:
                self.copies[key] = self._copy(key)
            with account.undone():
                key.tried[question] = account.enter(self.copies[key])
        return key.tried[question]

    def gets_in_after_a_push(self, key, account):
        twin, out = self._copy(key), self.computer.directory / f"out{next(self.numbers)}"
        self.computer.push(twin, out=out, site=account.site.rp_id, status=None)
        with account.undone():
            for file in sorted(out.glob("*.cbor")):
                account.site.push(file.read_bytes())
            return account.enter(twin)

    def try_recovery(self, backup, keys, **options):
        """A fresh key to which a copy of the backup has recovered these."""
        target, twin = Device("trial", self.make_key()), self._copy(backup)
        files = [path for path in map(self.computer.home.joinpath, SERVICES) if path.exists()]
        for path in files:
            shutil.copy(path, f"{path}.saved")
        for key in keys:
            self.computer.recover(twin, key.name, target.real, name="trial", yes=True, status=None,
                                  **options)
        for path in files:
            shutil.move(f"{path}.saved", path)
        target.real.stop()
        return target

    def run(self, verb, crash, **options):
        """crash is None, or a message's number and whether its device dies or else prsctl.

        Gives None if the command got as far as that message.
        """
        devices = {name: each for name, each in options.items() if isinstance(each, Device)}
        messages, killed = itertools.count(), []

        def watch(device, _):
            if next(messages) == crash[0]:
                killed.append(device)
                (device.process if crash[1] else self.computer).kill()
            return bool(killed)

        with ExitStack() as relays:
            for name, device in devices.items():
                device.tried.clear()
                options[name] = relays.enter_context(Relay(device.real, watch)) if crash else \
                    device.real
            result = self.computer.prsctl(verb, status=None, yes=True, **options)
        if killed and crash[1]:
            killed[0].kill()
            killed[0].start()
        return None if killed else result
